"""The provenance of supplied values (`read_for`) in a lookup, a survey and a building file."""

import json
import re

import numpy as np
import pytest
import shapely

from hazard import InputError, lookup, pressures, survey
from tests.building.buildings import build_description, get_notice_levels
from tests.site.terrain.synthetic_rasters import (
    LAT,
    LON,
    build_landform,
    offset_location,
    write_cover,
    write_dem,
)

ATLANTA = {"lat": 33.75, "lon": -84.39, "risk_category": "III", "ae_ft2": 2000}
# 68 mph is under 0.6 V, which is 68.4.
SUPPLIED = {"exposure": "C", "vt_mph": 68, "v_mph": 114}
SUPPLIED |= {"read_for": {"vt_mph": ATLANTA, "v_mph": ATLANTA}}
FAR = dict(zip(("lat", "lon"), offset_location(3400, 0, 33.75, -84.39), strict=True))
NEAR = dict(zip(("lat", "lon"), offset_location(3100, 0, 33.75, -84.39), strict=True))


def describe_building(site, h_ft=30):
    plan = {"length_ft": 40, "width_ft": 40, "mean_roof_height_ft": h_ft}
    return build_description(building=plan) | {"site": site}


def list_notice_fields(result, code):
    return sorted(notice.field for notice in result.notices if notice.code == code)


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        ({"ae_ft2": 10_000}, ["vt_mph"]),
        ({"ae_ft2": 2001}, ["vt_mph"]),
        ({"ae_ft2": None}, ["vt_mph"]),
        ({"risk_category": "IV"}, ["v_mph", "vt_mph"]),
        ({"risk_category": None, "use": "hospital"}, ["v_mph", "vt_mph"]),
        (FAR, ["v_mph", "vt_mph"]),
    ],
    ids=str,
)
def test_stale_speed_is_replaced_by_mapped_speed(change, stale):
    result = lookup(**ATLANTA | SUPPLIED | change)
    assert list_notice_fields(result, "stale_speed") == stale
    assert result.tornado_design != "not_required"
    assert (result.vt_source, result.notice_level) == ("estimate", "danger")
    mapped = lookup(**ATLANTA | change)
    assert result.v_mph == (max(114, mapped.v_mph) if "v_mph" in stale else 114)


@pytest.mark.parametrize("change", [{}, {"ae_ft2": 1500}, NEAR], ids=str)
def test_speed_with_valid_provenance_is_kept(change):
    result = lookup(**ATLANTA | SUPPLIED | change)
    assert (result.tornado_design, result.vt_mph) == ("not_required", 68)
    assert not [notice for notice in result.notices if notice.code.startswith("stale")]


@pytest.mark.parametrize(("ae_ft2", "code"), [(1900, "stale_speed"), (900, "stale_but_safe")])
def test_interpolated_speed_is_valid_for_one_area(ae_ft2, code):
    supplied = SUPPLIED | {
        "read_for": json.dumps({"vt_mph": {"ae_ft2": 1200}}),
        "interpolate": True,
    }
    assert list_notice_fields(lookup(**ATLANTA | supplied | {"ae_ft2": ae_ft2}), code) == ["vt_mph"]


def test_stale_speed_without_mapped_fallback_is_rejected():
    with pytest.raises(InputError, match=r"III.*IV"):
        lookup(risk_category="IV", ae_ft2=2000, **SUPPLIED)
    hilo = {"lat": 19.7, "lon": -155.1, "risk_category": "III"}
    with pytest.raises(InputError, match=r"114 mph.*33\.75") as error:
        pressures(describe_building(hilo | SUPPLIED))
    assert error.value.field == "site.v_mph"


def test_stale_speed_notice_appears_in_report_and_after_round_trip():
    result = pressures(describe_building(ATLANTA | SUPPLIED | {"ae_ft2": 10_000}))
    assert list_notice_fields(result, "stale_speed") == ["site.vt_mph"]
    assert result.vt_mph == lookup(**ATLANTA | {"ae_ft2": 10_000}).vt_high_mph
    assert re.search("2,000 ft²[^<]*10,000 ft²", result.to_html())
    assert pressures(result.to_dict()["inputs"]).notices == result.notices


def test_stale_speed_is_detected_with_caller_lookup():
    site = ATLANTA | SUPPLIED | {"ae_ft2": 10_000}
    result = pressures(describe_building(site), site=lookup(**site | {"read_for": None}))
    assert (result.vt_source, list_notice_fields(result, "stale_speed")) == (
        "estimate",
        ["site.vt_mph"],
    )


@pytest.mark.parametrize(
    "read_for", ["{", [], {"vt": {}}, {"vt_mph": 3}, {"vt_mph": {"lat": 3}}, {"kzt": {"h": 1}}]
)
def test_invalid_provenance_is_rejected(read_for):
    with pytest.raises(InputError, match="read_for") as error:
        lookup(**ATLANTA, read_for=read_for)
    assert error.value.field == "read_for"


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    """On a ridge in parkland, which is B or C, for a roof at 90 ft."""
    directory = tmp_path_factory.mktemp("ground")
    write_dem(directory / "ridge.tif", build_landform("ridge", 200, 600))
    write_cover(directory / "park.tif", 21)
    rasters = {"dem": directory / "ridge.tif", "land_cover": directory / "park.tif"}
    site_keys = survey(LAT, LON, height_ft=90, **rasters).for_building
    return {"lat": LAT, "lon": LON, "risk_category": "III", "ae_ft2": 2000} | site_keys, rasters


