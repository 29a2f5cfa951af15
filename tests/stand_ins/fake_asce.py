"""A mock of ASCE's map service. Its speeds are synthetic formulas, not ASCE's values.

with FakeAsce() as asce:
    monkeypatch.setenv("HAZARD_ASCE_URL", asce.url)
    asce.inject_error(502, on="identify", times=2)
"""

import json
from typing import NamedTuple

import numpy as np
import rasterio
import shapely
from pyproj import Transformer

from tests.stand_ins.fake_server import FakeServer, Response, build_esri_error


class LocalMap(NamedTuple):
    """A local wind speed raster: `speed_mph` inside `region`, and `nodata` elsewhere."""

    extent: tuple
    region: shapely.Polygon
    speed_mph: int
    nodata: int


AREAS = ["PT", "2KSF", "10KSF", "40KSF", "100KSF", "250KSF", "1MSF", "4MSF"]
PERIODS = ["RP1700", "RP3K", "RP10K", "RP100K", "RP1M", "RP10M"]
WIND_PERIODS = ["300", "700", "1700", "3000", "10000", "100000", "1000000"]
IMAGE_SERVICES = [
    *(f"t2022_{area}_{period}" for area in AREAS for period in PERIODS),
    *(f"w2022_mri{period}" for period in WIND_PERIODS),
]
SERVICES_ROOT = "arcgis/rest/services"
CONTERMINOUS = (-126, 23, -66, 50)
TORNADO_PRONE = [shapely.box(west, 24, west + 8, 50) for west in range(-105, -66, 8)]
SPECIAL_WIND = [shapely.box(-105.5, lat, -104.8, lat + 0.6) for lat in (37.7, 38.7, 39.7)]
STATES = [shapely.box(*CONTERMINOUS)]
STATES_LAYER = 7
LOCAL_MAPS = {
    "SWR_CO_Mosaic_1007": LocalMap((-105.6, 38.5, -104.7, 40.4), SPECIAL_WIND[2], 150, 339999),
    "w2022_SWR_CA": LocalMap((-120, 33, -116, 36), shapely.box(-119, 34.5, -118, 35), 130, 0),
}
DECLARED_NODATA = -3.4e38
TO_MERCATOR = Transformer.from_crs(4326, 3857, always_xy=True)


def compute_vt_mph(lon, lat, area_index, period_index):
    """Return VT, which peaks at 36° N, 96° W at 70 + 5 `area_index` + 12 `period_index` mph."""
    peak_mph = 70 + 5 * area_index + 12 * period_index
    mph = peak_mph - 0.15 * (lon + 96) ** 2 - 0.2 * (lat - 36) ** 2
    max_mph = 50 + 40 * (lon + 105)  # gives 50 mph west of the tornado-prone region
    return np.maximum(50, np.minimum(mph, max_mph))


def compute_v_mph(lon, lat, period_index):
    """Return V: 100 + 6 `period_index` mph, rising south of 31° N by up to 0.45 mph/km."""
    coastal_increase_mph = 25 * (1 + np.tanh((29.8 - lat) / 0.5))
    return 100 + 6 * period_index + coastal_increase_mph + np.zeros_like(lon)


