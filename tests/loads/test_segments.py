"""Roofs, parapets, C&C and rooftop items on building segments, and doors as openings."""

import math
import re

import pytest
import shapely

from hazard import pressures
from tests.building.buildings import (
    CASES,
    QH_PSF,
    QT_PSF,
    build_description,
    calculate_case,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_notice_levels,
    get_pressures,
    to_approx,
)
from tests.building.test_faces import AT_120, build_segment, calculate_segments
from tests.building.test_plan import build_zone_polygon
from tests.loads.input_errors import expect_input_error
from tests.loads.test_mwfrs_directional import ELEVATED

DEFAULT_ROW = {"area_ft2": 10, "listed": False}


def test_penthouse_gets_no_reduction_from_lower_parapet():
    result, qh = calculate_case("one_parapet"), compute_q_psf(90) * (117 / 115) ** 2
    penthouse, tower = (
        get_pressures(result, name="roof", zone="3", level=segment_name, **DEFAULT_ROW)[1]
        for segment_name in ("penthouse", "main roof")
    )
    assert (penthouse, tower) == to_approx(qh * 0.85 * (-3.2 - 0.18), qh * 0.85 * (-2.3 - 0.18))
    assert {(row.level, row.height_ft) for row in result.rows if row.surface == "parapet"} == {
        ("main roof", 77.5)
    }


def test_parapet_uses_q_at_its_top():
    result = calculate_case("one_tower", parapet_height_ft=3.5)
    podium = find_one(result.rows, name="parapet", zone="4", level="main roof", **DEFAULT_ROW)
    # GCp is 0.9 on the outer face (wall zone 4) and -2.3 on the inner face (roof zone 2).
    assert (podium.height_ft, podium.wind_max_psf) == to_approx(
        21.5, AT_120 * compute_q_psf(21.5) * 0.85 * (0.9 + 2.3)
    )
    assert all(row.level for row in result.rows if row.system == "cc")


def test_bulkhead_above_60_ft_lowers_no_pressure():
    def collect_magnitudes(result):
        rows = (
            row for row in result.rows if row.system == "cc" and row.level in (None, "main roof")
        )
        return {
            (row.name, row.zone, row.area_ft2): (
                row.wind_max_psf,
                -row.wind_min_psf,
                row.tornado_max_psf,
                -row.tornado_min_psf,
            )
            for row in rows
        }

    before, after = (
        collect_magnitudes(calculate_case("penthouse_walls", levels=None)),
        collect_magnitudes(calculate_case("penthouse_walls")),
    )
    assert all(
        new >= old - 1e-9
        for key in before
        for old, new in zip(before[key], after[key], strict=True)
    )
    assert after["ground floor window", "4", 10][1] == to_approx(
        AT_120 * compute_q_psf(66) * 0.85 * (0.99 + 0.18)
    )


def test_bulkhead_above_60_ft_keeps_underside_suction():
    result = calculate_case("penthouse_walls", elevated=ELEVATED)
    actual = get_pressures(result, name="underside", zone="1", **DEFAULT_ROW)[1]
    assert actual == to_approx(AT_120 * compute_q_psf(66) * 0.85 * (-1.7 - 0.18))


@pytest.mark.parametrize("zones", [None, [2]])
def test_combinations_include_low_roof_at_step(zones):
    content = calculate_case("step_combination").inputs
    content["components"][0] |= {"zones": zones}
    result = pressures(content)
    step_psf = get_pressures(result, name="joist", surface="step")[0]
    assert step_psf == pytest.approx(32.4, abs=0.05)
    assert find_one(result.combinations, method="strength", combination="4a").wind_max == to_approx(
        18 + step_psf + 10
    )
    content["components"][0] |= {"level": "tower"}
    assert find_one(
        pressures(content).combinations, method="strength", combination="4a"
    ).wind_max == to_approx(44)


def test_l_plan_with_two_gables_has_two_ridges():
    result = calculate_segments(
        build_segment("a", (0, 0, 200, 50), 20),
        build_segment("b", (0, 50, 50, 150), 20),
        roof="gable",
        roof_slope_deg=20,
    )
    peaks = {
        name: build_zone_polygon(find_one(result.zones, surface="roof", zone="3", level=name))
        for name in "ab"
    }
    assert all(shapely.contains_xy(peaks["a"], x, 25) for x in (1, 199))
    assert all(shapely.contains_xy(peaks["b"], 25, y) for y in (51, 149))
    assert get_pressures(result, name="roof", zone="3", level="b", **DEFAULT_ROW)[1] == to_approx(
        compute_q_psf(20) * 0.85 * (-3.6 - 0.18)
    )
    assert (
        get_notice_levels(result)["level_ridge_assumed"] == "check"
        and "danger" not in get_notice_levels(result).values()
    )


