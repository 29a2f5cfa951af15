"""Digital elevation models (DEMs), and the window of elevations around one site."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hazard.array_types import FloatArray
from hazard.errors import InputError
from hazard.notices.notice import Notice
from hazard.site.terrain import declared_units as height_units
from hazard.site.terrain.elevation_grid import US_ELEVATION_RANGE
from hazard.site.terrain.raster import (
    Dataset,
    compute_stride,
    open_raster,
    project_sites,
    read_window,
)
from hazard.site.terrain.vertical_scale import (
    AMBIGUOUS_NODATA,
    DeclaredUnits,
    VerticalScale,
    resolve_vertical_scale,
)
from hazard.units import M_PER_FT

WINDOW_RADIUS_FT = 20_000.0
_TARGET_CELL_M = 5.0  # A finer DEM is subsampled to about this cell size.
_MAX_SEA_CLIFF_FT = 330.0
_COMMON_NODATA_VALUES = (-9999, -32767, -32768)
_MAX_VALID_VALUE = 1e8  # No elevation is greater, even in millimeters.
_NOISE_RADIUS_CELLS = 40


@dataclass(frozen=True)
class ElevationWindow:
    """The part of a DEM around a site.

    Attributes:
        cells_ft: Elevations, with NaN for nodata.
        site_cell: The site's fractional column and row, from the center of the first cell.
        cells_per_ft: Shape (2, 2): the columns and rows for each foot east and north.
        cell_ft: The size of a cell.
        notices: Notices about the vertical unit.
        min_elevation_ratio: The lowest possible elevation as a fraction of these values. It is
            below 1 if the vertical unit is uncertain.
    """

    cells_ft: NDArray[np.float32]
    site_cell: FloatArray
    cells_per_ft: FloatArray
    cell_ft: float
    notices: tuple[Notice, ...] = ()
    min_elevation_ratio: float = 1.0

    def interpolate_elevations(self, points_ft: ArrayLike) -> FloatArray:
        """Interpolate elevations bilinearly.

        Args:
            points_ft: Offsets from the site, as complex numbers: east + north * 1j.

        Returns:
            Elevations in feet, with NaN outside the window or next to a nodata cell.
        """
        east_ft = np.real(points_ft)
        north_ft = np.imag(points_ft)
        column, row = (
            origin + per_ft[0] * east_ft + per_ft[1] * north_ft
            for origin, per_ft in zip(self.site_cell, self.cells_per_ft, strict=True)
        )
        cells = self.cells_ft
        row_count, column_count = cells.shape
        is_inside = (column >= 0) & (column < column_count - 1) & (row >= 0) & (row < row_count - 1)
        left = np.where(is_inside, column, 0).astype(np.intp)
        top = np.where(is_inside, row, 0).astype(np.intp)
        x_weight = column - left
        y_weight = row - top
        upper = cells[top, left] * (1 - x_weight) + cells[top, left + 1] * x_weight
        lower = cells[top + 1, left] * (1 - x_weight) + cells[top + 1, left + 1] * x_weight
        return np.where(is_inside, upper * (1 - y_weight) + lower * y_weight, np.nan)

    @property
    def elevation_ft(self) -> float:
        """The site's interpolated elevation, or that of its cell if an adjacent cell is nodata."""
        column, row = np.round(self.site_cell).astype(int)
        interpolated_ft = float(self.interpolate_elevations(0j))
        return float(self.cells_ft[row, column]) if np.isnan(interpolated_ft) else interpolated_ft

    def estimate_noise_ft(self) -> float:
        """Estimate the standard deviation of the cell-to-cell noise near the site."""
        left, top = np.maximum(self.site_cell.astype(int) - _NOISE_RADIUS_CELLS, 0)
        width = 2 * _NOISE_RADIUS_CELLS + 1
        nearby_ft = self.cells_ft[top : top + width, left : left + width]
        # Second differences along both axes cancel smooth terrain, and multiply noise by 6.
        residuals_ft = abs(np.diff(np.diff(nearby_ft, 2, axis=0), 2, axis=1))
        residuals_ft = residuals_ft[~np.isnan(residuals_ft)]
        if not len(residuals_ft):
            return 0.0
        # The median absolute value of normal noise is 0.6745 standard deviations.
        return float(np.median(residuals_ft)) / (6 * 0.6745)


class Dem(ABC):
    """A source of elevations, with its display `name` and the attribution `credit` for reports."""

    name: str
    credit: str | None = None

    @abstractmethod
    def read_site_window(
        self, lat: float, lon: float, verified: Collection[str] = ()
    ) -> ElevationWindow | None:
        """Read the elevations within `WINDOW_RADIUS_FT` of a site.

        Args:
            lat: The site's latitude in degrees.
            lon: The site's longitude in degrees.
            verified: The names of the verified inputs, of which `dem_unit` applies here.

        Returns:
            The window, or None if the DEM does not cover the site.
        """


