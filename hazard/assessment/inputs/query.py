"""Parse and validate the arguments of one site."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hazard.array_types import MISSING
from hazard.asce7.plan_area import compute_wall_ae_ft2
from hazard.asce7.verdict import ExposureCategory, RiskCategory
from hazard.assessment.building_code.storm_shelters import parse_shelter_speed
from hazard.assessment.codes import AeBasis, LocationMethod
from hazard.assessment.inputs.request import SiteRequest
from hazard.assessment.sites import STATE_INDICES
from hazard.conflicts import encode_inputs, parse_verified
from hazard.errors import ErrorCollector, InputError
from hazard.io import value_parsing
from hazard.notices import area as area_notices
from hazard.notices.row_notices import NoticeGroup
from hazard.site.geocoding.address_parsing import Address
from hazard.site.geocoding.coordinates import parse_coordinate, parse_lat_lon
from hazard.site.geocoding.offline import GeocodedLocation
from hazard.site.occupancy.occupancy_types import UNKNOWN_OCCUPANCY, Occupancy
from hazard.site.provenance import SiteConditions, parse_read_for, parse_roof_height_ft
from hazard.text import quote_value
from hazard.units import FT2_PER_M2
lazy from hazard.io.footprint_loader import load_footprint
lazy from hazard.io.geometry.crs import parse_crs, to_lon_lat
lazy from hazard.site.footprints.effective_area import measure_footprint
lazy from hazard.site.occupancy.occupancy_parsing import parse_occupancy

if TYPE_CHECKING:  # a field's annotation would resolve a lazy import
    from hazard.site.footprints.effective_area import MeasuredFootprint

_STRUCTURES = ("building", "largest_part", "ground_pv", "wall")
_RISK_CODES = {None: MISSING} | {category.name: category.value for category in RiskCategory}
_EXPOSURE_CODES = {None: MISSING} | {exposure.name: exposure.value for exposure in ExposureCategory}


@dataclass(slots=True)
class SiteQuery:
    """The parsed arguments of one site. A field with the name of a `Sites` column fills it."""

    lat: float | None = None
    lon: float | None = None
    alternate_lat: float | None = None
    alternate_lon: float | None = None
    location_method: int = MISSING
    location_is_uncertain: bool = False
    state: int = MISSING
    risk_category: int = MISSING
    is_essential: bool = False
    is_marked_nonessential: bool = False
    ae_ft2: float | None = None
    ae_basis: int = MISSING
    interpolate: bool = False
    user_exposure: int = MISSING
    user_vt_mph: float | None = None
    user_v_mph: float | None = None
    height_ft: float | None = None
    shelter_speed_mph: float | None = None
    verified: int = 0  # a bit mask of input names

    notices: NoticeGroup = ()
    supplied_occupancy: Occupancy | None = None
    provenance: dict[str, SiteConditions] | None = None  # the `read_for` argument
    plan_ft2: float | None = None  # a building file's plan area, as evidence of Ae
    is_building: bool = True
    address: Address | None = None  # to be geocoded
    matched_place: str | None = None  # the geocoder's description of its match
    footprint: MeasuredFootprint | None = None
    error: InputError | None = None

    def set_location(self, location: GeocodedLocation) -> None:
        """Store the geocoder's result for `address`."""
        self.lat, self.lon = location.lat, location.lon
        self.matched_place = location.place
        self.location_method = LocationMethod[location.located_by.upper()]
        self.location_is_uncertain = location.is_uncertain
        self.state = STATE_INDICES[location.state]
        self.notices += location.notices
        if location.alternative:
            self.alternate_lat, self.alternate_lon = (
                location.alternative.lat,
                location.alternative.lon,
            )


def parse_arguments(arguments: Mapping[str, Any]) -> SiteQuery:
    """Parse one site's arguments by name, as `parse_request` does."""
    try:
        return parse_request(SiteRequest.from_mapping(arguments))
    except InputError as error:
        return SiteQuery(error=error)


