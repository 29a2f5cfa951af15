"""Land cover sources, and the range of exposures that they allow at one site or at millions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from rasterio.windows import Window

from hazard.array_types import MISSING, FloatArray
from hazard.asce7.exposure import LOW_ROOF_FT
from hazard.site.terrain.legends import (
    AMBIGUOUS_LEGEND,
    LandCoverLegend,
    SurfaceClass,
    detect_legend,
)
from hazard.site.terrain.raster import (
    Dataset,
    compute_stride,
    open_raster,
    project_sites,
    read_window,
)
from hazard.site.terrain.roughness import (
    NEAR_RADIUS_FT,
    SECTOR_COUNT,
    ExposureBounds,
    SampleRays,
    classify_sectors,
)

MAX_CELL_M = 100.0
CoverCodes = NDArray[np.uint8]

_MAX_BATCH_POINTS = 8_000_000
_READ_GROUP_CELLS = 512  # Sites in one square of this many cells share a read.
_PROBE_WINDOW_CELLS = 128


class CoverSample(NamedTuple):
    """Land cover at the sample points around each site.

    Attributes:
        classes: Shape (sites, points): the raster's class codes, with 0 for nodata.
        cell_m: The cell size at each site, or NaN if the raster does not cover it.
    """

    classes: CoverCodes
    cell_m: FloatArray


class LandCover(ABC):
    """A source of land cover. It holds no open file, so it is thread-safe and can be pickled."""

    name: str
    legend: LandCoverLegend

    @abstractmethod
    def sample(
        self, lat: FloatArray, lon: FloatArray, offsets_m: NDArray[np.float32]
    ) -> CoverSample:
        """Sample the land cover around each site.

        Args:
            lat: Latitudes in degrees.
            lon: Longitudes in degrees.
            offsets_m: Shape (2, points): the distances east and north of each site.
        """

    def compute_exposure_range(
        self, lat: ArrayLike, lon: ArrayLike, height_ft: ArrayLike | None = None
    ) -> ExposureBounds:
        """Determine the exposure of each site's governing sector (Section 26.7).

        Args:
            lat: Latitudes in degrees.
            lon: Longitudes in degrees.
            height_ft: Mean roof heights. None or NaN means 30 ft.

        Returns:
            The bounds, with one element for each site.
        """
        lats = np.atleast_1d(np.asarray(lat, float))
        lons = np.atleast_1d(np.asarray(lon, float))
        heights_ft = np.broadcast_to(round_up_height_ft(height_ft), lats.shape)
        low, high = np.full((2, len(lats)), MISSING, np.int8)
        rows = np.flatnonzero((abs(lats) < 89) & (abs(lons) <= 180))
        # Sort adjacent sites together, so that each part of the raster is read about once.
        rows = rows[np.lexsort((lons[rows], lats[rows] // 0.1))]
        for group_height_ft in np.unique(heights_ft[rows]):
            rays = SampleRays(float(group_height_ft))
            group_rows = rows[heights_ft[rows] == group_height_ft]
            batch_count = math.ceil(len(group_rows) * math.prod(rays.shape) / _MAX_BATCH_POINTS)
            for batch in np.array_split(group_rows, batch_count):
                sample = self.sample(lats[batch], lons[batch], rays.offsets_m)
                sector_bounds = self.classify_sample(sample, rays)
                low[batch] = sector_bounds.low.max(axis=1)
                high[batch] = sector_bounds.high.max(axis=1)
        return ExposureBounds(low, high)

    def classify_sample(self, sample: CoverSample, rays: SampleRays) -> ExposureBounds:
        """Determine exposures with shape (sites, sectors) from a sample along `rays`."""
        classes, cell_m = sample
        low, high = np.full((2, len(classes), SECTOR_COUNT), MISSING, np.int8)
        rows = np.flatnonzero(cell_m <= MAX_CELL_M)
        # bytes.translate is several times faster than indexing a table.
        translated = classes[rows].tobytes().translate(self.legend.surfaces.tobytes())
        surfaces = np.frombuffer(translated, np.uint8).reshape(len(rows), *rays.shape)
        low[rows], high[rows] = classify_sectors(surfaces, rays, cell_m[rows])
        near_surfaces = surfaces[..., : rays.count_steps(NEAR_RADIUS_FT)]
        nodata_rows = rows[(near_surfaces == SurfaceClass.NO_DATA.value).all(axis=(1, 2, 3))]
        low[nodata_rows] = MISSING
        high[nodata_rows] = MISSING
        return ExposureBounds(low, high)


def round_up_height_ft(height_ft: ArrayLike | None) -> FloatArray:
    """Round heights up to whole feet, and to at least 30 ft, below which the fetches are equal."""
    return np.ceil(np.fmax(np.asarray(height_ft, float), LOW_ROOF_FT))


class LandCoverFile(LandCover):
    """Land cover in a local raster file with NLCD or WorldCover classes."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.name
        with open_raster(path, "land_cover") as dataset:
            self.legend = _detect_dataset_legend(dataset, self.name)

    def sample(
        self, lat: FloatArray, lon: FloatArray, offsets_m: NDArray[np.float32]
    ) -> CoverSample:
        """Sample the land cover at `offsets_m` from each site."""
        # Overviews may have been averaged, which produces invalid class codes.
        with open_raster(self.path, "land_cover", OVERVIEW_LEVEL="NONE") as dataset:
            return sample_classes(dataset, lat, lon, offsets_m)


