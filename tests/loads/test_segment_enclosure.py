"""Enclosure by segment: classification, pressures, interior walls, forces and shelters."""

import math

import pytest

from hazard import InputError
from tests.building.buildings import (
    QT_PSF,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    get_notice_levels,
    get_pressures,
    to_approx,
)
from tests.building.test_faces import AT_120, build_segment
from tests.building.test_plan import NO_SIDES
from tests.loads.input_errors import expect_input_error
from tests.loads.test_mwfrs_directional import ACROSS, ALONG

OFFICES = build_segment("offices", (80, 0, 160, 70), 14)
BAY = build_segment("bay", (0, 0, 80, 70), 22)
PARTIALLY_ENCLOSED = {"enclosure": "partially_enclosed"}
DOORS = {"openings": [{"wall": "side_1", "door_area_ft2": 600}]}
QH_KD_PSF = compute_q_psf(22) * 0.85
UNBALANCED = {"part": "shear, unbalanced internal pressure"}
DEFAULT_ROW = {"area_ft2": 10, "listed": False}


def calculate_station(*levels, site=None, tables=None, **keys):
    building = NO_SIDES | {"mean_roof_height_ft": None, "levels": list(levels), **keys}
    return calculate_loads(site, building=building, **tables or {})


def list_classes(result):
    return {entry.level: (entry.wind, entry.tornado) for entry in result.enclosure.segments}


@pytest.fixture(scope="module")
def station():
    return calculate_station(OFFICES, BAY | PARTIALLY_ENCLOSED)


def test_unprotected_offices_are_partially_enclosed_only_in_tornado():
    result = calculate_case("apparatus_bay")
    assert list_classes(result) == {
        "offices": ("enclosed", "partially_enclosed"),
        "bay": ("partially_enclosed", "partially_enclosed"),
    }
    assert result.enclosure.gcpi == (0.55, -0.55)
    wall_psf = get_pressures(result, name="wall between offices and bay")
    assert wall_psf[::2] == to_approx(AT_120 * QH_KD_PSF * 0.73, QT_PSF * 1.1)


@pytest.mark.parametrize(("name", "gcpi"), [("offices", 0.18), ("bay", 0.55)])
def test_pressures_use_gcpi_of_segment(station, name, gcpi):
    roof_psf = get_pressures(station, name="roof", zone="3", level=name, **DEFAULT_ROW)
    assert roof_psf[1] == to_approx(QH_KD_PSF * (-3.2 - gcpi))
    band = find_one(station.wall_bands, level=name, zone="5", area_ft2=10)
    assert band.min_psf == to_approx(
        min(QH_KD_PSF * (-1.26 - gcpi), QT_PSF * (0.75 * -1.26 - 0.55))
    )
    side_psf = QH_KD_PSF * (0.85 * -0.7 - gcpi)
    assert get_pressures(station, name="side wall", level=name, **ALONG)[1] == to_approx(side_psf)
    pressure_set = find_one(
        station.pressure_sets, hazard="wind", internal="positive", roof_case="uplift", **ALONG
    )
    side = find_one(pressure_set.pressures, name="side wall", levels=[name])
    assert (side.end_ft, side.pressure_psf) == to_approx(14 if name == "offices" else 22, side_psf)


@pytest.mark.parametrize("offices_ft", [14, 22])
def test_uplift_adds_internal_pressure_over_bay_only(offices_ft):
    offices = OFFICES | {"roof_height_ft": offices_ft}
    mixed, enclosed = (calculate_station(offices, BAY | keys) for keys in (PARTIALLY_ENCLOSED, {}))
    mixed_lb, enclosed_lb = (get_forces(x, part="roof uplift", **ACROSS) for x in (mixed, enclosed))
    assert mixed_lb == to_approx(enclosed_lb[0] + QH_KD_PSF * 0.37 * 80 * 70, enclosed_lb[1])
    roof_levels = {row.level for row in mixed.rows if (row.system, row.name) == ("mwfrs", "roof")}
    assert roof_levels == {"offices", "bay"}


