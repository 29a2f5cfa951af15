"""The C&C zones of a shelter that is one segment of a building.

The host building may or may not survive the storm. Each point therefore takes the more severe
of its zone on the shelter standing alone and its zone on the whole building.
"""

from collections.abc import Mapping, Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.building.geometry.export import build_zone_geometry, export_lines, export_polygons
from hazard.building.geometry.plan import Plan
from hazard.building.polygons import extract_polygons
from hazard.results import Zone

# The two layouts' wall lines are rounded separately, and coincide only within this distance.
_TOLERANCE_FT = 0.01


def _combine_descriptions(alone: Zone | None, in_building: Zone | None) -> Zone:
    """Return a copy of whichever zone exists, with the dimensions of both."""
    zone = alone or in_building
    assert zone is not None
    zone = zone.model_copy()
    if alone and in_building and in_building.occurs:
        zone.dimensions_ft = dict(alone.dimensions_ft)
        for name, length_ft in in_building.dimensions_ft.items():
            if zone.dimensions_ft.setdefault(name, length_ft) != length_ft:
                zone.dimensions_ft[f"{name} of the whole building"] = length_ft
        zone.mark = alone.mark or in_building.mark
    return zone


def _merge_geometries(zones: Sequence[Zone], plan: Plan) -> BaseGeometry:
    return shapely.union_all([plan.from_user_axes(build_zone_geometry(zone)) for zone in zones])


def _overlay_surface(
    alone: Sequence[Zone],
    in_building: Sequence[Zone],
    suctions_psf: Mapping[tuple[str, str | None], float],
    plan: Plan,
) -> list[Zone]:
    surface = alone[0].surface
    layouts = [{zone.zone: zone for zone in layout} for layout in (alone, in_building)]
    zones = {
        name: _combine_descriptions(layouts[0].get(name), layouts[1].get(name))
        for name in layouts[0] | layouts[1]
    }
    unassigned = _merge_geometries(alone if surface == "wall" else [*alone, *in_building], plan)
    # Of two zones with equal suction, the higher number is at the corners.
    severities = {name: (-suctions_psf.get((surface, name), 0.0), name) for name in zones}
    for name in sorted(zones, key=severities.__getitem__, reverse=True):
        zone = zones[name]
        extent = _merge_geometries([layout[name] for layout in layouts if name in layout], plan)
        if surface == "wall":
            extent = extent.buffer(_TOLERANCE_FT, cap_style="flat", join_style="mitre")
            zone.lines_ft = export_lines(plan, unassigned & extent)
        else:
            area = extract_polygons(unassigned & extent, 0.1)
            zone.polygons_ft = export_polygons(plan, area)
            zone.area_ft2 = area.area
        zone.occurs = bool(zone.lines_ft or zone.polygons_ft)
        unassigned -= extent
    return list(zones.values())


def overlay_zones(
    building_zones: Sequence[Zone],
    shelter_zones: Sequence[Zone],
    suctions_psf: Mapping[tuple[str, str | None], float],
    plan: Plan,
) -> list[Zone]:
    """Replace the shelter's roof and wall zones with the more severe of its two layouts.

    Args:
        building_zones: The zones of the whole building.
        shelter_zones: The zones of the shelter standing alone.
        suctions_psf: The shelter's minimum pressure by surface and zone, which ranks the zones.
        plan: The whole building's plan.

    Returns:
        The zones of the whole building.
    """
    zones = list(building_zones)
    for surface in ("roof", "wall"):
        alone = [zone for zone in shelter_zones if zone.surface == surface]
        if not alone:
            continue
        key = (alone[0].level, surface)
        in_building = [zone for zone in zones if (zone.level, zone.surface) == key]
        index = zones.index(in_building[0]) if in_building else len(zones)
        zones = [zone for zone in zones if (zone.level, zone.surface) != key]
        zones[index:index] = _overlay_surface(alone, in_building, suctions_psf, plan)
    return zones
