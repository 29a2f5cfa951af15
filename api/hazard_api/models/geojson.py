"""The GeoJSON types in responses. Coordinates are longitude and latitude, in degrees."""

from typing import Annotated, Any, Literal, TypedDict

from fastapi.responses import JSONResponse
from pydantic import SerializeAsAny

from hazard_api.models.media_types import MEDIA_TYPES
from hazard_api.models.result_types import create_object_type

_Position = list[float]


class GeoJsonResponse(JSONResponse):
    """A response class that declares the GeoJSON media type in the OpenAPI document."""

    media_type = MEDIA_TYPES["geojson"]


class Point(TypedDict):
    """A GeoJSON Point."""

    type: Literal["Point"]
    coordinates: _Position


class LineString(TypedDict):
    """A GeoJSON LineString."""

    type: Literal["LineString"]
    coordinates: list[_Position]


class MultiLineString(TypedDict):
    """A GeoJSON MultiLineString."""

    type: Literal["MultiLineString"]
    coordinates: list[list[_Position]]


class Polygon(TypedDict):
    """A GeoJSON Polygon."""

    type: Literal["Polygon"]
    coordinates: list[list[_Position]]


class MultiPolygon(TypedDict):
    """A GeoJSON MultiPolygon."""

    type: Literal["MultiPolygon"]
    coordinates: list[list[list[_Position]]]


# SerializeAsAny accepts Shapely's coordinates, which are tuples instead of lists.
GeoJsonGeometry: Any = Annotated[
    Point | LineString | MultiLineString | Polygon | MultiPolygon, SerializeAsAny()
]


def create_feature_collection_type(prefix: str, **feature_fields: Any) -> Any:
    """Create the type of a FeatureCollection.

    Args:
        prefix: The prefix of the OpenAPI components `<prefix>Feature` and `<prefix>Features`.
        **feature_fields: The types of a feature's `geometry`, `properties` and other fields.

    Returns:
        A `TypedDict` class.
    """
    feature = create_object_type(f"{prefix}Feature", {"type": Literal["Feature"], **feature_fields})
    fields = {"type": Literal["FeatureCollection"], "features": list[feature]}  # type: ignore[valid-type]
    return create_object_type(f"{prefix}Features", fields)
