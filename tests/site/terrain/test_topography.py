"""Kzt and Ke from synthetic DEMs, against an independent calculation of Figure 26.8-1."""

import math

import numpy as np
import pytest
import rasterio

import hazard
from hazard.site.terrain.analysis import analyze_terrain
from tests.site.terrain.synthetic_rasters import (
    ALBERS,
    CURVES,
    DEGREES,
    FT,
    KANSAS_FT,
    KZT_PARAMETERS,
    LAT,
    LON,
    MERCATOR,
    UTM,
    build_landform,
    compute_expected_kzt,
    write_cover,
    write_dem,
)

WEST = 6
RIDGE = build_landform("ridge", 200, 600)
RIDGE_KZT = pytest.approx(compute_expected_kzt("ridge", 200, 600), rel=0.05)


@pytest.fixture
def analyze_dem(tmp_path):
    def analyze(surface, *, z_ft=30, exposure="C", lat=LAT, lon=LON, **raster):
        raster = {"radius_ft": 5500, "lat": lat, "lon": lon} | raster
        dem = write_dem(tmp_path / "dem.tif", surface, **raster)
        return analyze_terrain(lat, lon, z_ft, dem=dem, exposure=exposure)

    return analyze


def get_codes(result):
    return {notice.code for notice in result.notices}


def test_reference_kzt_matches_manual_calculation():
    # K1 = 1.45 / 3, K2 = 1 and K3 = exp(-0.15), so Kzt = (1 + 0.4833 x 0.8607)^2.
    assert compute_expected_kzt("ridge", 200, 600) == pytest.approx(2.005, abs=0.001)


@pytest.mark.parametrize("crs", [UTM, DEGREES])
@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("shape", KZT_PARAMETERS)
def test_kzt_at_crest(analyze_dem, shape, curve, crs):
    result = analyze_dem(build_landform(shape, 200, 600, curve=curve), crs=crs, noise_ft=0.5)
    assert result.kzt == pytest.approx(compute_expected_kzt(shape, 200, 600), rel=0.05)
    feature = result.sectors[WEST].feature
    assert feature.shape == shape
    assert feature.height_ft == pytest.approx(200, rel=0.06)
    assert (feature.half_length_ft, feature.x_ft) == pytest.approx((600, 0), abs=120)


