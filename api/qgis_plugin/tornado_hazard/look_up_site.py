"""The algorithm "Look up site"."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterPoint,
)
from qgis.PyQt.QtCore import QMetaType

from .api_algorithm import RISK_CATEGORIES, ApiAlgorithm, Parameters, log_notices

_WGS84 = "EPSG:4326"
# In lowercase, these are keys of the API's result.
_TEXT_OUTPUTS = {
    "TORNADO_DESIGN": "Verdict",
    "HEADLINE": "Summary",
    "VT_SOURCE": "Source of VT",
    "V_SOURCE": "Source of V",
}
_NUMBER_OUTPUTS = {"VT_MPH": "Tornado speed VT (mph)", "V_MPH": "Basic wind speed V (mph)"}
_FIELD_TYPES = {
    bool: QMetaType.Type.Bool,
    int: QMetaType.Type.Double,
    float: QMetaType.Type.Double,
    str: QMetaType.Type.QString,
}


class LookUpSite(ApiAlgorithm):
    """Look up one point, and add it as a layer with the result's fields."""

    def name(self) -> str:
        return "lookupsite"

    def displayName(self) -> str:
        return "Look up site"

    def shortHelpString(self) -> str:
        return (
            "Returns the tornado speed VT, the basic wind speed V and the ASCE 7-22 Section 32.5.2 "
            "verdict for one point. Enter a risk category or an occupancy."
        )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        self.addParameter(QgsProcessingParameterPoint("POINT", "Site"))
        self.add_building_parameters(RISK_CATEGORIES, None)
        self.add_server_parameters()
        self.addParameter(
            QgsProcessingParameterFeatureSink(
                "OUTPUT", "Site", Qgis.ProcessingSourceType.VectorPoint
            )
        )
        for name, label in _TEXT_OUTPUTS.items():
            self.addOutput(QgsProcessingOutputString(name, label))
        for name, label in _NUMBER_OUTPUTS.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        client = self.create_client(parameters, context)
        crs = QgsCoordinateReferenceSystem(_WGS84)
        point = self.parameterAsPoint(parameters, "POINT", context, crs)
        query = {"lat": point.y(), "lon": point.x()} | self.read_building_inputs(
            parameters, context
        )
        result = client.get_json("v1/lookup", query, feedback)
        feedback.pushInfo(result["headline"])
        log_notices(result["notices"], feedback)

        feature = _create_feature(point, result)
        sink, destination = self.parameterAsSink(
            parameters, "OUTPUT", context, feature.fields(), Qgis.WkbType.Point, crs
        )
        if sink is None or not sink.addFeature(feature):
            raise QgsProcessingException(self.invalidSinkError(parameters, "OUTPUT"))
        outputs = {name: result[name.lower()] for name in (*_TEXT_OUTPUTS, *_NUMBER_OUTPUTS)}
        return outputs | {"OUTPUT": destination}


def _create_feature(point: QgsPointXY, result: dict[str, Any]) -> QgsFeature:
    """Create a point with the scalar values of a lookup result, and its warnings as one text."""
    values = result | {"warnings": " ".join(result["warnings"])}
    values = {name: value for name, value in values.items() if type(value) in _FIELD_TYPES}
    fields = QgsFields()
    for name, value in values.items():
        fields.append(QgsField(name, _FIELD_TYPES[type(value)]))
    feature = QgsFeature(fields)
    feature.setGeometry(QgsGeometry.fromPointXY(point))
    feature.setAttributes(list(values.values()))
    return feature
