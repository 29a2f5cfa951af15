"""Choose the edges of a plan to dimension, and add the dimension strings around it."""

from itertools import pairwise

from hazard.reports.calculation.drawings.geometry import (
    BoundingBox,
    Polyline,
    extract_points,
    to_polygon,
)
from hazard.reports.calculation.drawings.sketch import (
    DIMENSION_TOLERANCE_FT,
    LINE_HEIGHT_PX,
    Sketch,
    get_dimension_axis,
)

# A ring with more vertices is assumed to be digitized, and is simplified to remove its noise.
_MAX_UNSIMPLIFIED_VERTEX_COUNT = 40
_MAX_EDGE_SKEW = 0.02


def _list_perpendicular_edges(
    rings: list[Polyline], axis: complex, pixel_ft: float
) -> list[tuple[complex, complex]]:
    """Return the visible edges that are perpendicular to `axis`, from the longest down."""
    edges = []
    for ring in rings:
        if len(ring) > _MAX_UNSIMPLIFIED_VERTEX_COUNT:
            ring = extract_points(to_polygon([ring]).exterior.simplify(0.7 * pixel_ft))
        for start, end in pairwise(ring):
            vector = (end - start) / axis
            is_perpendicular = abs(vector.real) < _MAX_EDGE_SKEW * abs(vector.imag)
            is_visible = abs(vector.imag) > 1.5 * pixel_ft
            if is_perpendicular and is_visible:
                edges.append((start, end))
    return sorted(edges, key=lambda edge: -abs(edge[1] - edge[0]))


def _select_dimension_points(rings: list[Polyline], outward: complex, pixel_ft: float) -> Polyline:
    """Return the plan's two ends, then a point for each edge in the half that faces `outward`."""
    axis = get_dimension_axis(outward)
    # With the outermost vertices first, `min` and `max` choose the shortest extension lines.
    vertices = sorted(
        (point for ring in rings for point in ring),
        key=lambda point: -round((point / outward).real, 1),
    )
    centerline_ft = ((vertices[0] + vertices[-1]) / outward).real / 2
    first = min(vertices, key=lambda point: round((point / axis).real, 3))
    last = max(vertices, key=lambda point: round((point / axis).real, 3))
    max_point_count = ((last - first) / axis).real / pixel_ft / (1.5 * LINE_HEIGHT_PX)
    points = [first, last]
    for start, end in _list_perpendicular_edges(rings, axis, pixel_ft):
        if len(points) >= max_point_count:
            break
        midpoint_ft = ((start + end) / outward).real / 2
        if midpoint_ft < centerline_ft - DIMENSION_TOLERANCE_FT:
            continue
        outer_end = max(start, end, key=lambda point: (point / outward).real)
        if all(abs(((outer_end - point) / axis).real) > DIMENSION_TOLERANCE_FT for point in points):
            points.append(outer_end)
    return points


def add_plan_dimensions(sketch: Sketch, rings: list[Polyline], clearance_px: float = 20) -> None:
    """Dimension a plan.

    The bottom and right sides get the overall dimensions and a string for their edges. The top
    and left sides get a string only if they have an edge that the opposite side does not.

    Args:
        sketch: The sketch to add to.
        rings: The outlines to dimension.
        clearance_px: The distance from the plan to the first dimension line.
    """
    pixel_ft = sketch.pixel_ft
    lower_left, upper_right = BoundingBox.from_rings(rings)
    for primary_side, primary_corner, opposite_corner in (
        (-1j, lower_left, upper_right),
        (1 + 0j, upper_right, lower_left),
    ):
        axis = get_dimension_axis(primary_side)
        dimensioned_ft: list[float] = []
        for outward, corner in ((primary_side, primary_corner), (-primary_side, opposite_corner)):
            points = _select_dimension_points(rings, outward, pixel_ft)
            edges_ft = [(point / axis).real for point in points[2:]]
            has_new_edge = any(
                all(abs(edge_ft - other_ft) > DIMENSION_TOLERANCE_FT for other_ft in dimensioned_ft)
                for edge_ft in edges_ft
            )
            offset_px = clearance_px
            if has_new_edge:
                line_point = corner + outward * offset_px * pixel_ft
                offset_px += 3 + sketch.add_dimension_string(points, outward, line_point)
            if outward == primary_side:
                line_point = corner + outward * offset_px * pixel_ft
                sketch.add_dimension_string(points[:2], outward, line_point)
            dimensioned_ft = edges_ft
