"""Choose a vertical section through the building, and trace the roof profiles that it cuts."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hazard.reports.calculation.drawings.geometry import Interval, Polyline
from hazard.reports.calculation.drawings.model import CONTACT_TOLERANCE_FT, DrawingModel

_CUT_POSITION_COUNT = 15
_WIND_AXES = {"along_length": 1 + 0j, "along_width": 1j}
_TOLERANCE_FT = 0.01

# The distance downwind and the height, in ft.
ProfilePoint = tuple[float, float]


class RoofProfile(NamedTuple):
    """The part of a section that is under one roof.

    Attributes:
        roof_name: The roof's name, as the MWFRS pressures give it.
        xs_ft: The distance downwind of each vertex, from wall to wall.
        zs_ft: The height of each vertex.
        overhang_ft: The length of the overhang beyond the windward wall.
    """

    roof_name: str
    xs_ft: list[float]
    zs_ft: list[float]
    overhang_ft: float

    def clip_lines(self, start_ft: float, end_ft: float) -> list[list[ProfilePoint]]:
        """Return the roof line between two distances, split at each vertical step."""
        # The profile extends level beyond the walls, to carry the overhang's pressures.
        points = [
            (-math.inf, self.zs_ft[0]),
            *zip(self.xs_ft, self.zs_ft, strict=True),
            (math.inf, self.zs_ft[-1]),
        ]
        lines: list[list[ProfilePoint]] = []
        for (x0, z0), (x1, z1) in pairwise(points):
            left_ft = max(x0, start_ft)
            right_ft = min(x1, end_ft)
            if right_ft - left_ft <= _TOLERANCE_FT:
                continue
            left_z_ft = right_z_ft = z0
            if z0 != z1:
                left_z_ft, right_z_ft = np.interp((left_ft, right_ft), (x0, x1), (z0, z1))
            if not lines or abs(lines[-1][-1][1] - left_z_ft) > _TOLERANCE_FT:
                lines.append([(left_ft, left_z_ft)])
            lines[-1].append((right_ft, right_z_ft))
        return lines


def _intersect_rings(rings: list[Polyline], wind_axis: complex, offset_ft: float) -> list[Interval]:
    """Return the downwind intervals in which a line, `offset_ft` across the wind, is inside `rings`."""
    crossings_ft = []
    for ring in rings:
        for start, end in pairwise(point / wind_axis for point in ring):
            if (start.imag <= offset_ft) != (end.imag <= offset_ft):
                edge = end - start
                crossings_ft.append(start.real + edge.real * (offset_ft - start.imag) / edge.imag)
    crossings_ft.sort()
    return list(zip(crossings_ft[::2], crossings_ft[1::2], strict=True))


def _iter_profiles(
    model: DrawingModel, wind_axis: complex, offset_ft: float
) -> Iterator[RoofProfile]:
    for segment in model.plan.levels:
        # Each roof face that is cut gives one straight line with two points.
        face_lines = sorted(
            [
                (x_ft, face.compute_height_ft(complex(x_ft, offset_ft) * wind_axis))
                for x_ft in interval
            ]
            for face in model.roof_faces.get(segment.name, ())
            for interval in _intersect_rings(face.rings, wind_axis, offset_ft)
        )
        roof_points = [point for line in face_lines for point in line]
        if not roof_points:
            continue
        wall_rings = model.transform_rings(segment.outline_ft)
        for start_ft, end_ft in _intersect_rings(wall_rings, wind_axis, offset_ft):
            if end_ft - start_ft <= CONTACT_TOLERANCE_FT:
                continue
            start_z_ft, end_z_ft = np.interp(
                [start_ft + 1e-6, end_ft - 1e-6], *np.transpose(roof_points)
            )
            inner_points = [
                (x_ft, z_ft)
                for x_ft, z_ft in roof_points
                if start_ft + _TOLERANCE_FT < x_ft < end_ft - _TOLERANCE_FT
            ]
            xs_ft, zs_ft = zip(
                (start_ft, start_z_ft), *inner_points, (end_ft, end_z_ft), strict=True
            )
            overhangs_ft = [
                start_ft - left_ft
                for (left_ft, _), (right_ft, _) in face_lines
                if left_ft < start_ft < right_ft
            ]
            yield RoofProfile(
                segment.name, list(xs_ft), list(zs_ft), max(overhangs_ft, default=0.0)
            )


def _score_cut(profiles: list[RoofProfile]) -> tuple[float, int, float]:
    """Rank a cut by its height, then by its number of segments, then by its roof length."""
    top_ft = max((max(profile.zs_ft) for profile in profiles), default=0.0)
    segment_count = len({profile.roof_name for profile in profiles})
    length_ft = sum(profile.xs_ft[-1] - profile.xs_ft[0] for profile in profiles)
    return round(top_ft, 2), segment_count, round(length_ft, 2)


def _find_roof_name(segment_name: str, roof_names: set[str]) -> str:
    """Return the roof that includes a segment. Segments at one height share one: "east and west"."""
    if segment_name in roof_names:
        return segment_name
    for roof_name in roof_names:
        if f" and {segment_name} and " in f" and {roof_name} and ":
            return roof_name
    return segment_name


def cut_section(model: DrawingModel, direction: str, roof_names: set[str]) -> list[RoofProfile]:
    """Cut the most representative section through the highest roof, parallel to the wind.

    Args:
        model: The structure.
        direction: The wind direction, such as `along_width`.
        roof_names: The roofs that the MWFRS pressures name.

    Returns:
        The roof profiles, from windward to leeward.
    """
    sign = -1 if direction.endswith("_reversed") else 1
    wind_axis = _WIND_AXES[direction.removesuffix("_reversed")] * sign
    highest = max(model.plan.levels, key=lambda segment: segment.ridge_height_ft or 0)
    vertex_offsets_ft = [
        (point / wind_axis).imag
        for ring in model.transform_rings(highest.outline_ft)
        for point in ring
    ]
    offsets_ft = np.linspace(min(vertex_offsets_ft), max(vertex_offsets_ft), _CUT_POSITION_COUNT)
    # The first and last positions would run along a wall.
    cuts = (
        list(_iter_profiles(model, wind_axis, offset_ft)) for offset_ft in offsets_ft[1:-1].tolist()
    )
    best_cut = max(cuts, key=_score_cut)

    merged: list[RoofProfile] = []
    for profile in sorted(best_cut, key=lambda profile: profile.xs_ft[0]):
        roof_name = _find_roof_name(profile.roof_name, roof_names)
        is_same_roof = bool(merged) and merged[-1].roof_name == roof_name
        if is_same_roof and profile.xs_ft[0] - merged[-1].xs_ft[-1] < CONTACT_TOLERANCE_FT:
            merged[-1].xs_ft.extend(profile.xs_ft[1:])
            merged[-1].zs_ft.extend(profile.zs_ft[1:])
        else:
            merged.append(profile._replace(roof_name=roof_name))
    return merged
