<qgis version="3.22" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="outlook">
    <categories>
      <category value="required" label="Required" symbol="0" render="true"/>
      <category value="likely" label="Likely: confirm" symbol="1" render="true"/>
      <category value="toss_up" label="Toss-up: confirm" symbol="2" render="true"/>
      <category value="unlikely" label="Unlikely: confirm" symbol="3" render="true"/>
      <category value="not_required" label="Not required" symbol="4" render="true"/>
      <category value="unknown" label="Unknown" symbol="5" render="true"/>
    </categories>
    <symbols>
      <symbol name="0" type="fill" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="color" value="140,45,4,255" type="QString"/>
            <Option name="outline_color" value="31,34,48,255" type="QString"/>
            <Option name="outline_width" value="0.15" type="QString"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="color" value="230,115,28,255" type="QString"/>
            <Option name="outline_color" value="31,34,48,255" type="QString"/>
            <Option name="outline_width" value="0.15" type="QString"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="color" value="240,192,32,255" type="QString"/>
            <Option name="outline_color" value="31,34,48,255" type="QString"/>
            <Option name="outline_width" value="0.15" type="QString"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="fill" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="color" value="247,239,198,255" type="QString"/>
            <Option name="outline_color" value="31,34,48,255" type="QString"/>
            <Option name="outline_width" value="0.15" type="QString"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="4" type="fill" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="color" value="0,101,163,255" type="QString"/>
            <Option name="outline_color" value="31,34,48,255" type="QString"/>
            <Option name="outline_width" value="0.15" type="QString"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="5" type="fill" alpha="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="color" value="102,106,117,255" type="QString"/>
            <Option name="outline_color" value="31,34,48,255" type="QString"/>
            <Option name="outline_width" value="0.15" type="QString"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
