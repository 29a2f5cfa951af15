"""A mock of FEMA's USA Structures feature service."""

import random

import shapely

from tests.stand_ins.fake_server import FakeServer, build_esri_error

REQUIRED_PARAMETERS = {
    "geometryType": "esriGeometryEnvelope",
    "inSR": "4326",
    "outSR": "4326",
    "f": "geojson",
}


class FakeFema(FakeServer):
    """Serves `footprints` with ArcGIS's pagination.

    A page is a slice of the bounding-box candidates, filtered by exact intersection. The order
    is stable between requests only if the query sets `orderByFields`.
    """

    prefix = "/arcgis/rest/services/USA_Structures_View/FeatureServer/0"
    page_size = 2000
    max_returned = 2000  # a response size limit can truncate a page below `page_size`
    limit_flag_at_top_level = False  # where some ArcGIS versions put exceededTransferLimit

    def __init__(self, footprints):
        super().__init__()
        self.footprints = footprints

    def handle_request(self, request):
        query = request.query
        if not request.path:
            return {"objectIdField": "OBJECTID", "maxRecordCount": self.page_size}
        if request.path != "query" or not REQUIRED_PARAMETERS.items() <= query.items():
            return build_esri_error()
        box = shapely.box(*map(float, query["geometry"].split(",")))
        candidates = [polygon for polygon in self.footprints if polygon.envelope.intersects(box)]
        if query.get("orderByFields") != "OBJECTID":
            random.Random(len(self.requests)).shuffle(candidates)
        start = int(query.get("resultOffset", 0))
        end = start + min(self.page_size, self.max_returned)
        features = [
            {
                "type": "Feature",
                "geometry": polygon.__geo_interface__,
                "properties": {"BUILD_ID": 1},
            }
            for polygon in candidates[start:end]
            if polygon.intersects(box)
        ]
        collection = {"type": "FeatureCollection", "features": features}
        limit_flag = {"exceededTransferLimit": len(candidates) > end}
        if self.limit_flag_at_top_level:
            return collection | limit_flag
        return collection | {"properties": limit_flag}
