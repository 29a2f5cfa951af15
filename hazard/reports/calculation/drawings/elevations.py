"""Draw wall elevations, with the C&C zones and each story's pressures."""

import math
from collections.abc import Hashable
from itertools import groupby, pairwise
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from hazard.reports.calculation.drawings.elevation_views import (
    ElevationView,
    find_nearest_normal,
    get_direction_label,
    list_elevation_views,
)
from hazard.reports.calculation.drawings.geometry import (
    BoundingBox,
    Interval,
    extract_polylines,
    merge_intervals,
    to_polygon,
)
from hazard.reports.calculation.drawings.model import CONTACT_TOLERANCE_FT, DrawingModel, ModelFace
from hazard.reports.calculation.drawings.sketch import (
    LINE_HEIGHT_PX,
    PAGE_WIDTH_PX,
    DrawingScale,
    Sketch,
    estimate_text_width_px,
    select_standard_scale,
)
from hazard.reports.calculation.drawings.svg import get_zone_style
from hazard.reports.calculation.tables import capitalize_first, group_pairs, truncate_text
from hazard.reports.calculation.unit_formatter import UnitFormatter

# The space for the height dimensions and the ends of the ground line.
_MARGIN_PX = 56
_MAX_WIDTH_PX = PAGE_WIDTH_PX - _MARGIN_PX
# Two elevations of this width fit side by side.
_HALF_WIDTH_PX = PAGE_WIDTH_PX / 2 - _MARGIN_PX
# About 1 in = 40 ft in the report. An elevation takes the full width instead of a smaller scale.
_PREFERRED_MIN_PX_PER_FT = 2.4
# The maximum height grows within this range, to give each story a line of text.
_MAX_HEIGHT_RANGE_PX = (250, 600)
_STORY_HEIGHT_PX = 20
# Above the first limit, the caption reports foreshortening. Above the second, widths are not dimensioned.
_NOTED_FORESHORTENING = 0.002
_MAX_DIMENSIONED_FORESHORTENING = 0.05
_EM_SPACE = "\u2003"


class _StoryPressures(NamedTuple):
    """Consecutive stories with equal pressures, with one text for each zone."""

    heights_ft: Interval
    texts: list[str]


class _TextPlacement(NamedTuple):
    """The center of a story's wall, and its lines of text. `lines` is empty if they do not fit."""

    center: complex
    lines: list[str]


class _SharedView(NamedTuple):
    """A view that a sketch stands for, as drawn or as its mirror image."""

    view: ElevationView
    is_mirrored: bool


def _build_silhouette(walls: list[ModelFace], view_normal: complex) -> BaseGeometry:
    polygons = [to_polygon(wall.project_to_elevation(view_normal)) for wall in walls]
    return polygons[0] if len(polygons) == 1 else shapely.union_all(polygons, grid_size=1e-3)


def _format_story(story: _StoryPressures, units: UnitFormatter) -> str:
    bottom_ft, top_ft = story.heights_ft
    height_range = f"{units.format_length(bottom_ft)} to {units.format_quantity(top_ft, 'ft')}"
    return _EM_SPACE.join([height_range, *story.texts])


def _get_centroid(area: BaseGeometry) -> complex:
    return complex(area.centroid.x, area.centroid.y)


def _list_story_pressures(
    model: DrawingModel, segment_name: str, units: UnitFormatter
) -> list[_StoryPressures]:
    """Return the pressures at the smallest effective wind area, from the ground up."""
    bands = [band for band in model.result.wall_bands if band.level == segment_name]
    min_area_ft2 = min((band.area_ft2 for band in bands), default=0.0)
    zone_names = {zone.zone for zone in model.list_zones("wall", segment_name)}
    texts_by_story: dict[Interval, list[str]] = {}
    for band in bands:
        if band.area_ft2 == min_area_ft2 and band.zone in zone_names:
            maximum = units.format_pressure(band.max_psf)
            minimum = units.format_pressure(band.min_psf)
            texts = texts_by_story.setdefault((band.bottom_ft, band.top_ft), [])
            texts.append(f"{band.zone}: {maximum} / {minimum}")
    return [
        _StoryPressures(merge_intervals(stories)[0], texts)
        for texts, stories in groupby(sorted(texts_by_story), texts_by_story.__getitem__)
    ]