class FakeAsce(FakeServer):
    prefix = "/arcgis/rest/services/ASCE722"

    def __init__(self, extent=CONTERMINOUS):
        super().__init__()
        self.extent = extent
        self.no_data = shapely.Polygon()  # a NoData area inside `extent`
        self.undeclared_nodata = None  # a NoData pixel value that the GeoTIFF does not declare
        self.transform_speeds = lambda mph, lon, lat: mph  # applied to every VT and V
        self.image_bias_mph = 0
        self.image_in_mercator = False
        self.max_image_size = (4100, 4100)
        self.minimal_metadata = False  # omit the extent and the image size limit
        self.max_samples = 1000
        self.truncates_samples = False  # truncate at `max_samples` instead of rejecting
        self.page_size = 2
        self.limit_flag_in_properties = False  # where exceededTransferLimit is reported
        self.tornado_prone = TORNADO_PRONE
        self.special_wind = SPECIAL_WIND
        self.visible_layers = {0, 3}  # the layer IDs of the two regions
        self.ignores_layers = False  # identify ignores `layers` and reports every layer
        self.local_directory = "ASCE722"  # the directory of LOCAL_MAPS; "" is the root
        self.local_description = ""

    def sample_speeds(self, service, lon, lat):
        """Return the speeds of image service `service` in mph, with NaN for NoData."""
        lon, lat = np.asarray(lon, float), np.asarray(lat, float)
        if service.startswith("w"):
            mph = compute_v_mph(lon, lat, WIND_PERIODS.index(service.removeprefix("w2022_mri")))
        else:
            _, area, period = service.split("_")
            mph = compute_vt_mph(lon, lat, AREAS.index(area), PERIODS.index(period))
        west, south, east, north = self.extent
        has_data = (lon >= west) & (lon <= east) & (lat >= south) & (lat <= north)
        if not self.no_data.is_empty:
            has_data &= ~shapely.intersects_xy(self.no_data, lon, lat)
        return np.where(has_data, self.transform_speeds(mph, lon, lat), np.nan)

    def handle_request(self, request):
        directory, service, service_type, operation = parse_service_path(request.path)
        query = request.query
        if not service:
            return self._list_directory(directory)
        if directory == self.local_directory and service in LOCAL_MAPS:
            return self._handle_local_map(LOCAL_MAPS[service], operation, query)
        if service_type == "ImageServer" and service in IMAGE_SERVICES:
            handlers = {
                "": self._describe_image,
                "identify": self._identify_pixel,
                "getSamples": self._get_samples,
                "exportImage": self._export_image,
            }
            return handlers[operation](service, query)
        if service == "t2022_tornado_prone_area":
            return self._handle_region(
                self.tornado_prone, 3, "Tornado Prone Area", operation, query
            )
        if service == "w2022_Special_Wind_Regions":
            return self._handle_region(
                self.special_wind, 0, "Special Wind Regions", operation, query
            )
        return build_esri_error(404, "Service not found")

    def _list_directory(self, directory):
        names = []
        if directory == self.local_directory:
            names.extend(LOCAL_MAPS)
        if directory == "ASCE722":
            names.extend(IMAGE_SERVICES)
        return {
            "folders": [] if directory else ["ASCE722", "Other"],
            "services": [{"name": f"{directory}/{name}".lstrip("/")} for name in names],
        }

    def _describe_image(self, service, query):
        if self.minimal_metadata:
            return {"name": service}
        max_width, max_height = self.max_image_size
        return {
            "extent": build_mercator_extent(self.extent),
            "maxImageWidth": max_width,
            "maxImageHeight": max_height,
        }

    def _identify_pixel(self, service, query):
        point = json.loads(query["geometry"])
        mph = self.sample_speeds(service, point["x"], point["y"])
        is_wgs84 = point.get("spatialReference") == {"wkid": 4326}
        return {"value": f"{mph:.6g}" if is_wgs84 and not np.isnan(mph) else "NoData"}

    def _get_samples(self, service, query):
        points = json.loads(query["geometry"])["points"]
        if len(points) > self.max_samples and not self.truncates_samples:
            return build_esri_error(400, "Too many sample points")
        lon, lat = np.array(points[: self.max_samples]).T
        samples = [
            {"locationId": index, "value": f"{mph:.6g}"}
            for index, mph in enumerate(self.sample_speeds(service, lon, lat))
            if not np.isnan(mph)
        ]
        if not samples:
            return build_esri_error(400, "Invalid or missing input parameters.")
        return {"samples": samples[::-1]}  # reversed, so that clients must match by locationId

    def _export_image(self, service, query):
        width, height = map(int, query["size"].split(","))
        max_width, max_height = self.max_image_size
        if width > max_width or height > max_height:
            error = build_esri_error(400, "The requested image exceeds the size limit.")
            return Response(error, headers=[("Content-Type", "image/tiff")])
        west, south, east, north = map(float, query["bbox"].split(","))
        if self.image_in_mercator:
            bounds = TO_MERCATOR.transform_bounds(west - 0.013, south, east, north + 0.007)
            west, south, east, north = bounds
        cell_width = (east - west) / width
        cell_height = (north - south) / height
        x, y = np.meshgrid(
            west + (np.arange(width) + 0.5) * cell_width,
            north - (np.arange(height) + 0.5) * cell_height,
        )
        if self.image_in_mercator:
            x, y = TO_MERCATOR.transform(x, y, direction="INVERSE")
        mph = self.sample_speeds(service, x, y) + self.image_bias_mph
        declares_nodata = self.undeclared_nodata is None
        return encode_geotiff(
            np.nan_to_num(mph, nan=DECLARED_NODATA if declares_nodata else self.undeclared_nodata),
            rasterio.Affine(cell_width, 0, west, 0, -cell_height, north),
            "EPSG:3857" if self.image_in_mercator else "EPSG:4326",
            nodata=DECLARED_NODATA if declares_nodata else None,
        )

    def _handle_local_map(self, local_map, operation, query):
        if not operation:
            metadata = {"description": self.local_description}
            if not self.minimal_metadata:
                metadata["extent"] = build_mercator_extent(local_map.extent)
            return metadata
        geometry = json.loads(query["geometry"])
        lon, lat = np.array(geometry.get("points") or [(geometry["x"], geometry["y"])]).T
        if not shapely.intersects_xy(shapely.box(*local_map.extent), lon, lat).all():
            return build_esri_error(400, "Invalid or missing input parameters.")
        has_data = shapely.intersects_xy(local_map.region, lon, lat)
        values = np.where(has_data, local_map.speed_mph, local_map.nodata).astype(str)
        if operation == "identify":
            return {"value": values[0]}
        samples = [{"locationId": index, "value": value} for index, value in enumerate(values)]
        return {"samples": samples}

    def _handle_region(self, polygons, layer_id, layer_name, operation, query):
        if not operation:
            states_layer = {"id": STATES_LAYER, "name": "States"}
            return {"layers": [states_layer, {"id": layer_id, "name": layer_name}]}
        if operation == "identify":
            return self._identify_layers({STATES_LAYER: STATES, layer_id: polygons}, query)
        if operation == str(layer_id):
            fields = [{"name": "FID", "type": "esriFieldTypeOID"}]
            return {"fields": fields, "maxRecordCount": self.page_size}
        if operation == f"{layer_id}/query":
            return self._query_features(polygons, query)
        return build_esri_error(400, "Invalid layer")

    def _identify_layers(self, polygons_by_layer, query):
        if not {"sr", "tolerance", "mapExtent", "imageDisplay"} <= query.keys():
            return build_esri_error(400, "Invalid or missing input parameters.")
        point = json.loads(query["geometry"])
        layer_ids = [
            layer_id
            for layer_id, polygons in polygons_by_layer.items()
            if shapely.intersects_xy(polygons, point["x"], point["y"]).any()
        ]
        if not self.ignores_layers:
            layer_ids = self._filter_layers(layer_ids, query.get("layers", "top"))
        return {"results": [{"layerId": layer_id} for layer_id in layer_ids]}

    def _filter_layers(self, layer_ids, layers_parameter):
        """Apply identify's `layers` parameter, such as "top", "visible" or "all:0,3"."""
        mode, _, id_list = layers_parameter.partition(":")
        if id_list:
            layer_ids = [layer_id for layer_id in layer_ids if str(layer_id) in id_list.split(",")]
        if mode != "all":
            layer_ids = [layer_id for layer_id in layer_ids if layer_id in self.visible_layers]
        return layer_ids[:1] if mode == "top" else layer_ids

    def _query_features(self, polygons, query):
        start = int(query.get("resultOffset", 0))
        if start and query.get("orderByFields") != "FID":
            polygons = polygons[::-1]  # the order is unstable without orderByFields
        end = start + self.page_size
        features = [{"geometry": polygon.__geo_interface__} for polygon in polygons[start:end]]
        limit_flag = {"exceededTransferLimit": True} if end < len(polygons) else {}
        if self.limit_flag_in_properties:
            return {"features": features, "properties": limit_flag}
        return {"features": features} | limit_flag


def parse_service_path(path):
    """Return (directory, service, service type, operation), with "" for absent components."""
    directory = "ASCE722"
    if path.startswith(SERVICES_ROOT):  # the request is outside `FakeAsce.prefix`
        directory = ""
        path = path.removeprefix(SERVICES_ROOT).strip("/")
        if path.startswith("Other"):
            directory, _, path = path.partition("/")
    service, _, path = path.partition("/")
    service_type, _, operation = path.partition("/")
    return directory, service, service_type, operation


def build_mercator_extent(bounds_deg):
    """Return WGS 84 bounds as an ArcGIS extent in Web Mercator."""
    bounds = TO_MERCATOR.transform_bounds(*bounds_deg)
    extent = dict(zip(("xmin", "ymin", "xmax", "ymax"), bounds, strict=True))
    return extent | {"spatialReference": {"wkid": 102100, "latestWkid": 3857}}


def encode_geotiff(values, transform, crs, nodata=None, dtype="float32"):
    """Return `values` as the bytes of a single-band GeoTIFF."""
    height, width = values.shape
    with rasterio.MemoryFile() as memory:
        with memory.open("GTiff", width, height, 1, crs, transform, dtype, nodata) as image:
            image.write(values.astype(dtype), 1)
        return memory.read()