def test_interior_wall_takes_opposite_internal_pressures(station):
    wall = find_one(station.rows, system="partition")
    assert wall.levels == ["offices", "bay"]
    # In a tornado, the enclosed offices have a GCpiT of +0.55 or -0.18.
    assert get_pressures(station, name=wall.name) == to_approx(
        QH_KD_PSF * 0.73, QH_KD_PSF * -0.73, QT_PSF * 1.1, QT_PSF * -0.73
    )
    assert get_notice_levels(station)["interior_walls"] == "check"


def test_base_shear_includes_unbalanced_internal_pressure(station):
    enclosed = calculate_station(OFFICES, BAY)
    added_lb = (QH_KD_PSF * 0.37 * 70 * 14, QT_PSF * 0.37 * 70 * 14)
    for direction, extra_lb in ((ALONG, added_lb), (ACROSS, (0, 0))):
        wind_lb, tornado_lb = get_forces(enclosed, part="base shear", **direction)
        assert get_forces(station, part="base shear", **direction) == to_approx(
            wind_lb + extra_lb[0], tornado_lb + extra_lb[1]
        )


def test_internal_pressure_cancels_between_opposite_walls():
    west = build_segment("west", (-80, 0, 0, 70), 14)
    result = calculate_station(west, OFFICES, BAY | PARTIALLY_ENCLOSED)
    assert not [force for force in result.forces if force.part == UNBALANCED["part"]]
    assert sum(row.system == "partition" for row in result.rows) == 2


def test_unbalanced_pressure_lowers_no_story_force():
    # The bay's two interior walls face opposite ways, and the narrower one is the higher.
    neighbors = (OFFICES, build_segment("hose tower", (-20, 0, 0, 20), 22))
    mixed, enclosed = (
        calculate_station(*neighbors, BAY | keys, storey_heights_ft=[14, 8])
        for keys in (PARTIALLY_ENCLOSED, {})
    )
    assert get_forces(mixed, **UNBALANCED, **ALONG)[1] == to_approx(
        QT_PSF * 0.37 * (70 * 14 - 20 * 22)
    )
    for story, enclosed_story in zip(mixed.storeys, enclosed.storeys, strict=True):
        assert story.wind_lb >= enclosed_story.wind_lb - 1e-6


def test_shared_gable_counts_in_unbalanced_area():
    gable = {"roof_height_ft": None, "eave_height_ft": 14, "ridge_angle_deg": 0}
    result = calculate_station(
        OFFICES | gable, BAY | gable | PARTIALLY_ENCLOSED, roof="gable", roof_slope_deg=20
    )
    mean_height_ft = 14 + 35 * math.tan(math.radians(20)) / 2
    assert get_forces(result, **UNBALANCED)[1] == to_approx(QT_PSF * 0.37 * 70 * mean_height_ft)


def test_class_equal_to_buildings_changes_no_load():
    repeated = calculate_station(OFFICES | {"enclosure": "enclosed"}, BAY)
    plain = calculate_station(OFFICES, BAY)
    assert (repeated.rows, repeated.forces) == (plain.rows, plain.forces)
    assert not plain.enclosure.segments


def test_segment_is_classified_from_own_openings():
    result = calculate_station(OFFICES, BAY | DOORS)
    assert list_classes(result) == {
        "offices": ("enclosed", "enclosed"),
        "bay": ("partially_enclosed", "partially_enclosed"),
    }
    assert "danger" not in get_notice_levels(result).values()


@pytest.mark.parametrize(
    ("verified", "code", "expected"),
    [
        ([], "enclosure_disagrees", "partially_enclosed"),
        (["enclosure"], "enclosure_disagrees_verified", "enclosed"),
    ],
)
@pytest.mark.parametrize("is_on_segment", [True, False])
def test_segment_class_conflicts_with_openings(is_on_segment, verified, code, expected):
    # The building's openings may be in any segment that lists none.
    bay_keys, building_keys = (DOORS, {}) if is_on_segment else ({}, DOORS)
    result = calculate_station(
        OFFICES,
        BAY | bay_keys | {"enclosure": "enclosed"},
        site={"verified": verified},
        **PARTIALLY_ENCLOSED | building_keys,
    )
    assert list_classes(result)["bay"][0] == expected
    notice = find_one(result.notices, code=code)
    assert notice.field == "building.levels[1].enclosure" and notice.text.startswith("bay: ")


