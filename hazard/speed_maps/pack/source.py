"""A pack on disk as a source of speeds. Each layer is loaded on first use."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, cached_property, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rasterio.errors import RasterioError
from shapely.errors import ShapelyError

from hazard.array_types import MISSING, FloatArray
from hazard.asce7.speed_maps import MAPPED_AE_FT2, TORNADO_MRI_YR
from hazard.errors import InputError, PackError
from hazard.speed_maps.grid import SpeedGrid
from hazard.speed_maps.pack import manifest as pack_format
from hazard.speed_maps.regions import Regions
from hazard.speed_maps.source import (
    NEAR_OUTSIDE,
    SPEED_SOURCES,
    SampledSpeeds,
    SourceInfo,
    SpeedSource,
)
from hazard_data import PACK_DIR

_MAX_WINDOW_POINTS = 100  # a larger batch is probably followed by others


class _GridGroup(NamedTuple):
    """The grids for a sequence of file names, prepared for sampling together.

    Attributes:
        stacks: Aligned grids combined into one, each with the indexes of its file names.
        tolerance_mph: The tolerance of each grid, or None if all are zero.
        sources: One row, with the source code of each grid.
    """

    stacks: list[tuple[list[int], SpeedGrid]]
    tolerance_mph: NDArray[np.float32] | None
    sources: NDArray[np.int8]


class Pack(SpeedSource):
    """A directory of speed grids and regions.

    Args:
        directory: The directory that contains manifest.json.
        fallback: The source of values that the pack lacks. They keep the fallback's provenance.
    """

    def __init__(self, directory: Path, fallback: SpeedSource | None = None) -> None:
        """Read the manifest."""
        self.directory = directory
        self.manifest = pack_format.read_manifest(directory)
        self._fallback = fallback
        self._regions: dict[str, Regions] = {}
        self._grid_groups: dict[tuple[str, ...], _GridGroup] = {}

    @cached_property
    def info(self) -> SourceInfo:
        """The pack's name, version and provenance."""
        manifest = self.manifest
        retrieved = manifest.date if manifest.kind == "asce" else None
        return SourceInfo(
            manifest.name, manifest.version, manifest.kind, manifest.origin, retrieved
        )

    def sample_vt(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Sample the tornado speed at each of the eight mapped values of Ae.

        Raises:
            InputError: If `mri_yr` is an Appendix G return period that the pack lacks.
        """
        file_names = _list_vt_files(mri_yr)
        speeds = self._sample_grids(file_names, lat, lon)
        if mri_yr in TORNADO_MRI_YR.values():
            if self._fallback is None or not np.isnan(speeds.mph).any():
                return speeds
            return _fill_nodata(speeds, self._fallback.sample_vt(lat, lon, mri_yr))
        if not self.manifest.files.keys() & file_names:
            raise InputError(
                f"The pack '{self.manifest.name}' has no {mri_yr:,}-year maps. Appendix G return "
                "periods need an official source: use asce, or a pack that has them.",
                "mri_yr",
            )
        return speeds

    def sample_vt_at_mapped_ae(
        self, lat: FloatArray, lon: FloatArray, mri_yr: int, size: int
    ) -> SampledSpeeds:
        """Sample the tornado speed at one mapped Ae, with no fallback.

        Args:
            lat: Latitudes, in degrees.
            lon: Longitudes, in degrees.
            mri_yr: The return period, in years.
            size: An index into `MAPPED_AE_FT2`.

        Returns:
            That map's speeds, broadcast to the shape that `sample_vt` returns.
        """
        speeds = self._sample_grids((_list_vt_files(mri_yr)[size],), lat, lon)
        shape = len(lat), len(MAPPED_AE_FT2)
        return SampledSpeeds(
            np.broadcast_to(speeds.mph, shape),
            np.broadcast_to(speeds.low_mph, shape),
            np.broadcast_to(speeds.high_mph, shape),
            np.broadcast_to(speeds.source, shape),
        )

    def sample_v(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Sample the basic wind speed from the main grid, then the insets, then the fallback."""
        speeds = self._sample_grid(pack_format.format_v_file_name(mri_yr), lat, lon)
        if not np.count_nonzero(np.isnan(speeds.mph)):
            return speeds
        speeds = self._fill_from_insets(speeds, lat, lon, mri_yr)
        if self._fallback is None or not np.isnan(speeds.mph).any():
            return speeds
        return _fill_nodata(speeds, self._fallback.sample_v(lat, lon, mri_yr))

    def classify_tornado_prone(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int8]:
        """Return each site's region code for the tornado-prone region."""
        if pack_format.TORNADO_PRONE_FILE not in self.manifest.files and self._fallback:
            return self._fallback.classify_tornado_prone(lat, lon)
        codes = self._classify_sites(pack_format.TORNADO_PRONE_FILE, lat, lon)
        if pack_format.TORNADO_PRONE_MARGIN_FILE in self.manifest.files:
            in_margin = self.get_regions(pack_format.TORNADO_PRONE_MARGIN_FILE).contains(lat, lon)
            codes[in_margin] += NEAR_OUTSIDE  # OUTSIDE to NEAR_OUTSIDE, and INSIDE to NEAR_INSIDE
        return codes

    def classify_special_wind_region(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int8]:
        """Return each site's region code for the special wind regions."""
        if pack_format.SPECIAL_WIND_FILE not in self.manifest.files and self._fallback:
            return self._fallback.classify_special_wind_region(lat, lon)
        return self._classify_sites(pack_format.SPECIAL_WIND_FILE, lat, lon)

    def list_inset_files(self, mri_yr: int) -> list[str]:
        """List the pack's inset grids of V for a return period."""
        file_names = (pack_format.format_v_file_name(mri_yr, inset) for inset in pack_format.INSETS)
        return [file_name for file_name in file_names if file_name in self.manifest.files]

    def read_grid(self, file_name: str) -> SpeedGrid:
        """Read one grid, without caching it."""
        return self._read_file(file_name, SpeedGrid.from_geotiff)

    def get_regions(self, file_name: str) -> Regions:
        """Return the polygons of one region file, loading them on first use."""
        if file_name not in self._regions:
            self._regions[file_name] = self._read_file(file_name, Regions.from_geojson)
        return self._regions[file_name]

    def _read_file[T](self, file_name: str, parse: Callable[[bytes], T]) -> T:
        content = pack_format.read_verified_file(self.directory, self.manifest, file_name)
        try:
            return parse(content)
        except (RasterioError, ShapelyError, ValueError, KeyError, TypeError) as error:
            raise PackError(
                f"The pack {self.directory} is corrupt: {file_name} is unreadable ({error}). "
                "Build it again.",
                "source",
            ) from error

    def _classify_sites(self, file_name: str, lat: FloatArray, lon: FloatArray) -> NDArray[np.int8]:
        if file_name not in self.manifest.files:
            return np.full(len(lat), MISSING, np.int8)
        return self.get_regions(file_name).contains(lat, lon).astype(np.int8)

    def _get_grid_group(
        self, file_names: tuple[str, ...], lat: FloatArray, lon: FloatArray
    ) -> _GridGroup:
        """Load only a window for a first request of a few points, and whole grids for any other."""
        group = self._grid_groups.get(file_names)
        if group and all(grid.can_sample(lat, lon) for _, grid in group.stacks):
            return group
        use_window = group is None and 0 < len(lat) <= _MAX_WINDOW_POINTS
        group = self._load_grid_group(file_names, (lat, lon) if use_window else None)
        self._grid_groups[file_names] = group
        return group

    def _load_grid_group(
        self, file_names: tuple[str, ...], points: tuple[FloatArray, FloatArray] | None
    ) -> _GridGroup:
        grids_by_alignment: dict[object, dict[int, SpeedGrid]] = defaultdict(dict)
        tolerance_mph = np.zeros(len(file_names), np.float32)
        sources = np.full((1, len(file_names)), MISSING, np.int8)
        for index, file_name in enumerate(file_names):
            layer = self.manifest.files.get(file_name)
            if layer is None:
                continue
            grid = self._read_file(file_name, partial(SpeedGrid.from_geotiff, points=points))
            grids_by_alignment[grid.alignment_key][index] = grid
            tolerance_mph[index] = layer.tolerance_mph
            sources[0, index] = SPEED_SOURCES.index(layer.source)
        stacks = [
            (list(grids), SpeedGrid.stack(list(grids.values())))
            for grids in grids_by_alignment.values()
        ]
        return _GridGroup(stacks, tolerance_mph if tolerance_mph.any() else None, sources)

    def _sample_grids(
        self, file_names: tuple[str, ...], lat: FloatArray, lon: FloatArray
    ) -> SampledSpeeds:
        """Return speeds of shape (sites, files), with NaN for a file that the pack lacks."""
        stacks, tolerance_mph, sources = self._get_grid_group(file_names, lat, lon)
        site_count = len(lat)
        if len(stacks) == 1 and len(stacks[0][0]) == len(file_names):
            _, grid = stacks[0]
            bands = grid.sample(lat, lon).reshape(site_count, -1, len(file_names))
        else:
            bands = np.full((site_count, 3, len(file_names)), np.nan, np.float32)
            for indexes, grid in stacks:
                bands[:, :, indexes] = grid.sample(lat, lon).reshape(site_count, -1, len(indexes))
        mph = low_mph = high_mph = bands[:, 0]
        if bands.shape[1] == 3:
            low_mph = bands[:, 1]
            high_mph = bands[:, 2]
        if tolerance_mph is not None:
            low_mph = low_mph - tolerance_mph
            high_mph = high_mph + tolerance_mph
        return SampledSpeeds(mph, low_mph, high_mph, sources.repeat(site_count, axis=0))

    def _sample_grid(self, file_name: str, lat: FloatArray, lon: FloatArray) -> SampledSpeeds:
        speeds = self._sample_grids((file_name,), lat, lon)
        return SampledSpeeds(
            speeds.mph[:, 0], speeds.low_mph[:, 0], speeds.high_mph[:, 0], speeds.source[:, 0]
        )

    def _fill_from_insets(
        self, speeds: SampledSpeeds, lat: FloatArray, lon: FloatArray, mri_yr: int
    ) -> SampledSpeeds:
        result = SampledSpeeds(
            speeds.mph.copy(), speeds.low_mph.copy(), speeds.high_mph.copy(), speeds.source.copy()
        )
        for file_name in self.list_inset_files(mri_yr):
            missing = np.flatnonzero(np.isnan(result.mph))
            if not len(missing):
                break
            inset = self._sample_grid(file_name, lat[missing], lon[missing])
            result.mph[missing] = inset.mph
            result.low_mph[missing] = inset.low_mph
            result.high_mph[missing] = inset.high_mph
            result.source[missing] = inset.source
        return result


@cache
def get_bundled_pack() -> Pack:
    """Return the pack that is installed with the package."""
    return Pack(PACK_DIR)


def _fill_nodata(speeds: SampledSpeeds, fallback: SampledSpeeds) -> SampledSpeeds:
    is_nodata = np.isnan(speeds.mph)
    return SampledSpeeds(
        np.where(is_nodata, fallback.mph, speeds.mph),
        np.where(is_nodata, fallback.low_mph, speeds.low_mph),
        np.where(is_nodata, fallback.high_mph, speeds.high_mph),
        np.where(is_nodata, fallback.source, speeds.source),
    )


@cache
def _list_vt_files(mri_yr: int) -> tuple[str, ...]:
    return tuple(pack_format.format_vt_file_name(mri_yr, ae_ft2) for ae_ft2 in MAPPED_AE_FT2)
