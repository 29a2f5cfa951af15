"""Column detection and row parsing, through `screen` and `screen_file`."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import hazard
from tests.portfolio.helpers import to_numbers
from tests.site.sample_geometries import L_SHAPE, build_box


@pytest.mark.parametrize(
    "text",
    [
        "LATITUDE,LONGITUDE\n36.15,-95.99",
        " Site Lat , site-long \n36.15,-95.99",
        "Latitude (deg),Longitude (deg)\n36°9'N,95°59'24\"W",
        "X,Y\n-95.99,36.15",
        "X,Y,lat,lon\n-10685557,4321281,36.15,-95.99",
        'Coordinates\n"36.15, -95.99"',
        "geometry\nPOINT (-95.99 36.15)",
        f"geom\n{shapely.Point(-95.99, 36.15).wkb_hex}",
    ],
)
def test_location_columns_are_detected_by_standard_names(screen, text):
    result = screen(text)
    assert to_numbers(result.site_lat) + to_numbers(result.site_lon) == pytest.approx(
        [36.15, -95.99]
    )


def test_row_uses_most_precise_location(screen):
    result = screen(
        f'wkt,lat,lon,city,state,zip\n"{L_SHAPE.wkt}",40,-100,Boise,ID,\n,40,-100,Boise,ID,\n'
        ",-999,N/A,Boston,MA,2108\n,0,0,Boise,ID,\n,,,,,\x20\n,,,,ID,"
    )
    assert result.located_by.tolist() == ["footprint", "coordinates", "zip", "city", ""]
    assert to_numbers(result.site_lat[:4]) == pytest.approx([36.15, 40, 42.36, 43.6], abs=0.05)
    assert float(result.ae_ft2[0]) == pytest.approx(35_000, rel=1e-4)


def test_street_column_may_hold_full_address(screen):
    result = screen('address,city,zip\n"1 Elm St, Boise, ID",N/A,0\n1 Elm St,Tulsa,74104')
    assert to_numbers(result.site_lat) == pytest.approx([43.6, 36.15], abs=0.05)


def test_row_values_override_defaults(screen):
    result = screen(
        "lat,lon,Risk Cat,Plan Area,Wind Exposure,VT (mph),V (mph)\n"
        '36,-96,Risk Cat. III,"50,000",Exp. D,61,120\n36,-96,N/A,-999,,,',
        ae_ft2=500,
        exposure="B",
        verified="vt_mph",
    )
    used = result[
        ["risk_category", "ae_ft2", "exposure", "vt_source", "v_source", "tornado_design"]
    ]
    assert used.to_numpy().tolist() == [
        ["III", "50000", "D", "user", "user", "not_required"],
        ["IV", "500", "B", "estimate", "digitised", "required"],
    ]


@pytest.mark.parametrize("name", ["Floor Area", "GFA", "Building SqFt"])
def test_floor_area_is_used_only_when_selected(screen, name):
    text = f"lat,lon,{name}\n36,-96,50000"
    result = screen(text)
    assert result.ae_ft2[0] == "" and "maybe_floor_area" in result.attrs["notices_by_code"]
    assert screen(text, columns={"area": name}).ae_ft2[0] == "50000"


def test_unit_is_read_from_column_name(screen):
    assert float(screen("lat,lon,plan_area_m2\n36,-96,929.0304").ae_ft2[0]) == pytest.approx(10_000)


def test_projected_coordinates_require_crs(screen):
    text = "X,Y\n-10685557.9,4321281.0"
    with pytest.raises(hazard.InputError, match="CRS") as raised:
        screen(text)
    assert raised.value.field == "crs"
    assert float(screen(text, crs="EPSG:3857").site_lon[0]) == pytest.approx(-95.99, abs=1e-4)


def test_invalid_row_does_not_stop_screening(screen):
    result = screen(
        "lat,lon,risk_cat,area,exposure\nnorth,-96,4,1,C\n36,96,4,1,C\n36,-96,V,1,C\n36,-96,4,-5,C\n"
        "36,-96,4,1,A\n36,-96,,1,C\n36,-96,4,1,C",
        risk_category=None,
    )
    assert result.tornado_design.tolist() == ["unknown"] * 6 + ["required"]
    causes = [
        "'north'",
        "minus",
        "'V'",
        "-5",
        "'A'",
        "risk category",
    ]
    assert all(
        cause.lower() in problem.lower()
        for cause, problem in zip(causes, result.problem, strict=False)
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,beds\na,1", "'beds'"),
        ("lat,lon\n51,0\n,1", "no row with a usable"),
        ("lat,lon\n", "no rows"),
        ("", "empty"),
    ],
)
def test_file_without_usable_location_exits_2(cli, tmp_path, text, cause):
    (tmp_path / "in.csv").write_text(text)
    run = cli("screen", tmp_path / "in.csv", "-o", tmp_path / "out.csv", "--risk", "IV")
    assert run.status == 2 and cause in run.err and not (tmp_path / "out.csv").exists()


def test_rescreening_does_not_treat_estimate_as_user_speed(screen, tmp_path):
    screen("lat,lon\n36,-96", ae_ft2=1000)
    rescreened = screen((tmp_path / "out.csv").read_bytes())
    assert (rescreened.hz_vt_source[0], rescreened.hz_v_source[0]) == ("estimate", "digitised")


def test_facility_shares_hull_across_batches_and_files(screen, tmp_path):
    def format_rows(*buildings):
        return "".join(
            f'"{geometry.wkt}",{facility},{essential}\n'
            for geometry, facility, essential in buildings
        )

    header = "wkt,Facility ID,Essential\n"
    filler = "POINT (-90 35),,no\n" * 150_000
    first_rows = format_rows(
        (build_box(0, 0, 100, 100), "A", "yes"), (build_box(0, 500, 10, 510), "A", "no")
    )
    (tmp_path / "a.csv").write_text(
        header + first_rows + filler + format_rows((build_box(0, 0, 20, 20), "B", "yes"))
    )
    (tmp_path / "b.csv").write_text(header + format_rows((build_box(280, 0, 300, 100), "a", "Y")))
    result = screen(tmp_path / "[ab].csv")
    assert to_numbers(result.ae_ft2.iloc[[0, 1, -2, -1]]) == pytest.approx(
        [30_000, 100, 400, 30_000], rel=1e-4
    )
    assert result.input_file.iloc[[0, -1]].tolist() == ["a.csv", "b.csv"]


def test_facility_with_missing_footprints_is_not_cleared_by_area(screen):
    text = "lat,lon,plan_area,facility_id\n42.36,-71.06,900,{}\n42.3601,-71.06,900,A"
    assert (
        screen(text.format("B"), essential=True, exposure="C").tornado_design[0] == "not_required"
    )
    assert screen(text.format("A"), essential=True, exposure="C").tornado_design[0] == "confirm"


def test_all_areas_adds_speed_for_each_mapped_area(screen):
    result = screen("lat,lon\n36.15,-95.99", all_areas=True)
    assert float(result.vt_100000_ft2_mph[0]) == pytest.approx(107, abs=2)
    assert (result.vt_mph[0], result.vt_by_area_source[0]) == ("", "estimate")


def test_dataframe_keeps_index_columns_and_crs():
    frame = geopandas.GeoDataFrame(
        {"reason": ["mine", None], 7: [1, 2]}, index=["b", "b"], geometry=[L_SHAPE, None], crs=4326
    ).to_crs(2267)
    before = frame.copy()
    result = hazard.screen(frame, risk_category="IV", exposure="C")
    assert (
        frame.equals(before)
        and result[list(frame.columns)].equals(before)
        and result.crs == frame.crs
    )
    assert result.tornado_design.tolist() == ["required", "unknown"] and "hz_reason" in result


def test_empty_dataframe_gets_result_columns():
    result = hazard.screen(pd.DataFrame({"lat": [], "lon": []}), "IV")
    assert result.empty and "tornado_design" in result


def test_large_dataframe_matches_its_subset():
    lat, lon = np.random.default_rng(0).uniform((24, -126), (50, -66), (100_000, 2)).T
    frame = pd.DataFrame({"lat": lat, "lon": lon, "risk": np.arange(100_000) % 4 + 1})
    subset = frame.iloc[::331]
    full_result = hazard.screen(frame, ae_ft2=1e5).loc[subset.index]
    subset_result = hazard.screen(subset, ae_ft2=1e5)
    pd.testing.assert_frame_equal(full_result.astype(object), subset_result.astype(object))
