"""Determine a DEM's vertical unit by comparing its values with the coarse elevation grid."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.conflicts import Conflict
from hazard.errors import InputError
from hazard.notices import terrain as terrain_notices
from hazard.notices.notice import Notice
from hazard.site.terrain.elevation_grid import (
    US_ELEVATION_RANGE,
    ElevationRange,
    estimate_elevation_range,
)
from hazard.units import M_PER_FT

# A common nodata value that is also a possible elevation in feet.
AMBIGUOUS_NODATA = 9999
_MAX_SAMPLES_PER_SIDE = 256
_UNIT_NAMES = {
    1.0: "meters",
    M_PER_FT: "feet",
    0.1: "decimeters",
    0.01: "centimeters",
    0.001: "millimeters",
}

_RESOLUTION = "Ke uses the lower elevation, and Kzt uses the greater relief."
_CONFLICT_WITH_GRID = Conflict(
    "dem_impossible",
    "dem_unit",
    "With dem_unit in {unit}, the DEM's median elevation is {median_ft:,.0f} ft, but the coarse elevation grid gives {low_ft:,.0f} to {high_ft:,.0f} ft.",
    _RESOLUTION,
)
_CONFLICT_WITH_METADATA = Conflict(
    "dem_unit_conflict",
    "dem_unit",
    "dem_unit is {unit}, but the DEM's metadata says {metadata_unit}, which also fits the coarse elevation grid.",
    _RESOLUTION,
)


@dataclass(frozen=True)
class DeclaredUnits:
    """The length in meters of a DEM's vertical unit, according to each source that declares it."""

    user_m: float | None
    metadata_m: float | None


@dataclass(frozen=True)
class VerticalScale:
    """The interpretation of a DEM's values.

    Attributes:
        units_m: Each vertical unit that remains possible, in meters.
        notices: Notices that explain the choice.
        max_elevation_ft: A limit on the elevation for Ke, if no unit fits the grid.
    """

    units_m: Collection[float]
    notices: tuple[Notice, ...] = ()
    max_elevation_ft: float = math.inf

    @property
    def relief_unit_m(self) -> float:
        """The largest possible unit, which is conservative for Kzt (Section 26.8)."""
        return max(self.units_m)

    def compute_elevation_ratio(self, relief_elevation_ft: float) -> float:
        """Return the factor from an elevation in `relief_unit_m` to the lowest possible one.

        The lowest elevation is conservative for Ke (Section 26.9).
        """
        if not relief_elevation_ft > 0:
            return 1.0
        unit_ratio = min(self.units_m) / self.relief_unit_m
        return min(unit_ratio, self.max_elevation_ft / relief_elevation_ft)


class _Comparison(NamedTuple):
    """A DEM window's median value, and the grid's ranges for that area and for a point."""

    median: float
    area_range: ElevationRange
    point_range: ElevationRange

    def select_units(self, units_m: Collection[float]) -> set[float]:
        """Return the units that fit `area_range`, or else those that fit the wider `point_range`."""
        for elevation_range in (self.area_range, self.point_range):
            fitting_m = {
                unit_m for unit_m in units_m if elevation_range.contains(self.to_ft(unit_m))
            }
            if fitting_m:
                return fitting_m
        return set()

    def to_ft(self, unit_m: float) -> float:
        return self.median * unit_m / M_PER_FT

    def describe(self, unit_m: float) -> dict[str, object]:
        """Return the values of the placeholders in a notice about `unit_m`."""
        return {
            "unit": _UNIT_NAMES.get(unit_m, f"units of {unit_m:g} m"),
            "median": self.median,
            "median_ft": self.to_ft(unit_m),
            **self.area_range._asdict(),
        }

    def build_scale(self, units_m: Collection[float], notices: list[Notice]) -> VerticalScale:
        """Return a scale whose elevation is limited by the grid if none of `units_m` fits it."""
        if self.select_units(units_m):
            return VerticalScale(units_m, tuple(notices))
        return VerticalScale(units_m, tuple(notices), max(self.point_range.low_ft, 0.0))


