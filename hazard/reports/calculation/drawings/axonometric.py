"""Draw the building from above two opposite corners, colored by C&C suction."""

import cmath
import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np
import shapely

from hazard.reports.calculation.drawings.geometry import (
    BoundingBox,
    Polyline,
    extract_polylines,
    to_polygon,
)
from hazard.reports.calculation.drawings.model import DrawingModel, ModelFace
from hazard.reports.calculation.drawings.sketch import (
    LINE_HEIGHT_PX,
    DrawingLegendEntry,
    DrawingScale,
    Sketch,
)
from hazard.reports.calculation.drawings.svg import SUCTION_COLOR_RAMP
from hazard.reports.calculation.tables import group_pairs, truncate_text
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.calculation.zone_pressures import find_governing_psf
from hazard.results import PressureRow

_MAX_WIDTH_PX = 290
_MAX_HEIGHT_PX = 230
# The number of candidate label positions along each side of a view.
_LABEL_GRID_SIZE = 36
_TILT_RAD = math.radians(35)
_COS_TILT = math.cos(_TILT_RAD)
_SIN_TILT = math.sin(_TILT_RAD)
# The direction to the camera, in plan. It is off the diagonal, so a square's corners do not align.
_CAMERA_DIRECTIONS = {
    "bottom left": cmath.rect(1, math.radians(-120)),
    "top right": cmath.rect(1, math.pi / 3),
}

# Each vertex is its point in plan and its height in ft.
_Rings3D = list[list[tuple[complex, float]]]


class _Patch(NamedTuple):
    """A part of a face that has one suction, which is negative, or None if it is unknown."""

    rings: _Rings3D
    suction_psf: float | None


class _SuctionColorScale:
    """Maps suctions linearly onto the color ramp."""

    def __init__(self, suctions_psf: list[float]) -> None:
        self._suctions_psf = sorted(suctions_psf, reverse=True)
        magnitudes_psf = [-suction_psf for suction_psf in suctions_psf]
        self._max_psf = max(magnitudes_psf, default=0.0)
        # The range covers at least a factor of 2, so that similar suctions get similar colors.
        self._min_psf = min([*magnitudes_psf, self._max_psf / 2])

    def get_style(self, suction_psf: float | None) -> str:
        if suction_psf is None:
            return "bare"
        fraction = (-suction_psf - self._min_psf) / (self._max_psf - self._min_psf + 1e-6)
        return f"heat {int(fraction * len(SUCTION_COLOR_RAMP))}"

    def build_legend(self, units: UnitFormatter) -> list[DrawingLegendEntry]:
        suctions_by_style = group_pairs(
            (self.get_style(suction_psf), suction_psf) for suction_psf in self._suctions_psf
        )
        entries = []
        for style, suctions_psf in suctions_by_style.items():
            first = units.format_pressure(suctions_psf[0])
            last = units.format_pressure(suctions_psf[-1])
            entries.append(
                DrawingLegendEntry(style, first if first == last else f"{first} to {last}")
            )
        return entries


def _find_suction_psf(rows: list[PressureRow]) -> float | None:
    return find_governing_psf(rows, "min") if rows else None


def _get_rings_3d(face: ModelFace) -> _Rings3D:
    return [
        list(zip(ring, heights_ft, strict=True))
        for ring, heights_ft in zip(face.rings, face.heights_ft, strict=True)
    ]


def _iter_roof_patches(model: DrawingModel, face: ModelFace) -> Iterator[_Patch]:
    zones = model.list_zones("roof", face.segment_name)
    if not zones or face.is_vertical:
        yield _Patch(_get_rings_3d(face), None)
        return
    is_entire_roof = len(model.roof_faces[face.segment_name]) == 1
    for zone in zones:
        if is_entire_roof:
            rings = model.transform_rings(zone.polygons_ft)
        else:
            rings = extract_polylines(
                model.build_geometry(zone.polygons_ft) & to_polygon(face.rings)
            )
        rings_3d = [[(point, face.compute_height_ft(point)) for point in ring] for ring in rings]
        yield _Patch(rings_3d, _find_suction_psf(model.pressures.get_zone_rows(zone)))


