"""Opening of terrain rasters in any CRS, projection of sites onto them, and windowed reads."""

import math
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import rasterio
from numpy.typing import NDArray
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from hazard.array_types import BoolArray, FloatArray
from hazard.errors import InputError

type Dataset = rasterio.DatasetReader

_EARTH = pyproj.Geod(ellps="WGS84")
_JACOBIAN_STEP_M = 100.0


class ProjectedSites(NamedTuple):
    """Sites in a raster's cell coordinates. Within a few miles, the projection is nearly linear.

    Attributes:
        cell: Shape (n, 2): the fractional column and row, or NaN outside the CRS's domain.
        cells_per_m: Shape (n, 2, 2): the columns and rows for each ground meter east and north.
    """

    cell: FloatArray
    cells_per_m: FloatArray

    @property
    def cell_m(self) -> FloatArray:
        """The ground width and height of a cell at each site, with shape (n, 2)."""
        a, b = self.cells_per_m[:, 0].T
        c, d = self.cells_per_m[:, 1].T
        with np.errstate(divide="ignore", invalid="ignore"):
            determinant = a * d - b * c
            return np.column_stack([np.hypot(c, d), np.hypot(a, b)]) / abs(determinant)[:, None]

    def is_within(self, dataset: Dataset) -> BoolArray:
        """Return whether each site is within the extent of `dataset`."""
        return np.asarray(
            ((self.cell >= 0) & (self.cell < (dataset.width, dataset.height))).all(axis=1)
        )

    def compute_radius_cells(self, radius_m: float) -> FloatArray:
        """Convert a ground radius to columns and rows at each site, with shape (n, 2)."""
        return radius_m * np.hypot(self.cells_per_m[..., 0], self.cells_per_m[..., 1])


class RasterDefect(NamedTuple):
    """Why a raster is unusable, as a predicate that follows its name, and how to correct it."""

    description: str
    remedy: str


def resolve_local_path(source: object, field: str, service_name: str) -> Path:
    """Resolve the absolute path of an existing file. GDAL would fetch a URL without our client.

    Raises:
        InputError: The file does not exist. The error names `field` and suggests `service_name`.
    """
    if isinstance(source, str | os.PathLike):
        path = os.path.expanduser(source)  # noqa: PTH111 - unlike Path, these accept any name
        if os.path.exists(path):  # noqa: PTH110
            return Path(path).absolute()
    raise InputError(
        f"The file {str(source)[:300]} does not exist. Set {field} to the path of a raster, or to {service_name}.",
        field,
    )


@contextmanager
def open_raster(path: Path, field: str, **options: Any) -> Iterator[Dataset]:
    """Open a georeferenced single-band raster.

    Args:
        path: The file.
        field: The input that errors name.
        **options: Passed to `rasterio.open`.

    Raises:
        InputError: The raster is unusable, or a read within the context fails.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset = rasterio.open(path, **options)
        with dataset:
            if defect := find_raster_defect(dataset):
                raise InputError(f"{path.name} {defect.description}. {defect.remedy}", field)
            yield dataset
    except RasterioError as error:
        raise InputError(
            f"{path.name} cannot be read as a raster ({error.__cause__ or error}). "
            "Provide a complete, unzipped GeoTIFF, or another raster format that GDAL reads.",
            field,
        ) from error


def find_raster_defect(dataset: Dataset) -> RasterDefect | None:
    """Return why `dataset` is not a georeferenced single-band raster, or None if it is."""
    band_count = sum(color.name != "alpha" for color in dataset.colorinterp)
    if band_count != 1:
        return RasterDefect(
            f"has {band_count} bands, like an image", "Provide a single-band raster."
        )
    if not dataset.crs or dataset.transform.is_identity or dataset.transform.is_degenerate:
        return RasterDefect(
            "is not georeferenced", "Save it with its CRS, or put its .prj file next to it."
        )
    try:
        _get_transformer_from_wgs84(dataset.crs.to_wkt())
    except pyproj.exceptions.ProjError:
        return RasterDefect(
            "has a CRS that cannot be transformed from WGS 84", "Save it in a CRS such as UTM."
        )
    return None


@lru_cache(maxsize=16)
def _get_transformer_from_wgs84(wkt: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs("EPSG:4326", pyproj.CRS(wkt).to_2d(), always_xy=True)


def compute_degrees_per_m(lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Compute the degrees of longitude and of latitude in one meter on the WGS 84 ellipsoid."""
    radians = np.radians(lat)
    w = np.sqrt(1 - _EARTH.es * np.sin(radians) ** 2)
    lon_deg_per_m = np.degrees(w / (_EARTH.a * np.cos(radians)))
    lat_deg_per_m = np.degrees(w**3 / (_EARTH.a * (1 - _EARTH.es)))
    return lon_deg_per_m, lat_deg_per_m


