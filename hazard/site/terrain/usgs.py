"""Elevations from the image service of the US Geological Survey's 3D Elevation Program."""

import base64
import math
from collections.abc import Collection
from functools import partial

import numpy as np
from rasterio.io import MemoryFile

from hazard.io import cache
from hazard.io.arcgis import parse_arcgis_response
from hazard.io.http import RequestAttemptError, get_service_client
from hazard.site.terrain.dem import WINDOW_RADIUS_FT, Dem, ElevationWindow, read_elevation_window
from hazard.site.terrain.raster import compute_degrees_per_m, project_sites, read_window
from hazard.site.terrain.tiff_response import open_tiff_response
from hazard.units import M_PER_FT

DEFAULT_URL = "https://elevation.nationalmap.gov/arcgis/rest/services/3DEPElevation/ImageServer"

_CELL_DEG = 1 / 10_800  # a third of an arc-second, which is about 10 m
_GRID_DEG = 0.01  # Sites snap to this grid, so that one campus shares a cached image.
_MAX_CELL_COUNT = 7_000_000  # The service fails at about 8 million.
_STEPS_PER_M = 64  # Rounding elevations to this precision compresses an image to a quarter.
_TIMEOUT_FACTOR = 4


class UsgsDem(Dem):
    """The online DEM `usgs`."""

    name = "USGS 3DEP"
    credit = "3D Elevation Program, US Geological Survey"

    def read_site_window(
        self, lat: float, lon: float, verified: Collection[str] = ()
    ) -> ElevationWindow | None:
        """Read the elevations around a site, from the cache or the service.

        Raises:
            ServiceError: The request fails, or the response is not a DEM of the site.
        """
        service = get_service_client("USGS's elevation service", "HAZARD_USGS_URL", DEFAULT_URL)
        query = _build_query(lat, lon)
        key = f"{query['bbox']} {query['size']}"
        if cached := cache.get_entries(service.url, [key]).get(key):
            image = base64.b64decode(cached.text)
        else:
            parse_response = partial(_validate_and_compress, lat=lat, lon=lon)
            image = service.request("exportImage", parse_response, _TIMEOUT_FACTOR, params=query)
            cache.set_entries(service.url, {key: base64.b64encode(image).decode()})
        with open_tiff_response(image) as dataset:
            return read_elevation_window(dataset, lat, lon)


def _build_query(lat: float, lon: float) -> dict[str, str | int]:
    lat = round(lat / _GRID_DEG) * _GRID_DEG
    lon = round(lon / _GRID_DEG) * _GRID_DEG
    lon_radius_deg, lat_radius_deg = (
        float(deg_per_m) * WINDOW_RADIUS_FT * M_PER_FT + _GRID_DEG
        for deg_per_m in compute_degrees_per_m(np.array(lat))
    )
    west = max(lon - lon_radius_deg, -180)
    south = max(lat - lat_radius_deg, -90)
    east = min(lon + lon_radius_deg, 180)
    north = min(lat + lat_radius_deg, 90)
    width = east - west
    height = north - south
    cell_deg = max(_CELL_DEG, math.sqrt(width * height / _MAX_CELL_COUNT))
    return {
        "bbox": ",".join(f"{degrees:.6f}" for degrees in (west, south, east, north)),
        "bboxSR": 4326,
        "imageSR": 4326,
        "size": f"{math.ceil(width / cell_deg)},{math.ceil(height / cell_deg)}",
        "format": "tiff",
        "pixelType": "F32",
        "interpolation": "RSP_BilinearInterpolation",
        "f": "image",
    }


def _validate_and_compress(content: bytes, lat: float, lon: float) -> bytes:
    """Return a compressed GeoTIFF with the response's extent, which the server may have adjusted."""
    if content.lstrip()[:1] == b"{":
        parse_arcgis_response(content)
    with open_tiff_response(content) as dataset, MemoryFile() as compressed:
        if dataset.dtypes[0] == "uint8" or dataset.width * dataset.height > 2 * _MAX_CELL_COUNT:
            raise RequestAttemptError(
                f"the returned raster ({dataset.width} x {dataset.height}, {dataset.dtypes[0]}) is not the requested DEM"
            )
        if not project_sites(dataset, np.array([lat]), np.array([lon])).is_within(dataset)[0]:
            raise RequestAttemptError("the returned raster does not cover the site")
        size = np.array(dataset.shape[::-1])
        elevations_m = read_window(dataset, np.zeros_like(size), size, 1, np.float32(np.nan))
        # A server may send undeclared nodata as an image of zeros, or as a very large number.
        if not np.nan_to_num(elevations_m).any():
            elevations_m[:] = np.nan
        elevations_m[abs(elevations_m) > 1e5] = np.nan
        with compressed.open(
            "GTiff",
            width=dataset.width,
            height=dataset.height,
            count=1,
            dtype="float32",
            crs=dataset.crs,
            transform=dataset.transform,
            compress="deflate",
            predictor=3,
        ) as image:
            image.write(np.round(elevations_m * _STEPS_PER_M) / _STEPS_PER_M, 1)
        return bytes(compressed.getbuffer())