class _ElevationBuilder:
    """Draws one elevation, and collects the points to dimension as it goes."""

    def __init__(
        self, model: DrawingModel, view: ElevationView, scale: DrawingScale, units: UnitFormatter
    ) -> None:
        self._model = model
        self._view = view
        self._bounds = view.bounds
        self._sketch = Sketch("", scale, units)
        # For each rounded x to dimension, the lowest point that its extension line starts from.
        self._dimension_points: dict[float, complex] = {}
        self._dimension_heights_ft: set[float] = set()
        self._corner_strips: list[BaseGeometry] = []
        # The pressures that do not fit on the walls, each with the height of its label in ft.
        self._outside_labels: list[tuple[float, _StoryPressures]] = []

    @property
    def has_walls(self) -> bool:
        return bool(self._dimension_points)

    def draw_parapets(self, parapets: list[ModelFace]) -> None:
        """Draw those of `parapets` that stand on this elevation's walls."""
        wall_lines = shapely.multilinestrings(
            [
                shapely.linestrings([(point.real, point.imag) for point in wall.face.rings[0]])
                for wall in self._view.walls
            ]
        )
        centers = [BoundingBox.from_points(parapet.rings[0]).center for parapet in parapets]
        center_points = [shapely.Point(center.real, center.imag) for center in centers]
        distances_ft = shapely.distance(wall_lines, center_points)
        supported_parapets = [
            parapet
            for parapet, distance_ft in zip(parapets, distances_ft, strict=True)
            if distance_ft < CONTACT_TOLERANCE_FT
        ]
        if supported_parapets:
            silhouette = _build_silhouette(supported_parapets, self._view.normal)
            self._sketch.add_area(extract_polylines(silhouette), "bare")

    def draw_walls(self, stories: list[_StoryPressures]) -> None:
        """Draw the walls with their zones, floor lines and pressures."""
        segment_name = self._view.segment_name
        walls = [wall.face for wall in self._view.walls]
        silhouette = _build_silhouette(walls, self._view.normal)
        if silhouette.is_empty:
            return
        sketch = self._sketch
        left_ft, bottom_ft, right_ft, top_ft = silhouette.bounds
        self._draw_zones(silhouette, walls)

        heights_ft = {story.heights_ft[0] for story in stories}
        # The plan's floors are those of the main structure.
        if all(structure.name != segment_name for structure in self._model.result.structures):
            heights_ft.update(self._model.plan.floors_ft)
        floors_ft = sorted(z_ft for z_ft in heights_ft if bottom_ft < z_ft < top_ft)
        floor_lines = shapely.MultiLineString(
            [[(left_ft, z_ft), (right_ft, z_ft)] for z_ft in floors_ft]
        )
        sketch.add_lines(extract_polylines(silhouette & floor_lines), "floor")
        sketch.add_area(extract_polylines(silhouette), "outline")
        self._dimension_heights_ft |= {round(z_ft, 2) for z_ft in (bottom_ft, *floors_ft, top_ft)}

        for story in stories:
            for center, lines in self._locate_story_text(silhouette, story, floors_ft):
                if lines:
                    sketch.add_text_lines(center, lines)
                else:
                    self._outside_labels.append((center.imag, story))

    def finish_sketch(self) -> Sketch:
        """Add the ground line, the dimensions, and the pressures that do not fit on the walls."""
        sketch = self._sketch
        pixel_ft = sketch.pixel_ft
        left_ft = self._bounds.lower_left.real
        right_ft = self._bounds.upper_right.real
        base_ft = min(self._dimension_heights_ft)
        if base_ft < CONTACT_TOLERANCE_FT:
            ground_line = [complex(left_ft - 6 * pixel_ft, 0), complex(right_ft + 6 * pixel_ft, 0)]
            sketch.add_lines([ground_line], "outline")
        else:
            base = sketch.units.format_quantity(base_ft, "ft")
            sketch.notes.append(f"The exposed wall starts {base} above grade.")

        foreshortening = self._view.foreshortening
        if foreshortening < _MAX_DIMENSIONED_FORESHORTENING:
            points = [self._dimension_points[x_ft] for x_ft in sorted(self._dimension_points)]
            line_point = 1j * (base_ft - 10 * pixel_ft)
            if len(points) > 2:
                line_point -= (
                    1j * pixel_ft * (3 + sketch.add_dimension_string(points, -1j, line_point))
                )
            sketch.add_dimension_string([points[0], points[-1]], -1j, line_point)

        height_points = [complex(left_ft, z_ft) for z_ft in sorted(self._dimension_heights_ft)]
        height_px = (height_points[-1].imag - base_ft) / pixel_ft
        if len(height_points) > 2 + height_px / (LINE_HEIGHT_PX - 2):
            height_points = [height_points[0], height_points[-1]]
        sketch.add_dimension_string(height_points, -1 + 0j, left_ft - 10 * pixel_ft)

        self._add_outside_labels()
        if foreshortening > _NOTED_FORESHORTENING:
            sketch.notes.append("Walls that are skewed to this view are foreshortened.")
        return sketch

    def _draw_zones(self, silhouette: BaseGeometry, walls: list[ModelFace]) -> None:
        self._sketch.add_area(extract_polylines(silhouette), get_zone_style("4"))
        for part in shapely.get_parts(silhouette):
            left_ft, bottom_ft, right_ft, _ = part.bounds
            self._add_dimension_points((left_ft, right_ft), bottom_ft)
        _, bottom_ft, _, top_ft = silhouette.bounds
        intervals = (
            interval
            for wall in walls
            for interval in self._model.find_corner_intervals(wall, self._view.normal)
        )
        for start_ft, end_ft in merge_intervals(intervals, CONTACT_TOLERANCE_FT):
            strip = silhouette & shapely.box(start_ft, bottom_ft, end_ft, top_ft)
            if not strip.is_empty:
                self._sketch.add_area(extract_polylines(strip), get_zone_style("5"))
                self._corner_strips.append(strip)
                self._add_dimension_points((start_ft, end_ft), strip.bounds[1])

    def _add_dimension_points(self, interval: Interval, bottom_ft: float) -> None:
        for x_ft in interval:
            existing = self._dimension_points.get(round(x_ft, 1))
            if existing is None or bottom_ft < existing.imag:
                self._dimension_points[round(x_ft, 1)] = complex(x_ft, bottom_ft)

    def _locate_story_text(
        self, silhouette: BaseGeometry, story: _StoryPressures, floors_ft: list[float]
    ) -> list[_TextPlacement]:
        """Place the text on every floor if it fits on all of them, and otherwise once."""
        bottom_ft, top_ft = story.heights_ft
        inner_floors_ft = [z_ft for z_ft in floors_ft if bottom_ft < z_ft < top_ft]
        candidates = [
            self._fit_text(silhouette, heights_ft, story.texts)
            for heights_ft in pairwise([bottom_ft, *inner_floors_ft, top_ft])
        ]
        if inner_floors_ft and any(candidate and not candidate.lines for candidate in candidates):
            candidates = [self._fit_text(silhouette, story.heights_ft, story.texts)]
        return [candidate for candidate in candidates if candidate]

    def _fit_text(
        self, silhouette: BaseGeometry, heights_ft: Interval, texts: list[str]
    ) -> _TextPlacement | None:
        """Fit text on the largest wall between two heights. Return None if there is no wall."""
        left_ft, _, right_ft, _ = silhouette.bounds
        bottom_ft, top_ft = heights_ft
        parts = shapely.get_parts(silhouette & shapely.box(left_ft, bottom_ft, right_ft, top_ft))
        wall = max(parts, key=shapely.area, default=None)
        if wall is None or wall.area < 1:
            return None
        # Prefer the widest part of zone 4, and one line. Otherwise use one line per zone.
        interior_parts = shapely.get_parts(wall - shapely.union_all(self._corner_strips))
        for area in (max(interior_parts, key=shapely.area, default=wall), wall):
            for lines in ([_EM_SPACE.join(texts)], texts):
                size_px = complex(estimate_text_width_px(*lines), LINE_HEIGHT_PX * len(lines) - 3)
                center = _get_centroid(wall if area.is_empty else area)
                text_box = BoundingBox.from_center(center, size_px * self._sketch.pixel_ft / 2)
                if area.covers(to_polygon([text_box.to_ring()])):
                    return _TextPlacement(center, lines)
        return _TextPlacement(_get_centroid(wall), [])

    def _add_outside_labels(self) -> None:
        """Write pressures beside their stories or, if the page is too narrow, above the walls."""
        if not self._outside_labels:
            return
        sketch = self._sketch
        line_height_ft = (LINE_HEIGHT_PX - 1) * sketch.pixel_ft
        texts = [_format_story(story, sketch.units) for _, story in self._outside_labels]
        width_px = self._bounds.width / sketch.pixel_ft + estimate_text_width_px(*texts)
        if width_px > _MAX_WIDTH_PX:
            anchor = complex(self._bounds.lower_left.real, sketch.bounds.upper_right.imag)
            for line_number, text in enumerate(texts, start=1):
                sketch.add_label(anchor + 1j * line_number * line_height_ft, text, "")
            return
        x_ft = self._bounds.upper_right.real + 6 * sketch.pixel_ft
        last_z_ft = math.inf
        # The top story is the most severe. A label that would overlap the one above is omitted.
        for (z_ft, _), text in reversed(list(zip(self._outside_labels, texts, strict=True))):
            if last_z_ft - z_ft >= line_height_ft:
                sketch.add_label(complex(x_ft, z_ft), text, "")
                last_z_ft = z_ft


