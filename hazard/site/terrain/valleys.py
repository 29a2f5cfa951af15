"""Detection of a valley or ravine floor from the terrain profiles through a site."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hazard.array_types import FloatArray
from hazard.site.terrain.profiles import TerrainProfile
from hazard.site.terrain.slopes import STEEP_GRADE

MAX_FLOOR_RELIEF_FRACTION = 0.25  # of the valley's depth
_SEARCH_RADIUS_FT = 5280.0
_MIN_SADDLE_DROP_FRACTION = 0.25  # of the valley's depth


class _ValleySection(NamedTuple):
    """The terrain's height above the site, going outward on each side of a profile."""

    step_ft: float
    sides_ft: tuple[FloatArray, FloatArray]


def measure_valley_depth_ft(profiles: Sequence[TerrainProfile]) -> float:
    """Measure the site's depth below the lower wall of its valley.

    Returns:
        The greatest depth on any profile, or 0 if the site is not on a valley floor. A saddle gives
        0 too, because it is a ridge crest for wind that blows through it.
    """
    sections = [_build_section(profile) for profile in profiles if profile.extent_ft > 0]
    depth_ft = max(map(_measure_section_depth_ft, sections), default=0.0)
    min_drop_ft = _MIN_SADDLE_DROP_FRACTION * depth_ft
    for section in sections:
        is_saddle = all(
            _is_first_change_a_drop(side_ft, min_drop_ft) for side_ft in section.sides_ft
        )
        if is_saddle:
            return 0.0
    return depth_ft


def _build_section(profile: TerrainProfile) -> _ValleySection:
    site_index = int(abs(profile.along_ft).argmin())
    step_count = int(_SEARCH_RADIUS_FT / profile.step_ft)
    rise_ft = profile.z_ft - profile.z_ft[site_index]
    upwind_ft = rise_ft[site_index::-1][:step_count]
    downwind_ft = rise_ft[site_index:][:step_count]
    return _ValleySection(profile.step_ft, (upwind_ft, downwind_ft))


def _measure_section_depth_ft(section: _ValleySection) -> float:
    wall_heights_ft = []
    floor_ft = 0.0
    for rise_ft in section.sides_ft:
        is_steep = rise_ft >= STEEP_GRADE * section.step_ft * np.arange(len(rise_ft))
        top_index = int(np.where(is_steep, rise_ft, 0).argmax())
        wall_heights_ft.append(float(rise_ft[top_index]))
        floor_ft = min(floor_ft, float(rise_ft[: top_index + 1].min()))
    depth_ft = min(wall_heights_ft)
    is_on_floor = -floor_ft < MAX_FLOOR_RELIEF_FRACTION * depth_ft
    return depth_ft if is_on_floor else 0.0


def _is_first_change_a_drop(rise_ft: FloatArray, min_change_ft: float) -> bool:
    changed_indexes = np.flatnonzero(abs(rise_ft) > min_change_ft)
    return len(changed_indexes) > 0 and bool(rise_ft[changed_indexes[0]] < 0)
