"""The shelter design case in the result. Expected values use q = 160 psf at 250 mph."""

import tomllib

import pytest
import shapely

from hazard import PressureResult, pressures
from hazard.building.geometry.export import build_zone_geometry
from tests.building.buildings import (
    CASES,
    EXAMPLES,
    build_description,
    calculate_case,
    calculate_loads,
    find_one,
    to_approx,
)

Q_PSF = 0.00256 * 250**2
# 80 by 16 ft of wall with Cp = 0.8 and -0.5, and a 3 ft parapet with GCpn = 1.5 and -1.0.
WALL_SHEAR_LB, PARAPET_SHEAR_LB = Q_PSF * 0.85 * 1.3 * 80 * 16, Q_PSF * 2.5 * 80 * 3
BASE_SHEAR_LB = WALL_SHEAR_LB + PARAPET_SHEAR_LB
NO_TORNADO = {"risk_category": "II", "vt_mph": None}


def build_outline(x0, y0, x1, y1):
    return [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]


def describe_wing(site=None, host_height_ft=30, outline=(200, 20, 260, 60), wing=None, **tables):
    """Return a file whose shelter is a 15 ft wing of a 200 by 100 ft host."""
    segment = {"name": "wing", "outline_ft": build_outline(*outline), "roof_height_ft": 15}
    building = {
        "mean_roof_height_ft": host_height_ft,
        "storey_heights_ft": [15] * (host_height_ft // 15),
        "levels": [segment | (wing or {})],
    }
    return build_description(site, building=building, shelter={"level": "wing"}, **tables)


def find_cladding(result, surface, zone, segment=None):
    return find_one(
        result.rows, name=surface, surface=surface, zone=zone, area_ft2=10, level=segment
    )


@pytest.mark.parametrize("site", [None, NO_TORNADO], ids=["tornado", "wind only"])
def test_shelter_governs_whole_building(site):
    result = calculate_case("shelter", site)
    assert (result.vt_mph is None) == (site is NO_TORNADO)
    shear = find_one(result.forces, part="design shear", direction="along_width")
    assert (shear.shelter_lb, shear.governs) == (to_approx(322_304), "shelter")
    assert shear.shelter_lb == to_approx(BASE_SHEAR_LB)
    assert shear.wind_lb == pytest.approx(48_500, abs=100)
    roof = find_cladding(result, "roof", "2")
    assert roof.shelter_min_psf == to_approx(Q_PSF * (1.05 * -2.3 - 0.55))
    assert roof.working["shelter_min"].equation == "Eq. 32.17-1"

    governing_cases = {force.governs for force in result.forces}
    governing_cases |= {story.governs for story in result.storeys}
    for load in (*result.rows, *result.wall_bands):
        governing_cases |= {load.governs_max, load.governs_min}
    assert governing_cases == {"shelter", None}


def test_story_loads_and_load_cases_include_shelter():
    result = calculate_case("shelter")
    roof, base = (
        find_one(result.storeys, direction="along_width", height_ft=z_ft) for z_ft in (16, 0)
    )
    assert roof.shelter_lb == to_approx(WALL_SHEAR_LB / 2 + PARAPET_SHEAR_LB)
    assert base.shelter_shear_lb == to_approx(BASE_SHEAR_LB)
    assert base.shelter_overturning_lb_ft == to_approx(WALL_SHEAR_LB * 8 + PARAPET_SHEAR_LB * 17.5)
    torsion = find_one(
        result.load_cases, shelter_form="chapter_32", case="2", direction="along_width"
    )
    assert (torsion.hazard, torsion.torque_lb_ft) == (
        "shelter",
        to_approx(0.75 * BASE_SHEAR_LB * 12),
    )


def test_chapter_30_form_governs_where_kz_exceeds_1():
    result = calculate_loads(building={"mean_roof_height_ft": 60}, shelter={})
    qh_psf = Q_PSF * 2.41 * (60 / 2460) ** (2 / 9.8)
    wall = find_cladding(result, "wall", "5")
    assert wall.shelter_min_psf == to_approx(qh_psf * (-1.26 - 0.55))
    assert wall.working["shelter_min"].equation == "Eq. 30.3-1"


def test_ordinary_wind_governs_where_it_exceeds_shelter_load():
    result = calculate_loads({"v_mph": 200} | NO_TORNADO, shelter={"speed_mph": 130})
    wall = find_cladding(result, "wall", "5")
    assert wall.shelter_min_psf == to_approx(0.00256 * 130**2 * (-1.26 - 0.55))
    assert wall.wind_min_psf < wall.shelter_min_psf and wall.governs_min == "wind"
    assert {band.governs_min for band in result.wall_bands} == {"wind"}


def test_wind_reductions_do_not_apply_to_shelter():
    l_outline = [[0, 0], [200, 0], [200, 50], [60, 50], [60, 150], [0, 150]]
    building = {"length_ft": None, "width_ft": None, "outline_ft": l_outline}
    options = {"projected_width": True, "wind_torsion_exempt": True}
    reduced, full = (
        calculate_loads(building=building, shelter={}, options=variant) for variant in (options, {})
    )
    actual, expected = (
        [load_case for load_case in result.load_cases if load_case.hazard == "shelter"]
        for result in (reduced, full)
    )
    assert actual == expected and len(actual) == 12


@pytest.mark.parametrize("site", [None, NO_TORNADO], ids=["tornado", "wind only"])
@pytest.mark.parametrize("host_height_ft", [15, 30, 120])
def test_attached_shelter_governs_only_its_segment(site, host_height_ft):
    result = pressures(describe_wing(site, host_height_ft))
    structure = result.shelter.structure
    shear = find_one(structure.forces, part="design shear", direction="along_width")
    assert (shear.shelter_lb, shear.governs) == (to_approx(Q_PSF * 0.85 * 1.3 * 60 * 15), "shelter")
    base = find_one(structure.storeys, direction="along_width", height_ft=0)
    assert base.shelter_shear_lb == to_approx(shear.shelter_lb)
    assert result.structures == []
    assert all(force.shelter_lb is None for force in result.forces)
    for row in (*result.rows, *result.wall_bands):
        governing_cases = {row.governs_max, row.governs_min} - {None}
        if "wing" in (row.level or ""):
            assert governing_cases == {"shelter"}
        else:
            assert "shelter" not in governing_cases


def test_attached_shelter_has_edge_zones_and_walls_against_host():
    result = pressures(describe_wing(host_height_ft=15))
    geometries = {
        (zone.surface, zone.zone): build_zone_geometry(zone)
        for zone in result.zones
        if zone.level == "wing"
    }
    # In the building, x = 200 is inside one continuous roof. Standing alone, it is an edge.
    assert geometries["roof", "2"].contains(shapely.Point(202, 40))
    assert geometries["roof", "3"].contains(shapely.Point(201, 21))
    roof_areas_ft2 = [area.area for (surface, _), area in geometries.items() if surface == "roof"]
    assert sum(roof_areas_ft2) == to_approx(60 * 40)
    assert geometries["wall", "4"].length + geometries["wall", "5"].length == to_approx(
        2 * (60 + 40)
    )
    assert geometries["wall", "4"].distance(shapely.Point(200, 40)) < 1e-3


def test_shelter_beside_tower_keeps_loads_that_tower_causes():
    result = pressures(describe_wing(host_height_ft=120))
    qh_psf = Q_PSF * 2.41 * (120 / 2460) ** (2 / 9.8)
    assert find_cladding(result, "roof", "3", "wing").shelter_min_psf == to_approx(qh_psf * -3.75)
    step = find_one(result.rows, surface="step", level="wing", area_ft2=10)
    assert step.shelter_max_psf == to_approx(qh_psf * (0.9 + 0.55))


def test_interior_shelter_gets_wall_pressures():
    result = pressures(describe_wing(host_height_ft=15, outline=(70, 30, 130, 70)))
    wall = find_cladding(result, "wall", "5", "wing")
    assert (wall.shelter_min_psf, wall.governs_min) == (
        to_approx(Q_PSF * (-1.26 - 0.55)),
        "shelter",
    )
    band = find_one(result.wall_bands, level="wing", zone="5", area_ft2=10)
    assert (band.bottom_ft, band.top_ft, band.min_psf) == (0, 15, to_approx(wall.shelter_min_psf))


def test_penthouse_shelter_governs_its_rooftop_forces():
    outline = build_outline(80, 40, 110, 60)
    segment = {"name": "penthouse", "outline_ft": outline, "roof_height_ft": 42}
    result = calculate_loads(building={"levels": [segment]}, shelter={"level": "penthouse"})
    forces = [force for force in result.forces if force.name == "penthouse"]
    assert forces and {force.governs for force in forces} == {"shelter"}


def test_separate_shelter_is_loaded_on_its_own_axes():
    content = describe_wing(outline=(300, 0, 340, 60), wing={"separate_structure": True})
    result = pressures(content)
    [structure] = result.structures
    shear = find_one(structure.forces, part="design shear", direction="along_width")
    assert (shear.shelter_lb, shear.governs) == (to_approx(Q_PSF * 0.85 * 1.3 * 60 * 15), "shelter")
    assert result.shelter.structure is None
    assert all(load_case.hazard != "shelter" for load_case in result.load_cases)

    content["shelter"] = {}
    result = pressures(content)
    for frame in (result, *result.structures):
        assert (
            find_one(frame.forces, part="design shear", direction="along_width").governs
            == "shelter"
        )


def test_only_items_that_can_be_on_shelter_take_its_loads():
    unit = {"face_area_ft2": 10, "plan_area_ft2": 10}
    levels = {"on": {"level": "wing"}, "off": {"level": "main roof"}, "unknown": {}}
    equipment = [unit | segment | {"name": name} for name, segment in levels.items()]
    signs = [{"name": "sign", "width_ft": 9, "height_ft": 9}]
    result = pressures(describe_wing(equipment=equipment, signs=signs))
    forces_lb = {force.name: force.shelter_lb for force in result.forces if force.part == "lateral"}
    assert forces_lb == {"on": to_approx(Q_PSF * 19), "off": None, "unknown": to_approx(Q_PSF * 19)}
    top = find_one(result.rows, name="on", part="uplift")
    assert (top.shelter_max_psf, top.shelter_min_psf) == to_approx(*[Q_PSF * 1.1 * -1.5] * 2)
    assert find_one(result.rows, name="on", part="top cladding").governs_max == "shelter"
    assert {force.governs for force in result.forces if force.name == "sign"} <= {"wind", "tornado"}


def test_roof_member_takes_shelter_combinations():
    joist = {"name": "joist", "surface": "roof", "area_ft2": 10, "zones": [1]}
    member = {"name": "joist", "applies_to": "joist", "dead": 80, "roof_live": 20}
    content = build_description(components=[joist], loads=[member], shelter={})
    uplift_psf, downward_psf = Q_PSF * (1.2 * -1.7 - 0.55), Q_PSF * (0.3 + 0.55)
    for asd in (False, True):
        result = pressures(content, asd=asd)
        shelter = result.shelter
        assert (shelter.roof_live_load_psf, shelter.roof_live_load_mark) == (100, "unconfirmed")
        assert {combination.mark for combination in shelter.combinations} == {"unconfirmed"}
        assert [load.shelter_max for load in shelter.member_loads] == pytest.approx(
            [
                1.4 * 80,
                1.2 * 80 + 50,
                1.2 * 80 + 160 + 0.5 * downward_psf,
                1.2 * 80 + downward_psf + 50,
                0.9 * 80 + downward_psf,
                80 + 100,
                80 + 75,
                80 + 0.6 * downward_psf,
                80 + 0.45 * downward_psf + 75,
                0.6 * 80 + 0.6 * downward_psf,
            ]
        )
        line = find_one(result.combinations, method="strength", combination="5a")
        assert (line.shelter_min, line.governs_min) == (to_approx(72 + uplift_psf), "shelter")


def test_member_given_by_value_has_no_governing_case_on_shelter():
    member = {"name": "tie", "unit": "lb", "wind": [-100], "tornado": [-150]}
    result = calculate_loads(loads=[member], shelter={})
    assert {line.governs_min for line in result.combinations} == {None}
    assert any('"tie"' in text for text in result.not_covered)


def test_member_given_by_value_is_not_covered_beside_segment_shelter():
    member = {"name": "tie", "unit": "lb", "wind": [-100], "tornado": [-150]}
    result = pressures(describe_wing(loads=[member]))
    assert any('"tie"' in text for text in result.not_covered)


def test_host_segment_keeps_name_that_contains_shelter_name():
    content = describe_wing()
    outline_ft = build_outline(-60, 20, 0, 60)
    host = {"name": "wing and cafeteria", "outline_ft": outline_ft, "roof_height_ft": 20}
    content["building"]["levels"].append(host)
    names = {row.level for row in pressures(content).rows if row.system == "mwfrs"}
    assert "wing and cafeteria" in names
    assert "cafeteria" not in names


def test_chapter_28_does_not_govern_on_shelter():
    result = calculate_loads(options={"envelope": True}, shelter={})
    assert {row.governs_min for row in result.envelope.rows} == {None}


def test_asd_and_si_apply_to_shelter_loads():
    result = pressures(CASES / "shelter.toml", asd=True)
    shear = find_one(result.forces, part="design shear", direction="along_width")
    assert (shear.shelter_lb, shear.working["shelter"].value) == to_approx(
        *[0.6 * BASE_SHEAR_LB] * 2
    )
    in_si = result.to_dict(si=True)
    shear_kn = in_si["forces"][result.forces.index(shear)]["shelter_kn"]
    assert shear_kn == to_approx(0.6 * BASE_SHEAR_LB * 4.44822e-3)
    assert in_si["shelter"]["roof_live_load_pa"] == to_approx(4788.03)


@pytest.mark.parametrize("name", ["u-school", "podium-hospital", "barrel-vault-gym", "dome"])
def test_example_segments_can_be_shelter(name):
    content = tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))
    for segment_name in (
        None,
        *(segment["name"] for segment in content["building"].get("levels", ())),
    ):
        result = pressures(content | {"shelter": {"level": segment_name}})
        for row in result.rows:
            if row.system == "cc" and segment_name in (None, row.level):
                assert "shelter" in (row.governs_max, row.governs_min)
    assert PressureResult.model_validate(result.to_dict()).shelter == result.shelter