def test_survey_is_valid_only_for_its_location_and_height(surveyed):
    site, _ = surveyed
    assert (site["exposure"], site["elevation_ft"]) == ("C", pytest.approx(1200, abs=2))
    assert not [
        code
        for code in get_notice_levels(pressures(describe_building(site, 90)))
        if "stale" in code
    ]

    lower = pressures(describe_building(site, 20))
    assert list_notice_fields(lower, "stale_ground") == ["site.exposure", "site.kzt"]
    assert re.search("90 ft[^<]*20 ft", lower.to_html())
    assert lower.exposure == "D"
    taller = pressures(describe_building(site | {"verified": ["exposure"]}, 120))
    assert list_notice_fields(taller, "stale_but_safe") == ["site.kzt"]
    assert list_notice_fields(
        pressures(describe_building(site | {"exposure": "D"}, 90)), "stale_ground"
    ) == ["site.kzt"]

    lat, lon = offset_location(1180, 0)
    relocated = pressures(describe_building(site | {"lat": lat, "lon": lon}, 90))
    assert list_notice_fields(relocated, "stale_ground") == [
        "site.elevation_ft",
        "site.exposure",
        "site.kzt",
    ]


def test_valley_kzt_is_stale_for_taller_roof(tmp_path):
    def compute_ravine_elevation_ft(east_ft, _):
        return np.interp(abs(east_ft), (0, 800, 4000), (1700, 2000, 1000))

    site_keys = survey(
        LAT, LON, dem=write_dem(tmp_path / "dem.tif", compute_ravine_elevation_ft)
    ).for_building
    site = ATLANTA | {"lat": LAT, "lon": LON, "exposure": "C"} | site_keys
    assert site_keys["kzt"] == 1
    assert list_notice_fields(pressures(describe_building(site, 20)), "stale_ground") == []
    assert list_notice_fields(pressures(describe_building(site, 200)), "stale_ground") == [
        "site.kzt"
    ]


def test_surveyed_exposure_alone_never_gives_not_required(surveyed):
    site = surveyed[0] | {"vt_mph": 68, "v_mph": 114}  # over 0.5 V, and under 0.6 V
    result = pressures(describe_building(site, 90))
    assert (result.exposure, result.site["tornado_design"]) == ("C", "confirm")
    assert "site.exposure" in [notice.field for notice in result.notices]
    stale = site | {"read_for": {"exposure": {"height_ft": 20}}}
    assert pressures(describe_building(stale, 90)).site["tornado_design"] == "confirm"
    assert pressures(describe_building(site | {"read_for": None}, 90)).vt_mph is None


def test_tornado_loads_are_included_if_exposure_conflicts_with_land_cover(tmp_path):
    write_cover(tmp_path / "forest.tif", 42)
    site = {"lat": LAT, "lon": LON, "risk_category": "III", **SUPPLIED, "read_for": None}
    result = pressures(describe_building(site), land_cover=tmp_path / "forest.tif")
    assert (result.vt_mph, get_notice_levels(result)["own_exposure_open"]) == (68, "danger")


def test_new_survey_replaces_exposure_from_earlier_survey(surveyed):
    site, rasters = surveyed
    second_survey = survey(LAT, LON, exposure="C", read_for=site["read_for"], **rasters)
    assert (second_survey.exposure_low, second_survey.exposure_basis) == ("B", "land cover")


def test_survey_uses_supplied_area_and_speeds():
    result = survey(**ATLANTA | SUPPLIED)
    assert (result.vt_by_risk["III"].vt_mph, result.v_mph_by_risk["III"]) == (68, 114)
    assert result.v_source_by_risk["IV"] == "digitised"
    assert result.vt_by_risk["IV"].vt_mph == lookup(**ATLANTA | {"risk_category": "IV"}).vt_mph
    assert '68 <span class="note">' in result.to_html()
    assert list_notice_fields(survey(**ATLANTA | SUPPLIED | {"ae_ft2": 10_000}), "stale_speed") == [
        "vt_mph"
    ]
    with pytest.raises(InputError) as error:
        survey(33.75, -84.39, vt_mph=68)
    assert error.value.field == "risk_category"


@pytest.mark.parametrize(("distance_ft", "fields"), [(1500, []), (13_000, ["site.footprint"])])
def test_distant_footprint_polygon_adds_notice(distance_ft, fields):
    corners = [offset_location(east_ft, 0)[::-1] for east_ft in (0, distance_ft)]
    parts = shapely.MultiPolygon([shapely.box(x, y, x + 4e-4, y + 4e-4) for x, y in corners])
    site = {"footprint": parts.wkt, "risk_category": "III", "exposure": "C"}
    assert list_notice_fields(pressures(describe_building(site)), "parts_far_apart") == fields
