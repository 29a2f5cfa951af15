"""The floor diaphragms of a structure, and the patterns that load its towers unequally.

A part is one polygon of a building segment, identified by its index in `Massing.segments`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hazard.building.geometry.building_geometry import FLOOR_TOLERANCE_FT
from hazard.building.geometry.export import export_point_ft
from hazard.loads.mwfrs_directional.massing import Bounds, Massing
from hazard.loads.mwfrs_directional.panels import ProjectedPanel

# With more towers on one floor, they are loaded only in groups, which limits the pattern count.
_MAX_TOWERS_LOADED_ALONE = 4


@dataclass(eq=False)
class Diaphragm:
    """The connected parts of one floor or roof. The foundation is the diaphragm at height 0.

    Attributes:
        height_ft: The height above grade.
        part_indexes: Its parts.
        bounds: Its plan bounds.
        supported: The next diaphragms above it, whose shear it receives.
        name: Its name, which is unique at its height.
        reference_point_ft: The point about which its torsional moment is taken, in plan axes.
        user_point_ft: The same point in user axes.
        is_shared: Whether it spans or supports more than one tower.
    """

    height_ft: float
    part_indexes: list[int]
    bounds: Bounds
    supported: list[Diaphragm] = field(default_factory=list)
    name: str = ""
    reference_point_ft: tuple[float, float] = (0.0, 0.0)
    user_point_ft: list[float] = field(default_factory=list)
    is_shared: bool = False

    @property
    def center_ft(self) -> tuple[float, float]:
        """The center of its bounds."""
        min_x, min_y, max_x, max_y = self.bounds
        return (min_x + max_x) / 2, (min_y + max_y) / 2

    def measure_breadth_ft(self, wind_axis: int) -> float:
        """Return its dimension B, normal to wind along `wind_axis`."""
        return self.bounds[3 - wind_axis] - self.bounds[1 - wind_axis]


class TowerPattern(NamedTuple):
    """A load pattern in which only some of the towers on a shared floor take load.

    Attributes:
        description: The text that identifies it in the name of a load case.
        loaded_names: The diaphragm names of the towers that take load.
        unloaded_part_indexes: The parts of the other towers.
        base_ft: The height of the shared floor. All parts take load below it.
    """

    description: str
    loaded_names: tuple[str, ...]
    unloaded_part_indexes: frozenset[int]
    base_ft: float

    def is_loaded(self, panel: ProjectedPanel) -> bool:
        """Return whether `panel` takes load in this pattern."""
        is_above_base = panel.bottom_ft >= self.base_ft - FLOOR_TOLERANCE_FT
        return not (is_above_base and panel.part_index in self.unloaded_part_indexes)


def _group_towers(towers: list[Diaphragm]) -> list[tuple[Diaphragm, ...]]:
    """Return each tower alone, then the towers on each side of their middle along each axis."""
    groups: list[tuple[Diaphragm, ...]] = []
    if len(towers) <= _MAX_TOWERS_LOADED_ALONE:
        groups += [(tower,) for tower in towers]
    for axis in (0, 1):
        centers_ft = [tower.center_ft[axis] for tower in towers]
        middle_ft = (min(centers_ft) + max(centers_ft)) / 2
        for sign in (-1, 1):
            side = tuple(
                tower
                for tower in towers
                if sign * (tower.center_ft[axis] - middle_ft) > FLOOR_TOLERANCE_FT
            )
            if side and side not in groups:
                groups.append(side)
    return groups


@dataclass(frozen=True)
class DiaphragmLayout:
    """The diaphragms of one structure.

    Without story heights, a structure of several parts has a diaphragm at each roof, so that its
    torsional moment at the base does not depend on whether the file lists its stories.
    """

    massing: Massing

    @cached_property
    def _top_floors_ft(self) -> list[float]:
        """The height of each part's highest floor."""
        return [self.massing.shape.get_top_floor_ft(part) for part in self.massing.segments]

    def _list_elevated_floors_ft(self) -> list[float]:
        if floors_ft := self.massing.shape.floors_ft:
            return floors_ft[1:]
        if len(self.massing.segments) == 1:
            return []
        return sorted(set(self._top_floors_ft) - {0.0})

    def _iter_floor_groups(self, floor_ft: float) -> Iterator[list[int]]:
        """Yield the parts of each diaphragm at `floor_ft`."""
        clearances_ft = [top_ft - floor_ft for top_ft in self._top_floors_ft]
        part_indexes = tuple(
            index
            for index, clearance_ft in enumerate(clearances_ft)
            if clearance_ft >= -FLOOR_TOLERANCE_FT
        )
        is_story_floor = floor_ft in self.massing.shape.story_floors_ft
        for group in self.massing.group_by_diaphragm(part_indexes):
            # A roof between two floors is no floor of a tower that is not connected to it.
            has_roof = any(clearances_ft[index] <= FLOOR_TOLERANCE_FT for index in group)
            if is_story_floor or has_roof:
                yield group

    @cached_property
    def diaphragms(self) -> list[Diaphragm]:
        """The foundation, then every other diaphragm by ascending height."""
        massing = self.massing
        all_indexes = list(range(len(massing.segments)))
        foundation = Diaphragm(
            0.0,
            all_indexes,
            massing.merge_bounds(all_indexes),
            name=massing.shape.default_diaphragm_name,
            reference_point_ft=massing.shape.reference_point_ft,
        )
        diaphragms = [foundation]
        highest_by_part = dict.fromkeys(all_indexes, foundation)
        for floor_ft in self._list_elevated_floors_ft():
            for group in self._iter_floor_groups(floor_ft):
                diaphragm = Diaphragm(floor_ft, group, massing.merge_bounds(group))
                highest_by_part[group[0]].supported.append(diaphragm)
                highest_by_part |= dict.fromkeys(group, diaphragm)
                diaphragms.append(diaphragm)
        for support in diaphragms:
            for diaphragm in support.supported:
                diaphragm.name = self._select_name(diaphragm, support)
                point_ft = self._select_reference_point_ft(diaphragm, support)
                diaphragm.reference_point_ft = point_ft
                diaphragm.user_point_ft = export_point_ft(massing.shape.plan, point_ft)
        for diaphragm in reversed(diaphragms[1:]):
            diaphragm.is_shared = (
                len(self._list_towers(diaphragm)) > 1
                or any(above.is_shared for above in diaphragm.supported)
                or len(massing.group_by_contact(tuple(diaphragm.part_indexes))) > 1
            )
        return diaphragms

    def _find_user_name(self, diaphragm: Diaphragm) -> str | None:
        """Return the name that the building file gives to the diaphragm's lowest segment."""
        if not diaphragm.height_ft:
            return None
        lowest_ft = min(self._top_floors_ft[index] for index in diaphragm.part_indexes)
        for index in diaphragm.part_indexes:
            name = self.massing.segments[index].diaphragm_name
            if name and self._top_floors_ft[index] <= lowest_ft + FLOOR_TOLERANCE_FT:
                return name
        return None

    def _select_name(self, diaphragm: Diaphragm, support: Diaphragm) -> str:
        if user_name := self._find_user_name(diaphragm):
            return user_name
        if len(support.supported) == 1 and not self._find_user_name(support):
            return support.name
        parts = self.massing.segments
        largest_index = max(diaphragm.part_indexes, key=lambda index: parts[index].outline.area)
        return self.massing.diaphragm_keys[largest_index]

    def _select_reference_point_ft(
        self, diaphragm: Diaphragm, support: Diaphragm
    ) -> tuple[float, float]:
        is_only_first_floor = not support.height_ft and len(support.supported) == 1
        if is_only_first_floor or diaphragm.name == support.name:
            return support.reference_point_ft
        return diaphragm.center_ft

    def _list_towers(self, support: Diaphragm) -> list[Diaphragm]:
        """Return the diaphragms on `support`, except those of rooftop structures."""
        get_rooftop_structure = self.massing.shape.get_rooftop_structure
        parts = self.massing.segments
        return [
            diaphragm
            for diaphragm in support.supported
            if not all(get_rooftop_structure(parts[index]) for index in diaphragm.part_indexes)
        ]

    @cached_property
    def diaphragms_by_part(self) -> list[list[Diaphragm]]:
        """The diaphragms of each part, from the foundation up."""
        stacks: list[list[Diaphragm]] = [[] for _ in self.massing.segments]
        for diaphragm in self.diaphragms:
            for index in diaphragm.part_indexes:
                stacks[index].append(diaphragm)
        return stacks

    def list_exclusive_floors(self, part_index: int) -> list[Diaphragm]:
        """Return a part's story floors and its roof, without the roofs of adjoining parts."""
        *lower_floors, roof = self.diaphragms_by_part[part_index]
        story_floors_ft = self.massing.shape.story_floors_ft
        return [*(floor for floor in lower_floors if floor.height_ft in story_floors_ft), roof]

    @cached_property
    def tower_patterns(self) -> list[TowerPattern]:
        """The unequal patterns for each floor from which several towers rise."""
        supports = [floor for floor in self.diaphragms[1:] if len(self._list_towers(floor)) > 1]
        patterns = []
        for support in supports:
            towers = self._list_towers(support)
            for group in _group_towers(towers):
                names = tuple(tower.name for tower in group)
                description = f"{' and '.join(names)} only"
                if len(supports) > 1:
                    description += f" above {support.height_ft:g} ft"
                unloaded_indexes = frozenset(
                    index for tower in towers if tower not in group for index in tower.part_indexes
                )
                patterns.append(
                    TowerPattern(description, names, unloaded_indexes, support.height_ft)
                )
        return patterns

    def list_segment_names(self, diaphragm: Diaphragm) -> list[str]:
        """Return the names of the building segments that `diaphragm` spans."""
        names = (self.massing.segments[index].name for index in diaphragm.part_indexes)
        return list(dict.fromkeys(names))
