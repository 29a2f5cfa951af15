"""Discover ASCE's maps of local speeds in special wind regions.

Neither their paths nor their return periods are published, so both are read from the service.
"""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pyproj import Transformer
from pyproj.exceptions import ProjError

from hazard.asce7.speed_maps import WIND_MRI_YR
from hazard.io import cache
from hazard.speed_maps.asce_service.client import AsceClient, LonLat

_MAX_DIRECTORIES = 20
_ESRI_WEB_MERCATOR_WKID = 102100
_RETURN_PERIOD_PATTERN = re.compile(
    r"(\d[\d,]*)[ _-]?(?:y(?:ea)?rs?)(?![a-z])|(?:mri|return period)\W{0,3}(\d[\d,]*)", re.I
)
_CATEGORY = r"(?:IV|I{1,3})(?![a-z])"
_CATEGORY_LIST_PATTERN = re.compile(
    rf"(?:risk categor(?:y|ies)|(?<![a-z])RC)[ _-]?({_CATEGORY}(?:(?:\W|and|or|to)+{_CATEGORY})*)",
    re.I,
)


class LocalMap(NamedTuple):
    """A map of local wind speeds.

    Attributes:
        path: Its path, relative to the service's base URL.
        mri_yr: Its return period, or None unless its description states exactly one.
        bounds: West, south, east and north, in degrees.
    """

    path: str
    mri_yr: int | None
    bounds: Sequence[float]

    def contains_point(self, point: LonLat) -> bool:
        """Test whether `point` is within the map's bounds."""
        west, south, east, north = self.bounds
        lon, lat = point
        return west <= lon <= east and south <= lat <= north


def find_local_map(client: AsceClient, name: str) -> LocalMap | None:
    """Find the image service called `name`, through the cache. Return None if there is none."""
    scope = f"{client.url} local maps"
    entries = cache.get_entries(scope, [name])
    if entries:
        return LocalMap(*json.loads(entries[name].text))
    path = next(_search_service_paths(client, name), None)
    if path is None:
        return None
    metadata = client.fetch_metadata(path)
    local_map = LocalMap(path, _parse_mri_yr(metadata), _parse_bounds(metadata))
    cache.set_entries(scope, {name: json.dumps(local_map)})
    return local_map


def _search_service_paths(client: AsceClient, name: str) -> Iterator[str]:
    """Search the base URL's directory, then the server's root and its other directories."""

    def match_services(prefix: str, listing: dict[str, Any]) -> Iterator[str]:
        for service in _get_list(listing, "services"):
            if isinstance(service, dict) and str(service.get("name")).rpartition("/")[2] == name:
                yield f"{prefix}{name}/ImageServer"

    yield from match_services("", client.fetch_metadata(""))
    root_url, _, base_directory = client.url.rpartition("/")
    if not root_url.endswith("/services"):
        return
    root_listing = client.fetch_metadata("..")
    yield from match_services("../", root_listing)
    for directory in _get_list(root_listing, "folders")[:_MAX_DIRECTORIES]:
        if directory != base_directory and re.fullmatch(r"[\w-]+", str(directory)):
            yield from match_services(f"../{directory}/", client.fetch_metadata(f"../{directory}"))


def _get_list(document: dict[str, Any], key: str) -> list[Any]:
    value = document.get(key)
    return value if isinstance(value, list) else []


def _parse_mri_yr(metadata: dict[str, Any]) -> int | None:
    text = " ".join(str(metadata.get(key) or "") for key in ("description", "serviceDescription"))
    periods_yr = {
        int("".join(groups).replace(",", "")) for groups in _RETURN_PERIOD_PATTERN.findall(text)
    }
    for category_list in _CATEGORY_LIST_PATTERN.findall(text):
        categories = re.findall(_CATEGORY, category_list.upper())
        periods_yr |= {WIND_MRI_YR[category] for category in categories}
    if len(periods_yr) == 1 and periods_yr <= set(WIND_MRI_YR.values()):
        return periods_yr.pop()
    return None


def _parse_bounds(metadata: dict[str, Any]) -> Sequence[float]:
    """Return the extent in degrees, or the entire globe if the metadata has no valid extent."""
    with suppress(LookupError, TypeError, ValueError, AttributeError, ProjError):
        extent = metadata["extent"]
        spatial_reference = extent["spatialReference"]
        wkid = spatial_reference.get("latestWkid") or spatial_reference["wkid"]
        epsg_code = 3857 if wkid == _ESRI_WEB_MERCATOR_WKID else wkid
        to_wgs84 = Transformer.from_crs(epsg_code, 4326, always_xy=True)
        return to_wgs84.transform_bounds(
            extent["xmin"], extent["ymin"], extent["xmax"], extent["ymax"]
        )
    return (-180, -90, 180, 90)
