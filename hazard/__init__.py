"""ASCE 7-22 tornado and wind speeds, the Section 32.5.2 verdict, and design pressures.

The names in `__all__` are the public interface. Everything else may change.
"""

lazy from hazard.assessment.results.lookup_result import LookupResult
lazy from hazard.building.schema.building_file import BuildingFile
lazy from hazard.building.schema.reader import parse_building
lazy from hazard.errors import HazardError, InputError, LimitError, PackError, ServiceError
lazy from hazard.notices.notice import Notice
lazy from hazard.portfolio.aggregation.summary import ScreenSummary
lazy from hazard.portfolio.explanation import Explanation
lazy from hazard.public_api.explain_file import explain_file
lazy from hazard.public_api.lookup import lookup, lookup_many
lazy from hazard.public_api.pressures import PressureResult, pressures
lazy from hazard.public_api.screen_file import screen_file
lazy from hazard.public_api.screen_frame import screen
lazy from hazard.public_api.stored_result import StoredResult
lazy from hazard.public_api.survey import SurveyResult, survey
lazy from hazard.speed_maps.factory import open_source
lazy from hazard.speed_maps.map_layers import MapLayers

__all__ = [
    "BuildingFile",
    "Explanation",
    "HazardError",
    "InputError",
    "LimitError",
    "LookupResult",
    "MapLayers",
    "Notice",
    "PackError",
    "PressureResult",
    "ScreenSummary",
    "ServiceError",
    "StoredResult",
    "SurveyResult",
    "explain_file",
    "lookup",
    "lookup_many",
    "open_source",
    "parse_building",
    "pressures",
    "screen",
    "screen_file",
    "survey",
]
