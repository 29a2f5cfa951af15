"""Each live check, against mock servers that give first a correct and then a wrong response."""

import numpy as np
import pyproj
import pytest
import shapely

from hazard.errors import ServiceError
from scripts import check_live
from scripts.check_live import CHECKS
from tests.stand_ins.fake_fema import FakeFema
from tests.stand_ins.fake_terrain import FakeUsgs, FakeWorldCover, build_partial_tile

WORLDCOVER_TREES = 10
WORLDCOVER_WATER = 80


@pytest.fixture(autouse=True)
def disabled_cache(isolated_settings, monkeypatch):
    """Disable the cache as `main` does, and restore the variable that `main` sets."""
    monkeypatch.setenv("HAZARD_CACHE_DAYS", "0")


# At 36°N, 96°W the mock gives VT = 70 + 5 per mapped area + 12 at 3,000 years, and V = 100 + 6 per
# risk category above I.
@pytest.mark.parametrize(
    ("check_name", "field", "columns", "values", "mock_mph"),
    [
        ("ASCE: published VT", "vt_mph", "mri_yr,ae_ft2", "1700,10000", 80.0),
        ("ASCE: published VT", "vt_mph", "mri_yr,ae_ft2", "3000,100000", 102.0),
        ("ASCE: published V", "v_mph", "risk_category", "II", 106.0),
    ],
)
def test_speed_check_reports_only_rows_outside_tolerance(
    asce, monkeypatch, tmp_path, check_name, field, columns, values, mock_mph
):
    errors_mph = {"Exact": 0, "Rounded": 0.5, "High": 1.5, "Low": -1.5}
    lines = [f"place,lat,lon,{columns},{field}", f"No location,,,{values},200"]
    lines += [f"{name},36,-96,{values},{mock_mph + error}" for name, error in errors_mph.items()]
    (tmp_path / field.replace("_mph", "_published.csv")).write_text("\n".join(lines))
    monkeypatch.setattr(check_live, "_SOURCES_DIRECTORY", tmp_path)
    assert CHECKS[check_name]() == [
        f"High: {field} is {mock_mph}, expected {mock_mph + 1.5}",
        f"Low: {field} is {mock_mph}, expected {mock_mph - 1.5}",
    ]


def test_tornado_prone_check_reports_misclassified_cities(asce):
    check = CHECKS["ASCE: tornado-prone region"]
    assert check() == []
    asce.tornado_prone = [shapely.box(-125, 24, -105, 50)]
    assert check() == [
        "Tulsa: tornado_prone is False by identify, expected True",
        "Tulsa: tornado_prone is False by query, expected True",
        "Seattle: tornado_prone is True by identify, expected False",
        "Seattle: tornado_prone is True by query, expected False",
    ]


def test_special_wind_check_reports_missing_region_and_map(asce, monkeypatch):
    check = CHECKS["ASCE: special wind regions and local speeds"]
    assert check() == []
    asce.special_wind = [shapely.box(-119, 34, -118, 35)]
    assert check() == ["Boulder: not in a special wind region"]
    monkeypatch.setattr(check_live, "LOCAL_WIND_STATES", {"Unlisted_Map": "CO"})
    assert check()[1:] == ["Unlisted_Map: not in the service directory"]


def test_image_check_raises_for_biased_image(asce):
    check = CHECKS["ASCE: images for sync"]
    assert check() == []
    asce.image_bias_mph = 3
    with pytest.raises(ServiceError, match=r"t2022_100KSF_RP3K.* 3\.0 mph"):
        check()


def test_single_address_check_reports_unmatched_street(census):
    check = CHECKS["Census: one address"]
    [failure] = check()
    assert failure.startswith("4600 Silver Hill Rd, Washington, DC 20233: located_by is zip")
    census.streets["4600 silver hill rd"] = [(-76.93, 38.85)]
    assert check() == []
    assert census.batches == []


def test_batch_check_reports_unmatched_street(census):
    check = CHECKS["Census: a batch"]
    census.streets["4600 silver hill rd"] = [(-76.93, 38.85)]
    [failure] = check()
    assert failure.startswith("1600 Pennsylvania Ave NW, Washington, DC 20500: located_by is zip")
    census.streets["1600 pennsylvania ave nw"] = [(-77.035, 38.899)]
    assert check() == []
    assert len(census.batches) == 2


@pytest.mark.parametrize(
    ("elevation_ft", "expected"),
    [(7_440, []), (7_340, ["Big Butte: elevation_ft is 7340.0, expected 7540"])],
)
def test_elevation_check_reports_wrong_elevation(monkeypatch, elevation_ft, expected):
    with FakeUsgs(lambda east_ft, _: np.full_like(east_ft, elevation_ft)) as server:
        monkeypatch.setenv("HAZARD_USGS_URL", server.url)
        assert CHECKS["USGS: elevation"]() == expected


@pytest.mark.parametrize(
    ("land_cover_class", "expected"),
    [(WORLDCOVER_WATER, []), (WORLDCOVER_TREES, ["Key West pier: exposure_high is C, expected D"])],
)
def test_land_cover_check_reports_wrong_exposure(monkeypatch, land_cover_class, expected):
    with FakeWorldCover(
        {"N24W084": build_partial_tile(-81.83, 24.6, 0.1, [land_cover_class])}
    ) as server:
        monkeypatch.setenv("HAZARD_WORLDCOVER_URL", server.url)
        assert CHECKS["ESA WorldCover: land cover"]() == expected


def run_footprint_check(monkeypatch, footprint):
    with FakeFema([footprint]) as server:
        monkeypatch.setenv("HAZARD_FEMA_URL", server.url)
        return CHECKS["FEMA: footprints"]()


def test_footprint_check_reports_undersized_footprint(monkeypatch):
    capitol = shapely.Point(-77.0091, 38.8899)
    assert run_footprint_check(monkeypatch, capitol.buffer(6e-4).envelope) == []

    small_footprint = capitol.buffer(2e-4).envelope
    area_m2, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(small_footprint)
    [failure] = run_footprint_check(monkeypatch, small_footprint)
    reported_ft2 = failure.removeprefix("US Capitol: ae_ft2 is ").partition(",")[0]
    assert float(reported_ft2) == pytest.approx(abs(area_m2) / 0.3048**2, rel=0.01)


def test_speed_checks_read_repository_sources(asce):
    """The mock's speeds are not the published ones, so the checks report the files' rows."""
    assert "Tulsa, OK: vt_mph is 101.995, expected 107" in CHECKS["ASCE: published VT"]()
    assert "Tulsa OK: v_mph is 118.0, expected 120" in CHECKS["ASCE: published V"]()


def test_main_returns_0_when_all_checks_pass(monkeypatch, capsys):
    monkeypatch.setattr(check_live, "CHECKS", {"first": list, "second": list})
    assert check_live.main() == 0
    assert capsys.readouterr().out.splitlines() == ["ok     first", "ok     second"]


def test_main_reports_every_failure_and_returns_1(monkeypatch, capsys):
    def raise_service_error():
        raise ServiceError("HTTP 503")

    checks = {"raises": raise_service_error, "fails": lambda: ["one", "two"], "passes": list}
    monkeypatch.setattr(check_live, "CHECKS", checks)
    assert check_live.main() == 1
    assert capsys.readouterr().out.splitlines() == [
        "FAILED raises",
        "    HTTP 503",
        "FAILED fails",
        "    one",
        "    two",
        "ok     passes",
    ]
