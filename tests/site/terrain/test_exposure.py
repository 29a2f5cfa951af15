"""Exposure from synthetic land cover, against the fetch distances of Section 26.7.3."""

import numpy as np
import pytest

import hazard
from hazard.site.terrain.analysis import analyze_terrain
from hazard.site.terrain.source_factory import open_land_cover
from tests.site.terrain.synthetic_rasters import (
    ALBERS,
    DEGREES,
    KANSAS_FT,
    LAT,
    LON,
    MERCATOR,
    build_shore,
    offset_location,
    write_cover,
)

WATER, PARK, TOWN, FOREST, CROPS = 11, 21, 23, 42, 82


@pytest.fixture
def analyze_cover(tmp_path):
    def analyze(classes, height_ft=30, exposure=None, **raster):
        cover = write_cover(tmp_path / "cover.tif", classes, **raster)
        return analyze_terrain(LAT, LON, height_ft, land_cover=cover, exposure=exposure)

    return analyze


def format_exposures(result):
    return f"{result.exposure_low}{result.exposure_high}"


def get_codes(result):
    return {notice.code for notice in result.notices}


def build_circle(radius_ft, inside, outside):
    return lambda east, north: np.where(np.hypot(east, north) < radius_ft, inside, outside)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        *((code, "BB") for code in (22, TOWN, 24, 41, FOREST, 50)),
        *((code, "CC") for code in (71, 81, CROPS, 30, 40)),
        *((code, "DD") for code in (WATER, 80)),
        *((code, "BC") for code in (PARK, 52, 20)),
        (31, "CD"),
        (
            90,
            "BC",
        ),  # forest to NLCD and marsh to WorldCover, with no other class to identify the legend
    ],
)
def test_uniform_cover_gives_exposure(analyze_cover, code, expected):
    assert {format_exposures(sector) for sector in analyze_cover(code).sectors} == {expected}


@pytest.mark.parametrize(
    ("crs", "cell_m"), [(ALBERS, 30), (DEGREES, 10), (MERCATOR, 22), (KANSAS_FT, 5)]
)
def test_shore_is_exposure_d_only_for_onshore_wind(analyze_cover, crs, cell_m):
    result = analyze_cover(build_shore(200, land=TOWN), crs=crs, cell_m=cell_m, radius_ft=6500)
    assert format_exposures(result) == "DD"
    assert [format_exposures(result.sectors[index]) for index in (1, 2, 3, 6)] == [
        "DD",
        "DD",
        "DD",
        "BB",
    ]


@pytest.mark.parametrize(
    ("classes", "height_ft", "expected"),
    [
        (build_shore(450, land=CROPS), 30, "DD"),  # D extends 600 ft inland
        (build_shore(800, land=CROPS), 30, "CC"),
        (build_shore(1500, land=CROPS), 100, "DD"),  # or 20h
        (build_circle(4000, WATER, CROPS), 30, "CC"),  # this lake has no fetch of 5,000 ft
        (build_circle(1700, FOREST, CROPS), 30, "BB"),  # B needs 1,500 ft up to 30 ft
        (build_circle(1700, FOREST, CROPS), 31, "CC"),  # and 2,600 ft above
        (build_circle(2800, FOREST, CROPS), 60, "BB"),
        (build_circle(2600, FOREST, CROPS), 200, "CC"),  # or 20h
        (build_circle(600, CROPS, FOREST), 30, "CC"),  # a clearing
    ],
)
@pytest.mark.parametrize("crs", [ALBERS, DEGREES])
def test_fetch_distances_determine_exposure(analyze_cover, classes, height_ft, expected, crs):
    assert format_exposures(analyze_cover(classes, height_ft, crs=crs)) == expected


def test_mixed_cover_gives_range_and_fractions(analyze_cover):
    def sample_classes(east, _):
        return np.random.default_rng(1).choice([FOREST, CROPS], east.shape, p=[0.67, 0.33])

    result = analyze_cover(sample_classes, cell_m=5, radius_ft=6000)
    assert format_exposures(result) == "BC"
    assert "exposure_open" in get_codes(result)
    [first, second] = [
        fractions for fractions in result.sectors[0].shares if fractions.radius_ft == 1500
    ]
    assert (first.from_deg, second.to_deg) == (315, 45)
    assert (first.rough, first.open) == pytest.approx((0.67, 0.33), abs=0.08)


def test_nodata_widens_exposure_range(analyze_cover):
    result = analyze_cover(build_shore(200, water=0), nodata=0)
    assert (format_exposures(result.sectors[2]), format_exposures(result.sectors[6])) == (
        "BD",
        "BB",
    )
    assert "land_cover_gaps" in get_codes(result)


def test_small_raster_widens_exposure_range(analyze_cover):
    result = analyze_cover(FOREST, radius_ft=700)
    assert format_exposures(result) in ("BC", "BD")
    assert "land_cover_gaps" in get_codes(result)


@pytest.mark.parametrize(
    ("classes", "raster", "code"),
    [
        (FOREST, {"cell_m": 500}, "land_cover_coarse"),
        (FOREST, {"lat": LAT + 1}, "no_land_cover_here"),
        (build_circle(2000, 250, FOREST), {}, "no_land_cover_here"),
    ],
)
def test_unusable_raster_gives_no_exposure(analyze_cover, classes, raster, code):
    result = analyze_cover(classes, **raster)
    assert (result.exposure_low, result.exposure_high) == (None, None)
    assert code in get_codes(result)


def test_user_exposure_rougher_than_cover_is_danger(analyze_cover):
    assert "danger" in {notice.level for notice in analyze_cover(CROPS, exposure="B").notices}
    assert "danger" not in {notice.level for notice in analyze_cover(CROPS, exposure="C").notices}


def test_batch_matches_single_site_results(tmp_path):
    path = write_cover(tmp_path / "cover.tif", build_shore(0, land=FOREST), radius_ft=12_000)
    sites = [offset_location(east_ft, 0) for east_ft in (-4000, -300, -800, 3000, -90_000, -1800)]
    heights_ft = [30, 30, np.nan, 30, 30, 120]
    low, high = open_land_cover(path).compute_exposure_range(*np.transpose(sites), heights_ft)
    assert low.tolist() == high.tolist() == [0, 2, 1, 2, -1, 2]
    for (lat, lon), height_ft, code in zip(sites, heights_ft, high, strict=True):
        single_result = analyze_terrain(lat, lon, np.nan_to_num(height_ft, nan=30), land_cover=path)
        assert single_result.exposure_high == ("B", "C", "D", None)[code]


def test_sample_land_cover_gives_exposure(samples):
    cover = samples / "terrain" / "nlcd_rhode_island_webmercator.tif"
    # Narragansett's town beach faces the sea to the southeast. Federal Hill is in Providence.
    assert format_exposures(hazard.survey(41.4352, -71.4560, land_cover=cover).sectors[3]) == "DD"
    assert format_exposures(hazard.survey(41.8190, -71.4300, land_cover=cover)) == "BB"


@pytest.mark.parametrize(("code", "expected"), [(31, "CD"), (60, "CD"), (10, "BC"), (50, "BB")])
def test_bare_ground_and_sparse_trees_give_range(tmp_path, code, expected):
    result = analyze_terrain(LAT, LON, 30, land_cover=write_cover(tmp_path / "cover.tif", code))
    assert result.exposure_low + result.exposure_high == expected
