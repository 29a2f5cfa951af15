"""County columns and geocoders' default points, as evidence about a row's location."""

import numpy as np
import pandas as pd
import pytest

import hazard
from hazard.site.geocoding.default_points import STATE_POINTS
from tests.portfolio.helpers import CASES

LAS_VEGAS = {"lat": 36.15, "lon": -115.15}
TULSA = {"lat": 36.15, "lon": -95.99}
# With these, the verdict is `required` throughout the central US.
LARGE_HOSPITAL = {"risk_category": "IV", "ae_ft2": 1_000_000, "exposure": "B"}


def screen_row(**cells):
    return hazard.screen(pd.DataFrame([cells]), **LARGE_HOSPITAL).iloc[0]


@pytest.mark.parametrize(
    ("file_name", "notice_code"),
    [
        ("county_conflict.csv", "county_disagrees"),
        ("geocoder_centroid.csv", "placeholder_location"),
    ],
)
def test_screen_confirms_uncertain_location(screen, file_name, notice_code):
    result = screen(CASES / file_name, "by-use", ae_ft2=1_000_000)
    assert result.tornado_design[0] == "confirm" and notice_code in result.attrs["notices_by_code"]


@pytest.mark.parametrize(
    "cells",
    [
        {"county": "Tulsa County, OK"},
        {"County Name": "TULSA"},
        {"CNTY_NM": "Tulsa Co."},
        {"county": "Tulsa (Oklahoma)"},
        {"county": "OK - Tulsa"},
        {"county": "Tulsa", "state": "NV"},
        {"county": "Osage; Tulsa"},
        {"Site County": "Jasper"},
        {"Parish": "St Tammany Parish"},
        {"county": "Clark County, Arkansas"},
        {"county_fips": "40143"},
        {"FIPS": 1073},
        {"STCOFIPS": 40143.0},
        {"GEOID": "0500000US40143"},
        {"GEOID20": "40143002500"},
        {"county": "Clark", "COUNTYFIPS": "40143"},
    ],
)
def test_distant_county_blocks_not_required(cells):
    row = screen_row(**LAS_VEGAS, **cells)
    assert row.tornado_design == "confirm" and "row's county" in row.warnings


@pytest.mark.parametrize(
    "cells",
    [
        {"county": "Clark"},
        {"county": "Clark County, Nevada"},
        {"county": "Nye"},
        {"county": "Unincorporated"},
        {"county": None},
        {"county_fips": 32003},
        {"COUNTYFP": "003", "state": "NV"},
        {"County Code": "31", "state": "NV"},
        {"Owner County": "Tulsa"},
        {"Mailing County": "Tulsa"},
        {"Co Name": "Tulsa"},
        {"FIPS": "40000"},
    ],
)
def test_consistent_or_unrelated_county_is_ignored(cells):
    row = screen_row(**LAS_VEGAS, **cells)
    assert row.tornado_design == "not_required" and "row's county" not in str(row.warnings)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (LAS_VEGAS | {"county": "King County, WA"}, "not_required"),
        (LAS_VEGAS | {"COUNTYFP": "031", "state": "NV"}, "not_required"),
        (TULSA | {"county": "Cleveland County, OK"}, "required"),
        (TULSA | {"county": "King County, WA"}, "confirm"),
        ({"zip": "89101", "county": "Tulsa"}, "confirm"),
        (LAS_VEGAS | {"zip": "98101", "county": "Tulsa"}, "confirm"),
    ],
)
def test_verdict_must_hold_in_conflicting_county(cells, expected):
    row = screen_row(**cells)
    assert row.tornado_design == expected and "row's county" in row.warnings


@pytest.mark.parametrize(
    ("lat", "lon", "expected"),
    [
        (39.8283, -98.5795, "confirm"),
        (39.828175, -98.5795, "confirm"),
        (39.83, -98.58, "confirm"),
        (-95.712891, 37.09024, "confirm"),
        (35.007752, -97.092877, "confirm"),  # Oklahoma
        (39.5501, -105.7821, "confirm"),  # Colorado, which is partly in the tornado-prone region
        (36.778261, -119.417932, "not_required"),  # California, which is wholly outside it
        (39.8293, -98.5795, "required"),  # 110 m from the default point
    ],
)
def test_default_point_proves_only_verdict_that_holds_anywhere(lat, lon, expected):
    assert screen_row(lat=lat, lon=lon).tornado_design == expected


def test_default_point_does_not_affect_category_ii():
    result = hazard.screen(pd.DataFrame({"lat": [39.8283], "lon": -98.5795}), risk_category="II")
    assert result.tornado_design[0] == "not_required"


def test_state_points_are_in_their_states():
    rows = [(state, *point) for state, points in STATE_POINTS.items() for point in points]
    states, lat, lon = zip(*rows, strict=True)
    result = hazard.screen(pd.DataFrame({"lat": lat, "lon": lon}), risk_category="IV")
    assert result.site_state.tolist() == list(states)
    assert np.all(result.warnings.str.contains("default point for the state"))


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Addr_type", "Country", "confirm"),
        ("Accuracy Type", "state", "confirm"),
        ("geocode_precision", "State centroid", "confirm"),
        ("match_level", "administrative_area_level_1", "confirm"),
        ("GeocodeQualityCode", "A1XAX", "confirm"),
        ("Match", "No_Match", "confirm"),
        ("Type", "State or Province", "confirm"),
        ("Addr_type", "PointAddress", "required"),
        ("Accuracy Type", "place", "required"),
        ("Location Type", "State", "required"),
    ],
)
def test_match_precision_column_marks_placeholder(header, cell, expected):
    assert screen_row(**TULSA, **{header: cell}).tornado_design == expected


def test_country_match_blocks_not_required():
    assert screen_row(**LAS_VEGAS, Addr_type="Country").tornado_design == "confirm"


def test_lookup_confirms_default_point():
    result = hazard.lookup(39.8283, -98.5795, **LARGE_HOSPITAL)
    assert result.tornado_design == "confirm"
    assert "placeholder_location" in {notice.code for notice in result.notices}
