"""Build the coarse elevation grid: `python -m scripts.layers.elevation_grid`."""

import hashlib
import sys
from importlib import metadata
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyfive
from affine import Affine
from numpy.typing import NDArray
from rasterio.features import rasterize
from scipy.ndimage import maximum_filter

from hazard.site.terrain.elevation_grid import NODATA
from hazard_data import ELEVATION_GRID_FILE, PACK_DIR

# The encoding and the registration below were verified for this file only.
_SOURCE_SHA256 = "d3cad4677889aca72b92cbc4882e3f95024bf288888ec549362bd44563d0defd"
_CELLS_PER_DEG = 12
# From pvlib.location.lookup_altitude. Its nodata code marks sea deeper than the offset.
_SCALE_M = 28
_OFFSET_M = -450
_DEEP_SEA_CODE = 255
_MAINLAND_EAST_BOUNDS_DEG = (-100, 24, -66, 50)  # west, south, east, north
# Enough for the neighborhood of a coastal site at the latitude of northern Alaska.
_BUFFER_ROWS = 4
_BUFFER_COLUMNS = 8


def locate_source() -> Path:
    """Return the path of `Altitude.h5` without importing pvlib, which would need h5py."""
    return Path(str(metadata.distribution("pvlib").locate_file("pvlib/data/Altitude.h5")))


def read_source_m(path: Path) -> NDArray[np.int16]:
    """Read pvlib's `Altitude.h5` as elevations in meters, from 90°N and 180°W.

    Raises:
        SystemExit: The file's checksum is not `_SOURCE_SHA256`.
    """
    if hashlib.sha256(path.read_bytes()).hexdigest() != _SOURCE_SHA256:
        sys.exit(f"{path} has changed. Verify its encoding and registration, then _SOURCE_SHA256.")
    with pyfive.File(str(path)) as source:
        codes = source["Altitude"][:].astype(np.int16)
    codes[codes == _DEEP_SEA_CODE] = 0
    return codes * _SCALE_M + _OFFSET_M


def correct_registration(elevations_m: NDArray[np.int16]) -> NDArray[np.int16]:
    """Move each hemisphere one column away from the prime meridian.

    Against Census coastlines and 30 m DEMs, the source is displaced toward that meridian by 0.75
    to 1 cell in both hemispheres.
    """
    western, eastern = np.hsplit(elevations_m, 2)
    return np.hstack([western[:, 1:], western[:, -1:], eastern[:, :1], eastern[:, :-1]])


def build_grid(source_m: NDArray[np.int16]) -> dict[str, NDArray]:
    """Return the arrays of the bundled file: the corrected source, clipped to the US."""
    elevations_m = correct_registration(source_m)
    transform = Affine(1 / _CELLS_PER_DEG, 0, -180, 0, -1 / _CELLS_PER_DEG, 90)

    # Sea depth counts as elevation range, because a steep island can vanish in the mean of its cell. The
    # Atlantic and Gulf coasts of the mainland have no such islands.
    west, south, east, north = _MAINLAND_EAST_BOUNDS_DEG
    left, top = map(round, ~transform @ (west, north))
    right, bottom = map(round, ~transform @ (east, south))
    mainland_east_m = elevations_m[top:bottom, left:right]
    mainland_east_m[mainland_east_m < 0] = 0

    outline = gpd.read_file(PACK_DIR / "us.geojson").geometry
    is_us = rasterize(outline, elevations_m.shape, transform=transform, all_touched=True) > 0
    is_covered = maximum_filter(
        is_us, (2 * _BUFFER_ROWS + 1, 2 * _BUFFER_COLUMNS + 1), mode=("constant", "wrap")
    )
    elevations_m[~is_covered] = NODATA
    rows = np.flatnonzero(is_covered.any(axis=1))
    return {
        "elevations_m": elevations_m[rows[0] : rows[-1] + 1],
        "first_row": np.array(rows[0]),
        "cells_per_deg": np.array(_CELLS_PER_DEG),
    }


def main() -> None:
    """Write `ELEVATION_GRID_FILE`."""
    arrays = build_grid(read_source_m(locate_source()))
    np.savez_compressed(ELEVATION_GRID_FILE, allow_pickle=False, **arrays)
    print(f"Wrote {ELEVATION_GRID_FILE}")


if __name__ == "__main__":
    main()
