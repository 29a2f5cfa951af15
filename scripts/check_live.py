"""Check the clients against the live services. `make check-live` runs this; CI never does."""

import csv
import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Literal

from shapely import Point

import hazard
from hazard.speed_maps.asce_service.client import AsceClient
from hazard.speed_maps.asce_service.local_wind import find_local_map
from hazard.speed_maps.asce_service.paths import LOCAL_WIND_STATES, SPECIAL_WIND, TORNADO_PRONE
from hazard.speed_maps.builder.download import MapDownloader
from hazard.speed_maps.catalog import SpeedMap

_SOURCES_DIRECTORY = Path(__file__).resolve().parents[1] / "data" / "sources"
_TOLERANCE_MPH = 1.0  # some published values are rounded to 1 mph
_RISK_CATEGORY_BY_MRI_YR = {"1700": "III", "3000": "IV"}
_TULSA_LON_LAT = (-95.99, 36.15)
_SEATTLE_LON_LAT = (-122.33, 47.61)
_BOULDER_LON_LAT = (-105.27, 40.01)
_BIG_BUTTE_LAT_LON = (43.3963, -113.0219)
_KEY_WEST_PIER_LAT_LON = (24.5475, -81.7845)
_CAPITOL_LAT_LON = (38.8899, -77.0091)
_BIG_BUTTE_ELEVATION_FT = 7_540
_ELEVATION_TOLERANCE_FT = 150
_MIN_CAPITOL_AE_FT2 = 50_000
_ADDRESSES = (
    "4600 Silver Hill Rd, Washington, DC 20233",
    "1600 Pennsylvania Ave NW, Washington, DC 20500",
)


def _check_published_speeds(quantity: Literal["vt", "v"]) -> list[str]:
    with (_SOURCES_DIRECTORY / f"{quantity}_published.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["lat"]]
    sites = [
        {
            "lat": row["lat"],
            "lon": row["lon"],
            "ae_ft2": row.get("ae_ft2"),
            "risk_category": row.get("risk_category") or _RISK_CATEGORY_BY_MRI_YR[row["mri_yr"]],
        }
        for row in rows
    ]
    field = f"{quantity}_mph"
    failures = []
    for row, result in zip(rows, hazard.lookup_many(sites, source="asce"), strict=True):
        speed_mph = result[field]
        if speed_mph is None or abs(speed_mph - float(row[field])) > _TOLERANCE_MPH:
            failures.append(f"{row['place']}: {field} is {speed_mph}, expected {row[field]}")
    return failures


def _check_tornado_prone_region() -> list[str]:
    client = AsceClient()
    region = client.fetch_region_geometry(TORNADO_PRONE)
    identified = {}
    for batch in client.identify_points_in_region(
        TORNADO_PRONE, (_TULSA_LON_LAT, _SEATTLE_LON_LAT)
    ):
        identified.update(batch)
    failures = []
    for city, point, expected in (
        ("Tulsa", _TULSA_LON_LAT, True),
        ("Seattle", _SEATTLE_LON_LAT, False),
    ):
        results = {"identify": identified.get(point), "query": region.covers(Point(point))}
        for operation, is_inside in results.items():
            if is_inside != expected:
                failures.append(
                    f"{city}: tornado_prone is {is_inside} by {operation}, expected {expected}"
                )
    return failures


def _check_special_wind_regions() -> list[str]:
    client = AsceClient()
    failures = []
    if not client.fetch_region_geometry(SPECIAL_WIND).covers(Point(_BOULDER_LON_LAT)):
        failures.append("Boulder: not in a special wind region")
    for name in LOCAL_WIND_STATES:
        if not find_local_map(client, name):
            failures.append(f"{name}: not in the service directory")
    return failures


def _check_exported_images() -> list[str]:
    """Download a VT and a V image. The downloader raises if one disagrees with `identify`."""
    downloader = MapDownloader(AsceClient(), (-96.5, 35.5, -95.5, 36.5))
    for speed_map in (SpeedMap(3000, 100_000), SpeedMap(700)):
        downloader.fetch_map(speed_map)
    return []


def _check_geocoding(addresses: Sequence[str]) -> list[str]:
    sites = [{"address": address, "risk_category": "II"} for address in addresses]
    results = hazard.lookup_many(sites, source="bundled", geocoder="census")
    return [
        f"{address}: located_by is {result['located_by']}, expected street"
        for address, result in zip(addresses, results, strict=True)
        if result["located_by"] != "street"
    ]


def _check_elevation() -> list[str]:
    elevation_ft = hazard.survey(*_BIG_BUTTE_LAT_LON, dem="usgs").elevation_ft
    if elevation_ft and abs(elevation_ft - _BIG_BUTTE_ELEVATION_FT) < _ELEVATION_TOLERANCE_FT:
        return []
    return [f"Big Butte: elevation_ft is {elevation_ft}, expected {_BIG_BUTTE_ELEVATION_FT}"]


def _check_land_cover() -> list[str]:
    exposure = hazard.survey(*_KEY_WEST_PIER_LAT_LON, land_cover="worldcover").exposure_high
    if exposure == "D":
        return []
    return [f"Key West pier: exposure_high is {exposure}, expected D"]


def _check_footprints() -> list[str]:
    ae_ft2 = hazard.lookup(*_CAPITOL_LAT_LON, risk_category="II", footprints="fema").ae_ft2
    if ae_ft2 and ae_ft2 > _MIN_CAPITOL_AE_FT2:
        return []
    return [f"US Capitol: ae_ft2 is {ae_ft2}, expected more than {_MIN_CAPITOL_AE_FT2}"]


# Each check returns one message per failure, or raises HazardError.
CHECKS: dict[str, Callable[[], list[str]]] = {
    "ASCE: published VT": partial(_check_published_speeds, "vt"),
    "ASCE: published V": partial(_check_published_speeds, "v"),
    "ASCE: tornado-prone region": _check_tornado_prone_region,
    "ASCE: special wind regions and local speeds": _check_special_wind_regions,
    "ASCE: images for sync": _check_exported_images,
    "Census: one address": partial(_check_geocoding, _ADDRESSES[:1]),
    "Census: a batch": partial(_check_geocoding, _ADDRESSES),
    "USGS: elevation": _check_elevation,
    "ESA WorldCover: land cover": _check_land_cover,
    "FEMA: footprints": _check_footprints,
}


def main() -> int:
    """Run every check without the cache, print the results, and return 1 if any check failed."""
    os.environ["HAZARD_CACHE_DAYS"] = "0"
    exit_status = 0
    for name, check in CHECKS.items():
        try:
            failures = check()
        except hazard.HazardError as error:
            failures = [str(error)]
        print("FAILED" if failures else "ok    ", name)
        for failure in failures:
            print(f"    {failure}")
            exit_status = 1
    return exit_status


if __name__ == "__main__":
    sys.exit(main())
