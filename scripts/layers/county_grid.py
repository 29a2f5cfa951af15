"""Build the run-length encoded grid for `site_county`: `python -m scripts.layers.county_grid`."""

from typing import Any, NamedTuple

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
from rasterio.features import MergeAlg, rasterize

from hazard_data import COUNTY_GRID_FILE
from scripts.layers.counties import read_counties

_CELLS_PER_DEG = 400
_COLUMN_COUNT = 360 * _CELLS_PER_DEG
_SHORELINE_BUFFER_DEG = 0.01
# From northern Alaska to American Samoa.
_NORTH_DEG = 72
_SOUTH_DEG = -15


class CountyRuns(NamedTuple):
    """Runs of equal cells in a strip of one degree of latitude.

    Attributes:
        lengths: The number of cells in each run, in row-major order from the northwest corner.
        codes: 2 × (county index + 1), or 0 outside every county; plus 1 on a shoreline.
    """

    lengths: NDArray[np.uint32]
    codes: NDArray[np.int16]


def encode_county_runs(counties: NDArray[np.object_]) -> dict[int, CountyRuns]:
    """Rasterize counties in strips of one degree, and run-length encode the cells.

    Args:
        counties: The county geometries in degrees, in the order that defines the county index.

    Returns:
        The runs of each strip that has a county, by the strip's index from 90°N.
    """
    polygons, county_indexes = shapely.get_parts(counties, return_index=True)
    polygon_codes = 2 * (county_indexes + 1)
    land = shapely.get_parts(shapely.union_all(counties))
    coasts = shapely.simplify(shapely.get_exterior_ring(land), _SHORELINE_BUFFER_DEG / 5)
    shoreline = shapely.union_all(shapely.buffer(coasts, _SHORELINE_BUFFER_DEG, quad_segs=2))
    runs_by_strip = {}
    for north_deg in range(_NORTH_DEG, _SOUTH_DEG, -1):
        strip_bounds = (-180, north_deg - 1, 180, north_deg)
        is_in_strip = shapely.intersects(polygons, shapely.box(*strip_bounds))
        if not is_in_strip.any():
            continue
        cells = np.zeros((_CELLS_PER_DEG, _COLUMN_COUNT), np.int16)
        transform = rasterio.Affine(1 / _CELLS_PER_DEG, 0, -180, 0, -1 / _CELLS_PER_DEG, north_deg)
        coded_polygons = zip(polygons[is_in_strip], polygon_codes[is_in_strip], strict=True)
        rasterize(coded_polygons, out=cells, transform=transform)
        strip_shoreline = shapely.clip_by_rect(shoreline, *strip_bounds)
        rasterize([strip_shoreline], out=cells, transform=transform, merge_alg=MergeAlg.add)
        starts = np.flatnonzero(np.diff(cells.ravel(), prepend=np.int16(-1)))
        lengths = np.diff(starts, append=cells.size).astype(np.uint32)
        runs_by_strip[90 - north_deg] = CountyRuns(lengths, cells.ravel()[starts])
    return runs_by_strip


def main() -> None:
    """Write `COUNTY_GRID_FILE`."""
    counties = read_counties()
    strip_arrays: dict[str, Any] = {}
    for strip, runs in encode_county_runs(counties.geometry.to_numpy()).items():
        strip_arrays[f"lengths_{strip}"] = runs.lengths
        strip_arrays[f"codes_{strip}"] = runs.codes
    names = "\n".join(counties["name"] + ", " + counties.state)
    np.savez_compressed(
        COUNTY_GRID_FILE,
        names=np.frombuffer(names.encode(), np.uint8),
        cells_per_deg=_CELLS_PER_DEG,
        fips=counties.fips.to_numpy(np.int32),
        **strip_arrays,
    )


if __name__ == "__main__":
    main()
