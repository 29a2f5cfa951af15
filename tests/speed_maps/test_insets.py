"""V in Alaska and the Pacific territories."""

import numpy as np
import pytest
import shapely
import zipcodes

import hazard
from hazard.asce7.speed_maps import WIND_MRI_YR
from hazard.speed_maps.boundaries import get_us_boundary, is_on_us_land
from hazard.speed_maps.pack.source import Pack, get_bundled_pack
from scripts.layers.sources import BUNDLED_PACK_DIRECTORY, read_source_features

ATTU = (52.90, 173.10)
FAIRBANKS = (64.84, -147.72)


def get_v_by_risk_category(lat, lon, **options):
    return [hazard.lookup(lat, lon, risk_category=risk, **options).v_mph for risk in WIND_MRI_YR]


@pytest.mark.parametrize(
    ("location", "printed_mph"),
    [
        ((13.47, 144.75), [180, 195, 210, 220]),  # Guam
        ((15.19, 145.74), [180, 195, 210, 220]),  # Saipan
        ((-14.275, -170.70), [150, 160, 170, 180]),  # Pago Pago
        (FAIRBANKS, [105, 110, 115, 120]),  # inside the first contour
        ((51.88, -176.65), [150, 160, 170, 175]),  # Adak, beyond the last
        (ATTU, [150, 160, 170, 175]),
        ((21.31, -157.86), [None] * 4),  # Honolulu
        ((18.42, -66.06), [None] * 4),  # San Juan
    ],
)
def test_inset_speeds_match_printed_values(location, printed_mph):
    assert get_v_by_risk_category(*location) == printed_mph


def test_sitka_is_within_1_mph_of_its_published_150():
    sitka = hazard.lookup(57.053, -135.33, risk_category="II")
    assert sitka.v_mph == pytest.approx(150, abs=1)
    assert (sitka.v_source, sitka.tornado_design) == ("digitised", "not_required")


@pytest.mark.parametrize(("risk", "mri_yr"), WIND_MRI_YR.items())
def test_alaska_follows_its_contours(risk, mri_yr):
    contours = read_source_features("wind_contours_alaska").query("risk_category == @risk")
    points, contour_indexes = shapely.get_coordinates(contours.geometry, return_index=True)
    on_land = is_on_us_land(points[:, 1], points[:, 0])
    lon, lat = points[on_land].T
    expected = contours.v_mph.to_numpy()[contour_indexes[on_land]]
    assert len(expected) > 100
    assert get_bundled_pack().sample_v(lat, lon, mri_yr).mph == pytest.approx(expected, abs=1)


def test_v_covers_every_coastline_vertex_and_zip_code():
    lon, lat = shapely.get_coordinates(get_us_boundary()).T
    outlying = (lat > 50) | (lat < 0) | (lon > 0)
    zip_locations = [
        (float(item["lat"]), float(item["long"]))
        for item in zipcodes.list_all()
        if item["state"] in ("AK", "GU", "MP", "AS") and float(item["lat"] or 0)
    ]
    lat, lon = np.vstack([np.c_[lat, lon][outlying], zip_locations]).T
    missing = np.isnan(get_bundled_pack().sample_v(lat, lon, 700).mph)
    assert np.c_[lat, lon][missing].tolist() == []


def test_mixed_batch_and_the_drawn_layer_agree_with_lookups():
    locations = [ATTU, (41.88, -87.63), (13.47, 144.75), FAIRBANKS]
    sites = [{"lat": lat, "lon": lon, "risk_category": "II"} for lat, lon in locations]
    expected = pytest.approx([160, 107.1, 195, 110], abs=0.05)
    assert [row["v_mph"] for row in hazard.lookup_many(sites)] == expected
    assert hazard.MapLayers().speeds_mph("v_700yr", *np.array(locations).T) == expected


def test_insets_can_be_imported_verified_and_compared(cli, tmp_path):
    files = sorted(BUNDLED_PACK_DIRECTORY.glob("v_700yr*.tif"))
    assert cli("data", "import", *files, "-o", tmp_path / "pack").status == 0
    for risk, source in (("II", "imported"), ("III", "digitised")):
        for location in (ATTU, (13.47, 144.75), (41.88, -87.63)):
            result = hazard.lookup(*location, risk_category=risk, source=tmp_path / "pack")
            assert result.v_source == source
            assert result.v_mph == hazard.lookup(*location, risk_category=risk).v_mph
    assert cli("data", "verify", tmp_path / "pack").status == 0
    comparison = cli("data", "compare", tmp_path / "pack", "--json").json
    assert [item["worst_mph"] for item in comparison["maps"]] == pytest.approx([0], abs=0.011)


@pytest.mark.parametrize(
    "points",
    [
        [(36.15, -95.99), (36.16, -95.98), (25.77, -80.19), (49.0, -123.0)],
        [(48.85, 2.35), (24.2, -66.6), (35.34, -97.49)],  # the first is off every grid
        [(52.72, 174.11), (61.2, -149.9), (13.47, 144.75)],
    ],
)
def test_windowed_reads_equal_whole_grids(points):
    pack = Pack(BUNDLED_PACK_DIRECTORY)
    whole_pack = get_bundled_pack()
    many_lat, many_lon = np.array(points * 101).T
    expected_v_mph = whole_pack.sample_v(many_lat, many_lon, 700).mph
    expected_vt_mph = whole_pack.sample_vt(many_lat, many_lon, 3_000).high_mph
    for index, point in enumerate(points):
        lat, lon = np.array([point]).T
        np.testing.assert_equal(pack.sample_v(lat, lon, 700).mph[0], expected_v_mph[index])
        np.testing.assert_equal(pack.sample_vt(lat, lon, 3_000).high_mph[0], expected_vt_mph[index])
