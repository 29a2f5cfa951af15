"""Mocks of the USGS elevation service and the WorldCover tile bucket."""

import re

import numpy as np
from rasterio.io import MemoryFile
from rasterio.transform import from_origin

from tests.site.terrain.synthetic_rasters import FT, LAT, LON, compute_cell_offsets_ft
from tests.stand_ins.fake_server import FakeServer, Response, build_esri_error

REQUIRED_EXPORT_PARAMETERS = {"f": "image", "format": "tiff", "pixelType": "F32", "bboxSR": "4326"}


def encode_geotiff(cells, transform, driver="GTiff", **options):
    """Return `cells` as the bytes of a single-band WGS 84 GeoTIFF."""
    height, width = cells.shape
    profile = {"crs": "EPSG:4326", "transform": transform, "dtype": cells.dtype, **options}
    with MemoryFile() as file:
        with file.open(driver, width, height, 1, **profile) as raster:
            raster.write(cells, 1)
        return bytes(file.getbuffer())


class FakeUsgs(FakeServer):
    """Serves the elevations that `compute_elevations_ft` returns for the cells' offsets in feet.

    Like ArcGIS, it expands the bounding box to make cells square. `shift_deg` also offsets it.
    """

    prefix = "/arcgis/rest/services/3DEPElevation/ImageServer"
    shift_deg = 0.0

    def __init__(self, compute_elevations_ft):
        super().__init__()
        self.compute_elevations_ft = compute_elevations_ft

    def handle_request(self, request):
        query = request.query
        if request.path != "exportImage" or not REQUIRED_EXPORT_PARAMETERS.items() <= query.items():
            return build_esri_error()
        width, height = map(int, query["size"].split(","))
        if width * height > 8_000_000:
            return build_esri_error(500, "Error exporting image")
        bounds = [float(bound) + self.shift_deg for bound in query["bbox"].split(",")]
        west, south, east, north = bounds
        cell_size_deg = max((east - west) / width, (north - south) / height)
        origin_lon = (west + east - cell_size_deg * width) / 2
        origin_lat = (south + north + cell_size_deg * height) / 2
        transform = from_origin(origin_lon, origin_lat, cell_size_deg, cell_size_deg)
        offsets_ft = compute_cell_offsets_ft(LAT, LON, "EPSG:4326", transform, (height, width))
        elevations_m = self.compute_elevations_ft(*offsets_ft) * FT
        return encode_geotiff(elevations_m.astype("float32"), transform, tiled=True)


class FakeWorldCover(FakeServer):
    """Serves Cloud Optimized GeoTIFFs like S3: range requests, and 404 for a missing key."""

    prefix = "/v200/2021/map"
    supports_ranges = True

    def __init__(self, tiles):
        super().__init__()
        self.files = {
            f"ESA_WorldCover_10m_2021_v200_{tile_id}_Map.tif": content
            for tile_id, content in tiles.items()
        }
        self.sent_bytes = 0

    def handle_request(self, request):
        if (content := self.files.get(request.path)) is None:
            return Response(b"<Error><Code>NoSuchKey</Code></Error>", 404)
        range_match = re.fullmatch(r"bytes=(\d+)-(\d+)", request.headers.get("Range", ""))
        if not (range_match and self.supports_ranges):
            return Response(content)
        first_byte = int(range_match[1])
        last_byte = min(int(range_match[2]), len(content) - 1)
        if first_byte > last_byte:
            return Response(b"<Error><Code>InvalidRange</Code></Error>", 416)
        body = content[first_byte : last_byte + 1]
        self.sent_bytes += len(body)
        range_header = ("Content-Range", f"bytes {first_byte}-{last_byte}/{len(content)}")
        return Response(body, 206, (range_header,))


def build_partial_tile(west, north, size_deg, class_codes):
    """Return a square GeoTIFF at WorldCover's resolution of 12,000 cells per degree.

    Cells are drawn at random from `class_codes`, so that the file compresses poorly.
    """
    size = round(12_000 * size_deg)
    cells = np.random.default_rng(1).choice(np.array(class_codes, np.uint8), (size, size))
    transform = from_origin(west, north, 1 / 12_000, 1 / 12_000)
    return encode_geotiff(
        cells, transform, "COG", compress="deflate", level=1, blocksize=256, nodata=0
    )
