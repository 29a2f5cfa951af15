"""The result of a lookup. Its fields also define the result columns of a batch and a portfolio."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Literal, TypedDict

import shapely

from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.asce7.verdict import EXPOSURES
from hazard.assessment.messages import (
    AE_BASES,
    CODE_STATUSES,
    EXPOSURE_BASES,
    LOCATED_BY,
    OUTLOOKS,
    PROBLEM_TEXTS,
    REASONS,
    SETTLED_BY,
    SHELTERS,
    VERDICTS,
)
from hazard.assessment.sites import STATES
from hazard.notices.notice import NOTICE_LEVELS, Notice, NoticeLevel
from hazard.site.occupancy.occupancy_types import OCCUPANCY_TYPES
from hazard.site.occupancy.risk_categories import RISK_BASES
from hazard.speed_maps.counties import COUNTIES, COUNTY_FIPS
from hazard.speed_maps.source import SPEED_SOURCES

RiskCategoryLabel = Literal["I", "II", "III", "IV"]
LocationMethodLabel = Literal["coordinates", "footprint", "street", "zip", "city"]
SpeedSourceLabel = Literal["estimate", "digitised", "imported", "asce", "user"]
VerdictLabel = Literal["required", "not_required", "confirm", "unknown"]
OutlookLabel = Literal["required", "likely", "toss_up", "unlikely", "not_required", "unknown"]
DecidingInputLabel = Literal["vt", "ae", "exposure", "risk_category", "position"]
ShelterLabel = Literal["required", "not_required", "confirm"]
AdoptionStatusLabel = Literal["adopted", "scheduled", "older_edition", "local"]

OCCUPANCY_CLASSES = tuple(occupancy_type.name for occupancy_type in OCCUPANCY_TYPES)


@dataclass(frozen=True, eq=False)
class FlatField:
    """Marks a flat field, which every row of a batch or a portfolio has too.

    Attributes:
        encoding: What the field's array holds: `float` for numbers, `bool` for yes/no codes, `int`
            for indices into `MAPPED_AE_FT2`, `list` for notices, or the labels that its codes index.
    """

    encoding: type | tuple[str, ...]


class SpeedAtSize(TypedDict):
    """VT and the verdict at one of the mapped sizes."""

    ae_ft2: int
    vt_mph: float | None
    vt_low_mph: float | None
    vt_high_mph: float | None
    vt_source: SpeedSourceLabel | None
    tornado_design: VerdictLabel


class Step(TypedDict):
    """One of the four steps of Section 32.5.2."""

    step: int
    test: str
    result: Literal["yes", "no", "maybe", "unknown", "skipped"]
    detail: str
    threshold_low_mph: float | None
    threshold_high_mph: float | None


@dataclass(frozen=True)
class LookupResult:
    """The speeds and the tornado design verdict of one site. See docs/reference/lookup-result.md."""

    site_lat: Annotated[float | None, FlatField(float)]
    site_lon: Annotated[float | None, FlatField(float)]
    located_by: Annotated[LocationMethodLabel | None, FlatField(LOCATED_BY)]
    risk_category: Annotated[
        RiskCategoryLabel,
        "The highest category, if the occupancy allows a range.",
        FlatField(RISK_CATEGORIES),
    ]
    exposure: Annotated[Literal["B", "C", "D"] | None, FlatField(EXPOSURES)]
    ae_ft2: Annotated[float | None, "Effective plan area, in ft².", FlatField(float)]
    ae_mapped_ft2: Annotated[int | None, "The mapped size that Ae rounds up to.", FlatField(int)]
    tornado_prone: Annotated[bool | None, FlatField(bool)]
    special_wind_region: Annotated[bool | None, FlatField(bool)]
    hurricane_prone: Annotated[bool | None, FlatField(bool)]
    vt_mph: Annotated[float | None, "Tornado speed. It is null without an Ae.", FlatField(float)]
    vt_low_mph: Annotated[float | None, "The lower bound of VT.", FlatField(float)]
    vt_high_mph: Annotated[float | None, "The upper bound of VT.", FlatField(float)]
    vt_source: Annotated[
        SpeedSourceLabel | None, "An `estimate` is not ASCE's value.", FlatField(SPEED_SOURCES)
    ]
    v_mph: Annotated[float | None, "Basic wind speed.", FlatField(float)]
    v_source: Annotated[SpeedSourceLabel | None, FlatField(SPEED_SOURCES)]
    tornado_design: Annotated[VerdictLabel, "The verdict of Section 32.5.2.", FlatField(VERDICTS)]
    reason: Annotated[str, "The deciding step and its section.", FlatField(REASONS)]
    ae_trigger_ft2: Annotated[
        int | None, "The smallest mapped Ae at which tornado design applies.", FlatField(int)
    ]
    warnings: Annotated[list[str], FlatField(list)]
    problem: Annotated[str | None, "Why the site has no verdict.", FlatField(PROBLEM_TEXTS)]
    essential: bool
    place: Annotated[str | None, "The place that an address was matched to."]
    vt_mri_yr: Annotated[int | None, "The return period of VT, in years."]
    vt_by_area: list[SpeedAtSize] | None
    steps: list[Step]
    pack_name: str
    pack_version: str
    retrieved: Annotated[str | None, "When ASCE's values were fetched."]
    hull: shapely.Geometry | None = field(default=None, repr=False)  # in WGS 84, as is footprint
    footprint: shapely.Geometry | None = field(default=None, repr=False)
    site_state: Annotated[str | None, FlatField(STATES)] = None
    risk_category_low: Annotated[RiskCategoryLabel | None, FlatField(RISK_CATEGORIES)] = None
    risk_basis: Annotated[str | None, FlatField(RISK_BASES)] = None
    ae_basis: Annotated[str | None, FlatField(AE_BASES)] = None
    exposure_basis: Annotated[str | None, FlatField(EXPOSURE_BASES)] = None
    notice_level: Annotated[NoticeLevel | None, FlatField(NOTICE_LEVELS)] = None
    notices: list[Notice] = field(default_factory=list)
    outlook: Annotated[
        OutlookLabel | None,
        "The likelihood of a `confirm`; otherwise the verdict.",
        FlatField(OUTLOOKS),
    ] = None
    chance_required: Annotated[
        float | None,
        "The probability by our model, which has not been validated against official VT values.",
        FlatField(float),
    ] = None
    settled_by: Annotated[
        DecidingInputLabel | None,
        "The input that would remove the most uncertainty.",
        FlatField(SETTLED_BY),
    ] = None
    priority: Annotated[float | None, "Review the highest first.", FlatField(float)] = None
    site_county: Annotated[
        str | None, "With its state: `Tulsa County, OK`.", FlatField(COUNTIES)
    ] = None
    shelter: Annotated[
        ShelterLabel | None,
        "Whether IBC Section 423 requires a storm shelter.",
        FlatField(SHELTERS),
    ] = None
    code_status: Annotated[
        AdoptionStatusLabel | None,
        "Whether the state has adopted ASCE 7-22.",
        FlatField(CODE_STATUSES),
    ] = None
    headline: Annotated[str | None, "The verdict, its likelihood and the next step, in words."] = (
        None
    )
    shelter_note: Annotated[str | None, "The reason for `shelter`."] = None
    code_note: Annotated[
        str | None, "The governing code edition, its effective date and its applicability."
    ] = None
    county_fips: Annotated[
        str | None, "The county's five-digit FIPS code: `01001`.", FlatField(COUNTY_FIPS)
    ] = None
    occupancy_class: Annotated[
        str | None,
        "The most probable occupancy class, which the likelihood and the priority use.",
        FlatField(OCCUPANCY_CLASSES),
    ] = None
    typical_ae_ft2: Annotated[
        float | None, "The Ae that `headline` assumes for the occupancy, if Ae is not exact."
    ] = None
    # The arguments of `lookup`, so that `pressures` can repeat it with a building's evidence.
    _arguments: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as JSON values, with the hull as GeoJSON and without the footprint."""
        content = dict(vars(self))
        del content["footprint"], content["_arguments"]
        content["hull"] = self.hull.__geo_interface__ if self.hull else None
        content["notices"] = [notice.to_dict() for notice in self.notices]
        return copy.deepcopy(content)


def _collect_flat_fields() -> dict[str, type | tuple[str, ...]]:
    encodings = {}
    for result_field in fields(LookupResult):
        for annotation in getattr(result_field.type, "__metadata__", ()):
            if isinstance(annotation, FlatField):
                encodings[result_field.name] = annotation.encoding
    return encodings


# The encoding of each flat field, in the order of the result columns.
FLAT_FIELDS = _collect_flat_fields()
# The keys of a `lookup_many` record: the flat fields, and `notices`.
FLAT_KEYS = tuple(
    result_field.name
    for result_field in fields(LookupResult)
    if result_field.name in FLAT_FIELDS or result_field.name == "notices"
)
