"""Represent each zone as a geometry with attributes, independently of the file format."""

from typing import Any, NamedTuple, get_args

from shapely.geometry.base import BaseGeometry

from hazard.building.geometry.export import build_zone_geometry
from hazard.reports.calculation.assumptions import join_assumed_names
from hazard.reports.calculation.tables import group_pairs
from hazard.reports.calculation.zone_pressures import (
    ZonePressures,
    find_governing_psf,
    get_design_psf,
    list_signs,
    select_extreme,
)
from hazard.results import Calculation, Hazard, PressureRow, Zone
from hazard.results.si_units import to_si

_EXPORTED_ENVELOPE_CASES = ("case 1", "case 2")


class ZoneFeature(NamedTuple):
    """A zone to export.

    Attributes:
        zone: The zone.
        surface: Its surface, with the prefix `envelope_` for a Chapter 28 zone.
        geometry: Its polygons or lines, in ft, in plan coordinates.
        rows: Its pressure rows.
        overhang_rows: The pressure rows of an overhang in this zone.
    """

    zone: Zone
    surface: str
    geometry: BaseGeometry
    rows: list[PressureRow]
    overhang_rows: list[PressureRow]


def _has_geometry(zone: Zone) -> bool:
    return bool(zone.lines_ft or zone.polygons_ft)


def list_cladding_features(result: Calculation) -> list[ZoneFeature]:
    """List the C&C zones. Solar zones are omitted, because their pressures depend on the array."""
    pressures = ZonePressures(result)
    features = []
    for zone in result.zones:
        if zone.surface == "solar" or not _has_geometry(zone):
            continue
        rows = pressures.get_rows(zone.surface, zone.zone, zone.level)
        overhang_rows = []
        if zone.surface == "roof":
            overhang_rows = pressures.get_rows("overhang", zone.zone, zone.level)
        features.append(
            ZoneFeature(zone, zone.surface, build_zone_geometry(zone), rows, overhang_rows)
        )
    return features


def list_envelope_features(result: Calculation) -> list[ZoneFeature]:
    """List the zones of Chapter 28's load cases 1 and 2, for one windward corner."""
    envelope = result.envelope
    if not envelope:
        return []
    features = []
    for zone in envelope.zones:
        # A Chapter 28 zone's `extent` starts with its load case.
        case = zone.extent.partition(",")[0].lower()
        if case in _EXPORTED_ENVELOPE_CASES and _has_geometry(zone):
            rows = [row for row in envelope.rows if row.part == case and row.zone == zone.zone]
            surface = f"envelope_{zone.surface}"
            features.append(ZoneFeature(zone, surface, build_zone_geometry(zone), rows, []))
    return features


def _group_by_area(rows: list[PressureRow]) -> dict[float, list[PressureRow]]:
    """Group rows by effective wind area, in ascending order."""
    return dict(sorted(group_pairs((row.area_ft2, row) for row in rows if row.area_ft2).items()))


def _build_pressure_attributes(feature: ZoneFeature) -> dict[str, Any]:
    """Return each hazard's pressures at the smallest area, and the governing ones at every area."""
    rows_by_area = _group_by_area(feature.rows)
    # Chapter 28 rows have no effective wind area.
    min_area_ft2, rows = next(iter(rows_by_area.items()), (None, feature.rows))
    attributes: dict[str, Any] = {"effective_area_ft2": min_area_ft2}
    for sign in list_signs(rows):
        for hazard in get_args(Hazard):
            name = f"{hazard}_{sign}_psf"
            values_psf = [getattr(row, name) for row in rows if getattr(row, name) is not None]
            attributes[name] = select_extreme(values_psf, sign) if values_psf else None
        governing_row = max(rows, key=lambda row: abs(get_design_psf(row, sign)), default=None)
        attributes[f"governs_{sign}"] = getattr(governing_row, f"governs_{sign}", None)
        for area_ft2, area_rows in rows_by_area.items():
            attributes[f"{sign}_at_{area_ft2:g}ft2_psf"] = find_governing_psf(area_rows, sign)
    for area_ft2, area_rows in _group_by_area(feature.overhang_rows).items():
        attributes[f"overhang_min_at_{area_ft2:g}ft2_psf"] = find_governing_psf(area_rows, "min")
    return attributes


def _build_shelter_attributes(feature: ZoneFeature, result: Calculation) -> dict[str, Any]:
    """Return the shelter's pressures at the smallest area, if the zone is on the shelter."""
    max_psf = [row.shelter_max_psf for row in feature.rows if row.shelter_max_psf is not None]
    min_psf = [row.shelter_min_psf for row in feature.rows if row.shelter_min_psf is not None]
    if not (result.shelter and max_psf):
        return {}
    return {
        "shelter_estimate_max_psf": max(max_psf),
        "shelter_estimate_min_psf": min(min_psf),
        "shelter_note": result.shelter.label,
        "shelter_max_psf": max(max_psf),
        "shelter_min_psf": min(min_psf) if "min" in list_signs(feature.rows) else None,
    }


def _join_notices(result: Calculation, level: str) -> str:
    return " ".join(notice.text for notice in result.notices if notice.level == level)


def build_attributes(feature: ZoneFeature, result: Calculation, si: bool) -> dict[str, Any]:
    """Build a feature's attributes.

    Every feature repeats the verdict and the notices, because a GIS shows one feature at a time.

    Args:
        feature: The zone.
        result: The calculation.
        si: Convert the values and their names to SI units.

    Returns:
        The attributes in column order, with floats rounded to 3 decimal places.
    """
    zone = feature.zone
    is_wall = zone.surface == "wall"
    rows = [*feature.rows, *feature.overhang_rows]
    marks = [f"[{zone.mark}] Layout: Fig. {zone.figure}"] if zone.mark else []
    marks += [mark for row in rows for mark in row.marks]
    attributes = {
        "surface": feature.surface,
        "zone": zone.zone,
        "figure": zone.figure,
        "extent": zone.extent,
        "level": zone.level,
        "area_ft2": None if is_wall else feature.geometry.area,
        "length_ft": feature.geometry.length if is_wall else None,
        **_build_pressure_attributes(feature),
        "load_level": result.load_level,
        "tornado_design": result.site["tornado_design"],
        "vt_source": result.vt_source or result.site["vt_source"],
        "marks": "; ".join(dict.fromkeys(marks)),
        "overridden": "; ".join(dict.fromkeys(name for row in rows for name in row.overridden)),
        "dangers": _join_notices(result, "danger"),
        "not_covered": " ".join(result.not_covered),
        "checks": _join_notices(result, "check"),
        **_build_shelter_attributes(feature, result),
        "assumed_inputs": join_assumed_names(result),
    }
    if si:
        attributes = to_si(attributes)
    return {
        name: round(value, 3) + 0.0 if isinstance(value, float) else value
        for name, value in attributes.items()
    }
