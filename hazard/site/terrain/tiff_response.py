"""Opening and validation of a GeoTIFF from an HTTP response."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import MemoryFile

from hazard.io.http import RequestAttemptError
from hazard.site.terrain.raster import Dataset, find_raster_defect

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@contextmanager
def open_tiff_response(source: bytes | Path) -> Iterator[Dataset]:
    """Open a response body, or a local copy of one.

    Only the GTiff driver is allowed, because other formats can make GDAL open files and URLs.
    An invalid response raises the HTTP client's retryable error.
    """
    if isinstance(source, bytes) and not source.startswith(TIFF_SIGNATURES):
        raise RequestAttemptError("the response is not a GeoTIFF")
    try:
        with ExitStack() as stack:
            path = (
                stack.enter_context(MemoryFile(source)).name
                if isinstance(source, bytes)
                else source
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                dataset = rasterio.open(path, driver="GTiff", OVERVIEW_LEVEL="NONE")
            with dataset:
                if defect := find_raster_defect(dataset):
                    raise RequestAttemptError(f"the returned raster {defect.description}")
                yield dataset
    except RasterioError as error:
        raise RequestAttemptError("the returned GeoTIFF is corrupt or truncated") from error
