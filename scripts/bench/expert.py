"""An optimized screening baseline: Polars for I/O, and NumPy to sample two grids.

It validates nothing and outputs only VT and V.
"""

import sys

import numpy as np
import polars as pl
import rasterio


def sample_bilinear(
    cells: np.ndarray, transform: rasterio.Affine, lat: np.ndarray, lon: np.ndarray
) -> np.ndarray:
    """Interpolate a north-up grid at points in degrees, without bounds checks."""
    x = (lon - transform.c) / transform.a - 0.5
    y = (lat - transform.f) / transform.e - 0.5
    column = x.astype(int)
    row = y.astype(int)
    x_fraction = x - column
    y_fraction = y - row
    upper = cells[row, column] * (1 - x_fraction) + cells[row, column + 1] * x_fraction
    lower = cells[row + 1, column] * (1 - x_fraction) + cells[row + 1, column + 1] * x_fraction
    return upper * (1 - y_fraction) + lower * y_fraction


def main(input_path: str, output_path: str, vt_grid_path: str, v_grid_path: str) -> None:
    """Copy a CSV file, adding the columns `vt_mph` and `v_mph`."""
    table = pl.read_csv(input_path)
    lat = table["lat"].to_numpy()
    lon = table["lon"].to_numpy()
    speeds_mph = {}
    for column, path in (("vt_mph", vt_grid_path), ("v_mph", v_grid_path)):
        with rasterio.open(path) as grid:
            speeds_mph[column] = sample_bilinear(grid.read(1), grid.transform, lat, lon)
    table.with_columns(**speeds_mph).write_csv(output_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
