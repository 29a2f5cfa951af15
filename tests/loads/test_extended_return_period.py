"""Loads at an extended return period, compared with the code's."""

import pytest

from hazard import lookup, pressures
from hazard.results import DIRECTION_LABELS
from tests.building.buildings import (
    QH_PSF,
    QT_PSF,
    build_description,
    calculate_loads,
    find_one,
    get_notice_levels,
    to_approx,
)
from tests.loads.input_errors import expect_input_error

TULSA = {"lat": 36.15, "lon": -95.99, "risk_category": "IV", "essential": True}
SHEAR = f"MWFRS, design shear, wind {DIRECTION_LABELS['along_width']}"


@pytest.mark.parametrize(
    ("mri_yr", "percent"),
    [(10_000, 0.50), (100_000, 0.050), (1_000_000, 0.0050), (10_000_000, 0.00050)],
)
@pytest.mark.parametrize(("category", "code_percent"), [("III", 2.9), ("IV", 1.7)])
def test_exceedance_probability_in_50_years(mri_yr, percent, category, code_percent):
    speeds = calculate_loads(
        {"risk_category": category}, beyond_code={"mri_yr": mri_yr, "vt_mph": 150}
    ).beyond_code.speeds
    probabilities = [
        find_one(speeds, hazard="tornado", basis=basis).chance_in_50_yr
        for basis in ("code", "chosen")
    ]
    assert [float(f"{100 * probability:.2g}") for probability in probabilities] == [
        code_percent,
        percent,
    ]


def test_extended_loads_leave_code_loads_unchanged():
    result = calculate_loads(beyond_code={"mri_yr": 10_000, "vt_mph": 150, "v_mph": 138})
    qh = find_one(result.beyond_code.loads, name="Velocity pressure at h")
    assert (qh.code_wind, qh.code_tornado, qh.chosen_wind, qh.chosen_tornado) == to_approx(
        QH_PSF, QT_PSF, 1.44 * QH_PSF, 2.25 * QT_PSF
    )
    shear = find_one(result.beyond_code.loads, name=SHEAR)
    assert (shear.code_tornado, shear.chosen_tornado) == to_approx(
        *(k * QT_PSF * 0.68 * 1.3 * 6000 for k in (1, 2.25))
    )
    assert result.rows == calculate_loads().rows and result.vt_mph == 100


def test_site_return_period_sets_design_loads():
    result = calculate_loads(TULSA | {"mri_yr": 100_000, "vt_mph": 180})
    code_mph = lookup(**TULSA, ae_ft2=40_000).vt_high_mph
    shear = find_one(result.beyond_code.loads, name=SHEAR)
    assert result.vt_mph == 180 and get_notice_levels(result)["beyond_code"] == "check"
    assert shear.chosen_tornado / shear.code_tornado == to_approx((180 / code_mph) ** 2)
    code_speed = find_one(result.beyond_code.speeds, hazard="tornado", basis="code")
    assert "estimate" in code_speed.source.lower()


def test_unmapped_speed_is_not_extrapolated():
    with expect_input_error("beyond_code.vt_mph", "10,000"):
        calculate_loads(TULSA, beyond_code={"mri_yr": 10_000})
    wind_only = calculate_loads(TULSA, beyond_code={"mri_yr": 10_000, "v_mph": 130}).beyond_code
    assert find_one(wind_only.loads, name=SHEAR).chosen_tornado is None


@pytest.mark.parametrize(
    ("keys", "fragment"),
    [
        ({"mri_yr": 5000, "vt_mph": 150}, "mri_yr"),
        ({"mri_yr": 10_000_000, "v_mph": 200}, "1,000,000"),
    ],
)
def test_unmapped_return_period_is_rejected(keys, fragment):
    with expect_input_error("beyond_code", fragment):
        calculate_loads(beyond_code=keys)


def test_extended_speed_below_code_is_danger():
    assert (
        get_notice_levels(calculate_loads(beyond_code={"mri_yr": 10_000, "vt_mph": 90}))[
            "chosen_below_code"
        ]
        == "danger"
    )


@pytest.mark.parametrize(("vt_mph", "governs"), [(130, True), (61, False)])
def test_alternative_asd_is_barred_if_tornado_governs(vt_mph, governs):
    result = calculate_loads({"vt_mph": vt_mph, "v_mph": 150}, options={"include_tornado": True})
    assert ("alternative_asd_barred" in get_notice_levels(result)) == governs


def compare_at_asce_speeds(period):
    description = build_description(TULSA | {"vt_mph": None, "v_mph": None}, beyond_code=period)
    return pressures(description, source="asce").beyond_code


@pytest.mark.parametrize(("mri_yr", "v_mph"), [(10_000, 124), (100_000, 130), (1_000_000, 136)])
def test_asce_source_supplies_appendix_f_speed(asce, mri_yr, v_mph):
    comparison = compare_at_asce_speeds({"mri_yr": mri_yr})
    speed = find_one(comparison.speeds, hazard="wind", basis="chosen")
    assert (speed.speed_mph, speed.source) == (v_mph, "ASCE's map service")
    shear = find_one(comparison.loads, name=SHEAR)
    assert shear.chosen_wind / shear.code_wind == to_approx((v_mph / 118) ** 2)


@pytest.mark.parametrize("period", [{"mri_yr": 10_000, "v_mph": 150}, {"mri_yr": 10_000_000}])
def test_appendix_f_is_not_requested_when_supplied_or_unmapped(asce, period):
    compare_at_asce_speeds(period)
    assert asce.find_requests("w2022_mri3000")
    assert not asce.find_requests("w2022_mri10000")
