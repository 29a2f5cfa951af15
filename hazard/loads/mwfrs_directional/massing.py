"""A structure's segments with narrow gaps filled, and the masses that they form at each height."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import shapely

from hazard.asce7.cladding import compute_low_rise_a_ft
from hazard.building.geometry.adjacency import find_neighbors, group_connected
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.faces import (
    SharedWall,
    WallFace,
    find_exposed_walls,
    find_shared_walls,
)
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.polygons import extract_polygons
from hazard.building.roofs.zone_layouts import offset_polygon
from hazard.loads.trace.terms import cache_method

# Minimum x, minimum y, maximum x and maximum y, in ft.
Bounds = tuple[float, float, float, float]
_NEGLIGIBLE_AREA_FT2 = 1e-3
_MITER_LIMIT = 5


@dataclass(frozen=True)
class Massing:
    """One structure, with every slot or recess narrower than the edge distance a filled."""

    shape: BuildingGeometry

    @cached_property
    def min_gap_ft(self) -> float:
        """The narrowest gap that stays open.

        It is a for the lowest roof, so that adding a higher segment fills no further gap.
        """
        lowest_roof_ft = min(segment.h_ft for segment in self.shape.segments)
        return compute_low_rise_a_ft(self.shape.min_width_ft, lowest_roof_ft)

    def _fill_gaps(self, segment: BuildingSegment) -> BuildingSegment:
        outline = segment.outline
        if outline.area > outline.convex_hull.area - _NEGLIGIBLE_AREA_FT2:
            return segment
        radius_ft = self.min_gap_ft / 2
        dilated = offset_polygon(outline, radius_ft, _MITER_LIMIT)
        gaps = offset_polygon(dilated, -radius_ft, _MITER_LIMIT) - outline
        other_outlines = [other.outline for other in self.shape.segments if other is not segment]
        if gaps.area > _NEGLIGIBLE_AREA_FT2 and other_outlines:
            gaps = extract_polygons(gaps - shapely.union_all(other_outlines), _NEGLIGIBLE_AREA_FT2)
        if gaps.area <= _NEGLIGIBLE_AREA_FT2:
            return segment
        return segment._replace(
            outline=extract_polygons(shapely.union(outline, gaps, grid_size=1e-6))
        )

    @cached_property
    def segments(self) -> list[BuildingSegment]:
        """The segments with their gaps filled, split so that each outline is one polygon."""
        segments = []
        for segment in map(self._fill_gaps, self.shape.segments):
            polygons = shapely.get_parts(segment.outline)
            if len(polygons) == 1:
                segments.append(segment)
            else:
                segments += [segment._replace(outline=polygon) for polygon in polygons]
        return segments

    @cached_property
    def _indexes_by_id(self) -> dict[int, int]:
        return {id(segment): index for index, segment in enumerate(self.segments)}

    @cached_property
    def walls(self) -> list[tuple[int, WallFace]]:
        """The exterior walls, each with the index of its segment in `segments`."""
        indexes = self._indexes_by_id
        is_unmodified = indexes.keys() == set(map(id, self.shape.segments))
        walls = self.shape.walls if is_unmodified else find_exposed_walls(self.segments)
        return [(indexes[id(wall.segment)], wall) for wall in walls]

    @cached_property
    def segment_bounds(self) -> list[Bounds]:
        """The plan bounds of each of `segments`."""
        return [segment.outline.bounds for segment in self.segments]

    def merge_bounds(self, indexes: Iterable[int]) -> Bounds:
        """Return the plan bounds of the `segments` at `indexes`."""
        x0, y0, x1, y1 = zip(*(self.segment_bounds[index] for index in indexes), strict=True)
        return min(x0), min(y0), max(x1), max(y1)

    @cached_property
    def _indexes_by_eave(self) -> dict[float, tuple[int, ...]]:
        """The indexes of the segments that reach each eave height. Heights ascend."""
        eaves_ft = [segment.eave_ft for segment in self.segments]
        return {
            z_ft: tuple(index for index, eave_ft in enumerate(eaves_ft) if eave_ft >= z_ft)
            for z_ft in sorted(set(eaves_ft))
        }

    @cached_property
    def mass_bounds(self) -> dict[float, dict[int, Bounds]]:
        """The plan bounds of the mass that contains a segment, by eave height and segment index.

        A mass is a group of the segments that reach that height, with no open gap between them.
        Heights ascend.
        """
        neighbors = find_neighbors(self.segments, self.min_gap_ft)
        bounds: dict[float, dict[int, Bounds]] = {}
        for eave_ft, indexes in self._indexes_by_eave.items():
            bounds[eave_ft] = {}
            for mass in group_connected(indexes, neighbors):
                bounds[eave_ft] |= dict.fromkeys(mass, self.merge_bounds(mass))
        return bounds

    @cached_property
    def shared_walls(self) -> list[SharedWall]:
        """The walls between `segments`, each listed from both sides."""
        return find_shared_walls(self.segments)

    @cached_property
    def _contacts(self) -> list[set[int]]:
        """For each of `segments`, the indexes of those with which it shares a wall."""
        contacts: list[set[int]] = [set() for _ in self.segments]
        for wall in self.shared_walls:
            index = self._indexes_by_id[id(wall.segment)]
            neighbor_index = self._indexes_by_id[id(wall.neighbor)]
            contacts[index].add(neighbor_index)
            contacts[neighbor_index].add(index)
        return contacts

    @cached_property
    def diaphragm_keys(self) -> list[str]:
        """For each of `segments`, its `diaphragm` or else its own name. Equal keys are joined."""
        names = [segment.name for segment in self.segments]
        keys = []
        for index, segment in enumerate(self.segments):
            key = segment.name
            if names.count(key) > 1:
                key = f"{key} {names[: index + 1].count(key)}"
            keys.append(segment.diaphragm_name or key)
        return keys

    @cache_method
    def group_by_contact(self, indexes: tuple[int, ...]) -> list[list[int]]:
        """Group the `segments` at `indexes` that are connected through shared walls."""
        return group_connected(indexes, self._contacts)

    @cache_method
    def group_by_diaphragm(self, indexes: tuple[int, ...]) -> list[list[int]]:
        """Group the `segments` at `indexes` that are connected or that `diaphragm` joins."""
        keys = self.diaphragm_keys
        links = [
            contacts | {index for index in indexes if keys[index] == key}
            for contacts, key in zip(self._contacts, keys, strict=True)
        ]
        return group_connected(indexes, links)

    def is_on_one_diaphragm(self, first_index: int, second_index: int, eave_ft: float) -> bool:
        """Return whether two of `segments` are on one diaphragm at the eave height `eave_ft`."""
        groups = self.group_by_diaphragm(self._indexes_by_eave[eave_ft])
        return any(first_index in group and second_index in group for group in groups)
