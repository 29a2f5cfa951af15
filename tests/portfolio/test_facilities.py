"""The effective plan area of an essential facility with several buildings."""

import pandas as pd
import pytest

import hazard
from hazard.portfolio import vertex_store
from tests.portfolio.helpers import CASES
from tests.site.sample_geometries import build_box

BOSTON = {"lat": 42.36, "lon": -71.06}


def create_pair(facility, spacing_ft, side_ft=30):
    footprints = [
        build_box(east_ft, 0, east_ft + side_ft, side_ft, **BOSTON).wkt
        for east_ft in (0, -spacing_ft)
    ]
    return pd.DataFrame({"wkt": footprints, "Facility": facility})


def screen_pair(facility, spacing_ft, side_ft=30, **options):
    frame = create_pair(facility, spacing_ft, side_ft)
    return hazard.screen(frame, "IV", exposure="C", essential=True, **options)


def test_facility_type_column_does_not_join_rows(screen):
    result = screen(CASES / "facility_type.csv", essential=True)
    assert pd.to_numeric(result.ae_ft2).tolist() == pytest.approx([3_775] * 2, rel=0.01)


@pytest.mark.parametrize(
    "occupancy",
    ["Fire Station", "HOSPITAL", "Emergency Operations Center", "Water Treatment Plant"],
)
@pytest.mark.parametrize("spacing_ft", [20_000, 400_000])
def test_occupancy_is_not_facility_id(screen, occupancy, spacing_ft):
    result = screen_pair(occupancy, spacing_ft)
    assert result.ae_ft2.tolist() == pytest.approx([900, 900], rel=1e-3)
    assert result.tornado_design[0] == "not_required"
    csv_text = create_pair(occupancy, spacing_ft).to_csv(index=False)
    assert "facility_is_kind" in screen(csv_text, essential=True).attrs["notices_by_code"]


def test_nearby_rows_of_same_occupancy_are_not_cleared_by_area():
    result = screen_pair("Hospital", 4_000, side_ft=100)
    assert screen_pair("Hospital", 40_000, side_ft=100).tornado_design[0] == "not_required"
    assert (
        result.ae_ft2[0] == pytest.approx(10_000, rel=1e-3)
        and result.tornado_design[0] == "confirm"
    )


@pytest.mark.parametrize(
    ("facility", "columns"),
    [("Mercy Hospital", None), ("Fire Station 4", None), ("Hospital", {"facility_id": "Facility"})],
)
def test_facility_has_one_hull_and_danger_if_dispersed(facility, columns):
    near, far = (screen_pair(facility, spacing_ft, columns=columns) for spacing_ft in (970, 9_970))
    assert (near.ae_ft2[0], far.ae_ft2[0]) == pytest.approx((30_000, 300_000), rel=1e-3)
    assert near.notice_level[0] != "danger" == far.notice_level[0]


def test_vertex_store_spills_to_temporary_file(monkeypatch):
    monkeypatch.setattr(vertex_store, "_IN_MEMORY_BYTES", 1)
    rows = [
        (build_box(east, 0, east + 10, 10).wkt, f"F{index}")
        for index in range(1, 300)
        for east in (0, index)
    ]
    rows += [(build_box(east, 0, east + 10, 10).wkt, "F0") for east in range(0, 1000, 10)]
    result = hazard.screen(pd.DataFrame(rows, columns=["wkt", "facility_id"]), "IV", essential=True)
    expected_ft2 = [10 * (index + 10) for index in range(1, 300) for _ in "ab"] + [10_000] * 100
    assert result.ae_ft2.tolist() == pytest.approx(expected_ft2, rel=1e-3)
