"""Footprints from FEMA's USA Structures service, queried by small bounding boxes."""

import numpy as np
import shapely

from hazard.array_types import FloatArray
from hazard.errors import LimitError
from hazard.io import cache
from hazard.io.arcgis import query_polygons
from hazard.io.geometry.types import GeometryArray
from hazard.io.http import get_service_client
from hazard.site.footprints.matching import CandidatePairs, FootprintSource, find_candidate_pairs

DEFAULT_URL = "https://services2.arcgis.com/FiaPA4ga0iQKduv3/arcgis/rest/services/USA_Structures_View/FeatureServer/0"
MAX_SITES = 10_000
_GRID_DEG = 0.002  # Boxes snap to this grid, so that adjacent sites share a cached response.
_MAX_PAGES = 20


class FemaStructures(FootprintSource):
    """The online footprint source `fema`."""

    name = "FEMA USA Structures"
    credit = "USA Structures, Federal Emergency Management Agency and Oak Ridge National Laboratory"
    online = True

    def check_count(self, site_count: int) -> None:
        """Raise `LimitError` if `site_count` exceeds `MAX_SITES`."""
        if site_count > MAX_SITES:
            raise LimitError(
                f"One run can query FEMA's service for at most {MAX_SITES:,} sites, not {site_count:,}. "
                "Download the state files of USA Structures, and set footprints to one of them.",
                "footprints",
            )

    def query_boxes(self, boxes: FloatArray) -> CandidatePairs:
        """Find the footprints whose bounds intersect each box, from the cache or the service."""
        service = get_service_client("FEMA's USA Structures", "HAZARD_FEMA_URL", DEFAULT_URL)
        cells = boxes / _GRID_DEG
        snapped = np.unique(np.hstack([np.floor(cells[:, :2]), np.ceil(cells[:, 2:])]), axis=0)
        envelopes = [",".join(f"{edge:.3f}" for edge in box) for box in snapped * _GRID_DEG]
        # Each value is a space-separated list of hexadecimal WKB.
        wkb_by_envelope = {
            key: entry.text for key, entry in cache.get_entries(service.url, envelopes).items()
        }
        for envelope in envelopes:
            if envelope in wkb_by_envelope:
                continue
            query = {
                "geometry": envelope,
                "geometryType": "esriGeometryEnvelope",
                "inSR": 4326,
                "spatialRel": "esriSpatialRelIntersects",
                "outFields": "BUILD_ID",
            }
            polygons = query_polygons(service, "", query, _MAX_PAGES)
            wkb_by_envelope[envelope] = " ".join(polygon.wkb_hex for polygon in polygons)
            cache.set_entries(service.url, {envelope: wkb_by_envelope[envelope]})
        unique_wkb = sorted({wkb for text in wkb_by_envelope.values() for wkb in text.split()})
        geometries: GeometryArray = shapely.from_wkb(np.array(unique_wkb, object))
        return find_candidate_pairs(boxes, geometries)