def project_sites(dataset: Dataset, lat: FloatArray, lon: FloatArray) -> ProjectedSites:
    """Project each site, and a step east and north of it, which give true north and true scale."""
    east_deg, north_deg = (_JACOBIAN_STEP_M * deg_per_m for deg_per_m in compute_degrees_per_m(lat))
    east_deg = np.where(lon > 0, -east_deg, east_deg)  # Step away from the antimeridian.
    x, y = _get_transformer_from_wgs84(dataset.crs.to_wkt()).transform(
        np.stack([lon, lon + east_deg, lon]), np.stack([lat, lat, lat + north_deg])
    )
    with np.errstate(invalid="ignore"):
        if dataset.crs.is_geographic:  # Its longitudes may run from 0 to 360, or past 180.
            x += 360 * np.round(((dataset.bounds.left + dataset.bounds.right) / 2 - x[0]) / 360)
        a, b, c, d, e, f = (~dataset.transform)[:6]
        cells = np.stack([a * x + b * y + c, d * x + e * y + f], axis=-1)
        cells[:, ~np.isfinite(cells).all(axis=(0, 2))] = np.nan
    east_step = (cells[1] - cells[0]) * np.sign(east_deg)[:, None]
    north_step = cells[2] - cells[0]
    return ProjectedSites(cells[0], np.stack([east_step, north_step], axis=-1) / _JACOBIAN_STEP_M)


def read_window(
    dataset: Dataset, first: NDArray[np.intp], size: NDArray[np.intp], stride: int, fill: np.generic
) -> NDArray[Any]:
    """Read a window of the first band, by nearest neighbor.

    Args:
        dataset: The open raster.
        first: The first column and row, in units of `stride` cells. It may be outside the raster.
        size: The number of columns and rows to return.
        stride: The number of raster cells along each side of one returned cell.
        fill: The value for nodata and for cells outside the raster. It also sets the dtype.

    Returns:
        An array with shape (rows, columns).
    """
    cells = np.full(size[::-1], fill)
    start = np.maximum(first, 0)
    stop = np.minimum(first + size, (dataset.width // stride, dataset.height // stride))
    if (stop > start).all():
        window = Window(*(start * stride), *((stop - start) * stride))
        stored = dataset.read(1, window=window, out_shape=tuple(stop - start)[::-1], masked=True)
        left, top = start - first
        right, bottom = stop - first
        with np.errstate(over="ignore", invalid="ignore"):
            values = stored.data.astype(fill.dtype, copy=False)
        is_valid = ~np.ma.getmaskarray(stored)
        if fill.dtype.kind == "u" and stored.dtype != fill.dtype:
            is_valid &= values == stored.data  # Overflow must not turn 267 into class 11.
        np.copyto(cells[top:bottom, left:right], values, where=is_valid)
    return cells


def compute_stride(cell_m: float, target_cell_m: float) -> int:
    """Compute the largest subsampling factor that keeps cells within `target_cell_m`, or 1."""
    return max(1, math.floor(target_cell_m / cell_m))