def parse_request(request: SiteRequest) -> SiteQuery:
    """Parse one site's arguments.

    Returns:
        The query. An `InputError` is stored in its `error`, so that it cannot stop a batch. That
        error lists every invalid argument.
    """
    query = _parse_until_error(request)
    if query.error:
        query.error = _collect_errors(request, query.error)
    return query


def _collect_errors(request: SiteRequest, first_error: InputError) -> InputError:
    """Find the other errors, by parsing `request` again without each invalid argument."""
    collector = ErrorCollector([first_error])
    error: InputError | None = first_error
    while error and error.field and getattr(request, error.field, None) is not None:
        omitted: dict[str, Any] = {error.field: None}
        request = replace(request, **omitted)
        error = _parse_until_error(request).error
        # An error about an argument that is absent may result from the omission.
        if error and getattr(request, error.field or "", None) is not None:
            collector.errors.append(error)
    return collector.combine_errors()


def _parse_until_error(request: SiteRequest) -> SiteQuery:
    query = SiteQuery()
    try:
        query.risk_category = _RISK_CODES[value_parsing.parse_risk_category(request.risk_category)]
        query.user_exposure = _EXPOSURE_CODES[value_parsing.parse_exposure(request.exposure)]
        query.is_essential = bool(value_parsing.parse_yes_no(request.essential))
        verified = parse_verified(request.verified)
        query.verified = encode_inputs(verified)
        query.is_marked_nonessential = not query.is_essential and "essential" in verified
        if request.use is not None:
            _parse_occupancy(query, request.use, "risk_category" in verified)
        query.interpolate = bool(value_parsing.parse_yes_no(request.interpolate, "interpolate"))
        query.user_vt_mph = value_parsing.parse_speed_mph(request.vt_mph, "vt_mph")
        query.user_v_mph = value_parsing.parse_speed_mph(request.v_mph, "v_mph")
        query.shelter_speed_mph = parse_shelter_speed(request.shelter_speed_mph)
        if request.height_ft is not None:
            query.height_ft = parse_roof_height_ft(request.height_ft)
        if request.read_for is not None:
            query.provenance = parse_read_for(request.read_for)
        structure = _parse_structure(request.structure, query.is_essential)
        query.is_building = structure == "building" and request.wall_length_ft is None
        query.ae_ft2 = _parse_area_ft2(request)
        _parse_location(query, request, structure)
    except InputError as error:
        query.error = error
    return query


def _parse_occupancy(query: SiteQuery, text: object, category_is_verified: bool) -> None:
    occupancy = parse_occupancy(str(text)) or UNKNOWN_OCCUPANCY
    query.supplied_occupancy = occupancy
    is_exempt = category_is_verified and query.risk_category in (RiskCategory.I, RiskCategory.II)
    if occupancy.confirmed_type.essential and not (is_exempt or query.is_marked_nonessential):
        query.is_essential = True


def _parse_structure(value: object, is_essential: bool) -> str:
    if value is None:
        return "building"
    structure = str(value).strip().lower().replace("-", "_")
    if structure not in _STRUCTURES:
        raise InputError(
            f"structure is {quote_value(structure)}. Use one of {', '.join(_STRUCTURES)}.",
            "structure",
        )
    if is_essential and structure != "building":
        raise InputError(
            f"structure is {structure}, but the Ae of an essential facility is one convex hull around "
            "all its parts (Section 32.5.4.1). Omit either structure or essential.",
            "structure",
        )
    return structure