def _select_scale(
    model: DrawingModel, views: list[ElevationView], story_count: int, units: UnitFormatter
) -> DrawingScale:
    """Select one scale for the elevations of a segment."""
    all_bounds = [view.bounds for view in views]
    width_ft = max(bounds.width for bounds in all_bounds)
    height_ft = max(bounds.height for bounds in all_bounds)
    lower_px, upper_px = _MAX_HEIGHT_RANGE_PX
    max_height_px = min(max(lower_px, story_count * _STORY_HEIGHT_PX), upper_px)
    max_px_per_ft = min(
        max(_HALF_WIDTH_PX / width_ft, _PREFERRED_MIN_PX_PER_FT),
        _MAX_WIDTH_PX / width_ft,
        max_height_px / height_ft,
    )
    return select_standard_scale(max_px_per_ft, model.px_per_inch, units)


def _draw_segment_views(
    model: DrawingModel, views: list[ElevationView], units: UnitFormatter
) -> list[tuple[ElevationView, Sketch]]:
    """Draw the views of one segment, without their titles."""
    segment_name = views[0].segment_name
    stories = _list_story_pressures(model, segment_name, units)
    scale = _select_scale(model, views, len(stories), units)
    normals = list(dict.fromkeys(view.normal for view in views))
    parapets_by_normal = group_pairs(
        (find_nearest_normal(normals, face), face)
        for face in model.elevation_faces
        if (face.surface, face.segment_name) == ("parapet", segment_name)
    )
    drawn_views = []
    for view in views:
        builder = _ElevationBuilder(model, view, scale, units)
        builder.draw_parapets(parapets_by_normal.get(view.normal, []))
        builder.draw_walls(stories)
        if builder.has_walls:
            drawn_views.append((view, builder.finish_sketch()))
    return drawn_views


