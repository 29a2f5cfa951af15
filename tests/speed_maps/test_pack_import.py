import numpy as np
import pytest
import rasterio
import shapely

import hazard
from hazard.speed_maps.builder.map_identity import MapIdentity
from hazard_data import PACK_DIR
from tests.speed_maps.pack_files import read_directory_files, write_features, write_raster

VT = "vt_3000yr_100000ft2"
M_S_PER_MPH = 0.44704


@pytest.fixture
def pack(tmp_path):
    return tmp_path / "mine"


@pytest.fixture
def run_import(cli, pack):
    return lambda *arguments: cli("data", "import", *arguments, "-o", pack)


def run_lookup(pack, lat=36.5, lon=-97, **overrides):
    return hazard.lookup(
        lat, lon, **{"risk_category": "IV", "ae_ft2": 100_000} | overrides, source=pack
    )


def create_meridian(lon):
    return shapely.LineString([(lon, 34), (lon, 38)])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("vt_3000yr_100000ft2", ("vt", 3000, 100_000)),
        ("t2022_PT_RP1700", ("vt", 1700, 1)),
        ("t2022_4MSF_RP3K", ("vt", 3000, 4_000_000)),
        ("t2022_10KSF_RP100K", ("vt", 100_000, 10_000)),
        ("w2022_mri700", ("v", 700, None)),
        ("Tornado speed RC-III 250,000 sf", ("vt", 1700, 250_000)),
        ("VT_IV_40k (1)", ("vt", 3000, 40_000)),
        ("vt_1700_2000", ("vt", 1700, 2_000)),
        ("wind_risk_2", ("v", 700, None)),
        ("v3000", ("v", 3000, None)),
        ("t2022_tornado_prone_area", ("tornado-prone", None, None)),
        ("w2022_Special_Wind_Regions", ("special-wind", None, None)),
        ("hurricane_prone_region", (None, None, None)),
    ],
)
def test_file_name_identifies_map(name, expected):
    assert MapIdentity.from_name(name) == MapIdentity(*expected)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:5070", "EPSG:2267"])
def test_imports_raster_in_any_crs(run_import, pack, tmp_path, crs):
    assert run_import(write_raster(tmp_path / f"{VT}.tif", crs=crs)).status == 0
    result = run_lookup(pack)
    assert (result.vt_mph, result.vt_source) == (pytest.approx(98.5, abs=0.05), "imported")
    assert result.vt_low_mph == result.vt_high_mph


def test_partial_pack_names_the_real_source_of_each_value(run_import, pack, tmp_path):
    run_import(write_raster(tmp_path / f"{VT}.tif"))
    result = run_lookup(pack)
    assert result.v_source == "digitised"
    sources = [size["vt_source"] for size in result.vt_by_area]
    assert sources == ["estimate"] * 4 + ["imported"] + ["estimate"] * 3
    assert run_lookup(pack, lon=-90).vt_source == "estimate"
    assert run_lookup(pack, ae_ft2=70_000, interpolate=True).vt_source == "estimate"


def test_flipped_scaled_raster_with_gaps(run_import, pack, tmp_path):
    def flip_south_up(cells, transform):
        cells[:, :10], cells[:, -10:] = 0, 65535
        return cells[::-1], transform @ rasterio.Affine(1, 0, 0, 0, -1, 40)

    path = write_raster(
        tmp_path / f"{VT}.tif", factor=100, modify=flip_south_up, dtype="uint16", nodata=65535
    )
    with rasterio.open(path, "r+") as file:
        file.scales = (0.01,)
    assert run_import(path).status == 0
    assert run_lookup(pack).vt_mph == pytest.approx(98.5, abs=0.05)
    assert [run_lookup(pack, lon=lon).vt_source for lon in (-98.5, -94.5)] == ["estimate"] * 2


def test_meters_per_second_are_converted_and_never_read_as_mph(run_import, pack, tmp_path):
    path = write_raster(tmp_path / f"{VT}.tif", factor=M_S_PER_MPH)
    run = run_import(path)
    assert run.status == 2 and "--units" in run.err and not pack.exists()
    for arguments in (
        [path, "--units", "m/s"],
        [write_raster(tmp_path / f"{VT}_mps.tif", factor=M_S_PER_MPH)],
    ):
        assert run_import(*arguments).status == 0
        assert run_lookup(pack).vt_mph == pytest.approx(98.5, abs=0.05)


