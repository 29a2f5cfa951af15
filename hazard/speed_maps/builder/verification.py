"""Verify a pack's checksums and speeds, which must increase with Ae and return period."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

import numpy as np

from hazard.errors import PackError
from hazard.speed_maps.catalog import ALL_MAPS, INSET_MAPS, SpeedMap
from hazard.speed_maps.grid import SpeedGrid
from hazard.speed_maps.pack.source import Pack

_ROUNDING_MPH = 0.05
_MAX_SAMPLE_POINTS = 2_000_000


def find_pack_errors(pack: Pack) -> list[str]:
    """Return a message for each corrupt file, implausible grid and non-monotonic pair of grids."""
    errors: list[str] = []
    readable_maps = []
    maps_by_file = {speed_map.file: speed_map for speed_map in (*ALL_MAPS, *INSET_MAPS)}
    for file_name in pack.manifest.files:
        try:
            if file_name in maps_by_file:
                errors += _check_speed_range(maps_by_file[file_name], pack.read_grid(file_name))
                readable_maps.append(maps_by_file[file_name])
            else:
                pack.get_regions(file_name)
        except PackError as error:
            errors.append(str(error))
    read_grid = lru_cache(maxsize=2)(pack.read_grid)
    for lower, higher in _pair_consecutive_maps(sorted(readable_maps)):
        errors += _check_monotonic(lower, higher, read_grid(lower.file), read_grid(higher.file))
    return errors


def _check_speed_range(speed_map: SpeedMap, grid: SpeedGrid) -> Iterator[str]:
    min_mph, max_mph = speed_map.plausible_mph
    mph, *bounds_mph = np.moveaxis(grid.cells_mph, -1, 0)
    if np.isnan(mph).all() or (mph < min_mph).any() or (mph > max_mph).any():
        yield f"{speed_map.name} is empty, or has speeds outside {min_mph:g} to {max_mph:g} mph."
    if bounds_mph:
        low_mph, high_mph = bounds_mph
        if ((low_mph > mph) | (high_mph < mph)).any():
            yield f"The uncertainty range of {speed_map.name} does not always contain its speed."


def _pair_consecutive_maps(maps: list[SpeedMap]) -> Iterator[tuple[SpeedMap, SpeedMap]]:
    """Pair each of the sorted maps with the next by Ae, and with the next by return period."""
    by_return_period = defaultdict(list)
    by_area = defaultdict(list)
    for speed_map in maps:
        by_area[speed_map.ae_ft2, speed_map.inset].append(speed_map)
        if speed_map.ae_ft2:
            by_return_period[speed_map.mri_yr].append(speed_map)
    for series in (*by_return_period.values(), *by_area.values()):
        yield from pairwise(series)


def _check_monotonic(
    lower: SpeedMap, higher: SpeedMap, lower_grid: SpeedGrid, higher_grid: SpeedGrid
) -> Iterator[str]:
    cells_mph = lower_grid.cells_mph[..., 0]
    stride = math.ceil(cells_mph.size / _MAX_SAMPLE_POINTS)
    rows, columns = np.unravel_index(np.arange(0, cells_mph.size, stride), cells_mph.shape)
    lon = lower_grid.transform.c + lower_grid.transform.a * (columns + 0.5)
    lat = lower_grid.transform.f + lower_grid.transform.e * (rows + 0.5)
    if lower_grid.alignment_key == higher_grid.alignment_key:
        higher_mph = higher_grid.cells_mph[rows, columns, 0]
    else:
        higher_mph = higher_grid.sample(lat, lon)[:, 0]
    decrease_mph = np.nan_to_num(cells_mph[rows, columns] - higher_mph)
    index = decrease_mph.argmax()
    if decrease_mph[index] > _ROUNDING_MPH:
        yield (
            f"{higher.name} is {decrease_mph[index]:.1f} mph below {lower.name} at "
            f"{lat[index]:.3f}, {lon[index]:.3f}, but speeds increase with area and return period. "
            "Check the name of each map, and whether their contours cross there."
        )
