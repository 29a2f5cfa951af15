"""Model the annual rate at which a tornado speed is exceeded at a building."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from hazard.speed_maps.builder.raster_grid import Float64Array

# The speeds at which a curve is tabulated to invert it. They end well below the maps' 50 mph
# minimum, but above the speeds at which a fitted curve may cease to be monotonic.
_SPEEDS_MPH = np.arange(250.0, 35.0, -0.25)


@dataclass(frozen=True)
class HazardCurve:
    """The exceedance rate s · exp(a − (V/b)^k) · (1 + sqrt(Ae)/w · exp((V − 100)/c)) per year.

    The relative strike rate s is 1 on the plateau: the central region in which the official maps
    have their peak speeds.

    Attributes:
        a: The logarithm of the rate's scale.
        b_mph: The Weibull scale.
        k: The Weibull shape.
        w_ft: The effective path width at 100 mph.
        c_mph: The increase in speed that narrows the effective path by a factor of e.
    """

    a: float
    b_mph: float
    k: float
    w_ft: float
    c_mph: float

    def compute_log_rate(self, speed_mph: Float64Array, ae_ft2: float) -> Float64Array:
        """Compute ln(annual exceedance rate) on the plateau for an effective plan area."""
        size_effect = np.sqrt(ae_ft2) / self.w_ft * np.exp((speed_mph - 100) / self.c_mph)
        return self.a - (speed_mph / self.b_mph) ** self.k + np.log1p(size_effect)

    def compute_speed_mph(
        self, strike_rate: ArrayLike, mri_yr: float, ae_ft2: float
    ) -> Float64Array:
        """Compute the tornado speed for a return period.

        Args:
            strike_rate: The strike rate relative to the plateau's, from 0 to 1.
            mri_yr: The return period.
            ae_ft2: The effective plan area.

        Returns:
            The speed in mph, in the shape of `strike_rate`.
        """
        target_log_rate = -np.log(np.maximum(strike_rate, 1e-12) * mri_yr)
        return np.interp(target_log_rate, self.compute_log_rate(_SPEEDS_MPH, ae_ft2), _SPEEDS_MPH)

    def compute_residuals_mph(self, published: pd.DataFrame) -> Float64Array:
        """Compute the plateau speed minus `vt_mph` for rows of `mri_yr`, `ae_ft2` and `vt_mph`."""
        speeds_mph = [
            self.compute_speed_mph(1.0, row.mri_yr, row.ae_ft2) for row in published.itertuples()
        ]
        return np.array(speeds_mph) - published.vt_mph.to_numpy()


def fit_curve(published: pd.DataFrame, k: float | None = None) -> HazardCurve:
    """Fit a hazard curve by least squares.

    Args:
        published: Speeds on the plateau, with the columns `mri_yr`, `ae_ft2` and `vt_mph`.
        k: A fixed Weibull shape, or None to fit it too.

    Returns:
        The fitted curve.
    """

    def build_curve(parameters: Float64Array) -> HazardCurve:
        a, log_b, log_w, inverse_c = parameters[:4]
        shape = parameters[4] if k is None else k
        return HazardCurve(a, np.exp(log_b), shape, np.exp(log_w), 100 / inverse_c)

    def compute_residuals_mph(parameters: Float64Array) -> Float64Array:
        return build_curve(parameters).compute_residuals_mph(published)

    initial_parameters = [-5.0, np.log(50), np.log(500), 0.5]
    if k is None:
        initial_parameters.append(1.5)
    return build_curve(least_squares(compute_residuals_mph, initial_parameters).x)