class DemFile(Dem):
    """A DEM in a local raster file, with an optional user-supplied vertical `unit`: ft or m."""

    def __init__(self, path: Path, unit: str | None = None) -> None:
        self.path = path
        self.name = path.name
        user_unit_m = height_units.parse_user_unit_m(unit)
        with open_raster(path, "dem") as dataset:
            metadata_unit_m = height_units.read_metadata_unit_m(dataset, self.name)
            has_unit = user_unit_m or metadata_unit_m
            if dataset.dtypes[0] == "uint8" and not has_unit and dataset.scales[0] == 1:
                raise InputError(
                    f"{self.name} contains bytes with no unit, like land cover or a hillshade. "
                    "Set dem to a raster of elevations.",
                    "dem",
                )
        self.declared_units = DeclaredUnits(user_unit_m, metadata_unit_m)

    def read_site_window(
        self, lat: float, lon: float, verified: Collection[str] = ()
    ) -> ElevationWindow | None:
        """Read the elevations around a site, or return None if the file does not cover it."""
        with open_raster(self.path, "dem") as dataset:
            return read_elevation_window(dataset, lat, lon, self.declared_units, verified)


def read_elevation_window(
    dataset: Dataset,
    lat: float,
    lon: float,
    declared_units: DeclaredUnits | None = None,
    verified: Collection[str] = (),
) -> ElevationWindow | None:
    """Read the elevation window around a site.

    Args:
        dataset: The open DEM.
        lat: The site's latitude in degrees.
        lon: The site's longitude in degrees.
        declared_units: The units to check against the coarse elevation grid, or None for a
            source that is known to be in meters.
        verified: The names of the verified inputs.

    Returns:
        The window in feet, or None if `dataset` does not cover the site.

    Raises:
        InputError: No unit is declared, and the values are not elevations in feet or meters.
    """
    sites = project_sites(dataset, np.array([lat]), np.array([lon]))
    if not sites.is_within(dataset)[0]:
        return None
    cell_m = float(sites.cell_m.max())
    stride = compute_stride(cell_m, _TARGET_CELL_M)
    site_cell = sites.cell[0] / stride
    radius_cells = sites.compute_radius_cells(WINDOW_RADIUS_FT * M_PER_FT)[0] / stride
    raster_size = np.array(dataset.shape[::-1]) // stride
    first = np.maximum(site_cell - radius_cells - 2, 0).astype(np.intp)
    last = np.minimum(site_cell + radius_cells + 2, raster_size).astype(np.intp)
    values = read_window(dataset, first, last + 2 - first, stride, np.float32(np.nan))
    with np.errstate(over="ignore", invalid="ignore"):
        values[np.isin(values, _COMMON_NODATA_VALUES) | (abs(values) > _MAX_VALID_VALUE)] = np.nan
        values *= dataset.scales[0]
        values += dataset.offsets[0]

    cell_ft = cell_m * stride / M_PER_FT
    if declared_units is None:
        scale = VerticalScale({1.0})
    else:
        scale = resolve_vertical_scale(values, cell_ft, lat, lon, declared_units, verified)
    _convert_to_ft(values, scale)
    _mask_zero_fill(values)
    cells_per_ft = sites.cells_per_m[0] * M_PER_FT / stride
    window = ElevationWindow(values, site_cell - first - 0.5, cells_per_ft, cell_ft, scale.notices)
    return replace(window, min_elevation_ratio=scale.compute_elevation_ratio(window.elevation_ft))


def _convert_to_ft(values: NDArray[np.float32], scale: VerticalScale) -> None:
    """Convert `values` in place, with NaN for those that no possible unit makes a US elevation."""
    if scale.relief_unit_m == 1:
        values[values == AMBIGUOUS_NODATA] = np.nan
    values *= scale.relief_unit_m / M_PER_FT
    max_ft = US_ELEVATION_RANGE.high_ft * scale.relief_unit_m / min(scale.units_m)
    values[(values < US_ELEVATION_RANGE.low_ft) | (values > max_ft)] = np.nan


def _mask_zero_fill(elevations_ft: NDArray[np.float32]) -> None:
    """Replace zeros with NaN if they fill a clipped margin, which would resemble a high cliff."""
    is_zero = elevations_ft == 0
    if not is_zero.any():
        return
    is_adjacent = np.zeros_like(is_zero)
    is_adjacent[1:] |= is_zero[:-1]
    is_adjacent[:-1] |= is_zero[1:]
    is_adjacent[:, 1:] |= is_zero[:, :-1]
    is_adjacent[:, :-1] |= is_zero[:, 1:]
    edge_ft = elevations_ft[is_adjacent & (elevations_ft > 0)]
    if len(edge_ft) and np.median(edge_ft) > _MAX_SEA_CLIFF_FT:
        elevations_ft[is_zero] = np.nan
