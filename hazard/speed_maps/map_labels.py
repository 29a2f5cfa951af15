"""Localities and counties for map labels. No verdict depends on them."""

import gzip
import json
import re
import unicodedata
from typing import Any

import numpy as np
import shapely

from hazard.speed_maps.counties import COUNTIES, load_county_boundaries
from hazard_data import TOWNS_FILE

_KM_PER_DEG = 111.2
_MAX_LOCALITY_DISTANCE_KM = 25
_MAX_COUNTY_DISTANCE_DEG = 0.02
_ABBREVIATIONS = {"st": "saint", "ft": "fort", "mt": "mount"}

BoundsDeg = tuple[float, float, float, float]  # west, south, east and north, in degrees


class MapLabels:
    """An index of US localities and counties, by name and by location."""

    def __init__(self) -> None:
        """Load the bundled localities and county polygons."""
        # Records of name, state, latitude, longitude and population, most populous first.
        self._localities = json.loads(gzip.decompress(TOWNS_FILE.read_bytes()))
        self._lat, self._lon, population = np.array([row[2:] for row in self._localities]).T
        self._search_keys = [
            "".join([*_expand_abbreviations(_split_words(name)), state.lower()])
            for name, state, *_ in self._localities
        ]
        # A city's label applies farther from its center, but slowly, so suburbs keep their names.
        self._distance_scale = np.maximum(population, 500) ** 0.2
        self._county_names, self._county_states = zip(
            *(county.rsplit(", ", 1) for county in COUNTIES), strict=True
        )
        self._county_tree = shapely.STRtree(list(load_county_boundaries().values()))

    def find_localities_by_prefix(self, text: str, max_count: int) -> list[dict[str, Any]]:
        """Find the most populous localities whose name and state code start with `text`."""
        words = _split_words(text)
        if not words:
            return []
        # The last word may be incomplete, or a state: St begins Stockton, and MT is Montana.
        prefixes = (
            "".join(_expand_abbreviations(words)),
            "".join(_expand_abbreviations(words[:-1]) + words[-1:]),
        )
        matches = [index for index, key in enumerate(self._search_keys) if key.startswith(prefixes)]
        return [self._describe_locality(index) for index in matches[:max_count]]

    def describe_location(self, lat: float, lon: float) -> dict[str, str | None]:
        """Return a point's `county` and `state`, and the nearest `town` in that state."""
        counties = self._county_tree.query_nearest(
            shapely.Point(lon, lat), max_distance=_MAX_COUNTY_DISTANCE_DEG
        )
        if not len(counties):
            return {"town": None, "county": None, "state": None}
        state = self._county_states[counties[0]]
        east_deg = (self._lon - lon) * np.cos(np.radians(lat))
        distance_km = _KM_PER_DEG * np.hypot(self._lat - lat, east_deg)
        nearby = np.flatnonzero(distance_km < _MAX_LOCALITY_DISTANCE_KM)
        candidates = [index for index in nearby if self._localities[index][1] == state]
        locality = None
        if candidates:
            scaled_distance = distance_km[candidates] / self._distance_scale[candidates]
            locality = self._localities[candidates[scaled_distance.argmin()]][0]
        return {"town": locality, "county": self._county_names[counties[0]], "state": state}

    def find_localities_in_bounds(self, bounds: BoundsDeg, max_count: int) -> list[dict[str, Any]]:
        """List the most populous localities within `bounds`."""
        west, south, east, north = bounds
        is_inside = (
            (self._lon >= west) & (self._lon <= east) & (self._lat >= south) & (self._lat <= north)
        )
        indexes = np.flatnonzero(is_inside)[:max_count].tolist()
        return [self._describe_locality(index) for index in indexes]

    def find_counties_in_bounds(self, bounds: BoundsDeg, max_count: int) -> list[dict[str, Any]]:
        """List the counties within `bounds` with their outlines, or none if over `max_count`."""
        indexes = self._county_tree.query(shapely.box(*bounds))
        if len(indexes) > max_count:
            return []
        polygons = self._county_tree.geometries.take(indexes)
        centroids = shapely.centroid(polygons)
        return [
            {
                "name": self._county_names[index],
                "lat": centroid.y,
                "lon": centroid.x,
                "outline": polygon.__geo_interface__,
            }
            for index, polygon, centroid in zip(indexes, polygons, centroids, strict=True)
        ]

    def _describe_locality(self, index: int) -> dict[str, Any]:
        name, state, lat, lon, _ = self._localities[index]
        return {"name": name, "state": state, "lat": lat, "lon": lon}


def _split_words(text: str) -> list[str]:
    ascii_text = unicodedata.normalize("NFKD", text.lower()).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z0-9]+", ascii_text.replace("'", ""))


def _expand_abbreviations(words: list[str]) -> list[str]:
    return [_ABBREVIATIONS.get(word, word) for word in words]
