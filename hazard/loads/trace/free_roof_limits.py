"""Check whether the free roof provisions of Section 27.3.2 cover a building."""

from hazard.asce7 import free_roofs
from hazard.asce7.coefficient import NotCoveredError
from hazard.building.geometry.building_geometry import BuildingGeometry


def _build_error(key: str, message: str) -> NotCoveredError:
    return NotCoveredError(f"building.{key}: {message}", f"building.{key}")


def find_free_roof_error(shape: BuildingGeometry) -> NotCoveredError | None:
    """Check a building against the limits of Figs. 27.3-4 to 27.3-7.

    Args:
        shape: The building's geometry.

    Returns:
        The error for the first limit that is exceeded, or None if the figures apply.
    """
    roof = shape.roof_shape
    if not roof.free_roof:
        return _build_error(
            "roof",
            f"{roof.format_name()} on an open building is not covered. Use another roof type.",
        )
    if shape.slope_deg > 45:
        return _build_error(
            "roof_slope_deg",
            f"free roofs are covered up to 45°, and this slope is {shape.slope_deg:.3g}°.",
        )
    h_over_l = shape.h_ft / shape.width_ft
    is_single_slope = len(roof.compute_section()) == 2
    is_ratio_covered = free_roofs.is_loaded_by_halves(h_over_l) or free_roofs.is_loaded_by_strips(
        is_single_slope, shape.slope_deg, h_over_l
    )
    if not is_ratio_covered:
        return _build_error(
            "width_ft",
            "free roofs are covered for h/L from 0.25 to 1 (from 0.05 for a monoslope under 5°), "
            f"and h/L is {h_over_l:.3g} with L = {shape.width_ft:g} ft.",
        )
    if shape.parapet_ft and shape.slope_deg > 5:
        return _build_error(
            "parapet_height_ft",
            "a fascia is covered only on a free roof with a slope of 5° or less, and this slope "
            f"is {shape.slope_deg:.3g}°.",
        )
    if shape.overhang_ft:
        return _build_error(
            "overhang_ft",
            f"a free roof has no overhang. Include the {shape.overhang_ft:g} ft in length_ft and "
            "width_ft.",
        )
    if len(shape.roofs) > 1:
        return _build_error(
            "levels", "free roofs at several heights are not covered. Calculate each separately."
        )
    if shape.underside_ft:
        return _build_error("elevated", "an open building cannot be elevated. Remove this table.")
    return None
