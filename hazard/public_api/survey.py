"""`hazard.survey` and its result."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Any, Literal, cast, get_args

from hazard.assessment.enrichment.evidence import open_evidence_sources
from hazard.assessment.inputs.query import parse_request
from hazard.assessment.inputs.request import LookupSources, SiteRequest
from hazard.assessment.results.lookup_result import (
    LocationMethodLabel,
    RiskCategoryLabel,
    SpeedSourceLabel,
)
from hazard.assessment.results.records import ResultRecord
from hazard.assessment.site_lookup import run_queries
from hazard.conflicts import parse_verified
from hazard.errors import InputError
from hazard.io.value_parsing import parse_exposure, parse_risk_category, parse_speed_mph
from hazard.notices import terrain as terrain_notices
from hazard.notices.notice import Notice, NoticeLevel, sort_by_severity
from hazard.site.provenance import (
    SiteConditions,
    check_provenance,
    parse_read_for,
    parse_roof_height_ft,
)
from hazard.site.terrain.analysis import (
    Direction,
    Exposure,
    TerrainAnalysis,
    WindSector,
    analyze_terrain,
)
from hazard.site.terrain.source_factory import DemLike, LandCoverLike, open_dem, open_land_cover
from hazard.speed_maps.factory import SourceLike
lazy from hazard.reports.site_survey.html_report import render_survey_report

_DEFAULT_HEIGHT_FT = 30.0
# By `located_by`: the area whose centroid stands for the site.
_CENTROID_AREAS = {"zip": "ZIP code", "city": "city"}
# The fields of a survey that are the same in the lookup of every risk category.
_SHARED_FIELDS = [
    "site_lat",
    "site_lon",
    "located_by",
    "place",
    "site_state",
    "ae_ft2",
    "ae_basis",
    "tornado_prone",
    "special_wind_region",
    "hurricane_prone",
    "pack_name",
    "pack_version",
    "retrieved",
]
_VT_FIELDS = ("vt_mph", "vt_low_mph", "vt_high_mph", "vt_source")


@dataclass(frozen=True)
class VtAtSize:
    """VT on the map of one effective plan area."""

    ae_ft2: int
    vt_mph: float | None
    vt_low_mph: float | None
    vt_high_mph: float | None
    vt_source: SpeedSourceLabel | None


@dataclass(frozen=True)
class VtForRisk:
    """VT for one risk category. Without a footprint, `vt_mph` is None and the band spans all sizes."""

    vt_mri_yr: int
    vt_mph: float | None
    vt_low_mph: float | None
    vt_high_mph: float | None
    vt_source: SpeedSourceLabel | None
    vt_by_area: list[VtAtSize]


@dataclass(frozen=True)
class SurveyResult:
    """The speeds and the terrain analysis of one site. docs/guides/terrain.md describes each field."""

    site_lat: float
    site_lon: float
    located_by: LocationMethodLabel
    place: str | None
    site_state: str | None
    ae_ft2: float | None
    ae_basis: str | None
    tornado_prone: bool | None
    special_wind_region: bool | None
    hurricane_prone: bool | None
    v_mph_by_risk: Annotated[dict[RiskCategoryLabel, float | None], "Basic wind speed."]
    v_source_by_risk: dict[RiskCategoryLabel, SpeedSourceLabel | None]
    vt_by_risk: Annotated[dict[RiskCategoryLabel, VtForRisk | None], "Null for I and II."]
    height_ft: Annotated[float, "The mean roof height that the exposure and Kzt are for."]
    elevation_ft: float | None
    ke: float | None
    exposure_low: Annotated[
        Exposure | None, "The lower bound of the exposure in the most severe direction."
    ]
    exposure_high: Annotated[
        Exposure | None, "The upper bound of the exposure in the most severe direction."
    ]
    exposure_basis: Literal["stated", "land cover"] | None
    kzt: Annotated[
        float | None, "The maximum of all directions. Null unless every direction has one."
    ]
    kzt_direction: Annotated[Direction | None, "The wind direction of that Kzt, if it exceeds 1."]
    sectors: list[WindSector]
    dem: Annotated[str | None, "The name of the DEM that was read."]
    land_cover: Annotated[str | None, "The name of the land cover that was read."]
    credits: list[str]
    pack_name: str
    pack_version: str
    retrieved: str | None
    notice_level: NoticeLevel | None
    notices: list[Notice]
    for_building: Annotated[
        dict[str, Any], "The terrain values and their `read_for`, for a building file's `[site]`."
    ] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as JSON values."""
        return asdict(self)

    def to_html(self, *, ae_basis: str | None = None) -> str:
        """Return the survey as one self-contained HTML page. This reads the land cover again.

        Args:
            ae_basis: The origin of `ae_ft2` if the caller derived it, such as "the building's plan".
        """
        values = self.to_dict() | {"ae_basis": ae_basis or self.ae_basis}
        return render_survey_report(values, self.__dict__["_terrain"])


