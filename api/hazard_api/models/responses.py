"""The response types. Those of library results are derived from the library's classes."""

from typing import Annotated, Any, Literal, NotRequired, TypedDict

from pydantic import BaseModel, ConfigDict, Field, SerializeAsAny, with_config

import hazard
from hazard_api.models.geojson import GeoJsonGeometry, Point, create_feature_collection_type
from hazard_api.models.result_types import (
    create_object_type,
    derive_field_types,
    derive_object_type,
)

_LOOKUP_FIELDS = derive_field_types(
    hazard.LookupResult, hull=GeoJsonGeometry | None, footprint=None
)
LookupResponse = create_object_type("Lookup", _LOOKUP_FIELDS, hazard.LookupResult.__doc__)

# A batch result has these fields only if the request sets `details`.
_DETAIL_FIELD_NAMES = (
    "essential place vt_mri_yr vt_by_area steps pack_name pack_version retrieved hull headline shelter_note code_note typical_ae_ft2".split()  # noqa: SIM905
)
_SiteId = NotRequired[Annotated[str | int, Field(description="Present if the site had an `id`.")]]
_SiteError = create_object_type(
    "SiteError", {"field": str | None, "detail": str}, "One invalid input of a site."
)
_BatchResult = create_object_type(
    "BatchResult",
    {
        **_LOOKUP_FIELDS,
        **{name: NotRequired[_LOOKUP_FIELDS[name]] for name in _DETAIL_FIELD_NAMES},
        "risk_category": _LOOKUP_FIELDS["risk_category_low"],  # null for some invalid sites
        "id": _SiteId,
        "problem_field": NotRequired[
            Annotated[str | None, Field(description="The invalid input, if the site has one.")]
        ],
        "errors": NotRequired[list[_SiteError]],  # type: ignore[valid-type]
    },
    "The result for one site. With `details`, it has every field of a single lookup.",
)
BatchResponse = create_object_type("Batch", {"results": list[_BatchResult]})  # type: ignore[valid-type]
BatchFeatureCollection = create_feature_collection_type(
    "Batch", id=_SiteId, geometry=Point | None, properties=_BatchResult
)

SurveyResponse = derive_object_type("Survey", hazard.SurveyResult)
ExplanationResponse = derive_object_type("Explanation", hazard.Explanation)

_PRESSURE_OVERRIDES: dict[str, Any] = {
    "site": LookupResponse,
    "inputs": SerializeAsAny[hazard.BuildingFile],
}
PressureResponse = derive_object_type(
    "PressureResult", hazard.PressureResult, **_PRESSURE_OVERRIDES
)
SiPressureResponse = create_object_type(
    "PressureResultInSi",
    derive_field_types(
        hazard.PressureResult, hazard.PressureResult.name_in_si, **_PRESSURE_OVERRIDES
    ),
    "A PressureResult in SI units, except for `site` and `inputs`.",
)


@with_config(ConfigDict(extra="allow"))  # an imported region keeps its attributes
class LayerProperties(TypedDict, total=False):
    """A contour has `mph`, a region has `name` and `source`, and a state boundary has `state`."""

    mph: int
    name: str
    source: str
    state: str


LayerFeatureCollection = create_feature_collection_type(
    "Layer", geometry=GeoJsonGeometry, properties=LayerProperties
)


class LegendEntry(BaseModel):
    """The color of speeds from `from_mph` up to, but not including, `to_mph`."""

    from_mph: float | None
    to_mph: float | None
    colour: str = Field(examples=["#f6a36b"])


class LayerMetadata(BaseModel):
    """A map layer, with its legend and URLs."""

    id: str = Field(examples=["vt_3000yr_100000ft2"])
    kind: Literal["vt", "v", "region", "outline"]
    title: str
    source: str | None = Field(description="An `estimate` is not ASCE's value.")
    risk_category: Literal["I", "II", "III", "IV"] | None
    mri_yr: int | None
    ae_ft2: int | None
    legend: list[LegendEntry] | None
    tiles: str | None = Field(description="The XYZ tile URL template of a speed layer.")
    features: str = Field(description="The GeoJSON URL of the layer's contours or polygons.")


class LayerCatalog(BaseModel):
    """The map layers, and the data pack that they come from."""

    pack_name: str
    pack_version: str
    origin: str
    layers: list[LayerMetadata]


class Health(BaseModel):
    """The server's status and version."""

    status: Literal["ok"]
    version: str = Field(examples=["0.1.0"])


class Offers(BaseModel):
    """The allowed values of `source`, `geocoder`, `dem`, `land_cover` and `footprints`."""

    sources: list[Literal["bundled", "asce"]]
    geocoders: list[Literal["offline", "census"]]
    dem: list[Literal["local", "usgs"]]
    land_cover: list[Literal["local", "worldcover"]]
    footprints: list[Literal["local", "fema"]]
