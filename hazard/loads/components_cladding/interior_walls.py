"""The pressure on each wall between two spaces that have different internal pressures."""

from functools import partial

from hazard.asce7.coefficient import PressureSign
from hazard.building.geometry.faces import find_shared_walls
from hazard.loads.components_cladding.coefficients import OPPOSITE_SIGNS
from hazard.loads.labels import build_segment_fields
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import CLADDING_MINIMUM_SECTION
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.pressure_difference import (
    INTERNAL_PRESSURE_SECTIONS,
    compute_pressure_difference,
)
from hazard.loads.trace.terms import Term
from hazard.notices import enclosure as enclosure_notices
from hazard.results import RowLabel


def _compute_wall_pressure(
    first: LoadedBuilding, second: LoadedBuilding, case: DesignCase, pressure_sign: PressureSign
) -> Term:
    """Return the net pressure in psf, with internal pressures of opposite signs on the faces."""
    first_sign = OPPOSITE_SIGNS[pressure_sign]
    return compute_pressure_difference(case, first, first_sign, second, pressure_sign)


def add_interior_wall_rows(
    loaded: LoadedBuilding, loaded_segments: dict[str, LoadedBuilding]
) -> None:
    """Add a row for each pair of adjoining segments in different spaces (Sections 26.13, 32.13).

    Args:
        loaded: The whole building. Its collector receives the rows.
        loaded_segments: The building as it applies to each segment's C&C, by segment name.
    """
    if not loaded.interior.spaces:
        return
    segment_names = list(loaded_segments)
    name_pairs = dict.fromkeys(
        tuple(sorted((wall.segment.name, wall.neighbor.name), key=segment_names.index))
        for wall in find_shared_walls(loaded.shape.segments)
    )
    for first_name, second_name in name_pairs:
        first = loaded_segments[first_name]
        second = loaded_segments[second_name]
        if first.interior is second.interior:
            continue
        label = RowLabel(
            system="partition",
            name=f"wall between {first_name} and {second_name}",
            surface="interior wall",
            **build_segment_fields([first_name, second_name]),
        )
        loaded.collector.add_row(
            label,
            INTERNAL_PRESSURE_SECTIONS,
            partial(_compute_wall_pressure, first, second),
            minimum=CLADDING_MINIMUM_SECTION,
            notes=[f"A positive pressure acts from {first_name} toward {second_name}."],
        )
        loaded.collector.notices.append(enclosure_notices.INTERIOR_WALLS)