@pytest.mark.parametrize(
    ("other", "band_ft"),
    [
        (build_segment("other", (100, 0, 200, 60), 20), 1.5 * 30 * math.tan(math.radians(20))),
        (build_segment("other", (0, 60, 100, 120), 20), None),
        (build_segment("other", (100, 0, 200, 60), 25, roof="gable", roof_slope_deg=20), None),
    ],
    ids=["at the gable", "at the eave", "matching gable"],
)
def test_step_height_is_wall_above_roof(other, band_ft):
    gym = {
        "name": "gym",
        "outline_ft": [[0, 0], [100, 0], [100, 60], [0, 60]],
        "eave_height_ft": 20,
    }
    result = calculate_segments(gym | {"roof": "gable", "roof_slope_deg": 20}, other)
    steps = [zone.dimensions_ft["1.5hs"] for zone in result.zones if zone.surface == "step"]
    assert steps == ([to_approx(band_ft)] if band_ft else [])


def test_round_wall_is_zone_5_and_ae_is_circle():
    dome = {
        "length_ft": 100,
        "roof": "dome",
        "roof_rise_ft": 25,
        "mean_roof_height_ft": None,
        "eave_height_ft": 20,
    }
    result = calculate_loads({"ae_ft2": None}, building=dome)
    assert {zone.zone for zone in result.zones if zone.surface == "wall" and zone.occurs} == {"5"}
    assert result.site["ae_ft2"] == pytest.approx(math.pi * 50**2, abs=1)


def test_low_sawtooth_is_covered_beside_tower():
    shop = build_segment(
        "shop",
        (0, 0, 200, 120),
        20,
        roof="sawtooth",
        roof_slope_deg=20,
        roof_spans=4,
        parapet_height_ft=3,
    )
    result = calculate_segments(shop, build_segment("tower", (200, 0, 300, 120), 74), overhang_ft=1)
    assert get_pressures(result, name="roof", zone="1", level="shop", **DEFAULT_ROW)[
        1
    ] == to_approx(compute_q_psf(74) * 0.85 * (-2.2 - 0.18))
    assert not result.not_covered


def test_sloped_roof_on_irregular_segment_gets_notice():
    l_outline = shapely.box(0, 0, 200, 50) | shapely.box(0, 0, 50, 150)
    result = calculate_segments(
        build_segment("ell", l_outline, 20, roof="gable", roof_slope_deg=20)
    )
    assert re.search(r"\bell\b", find_one(result.notices, code="sloped_roof_not_rectangle").text)


def test_rooftop_item_uses_roof_of_its_segment():
    plant = build_segment("plant", (300, 0, 360, 30), 14, separate_structure=True)
    gym = build_segment("gym", (0, 100, 100, 160), 25, roof="gable", roof_slope_deg=25)
    unit = {"face_area_ft2": 10, "plan_area_ft2": 10, "zone": 3}
    units = [unit | {"name": name, "level": name} for name in ("plant", "gym", "main roof")]
    result = calculate_loads(building={"levels": [plant, gym]}, equipment=units)
    assert get_pressures(result, name="plant", part="lateral")[0] == to_approx(
        compute_q_psf(14) * 0.85 * 1.9
    )
    assert get_pressures(result, name="gym", part="lateral")[0] == to_approx(QH_PSF * 0.85 * 1.9)
    tops = tuple(
        get_pressures(result, name=name, part="top cladding")[3] for name in ("gym", "main roof")
    )
    assert tops == to_approx(QT_PSF * 0.85 * -1.5 * 1.3, QT_PSF * 0.85 * -1.5 * 1.05)


def test_wall_bands_follow_stories():
    bands = [
        band
        for band in calculate_case("one_tower").wall_bands
        if (band.level, band.zone, band.area_ft2) == ("west tower", "5", 20)
    ]
    assert [(band.bottom_ft, band.top_ft) for band in bands] == [
        (0, 18),
        (18, 32),
        (32, 46),
        (46, 60),
        (60, 74),
    ]
    assert (bands[2].max_psf, bands[2].min_psf) == to_approx(
        AT_120 * 0.85 * (compute_q_psf(46) * 0.9 + compute_q_psf(74) * 0.18),
        AT_120 * 0.85 * compute_q_psf(74) * (-1.8 - 0.18),
    )


