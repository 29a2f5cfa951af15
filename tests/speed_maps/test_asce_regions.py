import pytest
import shapely

import hazard
from tests.stand_ins.fake_server import build_esri_error

SITE = {"lat": 36, "lon": -96, "risk_category": "IV", "ae_ft2": 100_000, "exposure": "C"}
SEATTLE = SITE | {"lat": 47.6, "lon": -122.3}
BOULDER = SITE | {"lat": 40.01, "lon": -105.27}


def run_lookup(site, **overrides):
    return hazard.lookup(**site | overrides, source="asce")


def get_notices_by_code(result):
    return {notice.code: notice for notice in result.notices}


@pytest.mark.parametrize(
    "settings", [{"visible_layers": set()}, {"visible_layers": {7}}, {"ignores_layers": True}]
)
def test_region_is_requested_by_layer_id(asce, settings):
    vars(asce).update(settings)
    tulsa, seattle = run_lookup(SITE), run_lookup(SEATTLE)
    assert (tulsa.tornado_prone, seattle.tornado_prone) == (True, False)


def test_region_without_query_support_is_identified_per_point(asce):
    asce.inject_error(build_esri_error(), on="3/query")
    sites = [SITE | {"lat": 33 + index} for index in range(7)] + [SEATTLE]
    tornado_prone = [row["tornado_prone"] for row in hazard.lookup_many(sites, source="asce")]
    assert tornado_prone == [True] * 7 + [False]


@pytest.mark.parametrize("extra_site_count", [0, 8])
def test_outside_region_conflicts_with_vt_of_60_mph_or_more(asce, extra_site_count):
    asce.tornado_prone = [shapely.box(-80, 30, -75, 40)]
    sites = [SITE, SEATTLE] + [SITE | {"lat": 37 + index} for index in range(extra_site_count)]
    tulsa, seattle, *_ = hazard.lookup_many(sites, source="asce")
    assert (tulsa["tornado_design"], tulsa["tornado_prone"]) == ("required", None)
    assert [notice["code"] for notice in tulsa["notices"]] == ["region_distrusted"]
    assert (seattle["tornado_design"], seattle["tornado_prone"]) == ("not_required", False)


@pytest.mark.parametrize(("vt_mph", "expected"), [(59.9, False), (60, None)])
def test_region_conflict_starts_at_60_mph(asce, vt_mph, expected):
    asce.transform_speeds = lambda mph, lon, lat: mph.clip(vt_mph)
    assert run_lookup(SEATTLE).tornado_prone is expected


@pytest.mark.parametrize(
    "error", [build_esri_error(), build_esri_error(499), 502, {"features": []}], ids=str
)
def test_verdict_is_unchanged_without_special_wind_regions(asce, error):
    asce.inject_error(error, on="Special_Wind_Regions/MapServer/0")
    tulsa, boulder = run_lookup(SITE), run_lookup(BOULDER)
    assert (tulsa.tornado_design, tulsa.special_wind_region) == ("required", None)
    assert set(get_notices_by_code(tulsa)) == {"special_wind_unknown"}
    assert {"special_wind", "local_wind"} < set(get_notices_by_code(boulder))
    asce.clear_errors()
    assert run_lookup(SITE).special_wind_region is False


@pytest.mark.parametrize("directory", ["ASCE722", "", "Other"])
def test_local_speed_is_discovered_in_any_directory_and_only_reported(asce, directory):
    asce.local_directory = directory
    result = run_lookup(BOULDER)
    assert (
        "150 mph here, for an unstated return period"
        in get_notices_by_code(result)["local_wind"].text
    )
    assert result.v_mph == 118
    asce.requests.clear()
    assert run_lookup(BOULDER).notices == result.notices and not asce.requests


@pytest.mark.parametrize(
    ("description", "risk", "code", "period"),
    [
        ("Gust speeds, 700-year MRI", "II", "local_wind_higher", "150 mph"),
        ("ASCE 7-22 Risk Category II", "IV", "local_wind_higher", "150 mph"),
        ("MRI = 1,700", "II", "local_wind", "1,700 years"),
        ("Risk Categories III and IV", "IV", "local_wind", "an unstated"),
        ("700 yr, from 50-year records", "IV", "local_wind", "an unstated"),
    ],
)
def test_local_return_period_comes_only_from_metadata(asce, description, risk, code, period):
    asce.local_description = description
    result = run_lookup(BOULDER, risk_category=risk)
    assert period in get_notices_by_code(result)[code].text
    assert (result.v_mph == 150) == (code == "local_wind_higher")


def test_user_v_at_or_above_local_speed_has_no_danger_notice(asce):
    asce.local_description = "3000 years"
    assert run_lookup(BOULDER).notice_level == "danger"
    assert run_lookup(BOULDER, v_mph=150).notice_level == "check"


@pytest.mark.parametrize("minimal_metadata", [False, True])
def test_local_maps_with_no_data_or_beyond_their_extent(asce, minimal_metadata):
    asce.minimal_metadata = minimal_metadata
    asce.special_wind = [*asce.special_wind, shapely.box(-119, 34.5, -117, 35)]
    locations = [(38, -105.2), (39, -105.2), (40, -105.2), (34.8, -118.5), (34.8, -117.5)]
    sites = [SITE | {"lat": lat, "lon": lon} for lat, lon in locations]
    warning_texts = [" ".join(row["warnings"]) for row in hazard.lookup_many(sites, source="asce")]
    assert ["local speeds" in text for text in warning_texts] == [False, False, True, True, False]
    assert "150 mph" in warning_texts[2] and "130 mph" in warning_texts[3]


def test_failed_or_unlisted_local_map_gives_generic_notice(asce):
    asce.local_directory = "Nowhere"
    assert set(get_notices_by_code(run_lookup(BOULDER))) == {"special_wind"}
    asce.local_directory = "ASCE722"
    asce.inject_error(502, on="SWR_CO")
    assert set(get_notices_by_code(run_lookup(BOULDER))) == {"special_wind"}
