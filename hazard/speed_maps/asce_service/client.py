"""An uncached client for the ArcGIS operations that ASCE's map service is known to support."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import shapely

from hazard.errors import ServiceError
from hazard.io.arcgis import (
    fetch_metadata,
    parse_arcgis_response,
    query_polygons,
    request_json,
    require_list,
)
from hazard.io.http import RequestRejectedError, get_service_client
from hazard.speed_maps.asce_service.paths import DEFAULT_URL, RegionLayer, format_image_path
from hazard.speed_maps.catalog import SpeedMap, is_speed

LonLat = tuple[float, float]  # longitude and latitude, in degrees

# The maximum number of points to request individually when the service rejects batches.
MAX_INDIVIDUAL_POINTS = 300

_WGS84 = {"spatialReference": {"wkid": 4326}}
_MAX_BATCH_SIZE = 300
_MIN_BATCH_SIZE_TO_SPLIT = 11
_TULSA = (-95.99, 36.15)  # has data on every national map
_IMAGE_TIMEOUT_FACTOR = 4


class AsceClient:
    """A client of the service at `HAZARD_ASCE_URL`, which defaults to ASCE's."""

    def __init__(self) -> None:
        """Get the shared HTTP client for the service."""
        self._service = get_service_client("ASCE's map service", "HAZARD_ASCE_URL", DEFAULT_URL)
        self.url = self._service.url

    def fetch_metadata(self, path: str) -> dict[str, Any]:
        """Fetch the metadata at `path`, or return {} if the request is rejected."""
        return fetch_metadata(self._service, path)

    def fetch_speed_mph(
        self, speed_map: SpeedMap, point: LonLat, local_path: str = ""
    ) -> float | None:
        """Request the speed at one point.

        Args:
            speed_map: The map to read.
            point: The location.
            local_path: The path of a map of local speeds, to read instead of `speed_map`.

        Returns:
            The speed in mph, NaN for `NoData`, or None for a value that is not a speed.

        Raises:
            ServiceError: If the request fails, or the speed is implausible.
        """
        path = local_path or format_image_path(speed_map)
        try:
            return request_json(
                self._service,
                f"{path}/identify",
                lambda response: _parse_speed_mph(response["value"], speed_map, path),
                params=_build_point_query(point),
            )
        except RequestRejectedError as error:
            if local_path and error.status == 400:  # a local map rejects points outside its extent
                return None
            raise

    def fetch_speed_batches(
        self, speed_map: SpeedMap, points: Sequence[LonLat], local_path: str = ""
    ) -> Iterator[dict[LonLat, float]]:
        """Request the speeds at many points, in batches.

        `getSamples` returns HTTP 400 for a batch with no data, for one over an unpublished size
        limit, and for an invalid request. A retry with a control point, which is known to have
        data, distinguishes them.

        Args:
            speed_map: The map to read.
            points: The locations.
            local_path: The path of a map of local speeds, to read instead of `speed_map`.

        Yields:
            The speed in mph, or NaN for `NoData`, at each point of a batch that has a result.

        Raises:
            ServiceError: If a request fails, or the service rejects every batch.
        """
        path = local_path or format_image_path(speed_map)
        pending = list(points)
        batch_size = _MAX_BATCH_SIZE
        control_point = _TULSA
        individual_count = 0
        while pending:
            batch = pending[:batch_size]
            speeds = self._sample_batch(speed_map, path, batch) if len(batch) > 1 else None
            if speeds is None and len(batch) >= _MIN_BATCH_SIZE_TO_SPLIT:
                retry_speeds = self._sample_batch(speed_map, path, [*batch, control_point])
                if retry_speeds is None or list(retry_speeds) != [control_point]:
                    batch_size = len(batch) // 2
                    continue
                speeds = dict.fromkeys(batch, math.nan)
            elif speeds is None:
                speeds = {
                    point: self.fetch_speed_mph(speed_map, point, local_path) for point in batch
                }
                if len(batch) > 1:
                    individual_count += sum(map(_has_data, speeds.values()))
            points_with_data = (point for point, mph in speeds.items() if _has_data(mph))
            control_point = next(points_with_data, control_point)
            yield {point: mph for point, mph in speeds.items() if mph is not None}

            # An omitted point has no data, or was past a size limit. A new request shows which.
            omitted = [point for point in batch if point not in speeds] if speeds else []
            pending = omitted + pending[len(batch) :]
            if pending and individual_count > MAX_INDIVIDUAL_POINTS:
                raise ServiceError(
                    f"ASCE's map service rejects every batch at {self.url}/{path}/getSamples. "
                    f"Request at most {MAX_INDIVIDUAL_POINTS} sites, or build a pack with "
                    "'hazard data sync'.",
                    "source",
                )

    def export_image[T](
        self,
        speed_map: SpeedMap,
        bounds: Sequence[float],
        shape: tuple[int, int],
        parse: Callable[[bytes], T],
    ) -> T:
        """Request part of a map as a GeoTIFF.

        Args:
            speed_map: The map to read.
            bounds: West, south, east and north, in degrees. The service may adjust them.
            shape: The numbers of rows and columns.
            parse: A function of the GeoTIFF's bytes.

        Returns:
            The result of `parse`.

        Raises:
            ServiceError: If the request fails.
        """

        def parse_image(content: bytes) -> T:
            if content.lstrip().startswith(b"{"):
                parse_arcgis_response(content)
            return parse(content)

        row_count, column_count = shape
        query = {
            "bbox": ",".join(f"{degrees:.6f}" for degrees in bounds),
            "bboxSR": 4326,
            "imageSR": 4326,
            "size": f"{column_count},{row_count}",
            "format": "tiff",
            "pixelType": "F32",
            "interpolation": "RSP_BilinearInterpolation",
            "f": "image",
        }
        path = f"{format_image_path(speed_map)}/exportImage"
        return self._service.request(path, parse_image, _IMAGE_TIMEOUT_FACTOR, params=query)

    def identify_points_in_region(
        self, region: RegionLayer, points: Sequence[LonLat]
    ) -> Iterator[dict[LonLat, bool]]:
        """Yield whether each point is in a region, with one request for each point."""
        # Without layer IDs, the `identify` operation tests only the visible layers.
        layer_ids = (
            _find_layer_ids(self.fetch_metadata(region.path), region.keyword) if points else []
        )

        def has_match(response: dict[str, Any]) -> bool:
            results = require_list(response["results"])
            return any(not layer_ids or int(result["layerId"]) in layer_ids for result in results)

        for lon, lat in points:
            query = _build_point_query((lon, lat)) | {
                "layers": f"all:{','.join(map(str, layer_ids))}".rstrip(":"),
                "sr": 4326,
                "tolerance": 0,
                "mapExtent": f"{lon - 0.01:.6f},{lat - 0.01:.6f},{lon + 0.01:.6f},{lat + 0.01:.6f}",
                "imageDisplay": "400,400,96",
            }
            path = f"{region.path}/identify"
            yield {(lon, lat): request_json(self._service, path, has_match, params=query)}

    def fetch_region_geometry(self, region: RegionLayer) -> shapely.Geometry:
        """Fetch the union of a region's polygons.

        Raises:
            ServiceError: If a request fails, or the service returns no polygons.
        """
        query = {"where": "1=1", "outFields": "*"}
        polygons: list[shapely.Geometry] = []
        for layer_id in _find_layer_ids(self.fetch_metadata(region.path), region.keyword) or [0]:
            polygons += query_polygons(self._service, f"{region.path}/{layer_id}", query)
        if not polygons:  # both regions exist, so an empty result does not put a site outside
            raise RequestRejectedError(
                f"ASCE's map service gave no polygon at {self.url}/{region.path}. "
                "Use another source.",
                field="source",
            )
        return shapely.union_all(polygons)

    def _sample_batch(
        self, speed_map: SpeedMap, path: str, batch: list[LonLat]
    ) -> dict[LonLat, float | None] | None:
        """Return None if the service rejects this batch but might accept another."""

        def parse_samples(response: dict[str, Any]) -> dict[LonLat, float | None]:
            points_by_id = dict(enumerate(batch))
            speeds = {}
            for sample in require_list(response["samples"]):
                point = points_by_id[int(sample["locationId"])]
                speeds[point] = _parse_speed_mph(sample.get("value"), speed_map, path)
            return speeds

        form = {
            "geometry": json.dumps({"points": batch, **_WGS84}),
            "geometryType": "esriGeometryMultipoint",
            "returnFirstValueOnly": "true",
            "f": "json",
        }
        try:
            return request_json(self._service, f"{path}/getSamples", parse_samples, data=form)
        except RequestRejectedError as error:
            if error.status not in (400, 413):
                raise
            return None


