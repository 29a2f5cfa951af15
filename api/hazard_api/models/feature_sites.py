"""Convert a GeoJSON FeatureCollection to the sites of a batch."""

import re
from typing import Any, Literal

from pydantic import ConfigDict, Field

import hazard
from hazard_api.models.requests import BatchOptions, BatchSite

_LOCATION_INPUTS = ("lat", "lon", "address", "footprint", "crs")
# The forms of a CRS name in GeoJSON 2008, which GDAL and ArcGIS still write.
_CRS_NAME = re.compile(r"(?:urn:ogc:def:crs:)?(EPSG|ESRI|OGC):(?:[\d.]*:)?(\w+)", re.I | re.A)
_WGS84_CODES = ("EPSG:4326", "OGC:CRS84")


class BatchCollection(BatchOptions):
    """A GeoJSON FeatureCollection with one site for each feature. The results are in order."""

    model_config = ConfigDict(extra="ignore")  # GeoJSON allows foreign members

    type: Literal["FeatureCollection"]
    features: list[Any] = Field(
        description="A point is a location, and a polygon is a footprint. Properties that have "
        "the names of a site's inputs are used, and the others are ignored."
    )
    crs: dict[str, Any] | None = Field(None, description="A named CRS. The default is WGS 84.")

    def list_sites(self) -> list[Any]:
        """Return the unvalidated inputs of each feature's site.

        Raises:
            InputError: If `crs` does not name an authority code.
        """
        crs_code = _parse_crs_member(self.crs) if self.crs else None
        return [_convert_feature(feature, crs_code) for feature in self.features]


def _parse_crs_member(crs: dict[str, Any]) -> str | None:
    """Return the authority code of a `crs` member, or None for WGS 84."""
    properties = crs.get("properties")
    name = properties.get("name") if isinstance(properties, dict) else None
    match = _CRS_NAME.fullmatch(str(name))
    if not match:
        raise hazard.InputError(
            "crs does not name an authority code, such as EPSG:26915. Export the features in WGS 84.",
            "crs",
        )
    code = f"{match[1]}:{match[2]}".upper()
    return None if code in _WGS84_CODES else code


def _convert_feature(feature: Any, crs_code: str | None) -> dict[str, Any] | None:
    """Return a feature's site inputs, or None, which fails validation, if it is not a feature."""
    if not isinstance(feature, dict):
        return None
    properties = feature.get("properties") or {}
    if not isinstance(properties, dict):
        return None
    site = {
        name.lower(): value
        for name, value in properties.items()
        if name.lower() in BatchSite.model_fields and value is not None
    }
    if "id" in feature:
        site["id"] = feature["id"]
    geometry = feature.get("geometry")
    if geometry is None:
        return site
    site = {name: value for name, value in site.items() if name not in _LOCATION_INPUTS}
    match geometry:
        case {"type": "Point", "coordinates": [x, y, *_]} if crs_code is None:
            return site | {"lon": x, "lat": y}
    return site | {"footprint": geometry, "crs": crs_code}