def _iter_wall_patches(model: DrawingModel, face: ModelFace) -> Iterator[_Patch]:
    """Yield the entire wall as zone 4, then each zone 5 strip to paint over it."""
    zone_4_rows = model.pressures.get_min_area_rows(face.surface, "4", face.segment_name)
    zone_5_rows = model.pressures.get_min_area_rows(face.surface, "5", face.segment_name)
    yield _Patch(_get_rings_3d(face), _find_suction_psf(zone_4_rows))
    zone_5_psf = _find_suction_psf(zone_5_rows)
    normal = face.normal_xy
    wall_offset_ft = (face.origin / normal).real
    elevation = to_polygon(face.project_to_elevation(normal))
    for start_ft, end_ft in model.find_corner_intervals(face, normal):
        strip = shapely.clip_by_rect(elevation, start_ft, -1, end_ft, 1e5)
        rings_3d = [
            [(complex(wall_offset_ft, point.real) * normal, point.imag) for point in ring]
            for ring in extract_polylines(strip)
        ]
        yield _Patch(rings_3d, zone_5_psf)


def _list_patches(model: DrawingModel, face: ModelFace) -> list[_Patch]:
    if face.surface == "roof":
        return list(_iter_roof_patches(model, face))
    return list(_iter_wall_patches(model, face))


def _project_point(point: complex, z_ft: float, camera: complex) -> complex:
    rotated = point / camera
    return complex(rotated.imag, z_ft * _COS_TILT - rotated.real * _SIN_TILT)


def _project_rings(rings: _Rings3D, camera: complex) -> list[Polyline]:
    return [[_project_point(point, z_ft, camera) for point, z_ft in ring] for ring in rings]


def _compute_view_cosine(face: ModelFace, camera: complex) -> float:
    """Return the cosine of the angle between a face's normal and the direction to the camera."""
    return (face.normal_xy / camera).real * _COS_TILT + face.normal_z * _SIN_TILT


def _is_visible(face: ModelFace, camera: complex) -> bool:
    cosine = _compute_view_cosine(face, camera)
    # A parapet is also visible from behind.
    if face.surface == "parapet":
        cosine = abs(cosine)
    return cosine > 1e-3


def _sort_back_to_front(
    faces: list[ModelFace], outlines: list[list[Polyline]], camera: complex
) -> list[int]:
    """Return the indexes of `faces` in painting order, given their projected `outlines`."""
    # `pairs` has shape (2, n), and holds the indexes of each two faces that overlap in the view.
    polygons = shapely.make_valid([to_polygon(outline) for outline in outlines])
    pairs = shapely.STRtree(polygons).query(polygons, "intersects")
    pairs = pairs[:, pairs[0] < pairs[1]]
    overlaps = shapely.intersection(*polygons[pairs])
    has_area = shapely.area(overlaps) > 0.01
    pairs = pairs[:, has_area]

    # Cast a ray toward the camera from a point in each overlap, and intersect it with both planes.
    x, y = shapely.get_coordinates(shapely.point_on_surface(overlaps[has_area])).T
    ray_xy = (1j * x - y * _SIN_TILT) * camera
    ray_z_ft = y * _COS_TILT
    origin_xy = np.array([face.origin for face in faces])[pairs]
    origin_z_ft = np.array([face.heights_ft[0][0] for face in faces])[pairs]
    normal_xy = np.array([face.normal_xy for face in faces])[pairs]
    normal_z = np.array([face.normal_z for face in faces])[pairs]
    view_cosine = np.array([_compute_view_cosine(face, camera) for face in faces])[pairs]
    normal_distance_ft = ((origin_xy - ray_xy) * normal_xy.conj()).real + (
        origin_z_ft - ray_z_ft
    ) * normal_z
    ray_distance_ft = normal_distance_ft / view_cosine

    far_near_pairs = np.where(ray_distance_ft[0] < ray_distance_ft[1], pairs, pairs[::-1])
    faces_behind: dict[int, set[int]] = {index: set() for index in range(len(faces))}
    for far_index, near_index in far_near_pairs.T.tolist():
        faces_behind[near_index].add(far_index)
    while True:
        try:
            return list(TopologicalSorter(faces_behind).static_order())
        except CycleError as error:
            # Faces can overlap cyclically. Break the cycle at one pair, and sort again.
            far_index, near_index, *_ = error.args[1]
            faces_behind[near_index].discard(far_index)


