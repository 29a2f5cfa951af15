"""Relations between a building's segments that change their loads."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import shapely

from hazard.asce7.cladding import compute_step_bands
from hazard.building.geometry.plan import ADJACENCY_TOLERANCE_FT, merge_outlines
from hazard.building.geometry.segment import BuildingSegment

# An expansion joint up to this wide does not change the air flow.
_MAX_JOINT_WIDTH_FT = 5.0
# The greatest plan area of a rooftop structure, as a fraction of the roof that it rises from,
# after the least fraction of its perimeter that adjoins that roof. A third is the IBC's limit for
# a penthouse. At an edge or a corner, only a small segment is distinct from a higher wing.
_ROOFTOP_AREA_LIMITS = ((0.9, 1 / 3), (0.45, 0.1))
# A segment that rises more than this, and more than half the roof's height, is a tower.
_MAX_ROOFTOP_RISE_FT = 28.0


class RooftopStructure(NamedTuple):
    """A penthouse or bulkhead that is drawn as segments, and is loaded by Section 29.4.1."""

    segment_names: tuple[str, ...]
    base_ft: float
    top_ft: float
    plan_area_ft2: float

    @property
    def name(self) -> str:
        """The names of its segments, joined for display."""
        return " and ".join(self.segment_names)


def find_neighbors(segments: Sequence[BuildingSegment], distance_ft: float) -> list[set[int]]:
    """Return, for each segment, the indexes of those within `distance_ft`, its own included."""
    outlines = [segment.outline for segment in segments]
    neighbors: list[set[int]] = [set() for _ in segments]
    index_pairs = shapely.STRtree(outlines).query(outlines, "dwithin", distance_ft).T.tolist()
    for index, other in index_pairs:
        neighbors[index].add(other)
    return neighbors


def group_connected(indexes: Collection[int], neighbors: list[set[int]]) -> list[list[int]]:
    """Return the connected components among `indexes`, each in ascending order."""
    remaining = set(indexes)
    groups = []
    while remaining:
        group = [min(remaining)]
        remaining.remove(group[0])
        for index in group:
            reached = neighbors[index] & remaining
            remaining -= reached
            group.extend(reached)
        groups.append(sorted(group))
    return groups


def find_flow_segments(segments: Sequence[BuildingSegment]) -> dict[str, BuildingSegment]:
    """Find the segment whose height sets the air flow around each segment.

    Args:
        segments: All the segments of a building, including separate structures.

    Returns:
        By name, the highest segment that is joined to it, directly or through others, or that
        stands within 1.5 times their difference in height of any of those.
    """
    if len(segments) == 1:
        return {segments[0].name: segments[0]}
    neighbors = find_neighbors(segments, _MAX_JOINT_WIDTH_FT)
    flow_segments: dict[str, BuildingSegment] = {}
    for indexes in group_connected(range(len(segments)), neighbors):
        group = [segments[index] for index in indexes]
        highest = max(group, key=lambda segment: segment.h_ft)
        for other in segments:
            if other.h_ft > highest.h_ft and any(
                other.outline.dwithin(
                    segment.outline, compute_step_bands(other.h_ft - segment.h_ft).zoning_ft
                )
                for segment in group
            ):
                highest = other
        flow_segments |= dict.fromkeys((segment.name for segment in group), highest)
    return flow_segments


def _is_rooftop_structure(group: list[BuildingSegment], hosts: list[BuildingSegment]) -> bool:
    """Return whether `group` is a rooftop structure on the lower segments `hosts` that it adjoins."""
    declared = {segment.is_rooftop_structure for segment in group}
    if False in declared:
        return False
    if declared == {True}:
        return True
    base_ft = max(host.eave_ft for host in hosts)
    if max(segment.h_ft for segment in group) - base_ft > max(_MAX_ROOFTOP_RISE_FT, base_ft / 2):
        return False
    area_ft2 = sum(segment.outline.area for segment in group)
    area_fraction = area_ft2 / (area_ft2 + sum(host.outline.area for host in hosts))
    minimums = [perimeter for perimeter, area in _ROOFTOP_AREA_LIMITS if area_fraction <= area]
    if not minimums:
        return False
    perimeter = merge_outlines([segment.outline for segment in group]).boundary
    roof = shapely.union_all([host.outline.buffer(ADJACENCY_TOLERANCE_FT) for host in hosts])
    return bool((perimeter & roof).length >= min(minimums) * perimeter.length)


def find_rooftop_structures(segments: Sequence[BuildingSegment]) -> list[RooftopStructure]:
    """Return each connected group of one structure's `segments` that is small and tops a roof."""
    if len(segments) < 2:
        return []
    neighbors = find_neighbors(segments, ADJACENCY_TOLERANCE_FT)
    remaining = set(range(len(segments)))
    structures = []
    for base_ft in sorted({segment.eave_ft for segment in segments}):
        remaining = {index for index in remaining if segments[index].eave_ft > base_ft}
        for indexes in group_connected(remaining, neighbors):
            group = [segments[index] for index in indexes]
            adjoining = {other for index in indexes for other in neighbors[index]} - set(indexes)
            hosts = [segments[index] for index in sorted(adjoining)]
            is_on_base = any(host.eave_ft == base_ft for host in hosts)
            if is_on_base and _is_rooftop_structure(group, hosts):
                remaining -= set(indexes)
                structures.append(
                    RooftopStructure(
                        tuple(segment.name for segment in group),
                        base_ft,
                        max(max(segment.ridge_ft, segment.parapet_top_ft) for segment in group),
                        sum(segment.outline.area for segment in group),
                    )
                )
    return structures
