"""Helpers for the methods that cover only a rectangular building and compare it with Chapter 27."""

from typing import NamedTuple

from hazard.building.geometry.building_geometry import WindDirection
from hazard.loads.trace.loaded_building import LoadedBuilding

# The least fraction of its bounding rectangle that a rectangular plan fills.
_MIN_FILL_RATIO = 0.97


class DirectionalResultants(NamedTuple):
    """The base shear and uplift of one Chapter 27 load case, with that case's caveats."""

    shear_lb: float
    uplift_lb: float
    marks: list[str]
    overridden: list[str]


def find_rectangular_limit(loaded: LoadedBuilding) -> str | None:
    """Return why a building is not a single rectangular prism with walls on grade, or None."""
    shape = loaded.shape
    if loaded.is_open:
        return "the building must have walls, and this one is open."
    if shape.underside_ft:
        return "the building must stand on grade, and this one is elevated."
    if len(shape.segments) > 1:
        return f"the building must be a single segment, and this one has {len(shape.segments)}."
    fill_ratio = shape.plan.outline.area / (shape.length_ft * shape.width_ft)
    if fill_ratio < _MIN_FILL_RATIO and not shape.roof_shape.plan_is_round:
        return (
            f"the plan must be rectangular, and this one fills {fill_ratio:.0%} of its bounding "
            "rectangle."
        )
    return None


def get_directional_resultants(
    loaded: LoadedBuilding, case_name: str, direction: WindDirection
) -> DirectionalResultants:
    """Get the wind resultants of one load case of Fig. 27.3-8.

    Args:
        loaded: The building, whose collector already has the loads of Chapter 27.
        case_name: "1", "2" or "minimum".
        direction: The wind direction.

    Returns:
        The base shear along the wind, and the roof uplift.
    """
    key = (case_name, loaded.collector.wind.hazard, direction.name)
    load_case = next(
        load_case
        for load_case in loaded.collector.load_cases
        if (load_case.case, load_case.hazard, load_case.direction) == key
    )
    shear_lb = load_case.shear_along_width_lb or load_case.shear_along_length_lb or 0.0
    return DirectionalResultants(
        shear_lb, load_case.uplift_lb, load_case.marks, load_case.overridden
    )
