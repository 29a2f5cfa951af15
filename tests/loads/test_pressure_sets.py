"""MWFRS pressures that act together."""

from itertools import pairwise, product

import pytest

from tests.building.buildings import (
    QH_PSF,
    QT_PSF,
    calculate_loads,
    compute_q_psf,
    find_one,
    get_forces,
    to_approx,
)
from tests.loads.test_mwfrs_directional import ACROSS, ELEVATED, KD_G, KDT_GT, OPEN_GABLE

GABLE = {"roof": "gable", "roof_slope_deg": 45, "width_ft": 40}


def get_pressure_psf(pressure_set, **fields):
    return find_one(pressure_set.pressures, **fields).pressure_psf


def test_sets_cover_hazards_directions_and_roof_cases():
    actual = [
        (pressure_set.direction, pressure_set.hazard, pressure_set.internal, pressure_set.roof_case)
        for pressure_set in calculate_loads().pressure_sets
    ]
    choices = ("along_width", "along_length"), ("wind", "tornado"), ("positive", "negative")
    assert actual == list(product(*choices, ("uplift", "downward")))


def test_set_has_one_internal_pressure():
    sets = calculate_loads(building={"parapet_height_ft": 4}).pressure_sets
    wind = find_one(sets, hazard="wind", internal="negative", roof_case="uplift", **ACROSS)
    internal_psf = QH_PSF * 0.85 * 0.18
    assert wind.gcpi == -0.18
    assert get_pressure_psf(wind, name="windward wall", end_ft=15) == to_approx(
        compute_q_psf(15) * KD_G * 0.8 + internal_psf
    )
    assert get_pressure_psf(wind, name="leeward wall") == to_approx(
        QH_PSF * KD_G * -0.5 + internal_psf
    )
    assert get_pressure_psf(wind, name="roof", start_ft=30, end_ft=60) == to_approx(
        QH_PSF * KD_G * -0.5 + internal_psf
    )
    assert get_pressure_psf(wind, name="leeward parapet", start_ft=30, end_ft=34) == to_approx(
        -compute_q_psf(34) * 0.85
    )
    tornado = find_one(sets, hazard="tornado", internal="positive", roof_case="downward", **ACROSS)
    assert get_pressure_psf(tornado, name="side wall") == to_approx(QT_PSF * (KDT_GT * -0.7 - 0.55))
    assert get_pressure_psf(tornado, zone="0 to h/2") == to_approx(QT_PSF * (KDT_GT * -0.18 - 0.55))


@pytest.mark.parametrize(
    "building",
    [
        GABLE | {"overhang_ft": 2},
        {"elevated": ELEVATED},
        {"roof": "monoslope", "roof_slope_deg": 12},
    ],
)
def test_sets_reach_row_extremes_without_gaps(building):
    result = calculate_loads(building=building)
    rows = [row for row in result.rows if row.system == "mwfrs" and row.name != "windward wall"]
    for row, hazard in product(rows, ("wind", "tornado")):
        values = [
            get_pressure_psf(pressure_set, name=row.name, zone=row.zone)
            for pressure_set in result.pressure_sets
            if (pressure_set.hazard, pressure_set.direction) == (hazard, row.direction)
        ]
        ends = getattr(row, f"{hazard}_max_psf"), getattr(row, f"{hazard}_min_psf")
        assert (max(values), min(values)) == to_approx(*ends)
    for pressure_set, name in product(result.pressure_sets, ("windward wall", "roof")):
        bands = [band for band in pressure_set.pressures if band.name == name]
        assert all(low.end_ft == to_approx(high.start_ft) for low, high in pairwise(bands))


def test_gable_shear_set_sums_to_tornado_base_shear():
    result = calculate_loads(building=GABLE)
    actual = find_one(result.pressure_sets, roof_case="shear", internal="positive")
    shear_lb = 0
    for surface in actual.pressures:
        # At 45° a slope's rise equals its run.
        sign = {"windward": 1, "leeward": -1, "side": 0}[surface.zone]
        shear_lb += sign * surface.pressure_psf * (surface.end_ft - surface.start_ft) * 200
    assert shear_lb == to_approx(get_forces(result, part="base shear", **ACROSS)[1])


def test_band_uses_bottom_q_where_q_decreases():
    sets = calculate_loads(building={"mean_roof_height_ft": 400}).pressure_sets
    actual = find_one(sets, hazard="tornado", internal="positive", roof_case="uplift", **ACROSS)
    assert get_pressure_psf(actual, name="side wall", start_ft=200) == to_approx(
        QT_PSF * (KDT_GT * -0.7 - 0.55)
    )


def test_free_roof_has_set_for_each_case():
    sets = calculate_loads(building=OPEN_GABLE).pressure_sets
    actual = find_one(sets, hazard="wind", roof_case="case B, clear, by halves")
    assert (actual.internal, actual.gcpi, len(sets)) == ("none", 0, 16)
    assert get_pressure_psf(actual, start_ft=30, end_ft=60) == to_approx(QH_PSF * KD_G * -1.1)


def test_sets_include_sawtooth_vertical_faces():
    result = calculate_loads(building={"roof": "sawtooth", "roof_slope_deg": 20, "roof_spans": 4})
    fields = {"hazard": "wind", "internal": "negative", "roof_case": "uplift"}
    actual = find_one(result.pressure_sets, direction="along_width_reversed", **fields)
    assert get_pressure_psf(actual, zone="upright faces") == to_approx(
        QH_PSF * (KD_G * 0.8 + 0.85 * 0.18)
    )
