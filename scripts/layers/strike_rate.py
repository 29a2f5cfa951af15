"""Estimate the tornado strike rate, relative to the plateau of the official maps.

The plateau is the central region in which the official maps have their peak speeds.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import ndimage

from hazard.speed_maps.builder.raster_grid import Float64Array, RasterGrid, project_to_albers

# In meters, in the Albers equal-area projection.
RATE_GRID = RasterGrid(
    west=-2_500_000, south=150_000, east=2_400_000, north=3_300_000, cell_size=25_000
)

# The fraction of a path's area that has EF1 winds or stronger, for EF0 to EF5 (Elsner).
_EF1_AREA_FRACTIONS = np.array([0.0, 0.228, 0.383, 0.471, 0.457, 0.462])
_POINTS_PER_TRACK = 12
_POOLING_SIGMA_KM = 250
_POOLING_RAMP = (0.5, 0.9)  # the relative regional rates at which pooling starts and is complete
_MAX_POOLED_RATE = 1.5  # keeps the Deep South's peak from extending the plateau far past its edge
_EDGE_SIGMA_KM = 40  # smooths the plateau's edge


@dataclass(frozen=True)
class RateModelOptions:
    """Parameters of the model. The defaults give the estimate; variants give its uncertainty band.

    Attributes:
        first_year: The first year used. Tornadoes before 1973 were rated later, from newspapers.
        smoothing_km: The standard deviation of the Gaussian kernel.
        correction_factor: The multiplier of the under-reporting correction. 0 disables it.
        weight_by_length: Whether to weight tracks by length instead of damage area. Strikes on a
            large building depend more on length.
        pool_regionally: Whether to apply `pool_rates`.
        plateau_km2: The area of the plateau.
    """

    first_year: int = 1973
    smoothing_km: float = 110
    correction_factor: float = 1.0
    weight_by_length: bool = False
    pool_regionally: bool = True
    plateau_km2: float = 1_400_000


def compute_damage_areas(tracks: pd.DataFrame) -> pd.Series:
    """Compute each track's area with EF1 winds or stronger, in mile-yards.

    Each track gets the mean width for its rating, because the record changed from reporting a
    path's mean width to its maximum width.
    """
    width_yd = tracks.groupby("mag").wid.transform("mean")
    return tracks.len * width_yd * _EF1_AREA_FRACTIONS[tracks.mag]


def sum_weights_by_year(grid: RasterGrid, tracks: pd.DataFrame, weights: pd.Series) -> Float64Array:
    """Distribute each track's weight evenly along it, and sum the weights by year and cell.

    Args:
        grid: A grid in the Albers projection.
        tracks: The tornado tracks.
        weights: One weight per track, with the index of `tracks`.

    Returns:
        The totals, with the shape (year, row, column).
    """
    length_fractions = (np.arange(_POINTS_PER_TRACK) + 0.5) / _POINTS_PER_TRACK
    totals = []
    for _, year_tracks in tracks.groupby("yr"):
        start = np.array(project_to_albers(year_tracks.slon, year_tracks.slat))[..., None]
        end = np.array(project_to_albers(year_tracks.elon, year_tracks.elat))[..., None]
        x, y = (start + (end - start) * length_fractions).reshape(2, -1)
        track_weights = weights[year_tracks.index].to_numpy()
        point_weights = np.repeat(track_weights, _POINTS_PER_TRACK) / _POINTS_PER_TRACK
        totals.append(grid.sum_by_cell(x, y, point_weights))
    return np.array(totals)


def smooth_over_land(
    values: Float64Array, is_land: NDArray[np.bool_], sigma_km: float
) -> Float64Array:
    """Compute a Gaussian mean over US land only, because no tornado is recorded elsewhere.

    Args:
        values: An array whose last two axes are those of `RATE_GRID`.
        is_land: The land mask on `RATE_GRID`.
        sigma_km: The standard deviation of the kernel.

    Returns:
        The smoothed values, in the shape of `values`.
    """
    sigma_cells = sigma_km * 1_000 / RATE_GRID.cell_size

    def apply_kernel(cells: Float64Array) -> Float64Array:
        return ndimage.gaussian_filter(cells, sigma_cells, mode="constant", axes=(-2, -1))

    land_fraction = apply_kernel(is_land.astype(float))
    return apply_kernel(values * is_land) / np.maximum(land_fraction, 1e-12)


def pool_rates(local_rates: Float64Array, regional_rates: Float64Array) -> Float64Array:
    """Raise local rates toward regional rates that are near the plateau's. No rate decreases."""
    pooling_weight = np.interp(regional_rates, _POOLING_RAMP, (0, 1))
    return local_rates + pooling_weight * np.maximum(regional_rates - local_rates, 0)


def compute_relative_rates(
    totals: Float64Array,
    year_weights: Float64Array,
    is_land: NDArray[np.bool_],
    options: RateModelOptions,
) -> Float64Array:
    """Compute a map of relative strike rates for each weighting of the years.

    Args:
        totals: The result of `sum_weights_by_year` on `RATE_GRID`.
        year_weights: The weights, with the shape (sample, year).
        is_land: The land mask on `RATE_GRID`.
        options: The model's parameters.

    Returns:
        Rates from 0 to 1, where 1 is the plateau's, with the shape (sample, row, column).
    """
    smoothed_totals = smooth_over_land(totals, is_land, options.smoothing_km)
    local_rates = np.tensordot(year_weights, smoothed_totals, 1)
    land_km2 = is_land.sum() * (RATE_GRID.cell_size / 1_000) ** 2
    plateau_fraction = options.plateau_km2 / land_km2
    plateau_rates = np.quantile(local_rates[:, is_land], 1 - plateau_fraction, axis=1)
    rates = local_rates / plateau_rates[:, None, None]
    if options.pool_regionally:
        capped_rates = np.minimum(rates, _MAX_POOLED_RATE)
        rates = pool_rates(rates, smooth_over_land(capped_rates, is_land, _POOLING_SIGMA_KM))
    return smooth_over_land(np.minimum(rates, 1), is_land, _EDGE_SIGMA_KM)
