"""Results at 0.6 times strength level."""

import csv
import io
import re

import pytest

from hazard import pressures
from tests.building.buildings import EXAMPLES, QT_PSF, build_description, find_one, to_approx

PLANT = EXAMPLES / "water-plant.toml"


@pytest.fixture(scope="module")
def results():
    return pressures(PLANT), pressures(PLANT, asd=True)


def test_asd_scales_loads_but_not_geometry(results):
    strength, asd = results
    for name, loads, others in (
        ("rows", ("wind_max_psf", "tornado_min_psf"), ("height_ft", "area_ft2", "governs_min")),
        ("forces", ("wind_lb", "tornado_lb"), ("height_ft", "governs")),
        ("load_cases", ("shear_along_width_lb", "torque_lb_ft", "uplift_lb"), ("case",)),
    ):
        for unfactored, factored in zip(getattr(strength, name), getattr(asd, name), strict=True):
            for key in loads:
                value = getattr(unfactored, key)
                assert getattr(factored, key) == to_approx(value and 0.6 * value)
            assert all(getattr(unfactored, key) == getattr(factored, key) for key in others)
    for name in ("combinations", "velocity_pressures", "qh_psf", "qht_psf", "working", "zones"):
        assert getattr(asd, name) == getattr(strength, name)


def test_asd_formulas_evaluate_to_their_values(results):
    asd = results[1]
    steps = [step for load in asd.rows + asd.forces for step in load.working.values()]
    steps += [load_case.torque_working for load_case in asd.load_cases if load_case.torque_working]
    for step in steps:
        values = {factor.symbol: factor.value for factor in step.factors}
        expression = re.sub(r"[^\s()×+−]+", lambda m, v=values: f"({v[m[0]]})", step.formula)
        assert eval(expression.replace("×", "*").replace("−", "-")) == to_approx(step.value)
    wall_force = find_one(asd.forces, part="shear, windward wall", direction="along_width")
    base_shear = find_one(asd.forces, part="base shear", direction="along_width").working["wind"]
    assert find_one(base_shear.factors, symbol="F,windward").value == to_approx(wall_force.wind_lb)


def test_asd_scales_minimum_and_pressure_sets():
    low_speed_file = build_description({"v_mph": 60})
    result = pressures(low_speed_file, asd=True)
    assert find_one(result.rows, name="wall", zone="4", area_ft2=10).wind_max_psf == to_approx(9.6)
    wall = result.pressure_sets[-1].pressures[0]
    assert wall.pressure_psf == to_approx(0.6 * QT_PSF * (0.8 * 0.85 * 0.8 + 0.18))


def test_outputs_state_asd_load_level(results):
    strength, asd = results
    assert (strength.load_level, asd.to_dict(si=True)["load_level"]) == (
        "strength",
        "allowable_stress",
    )
    assert "0.6" in find_one(asd.notices, code="allowable_stress").text
    assert {line["load_level"] for line in csv.DictReader(io.StringIO(asd.to_csv()))} == {
        "allowable_stress"
    }
    assert re.search(r"not\s+apply.{0,20}0\.6", asd.to_html())