def survey(
    lat: float | str | None = None,
    lon: float | str | None = None,
    *,
    address: str | None = None,
    footprint: Any = None,
    crs: Any = None,
    layer: str | None = None,
    dem: DemLike | None = None,
    land_cover: LandCoverLike | None = None,
    footprints: Any = None,
    height_ft: float | str | None = None,
    exposure: str | None = None,
    source: SourceLike = None,
    geocoder: str | None = None,
    dem_unit: str | None = None,
    risk_category: str | int | None = None,
    ae_ft2: float | str | None = None,
    interpolate: bool = False,
    vt_mph: float | str | None = None,
    v_mph: float | str | None = None,
    read_for: Mapping[str, Any] | str | None = None,
    verified: str | Iterable[str] | None = None,
) -> SurveyResult:
    """Look up V and VT for every risk category, and estimate Ke, the exposure and Kzt.

    Args:
        lat: As in `lookup`.
        lon: As in `lookup`.
        address: As in `lookup`.
        footprint: As in `lookup`.
        crs: As in `lookup`.
        layer: As in `lookup`.
        dem: An elevation raster, or "usgs" (online), for Ke (Section 26.9) and Kzt (Section 26.8).
        land_cover: A land cover raster, or "worldcover" (online), for the exposure (Section 26.7).
        footprints: As in `lookup`.
        height_ft: The mean roof height. The default is 30 ft.
        exposure: An exposure category to use instead of that of the land cover.
        source: As in `lookup`.
        geocoder: As in `lookup`.
        dem_unit: The unit of the DEM's elevations, "ft" or "m", if its file does not declare one.
        risk_category: The risk category to which `vt_mph` and `v_mph` apply.
        ae_ft2: As in `lookup`.
        interpolate: As in `lookup`.
        vt_mph: A tornado speed to use instead of the mapped one, for `risk_category` only.
        v_mph: A basic wind speed to use instead of the mapped one, for `risk_category` only.
        read_for: As in `lookup`.
        verified: As in `lookup`.

    Returns:
        The speeds and the terrain analysis. docs/guides/terrain.md describes each field.

    Raises:
        InputError: An argument is invalid, or the site has no valid location.
        ServiceError: An online source failed.
    """
    roof_height_ft = parse_roof_height_ft(height_ft) or _DEFAULT_HEIGHT_FT
    user_exposure = parse_exposure(exposure)
    dem_source = None if dem is None else open_dem(dem, dem_unit)
    cover_source = None if land_cover is None else open_land_cover(land_cover)
    verified_inputs = parse_verified(verified)
    footprint_source = open_evidence_sources(footprints, None).footprints
    request = SiteRequest(
        lat=lat,
        lon=lon,
        address=address,
        footprint=footprint,
        crs=crs,
        layer=layer,
        risk_category=risk_category,
        ae_ft2=ae_ft2,
        interpolate=interpolate,
        vt_mph=vt_mph,
        v_mph=v_mph,
        read_for=read_for,
        verified=verified_inputs,
    )
    sources = LookupSources(source=source, geocoder=geocoder, footprints=footprint_source)
    records = _look_up_categories(request, sources)
    site = records["IV"]
    current = SiteConditions(site["site_lat"], site["site_lon"], height_ft=roof_height_ft)

    provenance_notices: list[Notice] = []
    recorded = parse_read_for(read_for).get("exposure") if user_exposure and read_for else None
    if recorded:
        is_stale = check_provenance(
            "exposure", user_exposure, recorded, current, verified_inputs, provenance_notices
        )
        # This survey replaces the one that the exposure came from.
        if (
            cover_source
            and (is_stale or recorded.exposure_low)
            and "exposure" not in verified_inputs
        ):
            user_exposure = None
            provenance_notices.clear()
        elif is_stale:
            user_exposure = None

    def analyze_site(supplied_exposure: str | None) -> TerrainAnalysis:
        return analyze_terrain(
            site["site_lat"],
            site["site_lon"],
            roof_height_ft,
            dem=dem_source,
            land_cover=cover_source,
            exposure=supplied_exposure,
            verified=verified_inputs,
        )

    terrain = analyze_site(user_exposure)
    if terrain.exposure != user_exposure:  # the land cover overruled it
        user_exposure = None
    # A building file is offered the land cover's exposure, so its Kzt must be for that exposure.
    terrain_for_building = terrain
    if user_exposure and terrain.exposure_high not in (None, user_exposure):
        terrain_for_building = analyze_site(None)

    notices = _collect_notices(records, terrain, user_exposure, provenance_notices)
    has_speed_up = (terrain.kzt or 1) > 1
    legend = cover_source.legend if cover_source else None
    data_sets = (dem_source, legend, footprint_source)
    result = SurveyResult(
        **{name: site[name] for name in _SHARED_FIELDS},
        v_mph_by_risk={category: record["v_mph"] for category, record in records.items()},
        v_source_by_risk={category: record["v_source"] for category, record in records.items()},
        vt_by_risk={category: _extract_vt(record) for category, record in records.items()},
        height_ft=roof_height_ft,
        elevation_ft=terrain.elevation_ft,
        ke=terrain.ke,
        exposure_low=cast(Exposure | None, user_exposure) or terrain.exposure_low,
        exposure_high=cast(Exposure | None, user_exposure) or terrain.exposure_high,
        exposure_basis=_get_exposure_basis(terrain, user_exposure),
        kzt=terrain.kzt,
        kzt_direction=terrain.governing_sector.direction
        if terrain.governing_sector and has_speed_up
        else None,
        sectors=terrain.sectors,
        dem=dem_source.name if dem_source else None,
        land_cover=cover_source.name if cover_source else None,
        credits=[data_set.credit for data_set in data_sets if data_set and data_set.credit],
        notice_level=notices[0].level if notices else None,
        notices=notices,
        for_building=_build_site_table(terrain_for_building, current, user_exposure),
    )
    result.__dict__["_terrain"] = terrain  # for the report's figures; not a field of the result
    return result


