"""The projected areas of walls and parapets, for wind along one plan axis.

The plan is scanned along lines parallel to the wind. Each wall that a line crosses contributes a
strip of projected area, so a wall that stands behind another is loaded too.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from hazard.asce7 import mwfrs
from hazard.asce7.coefficient import Coefficient
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.faces import WallFace
from hazard.building.geometry.segment import BuildingSegment
from hazard.loads.mwfrs_directional.massing import Bounds, Massing
from hazard.loads.mwfrs_directional.panels import ProjectedPanel

# An outline with more vertex coordinates than this is scanned at even spacing.
_MAX_SCAN_BOUNDARIES = 256
# A wing keeps its tier's leeward Cp unless its L/B gives one that is lower by more than this.
_CP_TOLERANCE = 0.011


class FaceGroup(NamedTuple):
    """The properties that identically loaded panels share.

    Attributes:
        normal_sign: 1 if the outward normal points toward + on the axis, otherwise -1.
        is_outermost: Whether no face with that sign lies beyond them on their scan line.
            `options.projected_width` loads only these.
        leeward_cp: A wall's Cp when it is leeward.
        parapet_top_ft: The height at which a parapet's q is evaluated.
    """

    normal_sign: int
    is_outermost: bool
    leeward_cp: Coefficient | None = None
    parapet_top_ft: float | None = None


class HeightTier(NamedTuple):
    """A height range with a constant set of segments, and its least severe leeward Cp."""

    bottom_ft: float
    top_ft: float
    leeward_cp: Coefficient


class _WallCrossing(NamedTuple):
    """The intersection of a scan line with a wall or parapet, at `along_ft` on the axis."""

    along_ft: float
    normal_sign: int
    segment_index: int
    bottom_ft: float
    top_ft: float


class _ScanLine(NamedTuple):
    """A line parallel to the wind at `across_ft`, which represents a strip `width_ft` wide."""

    across_ft: float
    width_ft: float
    crossings: list[_WallCrossing]


class _PanelKey(NamedTuple):
    """The properties of the strips that merge into one panel."""

    group: FaceGroup
    segment_index: int
    eave_ft: float
    bottom_ft: float
    top_ft: float


class _GableSlice(NamedTuple):
    """A horizontal slice of a gable wall, which is a trapezoid."""

    bottom_ft: float
    top_ft: float
    bottom_width_ft: float
    top_width_ft: float


def _measure_size_ft(bounds: Bounds, axis: int) -> float:
    return bounds[axis + 2] - bounds[axis]


def _compute_l_over_b(bounds: Bounds, axis: int) -> float:
    return round(_measure_size_ft(bounds, axis) / _measure_size_ft(bounds, 1 - axis), 9)


def _is_outermost(crossings: Sequence[_WallCrossing], index: int) -> bool:
    normal_sign = crossings[index].normal_sign
    farther_out = crossings[index + 1 :] if normal_sign > 0 else crossings[:index]
    return all(crossing.normal_sign != normal_sign for crossing in farther_out)


def _slice_gable(wall: WallFace) -> Iterator[_GableSlice]:
    """Slice a gable wall at the height of each vertex."""
    edges = list(pairwise([*wall.vertices, wall.vertices[0]]))
    heights_ft = sorted({round(z_ft, 9) for _, z_ft in wall.vertices})
    for bottom_ft, top_ft in pairwise(heights_ft):
        middle_ft = (bottom_ft + top_ft) / 2
        # The vertices run counterclockwise, so a rising edge adds width and a falling one subtracts.
        bottom_width_ft, top_width_ft = (
            sum(
                math.copysign(t0 + (t1 - t0) * (z_ft - z0) / (z1 - z0), z1 - z0)
                for (t0, z0), (t1, z1) in edges
                if min(z0, z1) < middle_ft < max(z0, z1)
            )
            for z_ft in (bottom_ft, top_ft)
        )
        yield _GableSlice(bottom_ft, top_ft, bottom_width_ft, top_width_ft)


def _locate_centroid_ft(wall: WallFace, bottom_ft: float, top_ft: float, axis: int) -> float:
    """Return the plan coordinate on `axis` of the centroid of a wall between two heights."""
    face = shapely.make_valid(shapely.Polygon(wall.vertices))
    wall_slice = face & shapely.box(-1, bottom_ft, wall.length_ft + 1, top_ft)
    fraction = wall_slice.centroid.x / wall.length_ft if wall_slice.area else 0.5
    return float(wall.start[axis] + fraction * (wall.end[axis] - wall.start[axis]))


@dataclass(frozen=True)
class AxisProjection:
    """A structure projected along the plan's x axis (`axis` 0) or y axis (`axis` 1)."""

    massing: Massing
    axis: int

    @property
    def shape(self) -> BuildingGeometry:
        """The structure's geometry."""
        return self.massing.shape

    @cached_property
    def _overall_l_over_b(self) -> float:
        sizes_ft = (self.shape.length_ft, self.shape.width_ft)
        return sizes_ft[self.axis] / sizes_ft[1 - self.axis]

    def _compute_leeward_cp(self, l_over_b: float) -> Coefficient:
        """Return Cp by Fig. 27.3-1, never less severe than that of the whole plan."""
        return mwfrs.compute_leeward_wall_cp(min(self._overall_l_over_b, l_over_b))

    @cached_property
    def _segment_leeward_cps(self) -> list[Coefficient]:
        return [
            self._compute_leeward_cp(_compute_l_over_b(bounds, self.axis))
            for bounds in self.massing.segment_bounds
        ]

    @cached_property
    def tiers(self) -> list[HeightTier]:
        """The height ranges between successive eaves, from grade up."""
        mass_bounds = self.massing.mass_bounds
        tiers = []
        for bottom_ft, top_ft in pairwise([0.0, *mass_bounds]):
            masses = mass_bounds[top_ft].values()
            l_over_b = max(_compute_l_over_b(bounds, self.axis) for bounds in masses)
            tiers.append(HeightTier(bottom_ft, top_ft, self._compute_leeward_cp(l_over_b)))
        return tiers

    def get_tier_cp(self, z_ft: float) -> Coefficient:
        """Return the leeward wall Cp (Fig. 27.3-1) of the tier that contains the height `z_ft`."""
        for tier in self.tiers:
            if z_ft <= tier.top_ft:
                return tier.leeward_cp
        return self.tiers[-1].leeward_cp

    def _measure_breadth_ft(self, segment_index: int, eave_ft: float) -> float:
        return _measure_size_ft(self.massing.mass_bounds[eave_ft][segment_index], 1 - self.axis)

    def _to_offset_ft(self, across_ft: float) -> float:
        return across_ft - self.shape.reference_point_ft[1 - self.axis]

    def build_centered_panels(
        self,
        segment: BuildingSegment,
        bottom_ft: float,
        top_ft: float,
        area_ft2: float,
        is_tapered: bool = False,
    ) -> list[ProjectedPanel]:
        """Build panels of a given total area that are centered on a segment.

        Args:
            segment: The segment that takes the load.
            bottom_ft: The height of the bottom edge.
            top_ft: The height of the top edge.
            area_ft2: The projected area.
            is_tapered: Whether it narrows upward from the segment's full width, as a roof does.

        Returns:
            A panel for each polygon of the segment, in proportion to its plan area. Each is a
            rectangle unless it is tapered.
        """
        outlines = {
            index: part.outline
            for index, part in enumerate(self.massing.segments)
            if part.name == segment.name
        }
        if len(outlines) == 1:
            outlines = dict.fromkeys(outlines, segment.outline)
        total_plan_ft2 = sum(outline.area for outline in outlines.values())
        panels = []
        for index, outline in outlines.items():
            bounds = outline.bounds
            width_ft = _measure_size_ft(bounds, 1 - self.axis)
            mean_width_ft = area_ft2 * (outline.area / total_plan_ft2) / (top_ft - bottom_ft)
            bottom_width_ft = min(width_ft, 2 * mean_width_ft) if is_tapered else mean_width_ft
            panels.append(
                ProjectedPanel(
                    bottom_ft=bottom_ft,
                    top_ft=top_ft,
                    bottom_width_ft=bottom_width_ft,
                    top_width_ft=2 * mean_width_ft - bottom_width_ft,
                    part_index=index,
                    offset_ft=self._to_offset_ft(bounds[1 - self.axis] + width_ft / 2),
                    breadth_ft=max(width_ft, self._measure_breadth_ft(index, segment.eave_ft)),
                    segment_name=segment.name,
                )
            )
        return panels

    def _scan_faces(self, surface: str) -> Iterator[_ScanLine]:
        """Yield the scan lines, each with its crossings of `surface` in ascending order."""
        walls = [(index, wall) for index, wall in self.massing.walls if wall.surface == surface]
        if not walls:
            return
        endpoints = np.array([(wall.start, wall.end) for _, wall in walls])
        across_ft = endpoints[..., 1 - self.axis].round(6)
        along_ft = endpoints[..., self.axis].round(6)
        boundaries_ft = np.unique(across_ft)
        if len(boundaries_ft) > _MAX_SCAN_BOUNDARIES:
            boundaries_ft = np.linspace(boundaries_ft[0], boundaries_ft[-1], _MAX_SCAN_BOUNDARIES)
        # The fields of a crossing that depend only on its wall.
        wall_fields = [
            (1 if wall.normal[self.axis] > 0 else -1, index, wall.bottom_ft, wall.top_ft)
            for index, wall in walls
        ]
        lines_ft = (boundaries_ft[:-1] + boundaries_ft[1:]) / 2
        widths_ft = np.diff(boundaries_ft)
        is_crossed = (across_ft[:, 0] < lines_ft[:, None]) != (across_ft[:, 1] < lines_ft[:, None])
        spans_ft = np.diff(across_ft)[:, 0]
        slopes = np.diff(along_ft)[:, 0] / np.where(spans_ft, spans_ft, 1)
        for line_ft, width_ft, mask in zip(
            lines_ft.tolist(), widths_ft.tolist(), is_crossed, strict=True
        ):
            stations_ft = along_ft[mask, 0] + (line_ft - across_ft[mask, 0]) * slopes[mask]
            crossings = [
                _WallCrossing(station_ft, *wall_fields[index])
                for station_ft, index in zip(stations_ft.tolist(), mask.nonzero()[0], strict=True)
            ]
            crossings.sort(key=lambda crossing: (crossing.along_ft, -crossing.normal_sign))
            yield _ScanLine(line_ft, width_ft, crossings)

    def _drop_narrow_gaps(
        self, crossings: Iterable[_WallCrossing], eave_ft: float
    ) -> list[_WallCrossing]:
        """Remove each pair of walls that face each other across a gap narrower than a.

        Walls on different diaphragms at `eave_ft` remain, because their loads cannot cancel.
        """
        massing = self.massing
        remaining: list[_WallCrossing] = []
        for crossing in crossings:
            previous = remaining[-1] if remaining else crossing
            if (
                previous.normal_sign > crossing.normal_sign
                and crossing.along_ft - previous.along_ft < massing.min_gap_ft
                and massing.is_on_one_diaphragm(
                    previous.segment_index, crossing.segment_index, eave_ft
                )
            ):
                remaining.pop()
            else:
                remaining.append(crossing)
        return remaining

    def _compute_wing_cp(
        self, tier: HeightTier, across_ft: float, front: _WallCrossing, back: _WallCrossing
    ) -> Coefficient:
        """Return the leeward Cp of the part of the building between two walls on one scan line.

        It is the most severe of the tier's Cp, the Cp for that part's L/B and, above the lowest
        roof, the Cp of each segment in that part.
        """
        axis = self.axis
        cp = tier.leeward_cp
        if tier.bottom_ft:
            for index in self.massing.mass_bounds[tier.top_ft]:
                bounds = self.massing.segment_bounds[index]
                is_between = bounds[axis] < back.along_ft and bounds[axis + 2] > front.along_ft
                is_on_line = bounds[1 - axis] < across_ft < bounds[3 - axis]
                if is_between and is_on_line and self._segment_leeward_cps[index].value < cp.value:
                    cp = self._segment_leeward_cps[index]
        breadth_ft = self._measure_breadth_ft(back.segment_index, tier.top_ft)
        wing_cp = mwfrs.compute_short_leeward_wall_cp((back.along_ft - front.along_ft) / breadth_ft)
        return wing_cp if wing_cp.value < cp.value - _CP_TOLERANCE else cp

    def _merge_strips(
        self, strips: Iterable[tuple[_PanelKey, _ScanLine]]
    ) -> dict[FaceGroup, list[ProjectedPanel]]:
        """Merge the strips that share a key into one rectangular panel at their centroid."""
        lines_by_key = defaultdict(list)
        for key, line in strips:
            lines_by_key[key].append(line)
        panels = defaultdict(list)
        for key, lines in lines_by_key.items():
            width_ft = first_moment_ft2 = 0.0
            for line in lines:
                width_ft += line.width_ft
                first_moment_ft2 += line.width_ft * line.across_ft
            segment = self.massing.segments[key.segment_index]
            panel = ProjectedPanel(
                bottom_ft=key.bottom_ft,
                top_ft=key.top_ft,
                bottom_width_ft=width_ft,
                top_width_ft=width_ft,
                part_index=key.segment_index,
                offset_ft=self._to_offset_ft(first_moment_ft2 / width_ft),
                breadth_ft=self._measure_breadth_ft(key.segment_index, key.eave_ft),
                segment_name=segment.name,
            )
            panels[key.group].append(panel)
        return panels

    def _iter_wall_strips(self) -> Iterator[tuple[_PanelKey, _ScanLine]]:
        for line in self._scan_faces("wall"):
            for tier in self.tiers:
                top_ft = tier.top_ft
                in_tier = (
                    wall for wall in line.crossings if wall.bottom_ft < top_ft <= wall.top_ft
                )
                crossings = self._drop_narrow_gaps(in_tier, top_ft)
                cps = [tier.leeward_cp] * len(crossings)
                for index, (front, back) in enumerate(pairwise(crossings)):
                    encloses_building = front.normal_sign < back.normal_sign
                    if encloses_building:
                        wing_cp = self._compute_wing_cp(tier, line.across_ft, front, back)
                        cps[index] = cps[index + 1] = wing_cp
                for index, crossing in enumerate(crossings):
                    is_outermost = _is_outermost(crossings, index)
                    group = FaceGroup(crossing.normal_sign, is_outermost, leeward_cp=cps[index])
                    bottom_ft = max(tier.bottom_ft, crossing.bottom_ft)
                    yield _PanelKey(group, crossing.segment_index, top_ft, bottom_ft, top_ft), line

    def _iter_gable_panels(self) -> Iterator[tuple[FaceGroup, ProjectedPanel]]:
        for index, wall in self.massing.walls:
            if wall.surface != "gable":
                continue
            cosine = wall.normal[self.axis]
            if abs(cosine) < 1e-6:
                continue
            group = FaceGroup(1 if cosine > 0 else -1, True, self._segment_leeward_cps[index])
            for bottom_ft, top_ft, bottom_width_ft, top_width_ft in _slice_gable(wall):
                centroid_ft = _locate_centroid_ft(wall, bottom_ft, top_ft, 1 - self.axis)
                panel = ProjectedPanel(
                    bottom_ft=bottom_ft,
                    top_ft=top_ft,
                    bottom_width_ft=bottom_width_ft * abs(cosine),
                    top_width_ft=top_width_ft * abs(cosine),
                    part_index=index,
                    offset_ft=self._to_offset_ft(centroid_ft),
                    breadth_ft=self._measure_breadth_ft(index, wall.segment.eave_ft),
                    segment_name=wall.segment.name,
                )
                yield group, panel

    @cached_property
    def wall_panels(self) -> dict[FaceGroup, list[ProjectedPanel]]:
        """The panels of the walls, including gable walls."""
        panels = self._merge_strips(self._iter_wall_strips())
        for group, panel in self._iter_gable_panels():
            panels.setdefault(group, []).append(panel)
        return panels

    def _compute_parapet_base_ft(self, segment: BuildingSegment) -> float:
        """Return a parapet's mean base height, which is halfway up any slope that it follows."""
        if not segment.parapet_follows_slope:
            return segment.eave_ft
        is_normal_to_ridge, _ = segment.compute_roof_heading(self.axis, 1)
        if is_normal_to_ridge and segment.roof_shape.is_symmetric:
            return segment.eave_ft
        return segment.eave_ft + segment.edge_rise_ft / 2

    def _iter_parapet_strips(self) -> Iterator[tuple[_PanelKey, _ScanLine]]:
        segments = self.massing.segments
        for line in self._scan_faces("parapet"):
            crossings_by_eave = defaultdict(list)
            for crossing in line.crossings:
                crossings_by_eave[segments[crossing.segment_index].eave_ft].append(crossing)
            for eave_ft, eave_crossings in crossings_by_eave.items():
                crossings = self._drop_narrow_gaps(eave_crossings, eave_ft)
                for index, crossing in enumerate(crossings):
                    segment = segments[crossing.segment_index]
                    group = FaceGroup(
                        crossing.normal_sign,
                        _is_outermost(crossings, index),
                        parapet_top_ft=segment.parapet_top_ft,
                    )
                    base_ft = self._compute_parapet_base_ft(segment)
                    top_ft = base_ft + segment.parapet_ft
                    yield _PanelKey(group, crossing.segment_index, eave_ft, base_ft, top_ft), line

    @cached_property
    def parapet_panels(self) -> dict[FaceGroup, list[ProjectedPanel]]:
        """The panels of the parapets. A higher segment does not shield a lower one's parapet."""
        return self._merge_strips(self._iter_parapet_strips())

    @cached_property
    def has_hidden_faces(self) -> bool:
        """Whether loading only the plan's projected width omits any load."""
        if not all(group.is_outermost for group in (*self.wall_panels, *self.parapet_panels)):
            return True
        return any(
            group.leeward_cp and group.leeward_cp.value != self.get_tier_cp(panel.top_ft).value
            for group, panels in self.wall_panels.items()
            for panel in panels
        )

    @cached_property
    def is_reversible(self) -> bool:
        """Whether wind in either direction along the axis gives the same forces."""
        if len(self.shape.roofs) == 1:
            return True
        if not all(segment.has_flat_roof for segment in self.shape.segments):
            return False
        # At each height, the parapets that face each way must balance in area and in first moment.
        net_areas_ft2: dict[float | None, float] = defaultdict(float)
        net_moments_ft3: dict[float | None, float] = defaultdict(float)
        for group, panels in self.parapet_panels.items():
            area_ft2 = sum(panel.area_ft2 for panel in panels)
            moment_ft3 = sum(panel.area_ft2 * panel.offset_ft for panel in panels)
            net_areas_ft2[group.parapet_top_ft] += group.normal_sign * area_ft2
            net_moments_ft3[group.parapet_top_ft] += group.normal_sign * moment_ft3
        return all(
            math.hypot(area_ft2, net_moments_ft3[top_ft]) < 1e-3
            for top_ft, area_ft2 in net_areas_ft2.items()
        )
