import numpy as np
import pandas as pd
import pytest
import shapely

import hazard
from hazard.speed_maps.boundaries import is_in_conterminous_bounds
from hazard.speed_maps.counties import COUNTIES, _load_county_regions, load_county_boundaries
from hazard.speed_maps.pack.source import get_bundled_pack
from hazard_data import NEARSHORE_FILE
from scripts.bench.sites import generate_sites


@pytest.mark.parametrize(
    ("lat", "lon", "county"),
    [
        (36.15, -95.99, "Tulsa County, OK"),
        (25.77, -80.19, "Miami-Dade County, FL"),
        (24.5465, -81.7975, "Monroe County, FL"),  # the southernmost point of Key West
        (29.95, -90.07, "Orleans Parish, LA"),
        (38.63, -90.2, "St. Louis, MO"),
        (38.65, -90.34, "St. Louis County, MO"),
        (39.056, -94.609, "Wyandotte County, KS"),  # 200 m from Missouri
        (40.758, -73.9855, "New York County, NY"),
        (21.31, -157.86, "Honolulu County, HI"),
        (52.72, 174.11, "Aleutians West Census Area, AK"),
        (13.47, 144.75, "Guam, GU"),
        (41.76, -72.68, "Capitol Planning Region, CT"),
        (41.18, -73.19, "Greater Bridgeport Planning Region, CT"),
        (41.55, -73.04, "Naugatuck Valley Planning Region, CT"),
        (61.13, -146.35, "Chugach Census Area, AK"),
        (62.11, -145.55, "Copper River Census Area, AK"),
        (41.4812, -82.6814, "Erie County, OH"),  # Cedar Point, which the boundaries omit
        (41.9161, -87.5731, "Cook County, IL"),  # a water intake 4 km out in Lake Michigan
        (48.85, 2.35, None),
    ],
)
def test_lookup_finds_county_of_known_location(lat, lon, county):
    [result] = hazard.lookup_many([{"lat": lat, "lon": lon, "risk_category": "II"}])
    assert result["site_county"] == county


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        (42.31, -83.03),  # Windsor
        (41.683, -82.682),  # Middle Island, Ontario
        (44.88, -66.94),  # Campobello Island
        (49.02, -122.8),  # White Rock
        (32.52, -117.12),  # Playas de Tijuana
        (25.92, -97.16),  # the Mexican coast at the Rio Grande
        (18.385, -64.74),  # Great Thatch, British Virgin Islands
        (42.3, -87.2),  # the middle of Lake Michigan
    ],
)
def test_foreign_or_open_water_location_is_rejected(lat, lon):
    with pytest.raises(hazard.InputError):
        hazard.lookup(lat=lat, lon=lon, risk_category="IV")


def test_nearshore_waters_have_speeds():
    lon, lat = shapely.get_coordinates(shapely.from_geojson(NEARSHORE_FILE.read_text())).T
    rows = is_in_conterminous_bounds(lat, lon)
    assert np.isfinite(get_bundled_pack().sample_v(lat[rows], lon[rows], 3_000).mph).all()
    assert np.isfinite(get_bundled_pack().sample_vt(lat[rows], lon[rows], 3_000).mph).all()


@pytest.mark.parametrize(
    ("lat", "lon", "state", "county"),
    [
        (41.56, -72.65, "CT", "Middlesex"),
        (41.91, -71.91, "CT", "Windham County"),
        (41.18, -73.19, "CT", "09001"),
        (41.76, -72.68, "CT", "Capitol Planning Region"),
        (62.11, -145.55, "AK", "Valdez-Cordova Census Area"),
        (25.77, -80.19, "FL", "Dade"),
    ],
)
def test_former_or_current_county_conflicts_only_when_distant(lat, lon, state, county):
    frame = pd.DataFrame({"lat": [lat, 35.34], "lon": [lon, -97.49], "county": county})
    frame["county"] += "" if county.isdigit() else f", {state}"
    notices = hazard.screen(frame, "IV").warnings
    assert [county in str(notice) for notice in notices] == [False, True]


def test_county_is_in_site_state_and_contains_site():
    result = hazard.screen(generate_sites(5_000), "II", fields="site_state,site_county")
    assert result.site_county.str[-2:].tolist() == result.site_state.tolist()
    outlines = [load_county_boundaries()[name] for name in result.site_county]
    distance_deg = shapely.distance(outlines, shapely.points(result.lon, result.lat))
    assert (distance_deg == 0).mean() > 0.98 and distance_deg.max() < 0.1
    assert len(set(COUNTIES)) == len(COUNTIES)


def test_counties_match_hospital_sample(samples):
    result = hazard.screen(pd.read_csv(samples / "Hospitals.csv"), "IV", fields="site_county")
    names = zip(result.COUNTY, result.site_county.astype(str), strict=True)
    assert (
        pd.Series([str(actual)[:2].upper() == expected[:2] for expected, actual in names]).mean()
        > 0.97
    )


def test_duplicate_county_regions_share_no_prepared_geometry():
    """Two threads can miss the cache at once, and each `Regions` then has its own lock."""
    first, second = (_load_county_regions.__wrapped__((0,)) for _ in range(2))
    assert first.geometries == second.geometries
    shapely.destroy_prepared(first.geometries)
    assert shapely.is_prepared(second.geometries).all()
