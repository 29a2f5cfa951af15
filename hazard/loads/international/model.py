"""The inputs and outputs that every code's module shares. Lengths are in meters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hazard.asce7.coefficient import Coefficient
from hazard.building.schema.comparison import Comparison
from hazard.loads.trace.terms import Term, build_quantity_term, build_term
from hazard.results.si_units import SI_CONVERSIONS

_WALL_STRIP_COUNT = 10


@dataclass(frozen=True)
class MetricBuilding:
    """A rectangular building with a flat or gable roof, under one wind direction.

    Attributes:
        b_m: The plan dimension normal to the wind.
        d_m: The plan dimension parallel to the wind.
        eave_m: The eave height.
        ridge_m: The ridge height.
        parapet_m: The parapet's height above the eave.
        slope_deg: The roof slope.
        is_normal_to_ridge: Whether the wind is normal to the ridge.
    """

    b_m: float
    d_m: float
    eave_m: float
    ridge_m: float
    parapet_m: float
    slope_deg: float
    is_normal_to_ridge: bool

    @property
    def mean_height_m(self) -> float:
        """The mean roof height."""
        return (self.eave_m + self.ridge_m) / 2

    @property
    def top_m(self) -> float:
        """The height of the ridge or the parapet, whichever is higher."""
        return max(self.ridge_m, self.eave_m + self.parapet_m)

    @property
    def wall_top_m(self) -> float:
        """The height of the windward wall, with its parapet and any gable."""
        return self.eave_m + self.parapet_m if self.is_normal_to_ridge else self.top_m

    def measure_wall_m2(self, up_to_m: float = math.inf) -> float:
        """Return the windward wall's area below a height, with its parapet and any gable."""
        full_width_top_m = self.eave_m + self.parapet_m
        area_m2 = self.b_m * min(up_to_m, full_width_top_m)
        if not self.is_normal_to_ridge and min(up_to_m, self.ridge_m) > full_width_top_m:
            # The gable's part is the difference of two triangles with their apex at the ridge.
            gable_height_m = self.ridge_m - full_width_top_m
            excluded_height_m = max(self.ridge_m - up_to_m, 0)
            rise_m = self.ridge_m - self.eave_m
            area_m2 += self.b_m * (gable_height_m**2 - excluded_height_m**2) / 2 / rise_m
        return area_m2

    def compute_depth_fraction(self, start_m: float, end_m: float) -> float:
        """Return the fraction of d that is between two distances from the windward edge."""
        return max(min(end_m, self.d_m) - start_m, 0.0) / self.d_m


@dataclass(frozen=True)
class ComparisonSite:
    """The site in the terms of ASCE 7-22.

    Attributes:
        v: The basic wind speed in mph, a 3-second gust.
        mri_yr: Its return period.
        exposure: The exposure category.
        risk_category: The risk category.
        overrides: The building file's `[comparison]` table.
    """

    v: Term
    mri_yr: int
    exposure: str
    risk_category: str
    overrides: Comparison

    def resolve_factor(
        self, symbol: str, key: str, standard: Coefficient | Term, unit: str = ""
    ) -> Term:
        """Return the value of `key` in the `[comparison]` table, or else `standard`."""
        value = getattr(self.overrides, key)
        if value is not None:
            override = Coefficient(value, f"Overridden by comparison.{key}")
            return build_term(symbol, override, unit, overridden=True)
        return standard if isinstance(standard, Term) else build_term(symbol, standard, unit)

    def convert_return_period(self, mri_yr: int) -> Term:
        """Return the 3-second gust at the return period `mri_yr`, in mph."""
        ratio = (0.36 + 0.1 * math.log(12 * mri_yr)) / (0.36 + 0.1 * math.log(12 * self.mri_yr))
        source = f"0.36 + 0.1 ln(12T), from {self.mri_yr:,} to {mri_yr} years"
        return self.v * build_term("kT", Coefficient(ratio, source, "single"))

    def compute_50_year_mean(self, gust_over_mean: float, averaging_time: str) -> Term:
        """Compute the 50-year mean wind speed.

        Args:
            gust_over_mean: The ratio of the 3-second gust to the mean.
            averaging_time: The mean's duration as text, such as "10 min".

        Returns:
            The speed in mph.
        """
        source = f"1/{gust_over_mean}, from 3 s to {averaging_time}"
        gust = self.resolve_factor("V50", "v50_mph", self.convert_return_period(50), "mph")
        return gust * build_quantity_term("kt", 1 / gust_over_mean, source)


RoofSlopeSide = Literal["windward", "leeward"]


class RoofRegion(NamedTuple):
    """A part of the roof with uniform pressure coefficients.

    Attributes:
        plan_fraction: Its fraction of the plan area.
        slope: The slope that it is on, or None if it takes no force along the wind.
        min_coefficient: Its minimum pressure coefficient.
        max_coefficient: Its maximum pressure coefficient.
    """

    plan_fraction: float
    slope: RoofSlopeSide | None
    min_coefficient: Term
    max_coefficient: Term


class WindwardBand(NamedTuple):
    """A band of the windward wall, from the band below up to `top_m`, with its pressure in psf."""

    top_m: float
    pressure: Term


class CodePressures(NamedTuple):
    """One code's external MWFRS pressures, in psf.

    Attributes:
        basis: The averaging time, return period and terrain of the code's speed.
        speed: That speed, in mph.
        load_factor: The code's strength-level load factor on wind.
        peak_pressure: The peak velocity pressure at the roof.
        windward: The windward wall's bands, from grade up.
        leeward: The pressure on the leeward wall.
        side: The most severe pressure on a side wall.
        roof_q: The pressure that the roof's coefficients multiply.
        roof: The roof's regions.
        shear_factor: A reduction of the combined force on the windward and leeward walls.
    """

    basis: str
    speed: Term
    load_factor: Term
    peak_pressure: Term
    windward: Sequence[WindwardBand]
    leeward: Term
    side: Term
    roof_q: Term
    roof: Sequence[RoofRegion]
    shear_factor: Term | None = None


def compute_dynamic_pressure(density: Term, speed: Term) -> Term:
    """Return ½ρv² in psf, from a density in kg/m³ and a speed in mph."""
    half = build_quantity_term(
        "½", 0.5 / SI_CONVERSIONS["psf/mph²"][1], "One half, converting kg/m³ × mph² to psf"
    )
    return half * density * speed.to_factor("v", "Speed on this code's basis", "mph").to_square()


def divide_wall(bottom_m: float, top_m: float) -> list[tuple[float, float]]:
    """Divide a wall into ten equal strips, and return the top and mid-height of each."""
    step_m = (top_m - bottom_m) / _WALL_STRIP_COUNT
    return [
        (bottom_m + step_m * number, bottom_m + step_m * (number - 0.5))
        for number in range(1, _WALL_STRIP_COUNT + 1)
    ]