def _look_up_categories(
    request: SiteRequest, sources: LookupSources
) -> dict[RiskCategoryLabel, ResultRecord]:
    """Look up the site in every risk category. The supplied speeds apply only to their own."""
    vt_mph = parse_speed_mph(request.vt_mph, "vt_mph")
    v_mph = parse_speed_mph(request.v_mph, "v_mph")
    user_category = parse_risk_category(request.risk_category)
    if not user_category and (vt_mph or v_mph):
        raise InputError(
            "vt_mph and v_mph are for one risk category, but risk_category is missing. Supply it.",
            "risk_category",
        )
    queries = {}
    for category in get_args(RiskCategoryLabel):
        category_request = replace(request, risk_category=category, vt_mph=None, v_mph=None)
        if category == user_category:
            category_request = replace(category_request, vt_mph=vt_mph, v_mph=v_mph)
        queries[category] = parse_request(category_request)
    records = run_queries(list(queries.values()), sources, details=True)
    for query in queries.values():
        if query.error:
            raise query.error
    return dict(zip(queries, records, strict=True))


def _get_exposure_basis(
    terrain: TerrainAnalysis, user_exposure: str | None
) -> Literal["stated", "land cover"] | None:
    if user_exposure:
        return "stated"
    return "land cover" if terrain.exposure_low else None


def _build_site_table(
    terrain: TerrainAnalysis, current: SiteConditions, user_exposure: str | None
) -> dict[str, Any]:
    """Return the terrain values and their `read_for`, as keys of a building file's `[site]`."""
    location = {"lat": current.lat, "lon": current.lon}
    roof_location = location | {"height_ft": current.height_ft}
    values: dict[str, Any] = {}
    provenance: dict[str, dict[str, Any]] = {}
    if terrain.exposure_high is not None:
        values["exposure"] = terrain.exposure_high
        provenance["exposure"] = {**roof_location, "exposure_low": terrain.exposure_low}

    is_in_valley = any(
        notice.code == terrain_notices.VALLEY_FLOOR.code for notice in terrain.notices
    )
    # A Kzt of 1 from a DEM that cannot bound it must not return as a supplied value.
    kzt_is_assumed = terrain.kzt == 1 and not (terrain.is_kzt_determined or is_in_valley)
    if terrain.kzt is not None and not kzt_is_assumed:
        values["kzt"] = terrain.kzt
        provenance["kzt"] = dict(roof_location)
        if exposure := terrain.exposure_high or user_exposure:
            provenance["kzt"]["exposure"] = exposure
        if is_in_valley:
            provenance["kzt"]["in_valley"] = True

    if terrain.elevation_ft is not None:
        values["elevation_ft"] = terrain.elevation_ft
        provenance["elevation_ft"] = location
    return values | {"read_for": provenance}


def _extract_vt(record: ResultRecord) -> VtForRisk | None:
    if not record["vt_by_area"]:
        return None
    sizes = [
        VtAtSize(size["ae_ft2"], **{name: size[name] for name in _VT_FIELDS})
        for size in record["vt_by_area"]
    ]
    return VtForRisk(
        record["vt_mri_yr"], **{name: record[name] for name in _VT_FIELDS}, vt_by_area=sizes
    )


def _collect_notices(
    records: dict[RiskCategoryLabel, ResultRecord],
    terrain: TerrainAnalysis,
    user_exposure: str | None,
    provenance_notices: list[Notice],
) -> list[Notice]:
    notices = [Notice(**notice) for record in records.values() for notice in record["notices"]]
    centroid_area = _CENTROID_AREAS.get(records["IV"]["located_by"])
    if centroid_area and (terrain.dem or terrain.land_cover):
        notices.append(terrain_notices.TERRAIN_AT_CENTER.fill_placeholders(area=centroid_area))
    notices += provenance_notices
    if not terrain.dem:
        notices.append(terrain_notices.NO_DEM)
    if not (terrain.land_cover or user_exposure):
        notices.append(terrain_notices.NO_LAND_COVER)
    return sort_by_severity(notices + terrain.notices)
