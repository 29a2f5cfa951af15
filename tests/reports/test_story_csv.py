"""Test the story force CSV."""

import csv
import io
import json

import pytest
import shapely
from shapely import affinity

from tests.building.buildings import (
    build_description,
    calculate_loads,
    compute_q_psf,
    get_forces,
    to_approx,
)

LOW_RISE = {"mean_roof_height_ft": 14, "storey_heights_ft": [8, 6]}
# Under 15 ft q is constant. Across the 200 ft face, Cp is 0.8 and -0.5.
KIP_PER_FT = compute_q_psf(14) * 0.85 * 0.85 * (0.8 + 0.5) * 200 / 1000


def read_patterns(result, **options):
    patterns = {}
    for row in csv.DictReader(io.StringIO(result.to_storeys(**options))):
        patterns.setdefault(row["Name"], []).append(row)
    return patterns


def read_column(rows, name):
    return tuple(float(row[name]) for row in rows)


def test_csv_has_load_pattern_for_all_sign_combinations():
    patterns = read_patterns(calculate_loads(building=LOW_RISE))
    assert len(patterns) == 2 * (4 + 8 + 4 + 8) + 4
    rows = patterns["wind 2 -width +e"]
    assert [row["Story"] for row in rows] == ["Story2", "Story1", "Base"]
    assert read_column(rows, "Fy (kip)") == to_approx(
        *(-0.75 * KIP_PER_FT * tributary_ft for tributary_ft in (3, 7, 4))
    )
    assert read_column(rows, "Mz (kip-ft)") == to_approx(
        *(0.75 * KIP_PER_FT * tributary_ft * 30 for tributary_ft in (3, 7, 4))
    )
    assert read_column(rows, "Fx (kip)") == (0, 0, 0)
    assert (read_column(rows, "X (ft)")[0], read_column(rows, "Y (ft)")[0]) == (100, 50)


def test_forces_use_outline_axes():
    rotated = affinity.rotate(shapely.box(0, 0, 200, 100), 30, (0, 0))
    outline = {"outline_ft": shapely.get_coordinates(rotated).tolist()}
    result = calculate_loads(building=LOW_RISE | outline | {"length_ft": None, "width_ft": None})
    roof = read_patterns(result, si=True)["wind 1 +width"][0]
    force_kn = 3 * KIP_PER_FT * 4.44822
    assert (float(roof["Fx (kN)"]), float(roof["Fy (kN)"])) == to_approx(
        -force_kn / 2, force_kn * 0.86603
    )


def test_offset_force_gives_torsion_with_correct_sign():
    patterns = read_patterns(calculate_loads(building=LOW_RISE | {"reference_point_ft": [0, 0]}))
    # A force toward +y, 100 ft to the right of the point, gives a counterclockwise moment.
    for name, sign in (("wind 1 +width", 1), ("wind 1 -width", -1)):
        assert read_column(patterns[name], "Mz (kip-ft)")[0] == to_approx(
            sign * 3 * KIP_PER_FT * 100
        )
    fx_kip = read_column(patterns["wind 1 +length"], "Fx (kip)")[0]
    mz_kip_ft = read_column(patterns["wind 1 +length"], "Mz (kip-ft)")[0]
    assert fx_kip > 0 and mz_kip_ft == pytest.approx(-50 * fx_kip, rel=1e-3)


def test_cli_rejects_missing_story_heights_before_writing(cli, tmp_path):
    building_path = tmp_path / "b.json"
    building_path.write_text(json.dumps(build_description()), encoding="utf-8")
    outcome = cli(
        "pressures", building_path, "--report", tmp_path / "r.html", "--storeys", tmp_path / "s.csv"
    )
    assert outcome.status == 2 and "building.storey_heights_ft" in outcome.err
    assert list(tmp_path.iterdir()) == [building_path]


def test_monoslope_has_separate_pattern_for_each_direction():
    monoslope = {"roof": "monoslope", "roof_slope_deg": 12, "mean_roof_height_ft": None}
    result = calculate_loads(building=monoslope | {"eave_height_ft": 14, "storey_heights_ft": [14]})
    patterns = read_patterns(result)
    assert len(patterns) == 2 * (4 + 8 + 4 + 8) + 4 and {*map(len, patterns.values())} == {2}
    for name, direction, sign in (("+", "along_width", 1), ("-", "along_width_reversed", -1)):
        shear_lb, _ = get_forces(result, part="base shear", direction=direction)
        assert sum(read_column(patterns[f"wind 1 {name}width"], "Fy (kip)")) == to_approx(
            sign * shear_lb / 1000
        )


def test_uncovered_shear_leaves_known_component_under_unique_name():
    free_roof = {"enclosure": "open", "roof": "monoslope", "roof_slope_deg": 15, "width_ft": 60}
    result = calculate_loads(building=free_roof | {"storey_heights_ft": [30]})
    rows = list(csv.DictReader(io.StringIO(result.to_storeys())))
    keys = [(row["Name"], row["Story"]) for row in rows]
    assert len(keys) == len(set(keys))
    row = rows[keys.index(("wind 1 length +width", "Story1"))]
    assert row["Fx (kip)"] == "not covered" and float(row["Fy (kip)"]) > 0
