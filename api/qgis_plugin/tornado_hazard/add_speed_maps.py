"""The algorithm "Add VT and V maps"."""

from __future__ import annotations

from typing import Any, ClassVar
from urllib.parse import quote

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsDataSourceUri,
    QgsFillSymbol,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputMultipleLayers,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .api_algorithm import (
    RISK_CATEGORIES,
    ApiAlgorithm,
    Parameters,
    create_choice_parameter,
    load_on_completion,
)
from .client import ApiClient

_MAX_ZOOM = 14  # QGIS enlarges these tiles at larger scales
_SPEED_NAMES = {"vt": "VT", "v": "V"}

# An entry of /v1/layers.
LayerMetadata = dict[str, Any]


class AddSpeedMaps(ApiAlgorithm):
    """Add the server's tile layers for one risk category, with their legends."""

    def name(self) -> str:
        return "addspeedmaps"

    def displayName(self) -> str:
        return "Add VT and V maps"

    def shortHelpString(self) -> str:
        return (
            "Adds the tornado speed VT for each mapped plan area, and the basic wind speed V, as "
            "tile layers. Risk Categories I and II have no VT. Each layer's name has its source: "
            "an estimate is not ASCE's value."
        )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        self.addParameter(
            create_choice_parameter("RISK_CATEGORY", "Risk category", RISK_CATEGORIES, "IV")
        )
        self.add_server_parameters()
        self.addOutput(QgsProcessingOutputMultipleLayers("LAYERS", "Tile layers"))

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        self._client = self.create_client(parameters, context)
        self._risk_category = self.parameterAsString(parameters, "RISK_CATEGORY", context)
        catalog = self._client.get_json("v1/layers", feedback=feedback)
        self._entries = [
            entry
            for entry in catalog["layers"]
            if entry["tiles"] and entry["risk_category"] == self._risk_category
        ]
        return {}

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        """Create the layers here, on the main thread."""
        tile_layers = [_create_tile_layer(entry, self._client) for entry in self._entries]
        legends = {entry["kind"]: entry["legend"] for entry in self._entries}
        legend_layers = [_create_legend_layer(kind, legend) for kind, legend in legends.items()]
        for index, layer in enumerate(legend_layers + tile_layers):
            details = QgsProcessingContext.LayerDetails("", context.project(), "LAYERS")
            details.groupName = f"Speed maps, Risk Category {self._risk_category}"
            details.layerSortKey = -index
            if layer in tile_layers[1:]:
                details.setPostProcessor(_HideLayer.create_instance())
            load_on_completion(layer, context, details)
        return {"LAYERS": [layer.id() for layer in tile_layers]}


class _HideLayer(QgsProcessingLayerPostProcessorInterface):
    """Unchecks a loaded layer, because the maps cover each other."""

    _instances: ClassVar[list[_HideLayer]] = []

    @classmethod
    def create_instance(cls) -> _HideLayer:
        """Create an instance that outlives the algorithm, as QGIS keeps no Python reference."""
        cls._instances.append(cls())
        return cls._instances[-1]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        node = context.project().layerTreeRoot().findLayer(layer)
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)
        self._instances.remove(self)


def _create_tile_layer(entry: LayerMetadata, client: ApiClient) -> QgsRasterLayer:
    uri = QgsDataSourceUri()
    uri.setParam("type", "xyz")
    # Not the catalog's URL: QGIS must send the API key only to the server that the user entered.
    layer_url = f"{client.server_url}v1/layers/{quote(entry['id'], safe='')}"
    uri.setParam("url", layer_url + "/tiles/{z}/{x}/{y}.png")
    uri.setParam("zmax", str(_MAX_ZOOM))
    uri.setAuthConfigId(client.auth_config)
    name = f"{entry['title']} ({entry['source']})"
    return QgsRasterLayer(bytes(uri.encodedUri()).decode(), name, "wms")


def _create_legend_layer(speed_type: str, legend: list[dict[str, Any]]) -> QgsVectorLayer:
    """Create an empty layer that shows the server's legend, which a tile layer cannot."""
    categories = []
    for entry in legend:
        label = _format_speed_range(entry["from_mph"], entry["to_mph"])
        symbol = QgsFillSymbol.createSimple({"color": entry["colour"], "outline_style": "no"})
        categories.append(QgsRendererCategory(label, symbol, label))
    name = f"{_SPEED_NAMES[speed_type]} legend"
    layer = QgsVectorLayer("Polygon?crs=EPSG:4326&field=speed:string", name, "memory")
    layer.setRenderer(QgsCategorizedSymbolRenderer("speed", categories))
    layer.setCustomProperty("skipMemoryLayersCheck", 1)  # it has no features to save
    return layer


def _format_speed_range(from_mph: float | None, to_mph: float | None) -> str:
    if from_mph is None:
        return f"Under {to_mph:g} mph"
    if to_mph is None:
        return f"{from_mph:g} mph or more"
    return f"{from_mph:g}–{to_mph:g} mph"