def _add_title(sketch: Sketch, model: DrawingModel, views: list[_SharedView]) -> None:
    """Title a sketch with all the `views` that it shows, and name their segments above it."""
    shelter = model.result.shelter
    names_by_segment: dict[str, list[str]] = {}
    for view, is_mirrored in views:
        direction = get_direction_label(model, view.normal)
        name = f"{view.name} ({direction}{', opposite hand' if is_mirrored else ''})"
        names_by_segment.setdefault(view.segment_name, []).append(name)
    titles = []
    for segment_name, names in names_by_segment.items():
        title = f"{'elevations' if len(names) > 1 else 'elevation'} {', '.join(names)}"
        if model.has_several_segments:
            title += f" of {segment_name}"
        if shelter and shelter.plan and shelter.level == segment_name:
            title += ", as a freestanding structure"
        titles.append(title)
    sketch.title = capitalize_first("; ".join(titles))
    sketch.notes.append(model.pressures.format_caption(sketch.units, names_by_segment))
    if model.has_several_segments:
        anchor = complex(views[0].view.bounds.lower_left.real, sketch.bounds.upper_right.imag)
        label = truncate_text(", ".join(names_by_segment), 32)
        sketch.add_label(anchor + 7j * sketch.pixel_ft, label, "strong")


def draw_elevations(model: DrawingModel, units: UnitFormatter) -> list[Sketch]:
    """Draw each segment's walls at its own scale. Identical or mirrored elevations are drawn once."""
    if not model.list_zones("wall"):
        return []
    views_by_segment = group_pairs(
        (view.segment_name, view) for view in list_elevation_views(model)
    )
    sketches: dict[Hashable, Sketch] = {}
    shared_views: dict[Hashable, list[_SharedView]] = {}
    for views in views_by_segment.values():
        for view, sketch in _draw_segment_views(model, views, units):
            key = sketch.build_comparison_key()
            mirrored_key = sketch.build_comparison_key(is_mirrored=True)
            if key not in sketches and mirrored_key in sketches:
                shared_views[mirrored_key].append(_SharedView(view, is_mirrored=True))
            else:
                sketches.setdefault(key, sketch)
                shared_views.setdefault(key, []).append(_SharedView(view, is_mirrored=False))
    for key, sketch in sketches.items():
        _add_title(sketch, model, shared_views[key])
    return list(sketches.values())