def test_contours_and_point_values_from_two_files(run_import, pack, tmp_path):
    ring = shapely.Point(-96, 36).buffer(0.5, 64).exterior
    lines = [create_meridian(-99), create_meridian(-98), ring, create_meridian(-94)]
    write_features(tmp_path / "lines.shp", lines, "EPSG:5070", SPEED=[80, 90, 100, 90])
    write_features(tmp_path / "points.shp", [shapely.Point(-96, 36)], SPEED=["106"])
    run = run_import(
        *sorted(tmp_path.iterdir()), "--kind", "vt", "--risk", "IV", "--area", "100,000"
    )
    assert run.status == 0, run.err
    speeds_mph = [run_lookup(pack, 36, lon).vt_mph for lon in (-98.5, -96.25, -96)]
    assert speeds_mph == pytest.approx([85, 103, 106], abs=0.1)
    assert run_lookup(pack, 36, -101).vt_source == "estimate"


def test_columns_sort_one_file_into_maps(run_import, pack, tmp_path):
    lines, risks = [create_meridian(-100), create_meridian(-96)] * 2, ["II", "II", "IV", "IV"]
    path = write_features(
        tmp_path / "x.gpkg", lines, risk_category=risks, v_mph=[100, 110, 115, 125]
    )
    assert run_import(path).status == 0
    speeds_mph = [run_lookup(pack, 36, -98, risk_category=risk).v_mph for risk in ("II", "IV")]
    assert speeds_mph == pytest.approx([105, 120], abs=0.1)
    assert run_lookup(pack, risk_category="III").v_source == "digitised"


def test_extend_carries_the_last_contour_to_the_border(run_import, pack, tmp_path):
    lines = [shapely.LineString([(lon, 20), (lon, 52)]) for lon in (-125, -72)]
    path = write_features(tmp_path / "v_3000yr.gpkg", lines, mph=[100, 130])
    assert run_import(path, "--extend").status == 0
    assert run_lookup(pack, 45, -69).v_mph == pytest.approx(130, abs=0.1)


def test_region_is_added_to_an_earlier_import(run_import, pack, tmp_path):
    run_import(write_raster(tmp_path / f"{VT}.tif"))
    region = write_features(
        tmp_path / "tornado_prone.gpkg", [shapely.box(-98, 30, -80, 40)], "EPSG:3857"
    )
    assert run_import(region).status == 0
    assert (run_lookup(pack).vt_source, run_lookup(pack).tornado_prone) == (
        "imported",
        True,
    )
    assert "outside the tornado-prone region" in run_lookup(pack, lon=-98.5).reason


def test_maps_in_the_wrong_order_are_a_warning(run_import, tmp_path):
    run = run_import(
        write_raster(tmp_path / f"{VT}.tif"), write_raster(tmp_path / "vt_3000yr_250000ft2.tif", 90)
    )
    assert run.status == 0 and "10.0 mph below" in run.err


def write_invalid_raster(directory):
    (directory / f"{VT}.tif").write_text("hello")
    return [directory / f"{VT}.tif"]


def move_to_europe(cells, transform):
    return cells, rasterio.Affine.translation(105, 10) @ transform


INVALID_FILE_WRITERS = {
    "Cannot tell which map": lambda directory: [write_raster(directory / "export.tif")],
    "no such map": lambda directory: [write_raster(directory / "vt_3000yr_50000ft2.tif")],
    "would both be": lambda directory: [
        write_raster(directory / f"{VT}.tif"),
        write_raster(directory / "t2022_100KSF_RP3K.tif"),
    ],
    "outside the 40 to 250": lambda directory: [write_raster(directory / f"{VT}.tif", 300)],
    "contains no speeds": lambda directory: [write_raster(directory / f"{VT}.tif", factor=np.nan)],
    "outside the US": lambda directory: [
        write_raster(directory / f"{VT}.tif", modify=move_to_europe)
    ],
    "Cannot read": write_invalid_raster,
    "No file matches": lambda directory: [directory / "missing.tif"],
    "this project's estimate": lambda directory: [PACK_DIR / f"{VT}.tif"],
    "--field": lambda directory: [
        write_features(directory / f"{VT}.gpkg", [create_meridian(-98)], label=[90])
    ],
    "along one line": lambda directory: [
        write_features(directory / f"{VT}.gpkg", [create_meridian(-98)], mph=[90])
    ],
    "have no 'mph'": lambda directory: [
        write_features(directory / f"{VT}.gpkg", [create_meridian(-98)] * 2, mph=[90, None])
    ],
    "contains polygons": lambda directory: [
        write_features(directory / "counties.gpkg", [shapely.box(-98, 30, -80, 40)])
    ],
}


@pytest.mark.parametrize("expected_message", INVALID_FILE_WRITERS)
def test_invalid_file_is_named_and_leaves_pack_unchanged(
    run_import, pack, tmp_path, expected_message
):
    run_import(write_raster(tmp_path / "v_700yr.tif", 110))
    original_files = read_directory_files(pack)
    run = run_import(*INVALID_FILE_WRITERS[expected_message](tmp_path))
    assert run.status == 2 and expected_message in run.err
    assert read_directory_files(pack) == original_files and not list(tmp_path.glob(".*"))