def _build_point_query(point: LonLat) -> dict[str, Any]:
    return {
        "geometry": json.dumps({"x": point[0], "y": point[1], **_WGS84}),
        "geometryType": "esriGeometryPoint",
        "returnGeometry": "false",
        "f": "json",
    }


def _has_data(mph: float | None) -> bool:
    return mph is not None and not math.isnan(mph)


def _parse_speed_mph(value: Any, speed_map: SpeedMap, path: str) -> float | None:
    if value == "NoData":
        return math.nan
    if value in (None, ""):
        return None
    mph = float(value)
    if not is_speed(mph):
        return None
    low_mph, high_mph = speed_map.plausible_mph
    if not low_mph <= mph <= high_mph:
        raise ServiceError(
            f"ASCE's map service gave {mph:g} for {path}, which is not a plausible speed "
            f"({low_mph:g} to {high_mph:g} mph). Check the site at ascehazardtool.org.",
            "source",
        )
    return mph


def _find_layer_ids(metadata: dict[str, Any], keyword: str) -> list[int]:
    """Return the polygon layers whose name contains `keyword`, or else every polygon layer."""
    layers = metadata.get("layers")
    if not isinstance(layers, list):
        return []
    polygon_layers = [layer for layer in layers if _is_polygon_layer(layer)]
    matches = [layer for layer in polygon_layers if keyword in str(layer.get("name")).lower()]
    return [layer["id"] for layer in matches or polygon_layers]


def _is_polygon_layer(layer: Any) -> bool:
    return (
        isinstance(layer, dict)
        and isinstance(layer.get("id"), int)
        and not layer.get("subLayerIds")
        and layer.get("geometryType") in (None, "esriGeometryPolygon")
    )
