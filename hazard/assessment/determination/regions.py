"""Sample the tornado-prone region and the special wind regions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray
from hazard.asce7.verdict import MIN_VT_MPH
from hazard.notices import speed as speed_notices
from hazard.notices.row_notices import RowNotices
from hazard.speed_maps.pack.source import get_bundled_pack
from hazard.speed_maps.source import ASCE, INSIDE, OUTSIDE, SampledSpeeds, SpeedSource

_DISPLAY_ROUNDING_MPH = 0.5  # the ASCE Hazard Tool shows whole mph


def sample_region(
    sampler: Callable[[FloatArray, FloatArray], CodeArray | BoolArray],
    lat: FloatArray,
    lon: FloatArray,
    rows: BoolArray,
) -> CodeArray:
    """Return the region code from `sampler` for the sites in `rows`, and `MISSING` for the rest."""
    codes = np.full(len(rows), MISSING, np.int8)
    if rows.any():
        codes[rows] = sampler(lat[rows], lon[rows])
    return codes


def find_inconsistent_regions(region: CodeArray, vt_maps: SampledSpeeds) -> BoolArray:
    """Find the sites outside the tornado-prone region where ASCE maps 60 mph or more at any size.

    A region layer that is hidden, renumbered or truncated reports "outside" without any error.
    """
    reaches_minimum = ((vt_maps.source == ASCE) & (vt_maps.mph >= MIN_VT_MPH)).any(axis=1)
    return reaches_minimum & (region == OUTSIDE)


def check_special_wind_regions(
    notices: RowNotices,
    source: SpeedSource,
    lat: FloatArray,
    lon: FloatArray,
    special_wind_region: CodeArray,
    mri_yr: NDArray[np.integer],
    v_mph: FloatArray,
) -> FloatArray:
    """Add the notices about special wind regions (Section 26.5.2), and read their local maps.

    Args:
        notices: The sites' notices, which are added to.
        source: The map source.
        lat: The latitudes in degrees.
        lon: The longitudes in degrees.
        special_wind_region: Each site's region code.
        mri_yr: The return period of each site's V in years, or 0 for a site that is not on the map.
        v_mph: Each site's basic wind speed.

    Returns:
        The speed in mph on ASCE's local maps where it exceeds `v_mph`, and NaN elsewhere.
    """
    higher_mph = np.full(len(lat), np.nan)
    rows = np.flatnonzero((special_wind_region != OUTSIDE) & (mri_yr > 0))
    if not len(rows):
        return higher_mph
    is_inside = special_wind_region[rows] == INSIDE
    is_unknown = special_wind_region[rows] == MISSING
    if is_unknown.any():
        notices.add(speed_notices.SPECIAL_WIND_UNKNOWN, rows[is_unknown])
        bundled_region = get_bundled_pack().classify_special_wind_region(lat[rows], lon[rows])
        is_inside |= is_unknown & (bundled_region == INSIDE)
    notices.add(speed_notices.SPECIAL_WIND, rows[is_inside])

    for local_map in source.sample_local_wind(lat[rows], lon[rows]):
        local_mph = np.full(len(lat), np.nan)
        local_mph[rows] = local_map.mph
        # A speed for a longer return period than the site's, or an unknown one, cannot contradict V.
        is_comparable = mri_yr >= (local_map.mri_yr or np.inf)
        is_higher = (local_mph > v_mph + _DISPLAY_ROUNDING_MPH) & is_comparable
        period = f"{local_map.mri_yr:,} years" if local_map.mri_yr else "an unstated return period"
        template = speed_notices.LOCAL_WIND
        notice = replace(template, text=template.text.replace("{period}", period))
        notices.add_formatted(notice, ~np.isnan(local_mph) & ~is_higher, local_mph=local_mph)
        higher_mph[is_higher] = np.fmax(higher_mph, local_mph)[is_higher]
    return higher_mph
