"""The model that estimates VT: strike rates, the under-reporting correction and hazard curves."""

import math

import numpy as np
import pandas as pd
import pytest

from hazard.speed_maps.builder.raster_grid import RasterGrid
from scripts.layers.hazard_curve import HazardCurve, fit_curve
from scripts.layers.strike_rate import (
    RATE_GRID,
    RateModelOptions,
    compute_damage_areas,
    compute_relative_rates,
    pool_rates,
    smooth_over_land,
    sum_weights_by_year,
)
from scripts.layers.tornado_grids import CurveCalibration, compute_speed_bands
from scripts.layers.under_reporting import (
    compute_settlement_ratios,
    estimate_missing_weights,
    fit_bias_exponent,
)

ALL_LAND = np.ones(RATE_GRID.shape, dtype=bool)
# With k = 1 and no c, V = 25 · (ln(s · MRI · (1 + sqrt(Ae)/500)) − 4).
EXPONENTIAL_CURVE = HazardCurve(a=-4, b_mph=25, k=1, w_ft=500, c_mph=math.inf)


def compute_expected_mph(rate, mri_yr, ae_ft2):
    return 25 * (math.log(rate * mri_yr * (1 + math.sqrt(ae_ft2) / 500)) - 4)


def test_damage_area_uses_mean_width_of_rating():
    tracks = pd.DataFrame({"mag": [0, 1, 1, 3], "len": [9, 2, 4, 10], "wid": [50, 100, 300, 500]})
    expected = [0, 2 * 200 * 0.228, 4 * 200 * 0.228, 10 * 500 * 0.471]
    assert compute_damage_areas(tracks).tolist() == pytest.approx(expected)


def test_track_weight_is_split_among_crossed_cells_by_year():
    # 96 W is x = 0 in EPSG:5070, and 23 N is y = 0.
    grid = RasterGrid(west=-2e6, south=0, east=2e6, north=4e6, cell_size=2e6)
    tracks = pd.DataFrame(
        {"yr": [2000, 2001], "slat": [35, 45], "slon": [-97, -90], "elat": [35, 45]}
    ).assign(elon=[-95, -90])
    totals = sum_weights_by_year(grid, tracks, pd.Series([6.0, 5.0]))
    assert totals == pytest.approx(np.array([[[0, 0], [3, 3]], [[0, 5], [0, 0]]]))


def test_smoothing_preserves_constant_value_at_coast():
    land = ALL_LAND.copy()
    land[:, 100:] = False
    assert smooth_over_land(np.where(land, 7.0, 0), land, 110)[land] == pytest.approx(7)


def test_smoothing_kernel_has_requested_sigma():
    impulse = np.zeros(RATE_GRID.shape)
    impulse[60, 100] = 1
    smoothed = smooth_over_land(impulse, ALL_LAND, 100)
    assert smoothed[60, 104] / smoothed[60, 100] == pytest.approx(math.exp(-0.5))


def test_pooling_raises_only_local_minima_near_plateau():
    local = np.array([0.6, 0.5, 0.1, 1.2])
    regional = np.array([1.0, 0.7, 0.4, 1.0])
    assert pool_rates(local, regional) == pytest.approx([1.0, 0.6, 0.1, 1.2])


def test_rates_are_relative_to_plateau_for_each_year_weighting():
    totals = np.zeros((2, *RATE_GRID.shape))
    totals[:, :, :100] = 8
    totals[:, :, 100:] = np.array([1, 3])[:, None, None]
    rates = compute_relative_rates(totals, np.array([[1, 1], [2, 0]]), ALL_LAND, RateModelOptions())
    assert rates[:, 60, [20, 180]] == pytest.approx(np.array([[1, 4 / 16], [1, 2 / 16]]))


def test_bias_exponent_recovers_power_law():
    settlement_ratios = np.array([0.25, 0.25, 1, 1])
    assert fit_bias_exponent(np.array([2, 8, 9, 11]), settlement_ratios) == pytest.approx(0.5)


def test_missing_weight_restores_settled_mean_in_proportion_to_length():
    tracks = pd.DataFrame(
        {"slat": 38, "slon": -99, "settlement_ratio": [0.25, 0.25, 1], "len": [4, 1, 5]}
    )
    # The first two average 5 where the settled one has 10, so 10 is missing between them.
    assert estimate_missing_weights(tracks, pd.Series([0, 10, 10])).tolist() == pytest.approx(
        [8, 2, 0]
    )


def test_settlement_ratio_is_maximum_in_city_and_minimum_in_desert():
    chicago_and_nevada = {"slat": [41.8, 38.3], "slon": [-87.8, -116.0]}
    tracks = pd.DataFrame(chicago_and_nevada).eval("elat = slat\nelon = slon")
    assert compute_settlement_ratios(tracks, ALL_LAND).tolist() == [1, 0.15]


@pytest.mark.parametrize("case", [(1, 3000, 1), (0.3, 1700, 250_000), (0.05, 3000, 4_000_000)])
def test_curve_inversion_matches_closed_form(case):
    assert EXPONENTIAL_CURVE.compute_speed_mph(*case) == pytest.approx(compute_expected_mph(*case))


def test_log_rate_at_100_mph():
    curve = HazardCurve(a=-5, b_mph=50, k=2, w_ft=400, c_mph=300)
    assert curve.compute_log_rate(100.0, 160_000) == pytest.approx(-5 - 4 + math.log(2))


def test_fit_recovers_known_curve():
    maps = [(mri, ae) for mri in (1700, 3000) for ae in (1, 40_000, 1_000_000)]
    rows = [(*key, compute_expected_mph(1, *key)) for key in maps]
    fitted = fit_curve(pd.DataFrame(rows, columns=["mri_yr", "ae_ft2", "vt_mph"]), k=1)
    assert (fitted.a, fitted.b_mph, fitted.w_ft) == pytest.approx((-4, 25, 500), rel=1e-3)


def test_band_has_minimum_widths_and_is_clipped_to_map_range():
    # Columns: the plateau, half its rate with no uncertainty, the same with a wide band, no tornadoes.
    rates = np.array([[1, 0.5, 0.5, 0], [1, 0.5, 0.2, 0], [1, 0.5, 0.9, 0]])
    peak, half, fifth, nine_tenths = (
        compute_expected_mph(s, 3000, 250_000) for s in (1, 0.5, 0.2, 0.9)
    )
    expected = [
        [peak, half, half, 50],
        [peak - 8, half - 8, fifth - 1, 50],
        [peak + 1, half + 5, nine_tenths + 1, 50],
    ]
    bands = compute_speed_bands(
        rates, CurveCalibration([EXPONENTIAL_CURVE], max_error_mph=1), 3000, 250_000
    )
    assert bands == pytest.approx(np.array(expected), abs=0.051)
