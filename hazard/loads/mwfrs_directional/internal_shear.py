"""The shear from internal pressures that do not cancel over a structure's exterior surfaces.

The walls between two spaces balance this force. They may not be part of the MWFRS, so the base
shear takes no credit for them.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np

from hazard.building.geometry.faces import SharedWall
from hazard.loads.mwfrs_directional.force_distribution import ShearComponent
from hazard.loads.mwfrs_directional.panels import clip_panels
from hazard.loads.mwfrs_directional.surface_pressures import WalledMwfrsModel
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import SIGNS
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.pressure_difference import (
    INTERNAL_PRESSURE_SECTIONS,
    compute_pressure_difference,
)
from hazard.loads.trace.terms import Term, build_area_term

# A smaller net area is rounding error, as in a wall that surrounds a space.
_MIN_NET_AREA_FT2 = 1.0


@dataclass
class _Boundary:
    """The walls between two spaces. Those that face opposite ways cancel in `net_area_ft2`."""

    net_area_ft2: float = 0.0
    top_ft: float = 0.0


def _measure_mean_height_ft(wall: SharedWall) -> float:
    """Return the mean height of the lower of the two roofs along `wall`."""
    profiles = [
        np.transpose(segment.compute_wall_top_profile(wall.start, wall.end))
        for segment in (wall.segment, wall.neighbor)
    ]
    stations_ft = np.union1d(profiles[0][0], profiles[1][0])
    tops_ft = np.min([np.interp(stations_ft, *profile) for profile in profiles], axis=0)
    return float(np.trapezoid(tops_ft, stations_ft) / stations_ft[-1])


def _measure_boundaries(model: WalledMwfrsModel) -> dict[tuple[int, int], _Boundary]:
    """Measure the walls between each pair of spaces, which are identified by their indexes."""
    space_indexes = {
        name: index
        for index, space in enumerate(model.loaded.interior.spaces)
        for name in space.segment_names
    }
    across_axis = 1 - model.direction.axis
    boundaries: dict[tuple[int, int], _Boundary] = defaultdict(_Boundary)
    for wall in model.projection.massing.shared_walls:
        pair = (space_indexes[wall.segment.name], space_indexes[wall.neighbor.name])
        # Each wall is listed from both sides.
        if pair[0] < pair[1]:
            top_ft = _measure_mean_height_ft(wall)
            signed_width_ft = float(wall.end[across_axis] - wall.start[across_axis])
            boundary = boundaries[pair]
            boundary.net_area_ft2 += signed_width_ft * (top_ft - model.wall_base_ft)
            boundary.top_ft = max(boundary.top_ft, top_ft)
    return boundaries


def _compute_force(
    first: LoadedBuilding, second: LoadedBuilding, area_ft2: float, case: DesignCase
) -> Term:
    """Return the greatest force in lb, with the same sign of internal pressure in both spaces."""
    pressures = [
        compute_pressure_difference(case, one, sign, other, sign)
        for one, other in ((first, second), (second, first))
        for sign in SIGNS
    ]
    area = build_area_term(area_ft2, "Net projected area of the walls between the two spaces")
    return max(pressures, key=lambda pressure: pressure.value) * area


def add_internal_shear(model: WalledMwfrsModel) -> list[ShearComponent]:
    """Add the force from the different internal pressures (Sections 26.13 and 32.13).

    Args:
        model: The structure and the wind direction.

    Returns:
        A downwind component for each pair of spaces whose boundary has a net projected area.
    """
    if not model.loaded.interior.spaces:
        return []
    components: list[ShearComponent] = []
    windward_panels = clip_panels(model.faces.list_wall_panels("windward"), model.wall_base_ft)
    for pair, boundary in _measure_boundaries(model).items():
        area_ft2 = abs(boundary.net_area_ft2)
        if area_ft2 < _MIN_NET_AREA_FT2:
            continue
        first, second = (model.space_models[index] for index in pair)
        note = (
            f"The base shear takes no credit for the walls that separate {', '.join(first.space_names)} from "
            f"{', '.join(second.space_names)}."
        )
        forces = model.loaded.collector.add_force(
            model.build_force_label("shear, unbalanced internal pressure"),
            INTERNAL_PRESSURE_SECTIONS,
            partial(_compute_force, first.loaded, second.loaded, area_ft2),
            notes=[note],
        )
        # It follows the windward walls, so it cannot oppose their story forces or their torsion.
        panels = [panel for panel in windward_panels if panel.bottom_ft < boundary.top_ft]
        name = f"internal{len(components) + 1}"
        components.append(ShearComponent(name, forces, panels))
    return components
