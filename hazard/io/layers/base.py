"""The interface of a vector layer, whichever library reads it."""

import os
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from hazard.errors import InputError
from hazard.io.atomic_output import is_disk_full_error

BoundingBox = tuple[float, ...]  # west, south, east and north, in the layer's CRS
# Takes the geometry type of each layer by name, and returns the name of the layer to open.
LayerSelector = Callable[[Mapping[str, str | None]], str]


class VectorLayer(ABC):
    """One layer of a vector file."""

    path: Path
    crs: Any  # as the file declares it, or None
    row_count: int
    geometry_name: str | None
    geometry_type: str | None = "Unknown"
    bounds: BoundingBox = ()
    # The rows that a bounding box query avoids reading, scaled down if the query is slow.
    # 0 if the layer has no spatial index.
    indexed_row_count: int = 0

    @abstractmethod
    def iter_geometries(self, box: BoundingBox | None = None) -> Iterator[pa.Array]:
        """Yield WKB arrays of every geometry, or of at least those that intersect `box`."""

    @abstractmethod
    def iter_record_batches(self, *, geometry_only: bool = False) -> Iterator[pa.RecordBatch]:
        """Yield every row, with its geometry as WKB. `geometry_only` omits the attributes."""


def sanitize_error_message(error: Exception, path: Path) -> str:
    """Return a library's message without the directory of `path` or references to its source."""
    text = str(error)
    if path.is_absolute():
        text = text.replace(f"{path.parent}{os.sep}", "")
    text = re.sub(r"(Error occurred in )?\S+\.cpp( at line|,) \d+[:;]?|; It might help.*", "", text)
    return " ".join(text.split())[:300].rstrip(".;") or "its content is invalid for its format"


@contextmanager
def translate_read_errors(path: Path, *library_errors: type[Exception]) -> Iterator[None]:
    """Convert the errors of Arrow and the file system, and `library_errors`, to InputError."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (pa.ArrowException, ValueError, OSError, *library_errors) as error:
        if is_disk_full_error(error):  # a full temporary directory is no defect of the input
            raise
        raise InputError(
            f"Cannot read {path.name}: {sanitize_error_message(error, path)}. Check that it is "
            "complete, or export it again as a GeoPackage."
        ) from error
