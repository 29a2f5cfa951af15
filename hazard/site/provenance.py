"""The provenance of supplied values (`read_for`), and whether it still matches the site."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

import shapely

from hazard import site_conflicts
from hazard.asce7.exposure import compute_fetch_distances
from hazard.asce7.speed_maps import find_mapped_area_index
from hazard.asce7.velocity_pressure import MAX_HEIGHT_FT
from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.json_depth import parse_json
from hazard.notices import provenance as provenance_notices
from hazard.notices.notice import Notice
from hazard.site.geocoding.coordinates import parse_coordinate
from hazard.site.geocoding.gazetteer import GazetteerPlace
from hazard.text import quote_value
from hazard.units import FT_PER_MILE, M_PER_FT

SPEED_INPUTS = ("vt_mph", "v_mph")
TERRAIN_INPUTS = ("exposure", "kzt", "elevation_ft")
_SPEED_TOLERANCE_FT = 3280.0  # one cell of ASCE's maps
_TERRAIN_TOLERANCE_FT = 100.0
_HEIGHT_RELATIVE_TOLERANCE = 0.02
_VALUE_TEMPLATES = {
    "vt_mph": "The supplied VT, {:g} mph,",
    "v_mph": "The supplied V, {:g} mph,",
    "exposure": "Exposure {}",
    "kzt": "The supplied Kzt, {:.2f},",
    "elevation_ft": "The supplied elevation, {:,.0f} ft,",
}
_PARSERS = {
    "lat": lambda value: parse_coordinate(value, "lat"),
    "lon": lambda value: parse_coordinate(value, "lon"),
    "risk_category": value_parsing.parse_risk_category,
    "ae_ft2": value_parsing.parse_area_ft2,
    "height_ft": lambda value: value_parsing.parse_length_ft(value, "height_ft"),
    "exposure": value_parsing.parse_exposure,
    "exposure_low": value_parsing.parse_exposure,
    "in_valley": lambda value: value_parsing.parse_yes_no(value, "in_valley"),
}


class SiteConditions(NamedTuple):
    """The site conditions that a value depends on. None means unknown.

    Attributes:
        lat: Latitude in degrees.
        lon: Longitude in degrees.
        risk_category: I, II, III or IV.
        ae_ft2: The effective plan area.
        height_ft: The mean roof height.
        exposure: B, C or D.
        exposure_low: The roughest exposure that the terrain analysis allowed.
        in_valley: Whether Kzt assumed shelter by a valley, which a taller building may lose.
    """

    lat: float | None = None
    lon: float | None = None
    risk_category: str | None = None
    ae_ft2: float | None = None
    height_ft: float | None = None
    exposure: str | None = None
    exposure_low: str | None = None
    in_valley: bool | None = None


class _ConditionChange(NamedTuple):
    description: str
    is_conservative: bool = False  # The value errs on the safe side under the new conditions.


def parse_read_for(read_for: Any) -> dict[str, SiteConditions]:
    """Parse the `read_for` input.

    Args:
        read_for: A mapping of input names to their conditions, or that mapping as JSON text.

    Returns:
        The conditions by input name.

    Raises:
        InputError: The structure, a name or a value is invalid.
    """
    records = read_for
    if isinstance(read_for, str):
        try:
            records = parse_json(read_for.strip() or "{}", "read_for")
        except ValueError:
            records = None
    try:
        items = _validate_items(records, (*SPEED_INPUTS, *TERRAIN_INPUTS))
        return {name: _parse_conditions(record) for name, record in items}
    except InputError as error:
        raise InputError(f"In read_for: {error}", "read_for") from error


def parse_roof_height_ft(value: object) -> float | None:
    """Parse a mean roof height in feet, or return None if `value` is missing.

    Raises:
        InputError: `value` is not a length, or exceeds the height range of the standard.
    """
    height_ft = value_parsing.parse_length_ft(value, "height_ft")
    if height_ft and height_ft > MAX_HEIGHT_FT:
        raise InputError(
            f"height_ft is {height_ft:,.0f} ft, but ASCE 7 covers heights up to {MAX_HEIGHT_FT:,.0f} ft. "
            "Provide the mean roof height above grade, not its elevation.",
            "height_ft",
        )
    return height_ft


def check_provenance(
    name: str,
    value: Any,
    recorded: SiteConditions,
    current: SiteConditions,
    verified: Collection[str],
    notices: list[Notice],
    hull: shapely.Geometry | None = None,
    interpolate: bool = False,
) -> bool:
    """Check that a supplied value was determined for the site's current conditions.

    Args:
        name: The input, one of `SPEED_INPUTS` or `TERRAIN_INPUTS`.
        value: Its value.
        recorded: The conditions for which it was determined.
        current: The site's conditions.
        verified: The names of the verified inputs.
        notices: The list to which a notice about any change is appended.
        hull: The footprint's convex hull, in degrees.
        interpolate: Whether VT is interpolated on Ae.

    Returns:
        True if the value is stale and not verified.
    """
    changes = list(_iter_location_changes(name, recorded, current, hull))
    if name in SPEED_INPUTS:
        changes += _iter_speed_changes(name, recorded, current, interpolate)
    else:
        changes += _iter_terrain_changes(name, value, recorded, current)
    if not changes:
        return False
    value_text = _VALUE_TEMPLATES[name].format(value)
    description = "; and for ".join(change.description for change in changes)
    if all(change.is_conservative for change in changes):
        notices.append(
            provenance_notices.STALE_BUT_SAFE.fill_placeholders(
                value=value_text, was=description, name=name
            )
        )
        return False
    conflict = site_conflicts.STALE_INPUTS[name]
    return conflict.resolve(verified, notices, value=value_text, was=description)


def _validate_items(record: Any, allowed_keys: tuple[str, ...]) -> list[tuple[str, Any]]:
    """Return the items of a mapping whose values are not None."""
    if not isinstance(record, Mapping):
        raise InputError(
            'Expected an object such as {"vt_mph": {"ae_ft2": 2000, "risk_category": "III"}}.'
        )
    for key in record:
        if key not in allowed_keys:
            raise InputError(f"{quote_value(key)} is not one of {', '.join(allowed_keys)}.")
    return [(key, value) for key, value in record.items() if value is not None]


def _parse_conditions(record: Any) -> SiteConditions:
    items = _validate_items(record, SiteConditions._fields)
    fields: dict[str, Any] = {name: _PARSERS[name](value) for name, value in items}
    conditions = SiteConditions(**fields)
    if (conditions.lat is None) != (conditions.lon is None):
        raise InputError("Provide both lat and lon, or neither.")
    return conditions


def _iter_location_changes(
    name: str, recorded: SiteConditions, current: SiteConditions, hull: shapely.Geometry | None
) -> Iterator[_ConditionChange]:
    if recorded.lat is None or recorded.lon is None or current.lat is None or current.lon is None:
        return
    distance_km = GazetteerPlace(current.lat, current.lon).compute_distance_km(
        recorded.lat, recorded.lon
    )
    distance_ft = distance_km * 1000 / M_PER_FT
    if name in SPEED_INPUTS:
        tolerance_ft = _SPEED_TOLERANCE_FT
    elif hull is not None and hull.intersects(shapely.Point(recorded.lon, recorded.lat)):
        # Drawing a footprint moves the site to its center. The tolerance is still limited,
        # because one hull can span a campus.
        tolerance_ft = 3 * _TERRAIN_TOLERANCE_FT
    else:
        tolerance_ft = _TERRAIN_TOLERANCE_FT
    if distance_ft <= tolerance_ft:
        return
    if distance_ft < FT_PER_MILE:
        distance = f"{distance_ft:,.0f} ft"
    else:
        distance = f"{distance_ft / FT_PER_MILE:,.1f} miles"
    yield _ConditionChange(
        f"{recorded.lat:.5f}, {recorded.lon:.5f}, which is {distance} from this site"
    )


def _iter_speed_changes(
    name: str, recorded: SiteConditions, current: SiteConditions, interpolate: bool
) -> Iterator[_ConditionChange]:
    if recorded.risk_category and current.risk_category not in (None, recorded.risk_category):
        yield _ConditionChange(
            f"Risk Category {recorded.risk_category}, not {current.risk_category}"
        )
    if name != "vt_mph" or recorded.ae_ft2 is None:
        return
    recorded_text = f"an Ae of {recorded.ae_ft2:,.0f} ft²"
    if current.ae_ft2 is None:
        yield _ConditionChange(f"{recorded_text}, and Ae is now unknown")
        return
    is_same_map = find_mapped_area_index(current.ae_ft2) == find_mapped_area_index(recorded.ae_ft2)
    is_same_area = math.isclose(
        current.ae_ft2, recorded.ae_ft2, rel_tol=1 - value_parsing.SAME_AREA_RATIO
    )
    if not is_same_map or (interpolate and not is_same_area):
        description = f"{recorded_text}, not {current.ae_ft2:,.0f} ft²"
        yield _ConditionChange(description, is_conservative=current.ae_ft2 < recorded.ae_ft2)


def _iter_terrain_changes(
    name: str, value: Any, recorded: SiteConditions, current: SiteConditions
) -> Iterator[_ConditionChange]:
    has_speed_up = name == "kzt" and value > 1
    if recorded.height_ft and current.height_ft:
        description = f"a roof at {recorded.height_ft:,.4g} ft, not {current.height_ft:,.4g} ft"
        is_taller = current.height_ft > recorded.height_ft
        may_lose_shelter = bool(name == "kzt" and recorded.in_valley and is_taller)
        is_same_height = _is_close(recorded.height_ft, current.height_ft)
        if (has_speed_up or may_lose_shelter) and not is_same_height:
            # Kzt decreases with height.
            yield _ConditionChange(description, is_conservative=is_taller and not may_lose_shelter)
        if name == "exposure" and not _has_same_fetches(recorded.height_ft, current.height_ft):
            yield _ConditionChange(description)
    if name == "kzt" and recorded.exposure and current.exposure not in (None, recorded.exposure):
        # Exposure B ignores a hill under 60 ft, so even a Kzt of 1 can increase in C or D.
        is_more_open = str(current.exposure) > recorded.exposure
        if has_speed_up or (is_more_open and recorded.exposure == "B"):
            description = f"Exposure {recorded.exposure}, not {current.exposure}"
            yield _ConditionChange(description, is_conservative=not is_more_open)


def _has_same_fetches(first_height_ft: float, second_height_ft: float) -> bool:
    return all(
        map(
            _is_close,
            compute_fetch_distances(first_height_ft),
            compute_fetch_distances(second_height_ft),
            strict=True,
        )
    )


def _is_close(first_ft: float, second_ft: float) -> bool:
    return math.isclose(first_ft, second_ft, rel_tol=_HEIGHT_RELATIVE_TOLERANCE)
