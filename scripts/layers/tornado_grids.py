"""Build the tornado speed grids and their uncertainty bands from strike rates and hazard curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from hazard.asce7.speed_maps import MAPPED_AE_FT2, MIN_MAPPED_VT_MPH, TORNADO_MRI_YR
from hazard.speed_maps.builder.raster_grid import (
    Float64Array,
    RasterGrid,
    project_geometry,
    project_to_albers,
)
from scripts.layers.hazard_curve import HazardCurve, fit_curve
from scripts.layers.strike_rate import (
    RATE_GRID,
    RateModelOptions,
    compute_damage_areas,
    compute_relative_rates,
    sum_weights_by_year,
)
from scripts.layers.under_reporting import compute_settlement_ratios, estimate_missing_weights

VT_GRID = RasterGrid(west=-125.5, south=24.0, east=-66.4, north=50.0, cell_size=0.1)

_MARGIN_CELLS = 3
_MODEL_VARIANTS = (
    RateModelOptions(first_year=1950),
    RateModelOptions(first_year=1995),
    RateModelOptions(smoothing_km=75),
    RateModelOptions(smoothing_km=200),
    RateModelOptions(smoothing_km=300),  # about the scale of the official maps' nine regions
    RateModelOptions(correction_factor=0.0),
    RateModelOptions(correction_factor=1.5),
    RateModelOptions(weight_by_length=True),
    RateModelOptions(pool_regionally=False),
    RateModelOptions(plateau_km2=800_000),
    RateModelOptions(plateau_km2=1_900_000),
)
_ALTERNATIVE_SHAPES = (1.0, 2.0)  # values of k that fit the published speeds as well as the best
_BOOTSTRAP_SAMPLE_COUNT = 200
_BOOTSTRAP_QUANTILES = (0.05, 0.95)
_BOOTSTRAP_SEED = 722
_MIN_BAND_BELOW_MPH = 8.0
_MIN_BAND_ABOVE_MPH = 5.0


@dataclass(frozen=True)
class CurveCalibration:
    """Hazard curves fitted to the published speeds.

    Attributes:
        curves: The best fit, followed by alternatives that fit about as well.
        max_error_mph: The largest absolute residual of the best fit.
    """

    curves: Sequence[HazardCurve]
    max_error_mph: float


def calibrate_curves(published: pd.DataFrame) -> CurveCalibration:
    """Fit hazard curves to the rows of `vt_published.csv` that exceed the maps' minimum speed."""
    plateau = published[published.vt_mph > MIN_MAPPED_VT_MPH]
    best_curve = fit_curve(plateau)
    alternatives = [fit_curve(plateau, k) for k in _ALTERNATIVE_SHAPES]
    max_error_mph = float(np.abs(best_curve.compute_residuals_mph(plateau)).max())
    return CurveCalibration([best_curve, *alternatives], max_error_mph)


def build_tornado_grids(
    tracks: pd.DataFrame, calibration: CurveCalibration, outline: shapely.Geometry
) -> dict[tuple[int, int], Float64Array]:
    """Estimate every map of Figures 32.5-1 and 32.5-2.

    Args:
        tracks: The tornado record, from `read_tracks`.
        calibration: The fitted hazard curves.
        outline: The conterminous US, in degrees.

    Returns:
        The estimate, lower bound and upper bound in mph on `VT_GRID`, keyed by return period in
        years and Ae in ft². Cells away from `outline` are NaN.
    """
    x, y = project_to_albers(*VT_GRID.compute_cell_centers())
    rate_bands = _estimate_rate_bands(tracks, RATE_GRID.rasterize_mask(project_geometry(outline)))
    rates = np.array([RATE_GRID.sample(band, x, y) for band in rate_bands])
    rates[:, ~VT_GRID.rasterize_mask(outline, _MARGIN_CELLS)] = np.nan
    return {
        (mri_yr, ae_ft2): compute_speed_bands(rates, calibration, mri_yr, ae_ft2)
        for mri_yr in TORNADO_MRI_YR.values()
        for ae_ft2 in MAPPED_AE_FT2
    }


def compute_speed_bands(
    rates: Float64Array, calibration: CurveCalibration, mri_yr: int, ae_ft2: int
) -> Float64Array:
    """Convert strike rates to a tornado speed and its uncertainty band.

    Args:
        rates: The estimate, lower bound and upper bound of the relative rate, along axis 0.
        calibration: The fitted hazard curves.
        mri_yr: The return period.
        ae_ft2: The effective plan area.

    Returns:
        The estimate, lower bound and upper bound in mph, in the shape of `rates`.
    """
    error_mph = calibration.max_error_mph
    speeds_mph = np.array(  # (curve, band, ...)
        [curve.compute_speed_mph(rates, mri_yr, ae_ft2) for curve in calibration.curves]
    )
    vt_mph = speeds_mph[0, 0]
    low_mph = np.minimum(speeds_mph[:, 1].min(axis=0) - error_mph, vt_mph - _MIN_BAND_BELOW_MPH)
    high_mph = np.maximum(speeds_mph[:, 2].max(axis=0) + error_mph, vt_mph + _MIN_BAND_ABOVE_MPH)
    peak_mph = calibration.curves[0].compute_speed_mph(1.0, mri_yr, ae_ft2) + error_mph
    return np.clip([vt_mph, low_mph, high_mph], MIN_MAPPED_VT_MPH, peak_mph).round(1)


def _estimate_rate_bands(tracks: pd.DataFrame, is_land: NDArray[np.bool_]) -> Float64Array:
    """Stack the default model's rate with the minimum and maximum over all variants."""
    tracks = tracks.assign(settlement_ratio=compute_settlement_ratios(tracks, is_land))
    variants = (RateModelOptions(), *_MODEL_VARIANTS)
    rates = np.array([_bootstrap_rates(tracks, is_land, options) for options in variants])
    return np.array([rates[0, 0], rates.min(axis=(0, 1)), rates.max(axis=(0, 1))])


def _bootstrap_rates(
    tracks: pd.DataFrame, is_land: NDArray[np.bool_], options: RateModelOptions
) -> Float64Array:
    """Stack one variant's rate with its quantiles when whole years are resampled."""
    tracks = tracks[tracks.yr >= options.first_year]
    weights = tracks.len if options.weight_by_length else compute_damage_areas(tracks)
    missing_weights = estimate_missing_weights(tracks, weights)
    corrected_weights = weights + options.correction_factor * missing_weights
    totals = sum_weights_by_year(RATE_GRID, tracks, corrected_weights)
    year_count = len(totals)
    # RandomState, unlike Generator, guarantees the same stream in every NumPy release.
    resampled_weights = np.random.RandomState(_BOOTSTRAP_SEED).multinomial(
        year_count, [1 / year_count] * year_count, _BOOTSTRAP_SAMPLE_COUNT
    )
    year_weights = np.vstack([np.ones(year_count), resampled_weights])
    rates = compute_relative_rates(totals, year_weights, is_land, options)
    return np.array([rates[0], *np.quantile(rates[1:], _BOOTSTRAP_QUANTILES, axis=0)])