def resolve_vertical_scale(
    values: NDArray[np.float32],
    cell_ft: float,
    lat: float,
    lon: float,
    declared: DeclaredUnits,
    verified: Collection[str],
) -> VerticalScale:
    """Determine the vertical unit of a DEM window.

    Args:
        values: The window around the site, in the DEM's unit, with NaN for nodata.
        cell_ft: The size of a cell.
        lat: The site's latitude in degrees.
        lon: The site's longitude in degrees.
        declared: The units that the user and the metadata declare.
        verified: The names of the verified inputs.

    Returns:
        The possible units. If there are several, Ke and Kzt each use the conservative one.

    Raises:
        InputError: No unit is declared, and no value is a US elevation in feet or meters.
    """
    declared_m = declared.user_m or declared.metadata_m
    candidates_m = {1.0, M_PER_FT, declared.metadata_m or 1.0}
    median, width_cells = _summarize_window(values, min(candidates_m))
    if math.isnan(median):
        if declared_m is None and not np.isnan(values).all():
            raise InputError(
                "The DEM declares no unit, and its values around the site are not US elevations "
                "in feet or meters. Check that it holds elevations, and set its unit and nodata value.",
                "dem_unit",
            )
        return VerticalScale({declared_m or 1.0})

    comparison = _Comparison(
        median,
        estimate_elevation_range(lat, lon, width_cells * cell_ft),
        estimate_elevation_range(lat, lon),
    )
    fitting_m = comparison.select_units(candidates_m)
    if declared.user_m:
        return _check_user_unit(
            declared.user_m, declared.metadata_m, fitting_m, comparison, verified
        )
    if not fitting_m:
        notice = terrain_notices.DEM_IMPOSSIBLE.fill_placeholders(
            **comparison.describe(declared_m or 1.0)
        )
        return comparison.build_scale(candidates_m, [notice])
    if declared.metadata_m:
        return _check_metadata_unit(declared.metadata_m, fitting_m, comparison)
    if len(fitting_m) > 1:
        notice = terrain_notices.DEM_UNIT_AMBIGUOUS
    elif M_PER_FT in fitting_m:
        notice = terrain_notices.DEM_FEET_ASSUMED
    else:
        notice = terrain_notices.DEM_METERS_ASSUMED
    return VerticalScale(
        fitting_m, (notice.fill_placeholders(**comparison.describe(max(fitting_m))),)
    )


def _summarize_window(values: NDArray[np.float32], min_unit_m: float) -> tuple[float, float]:
    """Return the median of the valid values, or NaN, and the side in cells of their total area."""
    stride = math.ceil(max(values.shape) / _MAX_SAMPLES_PER_SIDE)
    samples = values[::stride, ::stride]
    low, high = (bound_ft * M_PER_FT / min_unit_m for bound_ft in US_ELEVATION_RANGE)
    samples = samples[(samples >= low) & (samples <= high) & (samples != AMBIGUOUS_NODATA)]
    # Zero is often the sea or undeclared nodata, and negative values are often seabed.
    if (samples > 0).any():
        samples = samples[samples > 0]
    if samples.size == 0:
        return math.nan, 0.0
    return float(np.median(samples)), stride * math.sqrt(samples.size)


def _check_metadata_unit(
    metadata_m: float, fitting_m: set[float], comparison: _Comparison
) -> VerticalScale:
    """Replace the metadata's unit if the grid excludes it: tags often survive a conversion."""
    if metadata_m in fitting_m:
        return VerticalScale({metadata_m})
    details = comparison.describe(metadata_m)
    if len(fitting_m) > 1 or comparison.select_units({metadata_m}):
        notice = terrain_notices.DEM_METADATA_UNIT_UNLIKELY.fill_placeholders(**details)
        return VerticalScale(fitting_m | {metadata_m}, (notice,))
    corrected_unit = comparison.describe(max(fitting_m))["unit"]
    notice = terrain_notices.DEM_UNIT_CORRECTED.fill_placeholders(
        corrected_unit=corrected_unit, **details
    )
    return VerticalScale(fitting_m, (notice,))


def _check_user_unit(
    user_m: float,
    metadata_m: float | None,
    fitting_m: set[float],
    comparison: _Comparison,
    verified: Collection[str],
) -> VerticalScale:
    """Apply the conflict rule to `dem_unit`, with the grid and the metadata as evidence."""
    notices: list[Notice] = []
    details = comparison.describe(user_m)
    if user_m not in fitting_m:
        if _CONFLICT_WITH_GRID.resolve(verified, notices, **details):
            return comparison.build_scale({user_m} | (fitting_m or {1.0, M_PER_FT}), notices)
    elif metadata_m is not None and metadata_m != user_m:
        details["metadata_unit"] = comparison.describe(metadata_m)["unit"]
        if metadata_m not in fitting_m:
            notices.append(terrain_notices.DEM_UNIT_OVERRULED.fill_placeholders(**details))
        elif _CONFLICT_WITH_METADATA.resolve(verified, notices, **details):
            return VerticalScale({user_m, metadata_m}, tuple(notices))
    return VerticalScale({user_m}, tuple(notices))