def _parse_area_ft2(request: SiteRequest) -> float | None:
    if _count_supplied(request.ae_ft2, request.ae_m2, request.wall_length_ft) > 1:
        raise InputError("Supply only one of ae_ft2, ae_m2 and wall_length_ft.", "ae_ft2")
    if request.ae_m2 is not None:
        return value_parsing.parse_area_ft2(request.ae_m2, FT2_PER_M2)
    if request.wall_length_ft is None and request.wall_width_ft is None:
        return value_parsing.parse_area_ft2(request.ae_ft2)
    length_ft = value_parsing.parse_length_ft(request.wall_length_ft, "wall_length_ft")
    width_ft = value_parsing.parse_length_ft(request.wall_width_ft, "wall_width_ft")
    if length_ft is None:
        raise InputError(
            "wall_length_ft is missing. Supply the wall's length in feet.", "wall_length_ft"
        )
    return compute_wall_ae_ft2(length_ft, width_ft or 0.0)


def _parse_location(query: SiteQuery, request: SiteRequest, structure: str) -> None:
    coordinate = request.lon if request.lat is None else request.lat
    if _count_supplied(coordinate, request.address, request.footprint) > 1:
        raise InputError(
            "Supply only one location: coordinates, an address or a footprint.",
            "footprint" if request.address is None else "address",
        )
    if request.footprint is not None:
        _parse_footprint(query, request, structure)
    elif coordinate is not None:
        query.lat, query.lon = _parse_coordinates(request)
        query.location_method = LocationMethod.COORDINATES
    elif pasted_coordinates := parse_lat_lon(request.address):
        query.lat, query.lon = pasted_coordinates
        query.location_method = LocationMethod.COORDINATES
    elif address_line := value_parsing.clean_text(request.address):
        query.address = Address(address_line)


def _parse_coordinates(request: SiteRequest) -> tuple[float, float]:
    """Return the latitude and longitude in WGS 84. `lat` alone may hold a pasted pair."""
    if request.lon is None:
        pasted_coordinates = parse_lat_lon(request.lat)
        if pasted_coordinates:
            return pasted_coordinates
    lat = parse_coordinate(request.lat, "lat")
    lon = parse_coordinate(request.lon, "lon")
    if request.crs is None:
        _check_coordinate_ranges(lat, lon)
    if lat is None or lon is None:
        missing_name = "lat" if lat is None else "lon"
        raise InputError(f"{missing_name} is missing. Supply both lat and lon.", missing_name)
    if request.crs is None:
        return lat, lon
    lons, lats = to_lon_lat(np.array([lon]), np.array([lat]), parse_crs(request.crs))
    return float(lats[0]), float(lons[0])


def _check_coordinate_ranges(lat: float | None, lon: float | None) -> None:
    """Report each coordinate that is out of range, unless swapping the two would correct it."""
    if lat is not None and lon is not None and abs(lat) <= 180 and abs(lon) <= 90:
        return
    collector = ErrorCollector(
        InputError(
            f"{field} must be from -{limit_deg} to {limit_deg} degrees, not {value:.10g}. "
            "For projected coordinates, supply their CRS.",
            field,
        )
        for field, value, limit_deg in (("lat", lat, 90), ("lon", lon, 180))
        if value is not None and abs(value) > limit_deg
    )
    collector.raise_errors()


def _parse_footprint(query: SiteQuery, request: SiteRequest, structure: str) -> None:
    geometries, crs = load_footprint(request.footprint, request.crs, request.layer)
    footprint = measure_footprint(geometries, crs, structure)
    query.footprint = footprint
    query.lat, query.lon = footprint.lat, footprint.lon
    # A geometry with no area, such as a point, gives only coordinates.
    if footprint.ae_ft2:
        query.location_method = LocationMethod.FOOTPRINT
    else:
        query.location_method = LocationMethod.COORDINATES
    query.notices = footprint.notices
    if query.is_essential:  # one hull around several features is then the rule
        query.notices = tuple(set(query.notices) - {area_notices.SEVERAL_FEATURES})
    if query.ae_ft2 is None:
        query.ae_ft2 = footprint.ae_ft2
        query.ae_basis = AeBasis.FOOTPRINT


def _count_supplied(*arguments: object) -> int:
    return len([argument for argument in arguments if argument is not None])
