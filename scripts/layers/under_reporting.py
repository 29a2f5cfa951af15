"""Correct for under-rated tornadoes in sparsely settled areas, which have little to damage."""

import numpy as np
import pandas as pd
import zipcodes
from numpy.typing import NDArray
from scipy.optimize import brentq

from hazard.speed_maps.builder.raster_grid import Float64Array, project_to_albers
from scripts.layers.strike_rate import RATE_GRID, smooth_over_land

_SETTLED_ZIPS_PER_1000_KM2 = 5.0  # above this density, recorded damage no longer increases
_MIN_SETTLEMENT_RATIO = 0.15  # keeps one tornado in a desert from counting as dozens
_SETTLEMENT_SIGMA_KM = 25
_PLAINS_LON_RANGE = (-103, -94)
_PLAINS_LAT_RANGE = (32, 46)


def compute_settlement_ratios(tracks: pd.DataFrame, is_land: NDArray[np.bool_]) -> pd.Series:
    """Compute the ZIP code density at each track's midpoint, relative to fully settled land.

    Args:
        tracks: The tornado tracks.
        is_land: The land mask on `RATE_GRID`.

    Returns:
        Ratios from `_MIN_SETTLEMENT_RATIO` to 1, with the index of `tracks`.
    """
    zips = pd.DataFrame(zipcodes.filter_by(zip_code_type="STANDARD"))
    zip_counts = RATE_GRID.sum_by_cell(
        *project_to_albers(zips.long.astype(float), zips.lat.astype(float))
    )
    smoothed_counts = smooth_over_land(zip_counts, is_land, _SETTLEMENT_SIGMA_KM)
    zips_per_1000_km2 = smoothed_counts * 1e9 / RATE_GRID.cell_size**2
    midpoints = project_to_albers((tracks.slon + tracks.elon) / 2, (tracks.slat + tracks.elat) / 2)
    ratios = RATE_GRID.sample(zips_per_1000_km2, *midpoints) / _SETTLED_ZIPS_PER_1000_KM2
    return pd.Series(ratios.clip(_MIN_SETTLEMENT_RATIO, 1), index=tracks.index)


def estimate_missing_weights(tracks: pd.DataFrame, weights: pd.Series) -> pd.Series:
    """Estimate the additional weight that each track would have had on fully settled land.

    The total is distributed by path length, not by recorded weight: a long EF0 track in open
    country is the most likely to be under-rated, and an EF4 track the least.

    Args:
        tracks: The tornado tracks, with a `settlement_ratio` column.
        weights: The recorded weight of each track.

    Returns:
        The weight to add to each track, in the units of `weights`.
    """
    # The bias is fitted on the Great Plains, where settlement varies but the storms are similar.
    is_on_plains = tracks.slon.between(*_PLAINS_LON_RANGE) & tracks.slat.between(*_PLAINS_LAT_RANGE)
    exponent = fit_bias_exponent(
        weights[is_on_plains].to_numpy(), tracks.settlement_ratio[is_on_plains].to_numpy()
    )
    gain = tracks.settlement_ratio**-exponent - 1
    total_missing_weight = (gain * weights).sum()
    return gain * tracks.len * total_missing_weight / (gain * tracks.len).sum()


def fit_bias_exponent(weights: Float64Array, settlement_ratios: Float64Array) -> float:
    """Fit g in mean weight ∝ settlement ratio^g, by Poisson regression."""
    log_ratios = np.log(settlement_ratios)
    observed_mean = np.average(log_ratios, weights=weights)

    def compute_residual(exponent: float) -> float:
        return np.average(log_ratios, weights=settlement_ratios**exponent) - observed_mean

    return brentq(compute_residual, -5, 5)