def test_equivalent_segments_share_component_rows():
    levels = [build_segment(f"L{n}", (60 * n, 0, 60 * n + 60, 60), 40 + 10 * n) for n in range(10)]
    content = build_description(
        components=[{"name": "deck", "surface": "roof", "area_ft2": 10, "zones": [1]}]
    )
    content["building"] |= {"levels": levels, "length_ft": None, "width_ft": None}
    result = pressures(content)
    actual = {
        row.level: row.wind_min_psf / (compute_q_psf(130) * 0.85)
        for row in result.rows
        if row.listed and row.zone == "1"
    }
    assert actual == pytest.approx({"L0": -1.88, "L1": -1.88, "L2": -1.88, None: -1.58})


@pytest.mark.parametrize(
    ("change", "field", "fragments"),
    [
        ({"roof": "gable"}, "building", ["gym", "roof_slope_deg"]),
        ({"roof_spans": 3}, "building", ["gym", "roof_spans"]),
        ({"eave_height_ft": 20}, "building.levels[0]", ["roof_height_ft", "eave_height_ft"]),
        (
            {"roof": "hip", "roof_slope_deg": 20, "ridge_angle_deg": 90},
            "building.levels[0].ridge_angle_deg",
            ["hip"],
        ),
        ({"roof": "gable", "roof_slope_deg": 70}, "building.levels[0].roof_height_ft", ["25"]),
        ({"roof": "arch"}, "building", ["arch", "roof_rise_ft"]),
        ({"roof": "dome", "roof_rise_ft": 15}, "building.levels[0].outline_ft", ["dome"]),
        ({"storey_heights_ft": [25]}, "building.levels[0]", ["separate_structure"]),
    ],
)
def test_invalid_segment_is_rejected(change, field, fragments):
    with expect_input_error(field, *fragments):
        calculate_segments(build_segment("gym", (0, 0, 100, 60), 25) | change)


def test_item_on_unknown_segment_is_rejected():
    content = pressures(CASES / "one_tower.toml").inputs
    content["equipment"] = [
        {"name": "fan", "face_area_ft2": 9, "plan_area_ft2": 9, "level": "tower"}
    ]
    with expect_input_error("equipment[0].level", "main roof", "west tower"):
        pressures(content)


def test_limit_error_names_field_and_limit():
    levels = [build_segment(f"L{n}", (60 * n, 0, 60 * n + 60, 60), 20) for n in range(31)]
    with expect_input_error("building.levels", "31", "30"):
        calculate_segments(*levels)
    with expect_input_error("building.length_ft", "20,000"):
        calculate_loads(building={"length_ft": 30_000})


def classify_enclosure(*openings):
    enclosure = calculate_loads(building={"enclosure": None, "openings": list(openings)}).enclosure
    return enclosure.wind, enclosure.tornado


def test_enclosure_is_classified_with_doors_open_and_closed():
    door = {"wall": "side_1", "door_area_ft2": 200}
    # Doors that balance when all are open still give a dominant opening if only one is open.
    assert classify_enclosure(door, door | {"wall": "side_2"}) == ("partially_enclosed",) * 2
    # Here, closing the door leaves one dominant opening.
    assert (
        classify_enclosure(door, {"wall": "side_2", "open_area_ft2": 200})
        == ("partially_enclosed",) * 2
    )
    # An open roof hatch does not change the classification.
    assert classify_enclosure(door | {"wall": "roof"}) == ("enclosed",) * 2


def test_doors_conflicting_with_enclosure_are_danger():
    result = calculate_loads(building={"openings": [{"wall": "end_1", "door_area_ft2": 200}]})
    assert get_notice_levels(result)["enclosure_disagrees"] == "danger"


@pytest.mark.parametrize(("volume_ft3", "is_marked"), [(40_000, False), (6_000_000, True)])
def test_ri_is_marked_only_if_it_reduces_gcpi(volume_ft3, is_marked):
    openings = [{"wall": "end_1", "open_area_ft2": 200}]
    result = calculate_loads(
        building={"enclosure": None, "openings": openings, "undivided_volume_ft3": volume_ft3}
    )
    ri = 0.5 * (1 + (1 + volume_ft3 / (22_800 * 200)) ** -0.5)
    assert result.enclosure.gcpi[0] == to_approx(0.55 * ri)
    assert bool(find_one(result.rows, name="wall", zone="4", **DEFAULT_ROW).marks) == is_marked
