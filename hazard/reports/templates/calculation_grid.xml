{# The UTM coordinate system of a DXF file, in the XML format of its GEODATA object. #}
{% set name = "UTM84-" ~ zone ~ ("S" if is_south else "N") %}
<?xml version="1.0" encoding="UTF-16" standalone="no" ?>
<Dictionary version="1.0" xmlns="http://www.osgeo.org/mapguide/coordinatesystem">
<ProjectedCoordinateSystem id="{{ name }}">
<Name>{{ name }}</Name>
<DatumId>WGS84</DatumId>
<Axis uom="Meter">
{% for axis, direction in (("Easting", "East"), ("Northing", "North")) %}
<CoordinateSystemAxis><AxisOrder>{{ loop.index }}</AxisOrder><AxisName>{{ axis }}</AxisName><AxisAbbreviation>{{ direction[0] }}</AxisAbbreviation><AxisDirection>{{ direction }}</AxisDirection></CoordinateSystemAxis>
{% endfor %}
</Axis>
<Conversion><Projection>
<OperationMethodId>Transverse Mercator</OperationMethodId>
{% for parameter, unit, value in (
  ("Longitude of natural origin", "degree", 6 * zone - 183),
  ("Latitude of false origin", "degree", 0),
  ("Scaling factor for coord differences", "unity", 0.9996),
  ("False easting", "Meter", 500000),
  ("False northing", "Meter", 10000000 if is_south else 0),
) %}
<ParameterValue><OperationParameterId>{{ parameter }}</OperationParameterId><Value uom="{{ unit }}">{{ value }}</Value></ParameterValue>
{% endfor %}
</Projection></Conversion>
</ProjectedCoordinateSystem>
<GeodeticDatum id="WGS84"><Name>WGS84</Name><PrimeMeridianId>Greenwich</PrimeMeridianId><EllipsoidId>WGS84</EllipsoidId></GeodeticDatum>
<Ellipsoid id="WGS84"><Name>WGS84</Name><SemiMajorAxis uom="meter">6378137</SemiMajorAxis><SecondDefiningParameter><SemiMinorAxis uom="meter">6356752.3142</SemiMinorAxis></SecondDefiningParameter></Ellipsoid>
{% for code, object_type, id in ((epsg, "CoordinateSystem", name), (6326, "Datum", "WGS84"), (7030, "Ellipsoid", "WGS84")) %}
<Alias id="{{ code }}" type="{{ object_type }}"><ObjectId>{{ id }}</ObjectId><Namespace>EPSG Code</Namespace></Alias>
{% endfor %}
</Dictionary>