def test_tornado_enclosure_never_lowers_segments_class():
    result = calculate_station(
        OFFICES,
        BAY | PARTIALLY_ENCLOSED,
        site={"verified": ["enclosure"]},
        tornado_enclosure="enclosed",
    )
    assert list_classes(result)["bay"][1] == "partially_enclosed"
    result = calculate_station(
        OFFICES, BAY | {"enclosure": "partially_open"}, tornado_enclosure="partially_enclosed"
    )
    assert list_classes(result)["bay"] == ("partially_open", "partially_enclosed")


def test_separate_structure_uses_own_class():
    result = calculate_station(OFFICES, BAY | PARTIALLY_ENCLOSED | {"separate_structure": True})
    [bay] = result.structures
    assert {abs(pressure_set.gcpi) for pressure_set in bay.pressure_sets} == {0.55}
    assert get_pressures(result, name="side wall", **ALONG)[1] == to_approx(
        compute_q_psf(14) * 0.85 * (0.85 * -0.7 - 0.18)
    )


def test_invalid_openings_of_all_segments_are_reported_together():
    oversized = {"openings": [{"wall": "side_1", "open_area_ft2": 2000}]}
    with pytest.raises(InputError) as caught:
        calculate_station(OFFICES | oversized, BAY | oversized)
    fields = [error.field for error in caught.value.errors]
    assert fields == ["building.levels[0].openings", "building.levels[1].openings"]


@pytest.mark.parametrize(
    ("offices_keys", "building_keys", "field", "fragment"),
    [
        ({}, {"enclosure": None}, "building.enclosure", "offices"),
        ({}, {"enclosure": "open"}, "building.levels", "offices"),
        (DOORS, DOORS, "building.openings", "every segment"),
    ],
)
def test_inconsistent_enclosure_is_rejected(offices_keys, building_keys, field, fragment):
    with expect_input_error(field, fragment):
        calculate_station(OFFICES | offices_keys, BAY | DOORS, **building_keys)


@pytest.mark.parametrize(
    ("name", "verified", "gcpi"),
    [("offices", [], 0.18), ("bay", [], 0.55), ("bay", ["enclosure"], 0.18), (None, [], 0.55)],
)
def test_vented_shelter_conflicts_with_partially_enclosed_segment(name, verified, gcpi):
    shelter = {"level": name, "speed_mph": 250, "vented": True}
    result = calculate_station(
        OFFICES, BAY | PARTIALLY_ENCLOSED, site={"verified": verified}, tables={"shelter": shelter}
    )
    assert result.shelter.gcpi == (gcpi, -gcpi)
    assert ("shelter_partially_enclosed" in get_notice_levels(result)) == (gcpi == 0.55)
    shelter_rows = [row for row in result.rows if name is None or row.level == name]
    assert all(row.shelter_min_psf is not None for row in shelter_rows)
    assert any(row.system == "partition" for row in result.rows) == (name is None)


def test_shelter_is_removed_from_shared_row_by_name():
    names = ["music and art", "art", "shop"]
    levels = [build_segment(name, (80 * n, 0, 80 * n + 80, 70), 20) for n, name in enumerate(names)]
    result = calculate_station(
        *levels,
        build_segment("gym", (240, 0, 340, 70), 30),
        tables={"shelter": {"level": "art", "speed_mph": 250}},
    )
    roofs = [row for row in result.rows if (row.system, row.name) == ("mwfrs", "roof")]
    assert {(row.level, *row.levels) for row in roofs} == {
        ("music and art and shop", "music and art", "shop"),
        ("gym", "gym"),
    }
