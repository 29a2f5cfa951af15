"""ASCE's map service as a source of speeds, fetched on demand through the disk cache."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np
import shapely
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.asce7.speed_maps import APPENDIX_F_MRI_YR
from hazard.errors import LimitError, ServiceError
from hazard.io import cache
from hazard.io.http import RequestRejectedError
from hazard.speed_maps.asce_service.client import MAX_INDIVIDUAL_POINTS, AsceClient, LonLat
from hazard.speed_maps.asce_service.local_wind import LocalMap, find_local_map
from hazard.speed_maps.asce_service.paths import (
    LOCAL_WIND_STATES,
    SPECIAL_WIND,
    TORNADO_PRONE,
    RegionLayer,
    format_image_path,
)
from hazard.speed_maps.boundaries import get_state_boundaries
from hazard.speed_maps.catalog import WIND_MAPS, SpeedMap, list_tornado_maps
from hazard.speed_maps.regions import Regions
from hazard.speed_maps.source import ASCE, LocalWind, SampledSpeeds, SourceInfo, SpeedSource

MAX_SITES = 20_000
_MAX_SITES_TO_IDENTIFY = 5  # for more, fetching the region's polygons takes fewer requests
_COORDINATE_DECIMALS = 6


class AsceSource(SpeedSource):
    """One run's access to the service. It counts the run's sites and dates the run's values."""

    def __init__(self, client: AsceClient | None = None) -> None:
        """Start a run with `client`, or with a new client."""
        self._client = client or AsceClient()
        self._lock = threading.Lock()
        self._requested_points: set[LonLat] = set()
        self._oldest_fetch_s = math.inf
        self._failed_layers: set[str] = set()

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return AsceSource, ()

    @property
    def info(self) -> SourceInfo:
        """The provenance, in which `retrieved` is the date of the oldest speed returned so far."""
        retrieved = None
        if self._oldest_fetch_s < math.inf:
            retrieved = cache.format_utc_date(self._oldest_fetch_s)
        return SourceInfo("asce", "7-22", "asce", self._client.url, retrieved)

    def start_run(self) -> AsceSource:
        """Return a source that shares this one's client, with a new site count and date."""
        return AsceSource(self._client)

    def check_site_count(self, site_count: int) -> None:
        """Raise `LimitError` if `site_count` exceeds `MAX_SITES`."""
        if site_count > MAX_SITES:
            raise LimitError(
                f"One run requests at most {MAX_SITES:,} sites from ASCE's map service. For more, "
                "screen offline and confirm with asce, or build a pack with 'hazard data sync'.",
                "source",
            )

    def sample_vt(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Fetch the tornado speed at each of the eight mapped values of Ae."""
        points, inverse = self._register_points(lat, lon)
        columns = [
            self._fetch_speeds_mph(speed_map, points) for speed_map in list_tornado_maps(mri_yr)
        ]
        return SampledSpeeds.from_exact_values(np.stack(columns, axis=1)[inverse], ASCE)

    def sample_v(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Fetch the basic wind speed."""
        points, inverse = self._register_points(lat, lon)
        return SampledSpeeds.from_exact_values(
            self._fetch_speeds_mph(SpeedMap(mri_yr), points)[inverse], ASCE
        )

    def sample_appendix_f_v(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> FloatArray:
        """Fetch the wind speed in mph at a return period of Appendix F, or NaN if there is none."""
        if mri_yr not in APPENDIX_F_MRI_YR:
            return super().sample_appendix_f_v(lat, lon, mri_yr)
        return self.sample_v(lat, lon, mri_yr).mph

    def classify_tornado_prone(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int8]:
        """Return each site's region code for the tornado-prone region."""
        points, inverse = self._register_points(lat, lon)
        if len(points) > _MAX_SITES_TO_IDENTIFY:
            try:
                return self._classify_by_polygons(TORNADO_PRONE, lat, lon)
            except RequestRejectedError as error:  # a service may allow `identify` but not `query`
                if error.status != 400 or len(points) > MAX_INDIVIDUAL_POINTS:
                    raise
        is_inside, _ = self._fetch_through_cache(
            f"{TORNADO_PRONE.path}/identify",
            points,
            lambda missing: self._client.identify_points_in_region(TORNADO_PRONE, missing),
        )
        return is_inside.astype(np.int8)[inverse]

    def classify_special_wind_region(self, lat: FloatArray, lon: FloatArray) -> NDArray[np.int8]:
        """Return each site's region code for the special wind regions, or `MISSING` on failure."""
        self._register_points(lat, lon)
        if SPECIAL_WIND.path not in self._failed_layers:
            with self._suppress_failure(SPECIAL_WIND.path):
                return self._classify_by_polygons(SPECIAL_WIND, lat, lon)
        return np.full(len(lat), MISSING, np.int8)

    def sample_local_wind(self, lat: FloatArray, lon: FloatArray) -> list[LocalWind]:
        """Sample each available map of local speeds whose state may contain a site."""
        results = []
        states = get_state_boundaries()
        for name, state in LOCAL_WIND_STATES.items():
            west, south, east, north = states[state].bounds
            in_bounds = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
            if name in self._failed_layers or not in_bounds.any():
                continue
            with self._suppress_failure(name):
                local_map = find_local_map(self._client, name)
                if local_map:
                    results.append(self._sample_local_map(local_map, lat, lon, in_bounds))
                else:
                    self._failed_layers.add(name)
        return results

    def _sample_local_map(
        self, local_map: LocalMap, lat: FloatArray, lon: FloatArray, selected: BoolArray
    ) -> LocalWind:
        def fetch_speeds(missing: list[LonLat]) -> Iterable[Mapping[LonLat, float]]:
            covered = [point for point in missing if local_map.contains_point(point)]
            return self._client.fetch_speed_batches(WIND_MAPS[0], covered, local_map.path)

        points, inverse = self._register_points(lat[selected], lon[selected])
        point_mph, _ = self._fetch_through_cache(local_map.path, points, fetch_speeds)
        mph = np.full(len(lat), np.nan)
        mph[selected] = point_mph[inverse]
        return LocalWind(mph, local_map.mri_yr)

    @contextmanager
    def _suppress_failure(self, layer: str) -> Iterator[None]:
        """Log the failure of a layer that determines no verdict, and skip it for this run."""
        try:
            yield
        except ServiceError as error:
            logging.getLogger("hazard").warning("%s", error)
            self._failed_layers.add(layer)

    def _register_points(
        self, lat: FloatArray, lon: FloatArray
    ) -> tuple[list[LonLat], NDArray[np.intp]]:
        """Count the sites against the limit. Return the unique points and each site's index."""
        coordinates = np.column_stack([lon, lat]).astype(np.float64).round(_COORDINATE_DECIMALS)
        unique_coordinates, inverse = np.unique(coordinates, axis=0, return_inverse=True)
        points = [(x, y) for x, y in unique_coordinates.tolist()]
        with self._lock:
            requested_points = self._requested_points.union(points)
            self.check_site_count(len(requested_points))
            self._requested_points = requested_points
        return points, inverse.ravel()

    def _fetch_speeds_mph(self, speed_map: SpeedMap, points: list[LonLat]) -> FloatArray:
        mph, oldest_fetch_s = self._fetch_through_cache(
            format_image_path(speed_map),
            points,
            lambda missing: self._client.fetch_speed_batches(speed_map, missing),
        )
        with self._lock:
            self._oldest_fetch_s = min(self._oldest_fetch_s, oldest_fetch_s)
        return mph

    def _fetch_through_cache(
        self,
        path: str,
        points: list[LonLat],
        fetch: Callable[[list[LonLat]], Iterable[Mapping[LonLat, float]]],
    ) -> tuple[FloatArray, float]:
        """Return a value or NaN for each point, and the Unix time of the oldest fetch."""
        scope = f"{self._client.url}/{path}"
        entries = cache.get_entries(scope, map(str, points))
        texts = {key: entry.text for key, entry in entries.items()}
        oldest_fetch_s = min([time.time(), *(entry.stored_at_s for entry in entries.values())])
        for batch in fetch([point for point in points if str(point) not in entries]):
            new_texts = {str(point): str(float(value)) for point, value in batch.items()}
            cache.set_entries(scope, new_texts)
            texts |= new_texts
        values = np.array([float(texts.get(str(point), "nan")) for point in points])
        return values, oldest_fetch_s

    def _classify_by_polygons(
        self, region: RegionLayer, lat: FloatArray, lon: FloatArray
    ) -> NDArray[np.int8]:
        scope = f"{self._client.url}/{region.path}"
        entries = cache.get_entries(scope, ["polygons"])
        if entries:
            geometry = shapely.from_wkb(entries["polygons"].text)
        else:
            geometry = self._client.fetch_region_geometry(region)
            cache.set_entries(scope, {"polygons": geometry.wkb_hex})
        return Regions([geometry], [{}]).contains(lat, lon).astype(np.int8)