@pytest.mark.parametrize(
    ("shape", "h_ft", "lh_ft", "x_ft", "wind_deg", "z_ft", "exposure", "crs"),
    [
        ("ridge", 300, 400, 200, 45, 60, "B", ALBERS),  # so steep that Lh is 2H
        ("ridge", 150, 600, -300, 180, 15, "D", MERCATOR),
        ("hill", 250, 500, 250, 135, 30, "C", DEGREES),
        ("escarpment", 100, 250, 600, 0, 30, "C", DEGREES),
        ("escarpment", 200, 500, -200, 225, 100, "D", UTM),
        ("escarpment", 30, 100, 50, 90, 15, "C", UTM),
    ],
)
def test_kzt_away_from_crest(analyze_dem, shape, h_ft, lh_ft, x_ft, wind_deg, z_ft, exposure, crs):
    surface = build_landform(shape, h_ft, lh_ft, x_ft, wind_deg, "straight")
    result = analyze_dem(surface, z_ft=z_ft, exposure=exposure, crs=crs)
    expected = compute_expected_kzt(shape, h_ft, lh_ft, x_ft, z_ft, exposure)
    assert result.sectors[wind_deg // 45].kzt == pytest.approx(expected, rel=0.05)


def test_wind_along_ridge_or_off_plateau_has_no_speed_up(analyze_dem):
    assert [sector.kzt for sector in analyze_dem(RIDGE).sectors[::4]] == [1, 1]
    assert analyze_dem(build_landform("escarpment", 200, 600)).sectors[2].kzt == 1


def test_ridge_between_two_directions_is_detected(analyze_dem):
    result = analyze_dem(build_landform("ridge", 130, 620, wind_deg=292.5))
    assert result.kzt == pytest.approx(compute_expected_kzt("ridge", 130, 620), rel=0.03)


def test_intermediate_bearing_counts_for_both_directions(analyze_dem):
    result = analyze_dem(RIDGE)  # at 22.5° to the normal, Lh is 600 / cos 22.5°
    oblique_kzt = compute_expected_kzt("ridge", 200, 600 / math.cos(math.radians(22.5)))
    assert result.sectors[WEST + 1].kzt == pytest.approx(oblique_kzt, rel=0.02)


def build_cross_section(*vertices_ft):
    """Build a surface that is constant north to south, from (east, elevation) vertices."""
    return lambda east_ft, _: np.interp(east_ft, *zip(*vertices_ft, strict=True))


def test_low_ground_behind_mesa_is_not_escarpment(analyze_dem):
    mesa = build_cross_section((-2200, 1000), (-1700, 1400), (-600, 1400), (-200, 1000))
    assert analyze_dem(mesa).kzt == 1


RAVINE = build_cross_section((-4000, 1000), (-800, 2000), (0, 1700), (800, 2000), (4000, 1000))


def test_ravine_floor_is_sheltered_unless_building_is_tall(analyze_dem):
    result = analyze_dem(RAVINE)
    assert result.kzt == 1
    assert "valley_floor" in get_codes(result)
    assert analyze_dem(RAVINE, z_ft=200).kzt > 1.5


@pytest.mark.parametrize(
    "surface",
    [
        build_cross_section(
            (-3000, 1000), (-200, 2000), (0, 1920), (200, 2000), (3000, 1000)
        ),  # a gully
        lambda east, north: (
            RAVINE(east, north) - 400 + 400 * CURVES["bell"](north / 900)
        ),  # a saddle
        lambda east, north: (
            RAVINE(east, north).clip(1760) + build_landform("hill", 40, 80, base_ft=0)(east, north)
        ),
    ],
)
def test_gully_saddle_and_knoll_keep_speed_up(analyze_dem, surface):
    assert analyze_dem(surface, z_ft=15).kzt > 1.3


def test_slope_truncated_obliquely_still_gives_kzt(analyze_dem):
    result = analyze_dem(
        build_landform("escarpment", 800, 1600, 0, 281, "dome"), cell_m=20, radius_ft=11_000
    )
    assert result.kzt == pytest.approx(compute_expected_kzt("escarpment", 800, 1600), rel=0.05)


@pytest.mark.parametrize(
    ("surface", "exposure"),
    [
        (build_landform("ridge", 100, 600), "C"),  # H/Lh is under 0.2
        (build_landform("hill", 50, 150), "B"),  # H is under 60 ft
        (build_landform("ridge", 12, 40), "C"),
        (build_landform("hill", 200, 600, x_ft=800), "C"),  # the lower half
        (build_landform("escarpment", 100, 250, x_ft=1300, curve="straight"), "C"),
        (build_landform("ridge", -200, 600), "C"),  # a valley
        (lambda east, north: 1000 + 0.04 * east, "C"),
    ],
)
def test_terrain_outside_section_26_8_has_no_speed_up(analyze_dem, surface, exposure):
    assert analyze_dem(surface, exposure=exposure).kzt == 1


@pytest.mark.parametrize(("cell_m", "noise_ft"), [(3, 1), (10, 3.3), (10, 7), (30, 10)])
def test_noise_on_flat_terrain_gives_kzt_of_one(analyze_dem, cell_m, noise_ft):
    result = analyze_dem(lambda *_: 1500, cell_m=cell_m, noise_ft=noise_ft, radius_ft=3000)
    assert [sector.kzt for sector in result.sectors] == [1] * 8
    assert result.ke == pytest.approx(math.exp(-0.0000362 * 1500), abs=0.001)


@pytest.mark.parametrize(
    "raster_options",
    [
        {"per_ft": 1, "band": {"units": "ft"}},
        {"per_ft": 1, "band": {"units": "US survey foot"}, "crs": DEGREES},
        {"per_ft": 1, "crs": "EPSG:26914+6360"},
        {"per_ft": 1, "crs": KANSAS_FT},
        {"per_ft": FT, "crs": KANSAS_FT, "band": {"units": "metre"}},
        {"per_ft": 100 * FT, "band": {"units": "cm"}, "dtype": "int32"},
        {"per_ft": 10 * FT, "band": {"scales": 0.1, "units": "m"}, "dtype": "int16"},
        {"crs": MERCATOR, "lat": 64.8, "lon": -147.7},
        {"crs": "EPSG:3338", "lat": 51.9, "lon": 179.999},
    ],
    ids=str,
)
def test_kzt_is_independent_of_unit_and_crs(analyze_dem, raster_options):
    result = analyze_dem(RIDGE, **raster_options)
    assert result.elevation_ft == pytest.approx(1200, abs=2)
    assert result.sectors[WEST].kzt == RIDGE_KZT
    assert result.sectors[0].kzt == 1  # north is true north


@pytest.mark.parametrize(
    ("raster", "code", "has_ke"),
    [
        ({"radius_ft": 650, "cell_m": 2}, "dem_small", True),
        ({"cell_m": 150}, "dem_coarse", True),
        ({"cell_m": 1000, "radius_ft": 30_000}, "dem_coarse", False),
    ],
)
def test_small_or_coarse_dem_gives_no_kzt(analyze_dem, raster, code, has_ke):
    result = analyze_dem(RIDGE, **raster)
    assert (result.kzt, result.ke is not None) == (None, has_ke)
    assert code in get_codes(result)


def test_hill_truncated_by_dem_edge_gives_no_kzt(analyze_dem):
    result = analyze_dem(build_landform("hill", 1000, 2500), radius_ft=2000)
    assert result.kzt is None
    assert "dem_small" in get_codes(result)


@pytest.mark.parametrize(
    ("fill", "is_declared"), [(-9999, True), (-9999, False), (np.nan, False), (0, False)]
)
def test_nodata_edge_is_not_escarpment(analyze_dem, fill, is_declared):
    def compute_elevations_ft(east_ft, _):
        return np.where(east_ft < -300, fill / FT, 1500)

    result = analyze_dem(compute_elevations_ft, nodata=fill if is_declared else None)
    assert (result.kzt, result.sectors[WEST].kzt, result.sectors[0].kzt) == (None, None, 1)
    assert result.elevation_ft == pytest.approx(1500)


def test_site_outside_dem_has_no_values(tmp_path):
    result = analyze_terrain(
        LAT + 1, LON, 30, dem=write_dem(tmp_path / "dem.tif", RIDGE, cell_m=30)
    )
    assert (result.elevation_ft, result.ke, result.kzt) == (None, None, None)
    assert "no_dem_here" in get_codes(result)


def test_national_mosaic_is_read_by_window(tmp_path):
    """Reading the full raster would need 640 GB."""
    with rasterio.open(write_dem(tmp_path / "tile.tif", RIDGE, ALBERS)) as tile:
        cell, _, west, _, _, north = tile.transform[:6]
        size = f'xSize="{tile.width}" ySize="{tile.height}"'
    mosaic = tmp_path / "mosaic.vrt"
    mosaic.write_text(
        f"""<VRTDataset rasterXSize="400000" rasterYSize="400000"><SRS>{ALBERS}</SRS>
        <GeoTransform>{west - 2e5 * cell},{cell},0,{north + 2e5 * cell},0,{-cell}</GeoTransform>
        <VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue><SimpleSource>
        <SourceFilename relativeToVRT="1">tile.tif</SourceFilename>
        <SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="200000" yOff="200000" {size}/>
        </SimpleSource></VRTRasterBand></VRTDataset>"""
    )
    assert analyze_terrain(LAT, LON, 30, dem=mosaic, exposure="C").kzt == RIDGE_KZT


def test_kzt_uses_land_cover_exposure_or_most_severe(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", RIDGE)
    forest = write_cover(tmp_path / "cover.tif", 42)
    for cover, exposure in ((forest, "B"), (None, "D")):
        expected = compute_expected_kzt("ridge", 200, 600, exposure=exposure)
        result = analyze_terrain(LAT, LON, 30, dem=dem, land_cover=cover)
        assert result.kzt == pytest.approx(expected, rel=0.015)


def test_sample_dems_give_expected_kzt(samples):
    def survey_sample(name, lat, lon):
        dem = samples / "terrain" / f"{name}.tif"
        return hazard.survey(lat, lon, dem=dem, exposure="C")

    # An isolated hill about 2,400 ft high, and so steep that Lh is 2H.
    butte = survey_sample("big_butte", 43.3963, -113.0219)
    assert butte.elevation_ft == pytest.approx(2298 / FT, abs=10)
    assert butte.kzt == pytest.approx(compute_expected_kzt("hill", 2400, 3000), rel=0.05)
    assert survey_sample("missoula_valley", 46.9163, -114.0906).kzt == 1  # the airport
    for valley_site in (
        ("jacksboro_tn_3arcsec", 36.50833, -84.23583),
        ("missoula_valley", 46.97965, -113.92568),
        ("big_butte", 43.38548, -113.00709),
    ):
        assert survey_sample(*valley_site).kzt == 1