def _detect_dataset_legend(dataset: Dataset, file_name: str) -> LandCoverLegend:
    """Detect the legend from a grid of small windows, and from a denser one if that is ambiguous."""
    size = _PROBE_WINDOW_CELLS
    for windows_per_side in (3, 12):
        centers = (np.arange(windows_per_side) + 0.5)[:, None] / windows_per_side * dataset.shape
        tops, lefts = np.maximum(centers - size / 2, 0).astype(int).T
        values = [
            dataset.read(1, window=Window(left, top, size, size), masked=True).compressed()
            for top in np.unique(tops)
            for left in np.unique(lefts)
        ]
        legend = detect_legend(np.concatenate(values).astype(float), file_name)
        if legend is not AMBIGUOUS_LEGEND:
            break
    return legend


def sample_classes(
    dataset: Dataset,
    lat: FloatArray,
    lon: FloatArray,
    offsets_m: NDArray[np.float32],
    read_cells: Callable[..., CoverCodes] = read_window,
) -> CoverSample:
    """Sample a land cover raster around each site, by nearest neighbor.

    Args:
        dataset: The open raster.
        lat: Latitudes in degrees.
        lon: Longitudes in degrees.
        offsets_m: Shape (2, points): the distances east and north of each site.
        read_cells: A function with the signature of `read_window`.

    Returns:
        The sample. A site with cells larger than `MAX_CELL_M` has only nodata.
    """
    sites = project_sites(dataset, lat, lon)
    radius_m = float(np.hypot(*offsets_m).max())
    radius_cells = sites.compute_radius_cells(radius_m)
    overlaps = (sites.cell + radius_cells > 0) & (
        sites.cell - radius_cells < (dataset.width, dataset.height)
    )
    cell_m = np.where(overlaps.all(axis=1), sites.cell_m.max(axis=1), np.nan)
    classes = np.zeros((len(lat), offsets_m.shape[1]), np.uint8)

    groups: dict[tuple[int, ...], list[int]] = {}
    for row in np.flatnonzero(cell_m <= MAX_CELL_M).tolist():
        stride = compute_stride(cell_m[row], radius_m / 400)
        group_x, group_y = (sites.cell[row] // (stride * _READ_GROUP_CELLS)).tolist()
        groups.setdefault((stride, group_y, group_x), []).append(row)
    for (stride, *_), rows in groups.items():
        integer_parts, fractions = np.divmod(sites.cell[rows] / stride, 1)
        site_cells = integer_parts.astype(np.intp)
        margins = (radius_cells[rows] / stride).astype(np.intp) + 2
        first = (site_cells - margins).min(axis=0)
        size = (site_cells + margins).max(axis=0) + 1 - first
        cells = read_cells(dataset, first, size, stride, np.uint8(0)).ravel()
        matrices = (sites.cells_per_m[rows] / stride).astype(np.float32)
        # Offsets are relative to each site's cell, so that rounding does not depend on the group.
        flat_indexes = ((site_cells - first) @ (1, size[0])).tolist()
        for row, matrix, fraction, flat_index in zip(
            rows, matrices, fractions, flat_indexes, strict=True
        ):
            offsets = matrix @ offsets_m
            offsets += fraction.astype(np.float32)[:, None]
            column_offsets, row_offsets = np.floor(offsets, out=offsets).astype(np.int32)
            classes[row] = cells.take(row_offsets * int(size[0]) + column_offsets + flat_index)
    return CoverSample(classes, cell_m)