def _label_segments(sketch: Sketch, painted_faces: list[tuple[str, list[Polyline]]]) -> None:
    """Label each segment where it is visible, skipping any label that would overlap another.

    Args:
        sketch: The view.
        painted_faces: Each face's segment name and projected outline, in painting order.
    """
    lower_left, upper_right = sketch.bounds
    xs, ys = np.meshgrid(
        np.linspace(lower_left.real, upper_right.real, _LABEL_GRID_SIZE),
        np.linspace(lower_left.imag, upper_right.imag, _LABEL_GRID_SIZE),
    )
    samples = (xs + 1j * ys).ravel()
    polygons = shapely.make_valid([to_polygon(outline) for _, outline in painted_faces])
    sample_indexes, face_indexes = shapely.STRtree(polygons).query(
        shapely.points(samples.real, samples.imag), "within"
    )
    # The last face that is painted over a sample is the visible one. Index -1 is the background.
    visible_faces = np.full(len(samples), -1)
    np.maximum.at(visible_faces, sample_indexes, face_indexes)
    visible_names = np.array([*(name for name, _ in painted_faces), ""])[visible_faces]
    anchors: list[complex] = []
    for name in dict.fromkeys(filter(None, visible_names.tolist())):
        inside = samples[visible_names == name]
        clearances = abs(inside[:, np.newaxis] - samples[visible_names != name]).min(axis=1)
        anchor = complex(inside[clearances.argmax()])
        gaps_px = ((anchor - other) / sketch.pixel_ft for other in anchors)
        if all(abs(gap.real) > 70 or abs(gap.imag) > LINE_HEIGHT_PX + 2 for gap in gaps_px):
            sketch.add_callout(anchor, truncate_text(name, 14))
            anchors.append(anchor)


def draw_axonometric_views(model: DrawingModel, units: UnitFormatter) -> list[Sketch]:
    """Draw two opposite views of the building, or none if the model has no faces."""
    if not model.faces:
        return []
    patches_by_face = [_list_patches(model, face) for face in model.faces]
    color_scale = _SuctionColorScale(
        [
            patch.suction_psf
            for patches in patches_by_face
            for patch in patches
            if patch.suction_psf is not None
        ]
    )
    legend = color_scale.build_legend(units)
    sketches = []
    for corner_name, camera in _CAMERA_DIRECTIONS.items():
        face_indexes = [
            index for index, face in enumerate(model.faces) if _is_visible(face, camera)
        ]
        faces = [model.faces[index] for index in face_indexes]
        outlines = [_project_rings(_get_rings_3d(face), camera) for face in faces]
        bounds = BoundingBox.from_rings(outline[0] for outline in outlines)
        scale = DrawingScale(min(_MAX_WIDTH_PX / bounds.width, _MAX_HEIGHT_PX / bounds.height))
        sketch = Sketch(f"View from the {corner_name} of the plan", scale, units)
        painting_order = _sort_back_to_front(faces, outlines, camera)
        for index in painting_order:
            # A curved wall has many narrow faces, whose edge lines would hide its color.
            is_narrow = BoundingBox.from_points(outlines[index][0]).width < 1.5 * sketch.pixel_ft
            for patch in patches_by_face[face_indexes[index]]:
                style = color_scale.get_style(patch.suction_psf)
                rings = _project_rings(patch.rings, camera)
                sketch.add_area(rings, f"{style} unlined" if is_narrow else style)
        if model.has_several_segments:
            _label_segments(
                sketch, [(faces[index].segment_name, outlines[index]) for index in painting_order]
            )
        if legend:
            sketch.add_legend(legend)
            sketch.notes.append(model.pressures.format_caption(units, model.roof_faces, "suction"))
        sketches.append(sketch)
    return sketches
