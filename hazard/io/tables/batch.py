"""A batch of consecutive rows of a table."""

from dataclasses import dataclass, field

import pyarrow as pa
import pyproj

from hazard.errors import InputError
from hazard.io.geometry.types import GeometryArray


@dataclass(frozen=True)
class UnterminatedCell:
    """A cell at the end of a text file, which no quote, delimiter or line break terminates."""

    text: str
    is_prefix: bool = False  # it begins a longer value in the rows above, and equals none of them
    is_short: bool = False  # it is unusually short for its column


@dataclass
class Batch:
    """Consecutive rows, as Arrow columns by name."""

    row_count: int
    columns: dict[str, pa.Array]
    geometry: pa.Array | GeometryArray | None = None  # WKB, or a GeoDataFrame's geometries
    crs: pyproj.CRS | None = None  # of the geometry
    row_errors: dict[int, InputError] = field(
        default_factory=dict
    )  # of malformed rows, by row index
    unterminated_cells: dict[str, UnterminatedCell] = field(default_factory=dict)  # of the last row
