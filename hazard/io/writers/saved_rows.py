"""Verify a layer that GDAL wrote."""

import errno
from pathlib import Path

from hazard.errors import InputError
from hazard.io.layers.gdal import GdalLayer


def check_saved_rows(path: Path, layer: str, row_count: int) -> None:
    """Read a new layer back, because GDAL does not report a write that fails on close.

    Raises:
        OSError: The layer is corrupt, or does not have `row_count` rows.
    """
    error = OSError(errno.EIO, "its last rows could not be saved")
    try:
        saved_count = sum(map(len, GdalLayer(path.absolute(), layer).iter_geometries()))
    except InputError as read_error:
        raise error from read_error
    if saved_count != row_count:
        raise error
