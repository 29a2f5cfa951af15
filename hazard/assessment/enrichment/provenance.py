"""Check supplied speeds and exposures against the conditions that they were read for."""

import math
from collections.abc import Sequence

import numpy as np

from hazard import site_conflicts
from hazard.array_types import MISSING
from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.asce7.verdict import EXPOSURE_RANGES, EXPOSURES, ExposureCategory, encode_exposure_range
from hazard.assessment.inputs.query import SiteQuery
from hazard.assessment.locations import validate_locations
from hazard.assessment.sites import Sites
from hazard.conflicts import decode_inputs, encode_inputs
from hazard.errors import InputError
from hazard.notices import provenance as provenance_notices
from hazard.notices.notice import Notice
from hazard.site.provenance import SPEED_INPUTS, SiteConditions, check_provenance


def apply_provenance(sites: Sites, queries: Sequence[SiteQuery]) -> Sites:
    """Compare each site with its `read_for` argument.

    Args:
        sites: The enriched sites.
        queries: Their queries. One with a stale speed and no location is given an `error`.

    Returns:
        The sites, with a conflict for each stale input that is not verified. An exposure that is
        the upper bound of a terrain analysis is replaced by that analysis's range.
    """
    rows = [row for row, query in enumerate(queries) if query.provenance and not query.error]
    if not rows:
        return sites
    sites = sites.copy_with(
        user_exposure=sites.user_exposure.copy(),
        land_cover_exposure=sites.land_cover_exposure.copy(),
        is_rejected=sites.is_rejected.copy(),
    )
    locations = validate_locations(sites)
    for row in rows:
        category = sites.risk_category[row]
        current = SiteConditions(
            _convert_nan(locations.lat[row]),
            _convert_nan(locations.lon[row]),
            None if category == MISSING else RISK_CATEGORIES[category],
            _convert_nan(sites.ae_ft2[row]),
            queries[row].height_ft,
        )
        _check_site(sites, row, queries[row], current)
    return sites


def _check_site(sites: Sites, row: int, query: SiteQuery, current: SiteConditions) -> None:
    exposure = None if query.user_exposure == MISSING else EXPOSURES[query.user_exposure]
    supplied = {"vt_mph": query.user_vt_mph, "v_mph": query.user_v_mph, "exposure": exposure}
    hull = query.footprint.hull if query.footprint else None
    verified = decode_inputs(query.verified)
    notices: list[Notice] = []
    for name, recorded in (query.provenance or {}).items():
        value = supplied.get(name)
        if value is None:
            continue
        is_stale = check_provenance(
            name, value, recorded, current, verified, notices, hull, query.interpolate
        )
        if is_stale:
            sites.conflicts[row] |= encode_inputs([name])
            if name in SPEED_INPUTS and current.lat is None and not query.error:
                # The notice's resolution is the mapped speed, which needs a location.
                resolution = site_conflicts.STALE_INPUTS[name].resolution
                cause = "With no location, there is no mapped speed to use instead."
                query.error = InputError(notices[-1].text.replace(resolution, cause), name)
                sites.is_rejected[row] = True
        elif name == "exposure" and name not in verified and recorded.exposure_low:
            low = ExposureCategory[recorded.exposure_low]
            if low < query.user_exposure:
                _apply_recorded_range(sites, row, low)
                notices.append(
                    provenance_notices.SURVEYED_RANGE.fill_placeholders(low=low.name, high=value)
                )
    for notice in notices:
        sites.notices.add(notice, slice(row, row + 1))


def _apply_recorded_range(sites: Sites, row: int, low: ExposureCategory) -> None:
    """Replace a supplied exposure by the range from `low` up to it."""
    high = sites.user_exposure[row]
    cover_min = EXPOSURE_RANGES[sites.land_cover_exposure[row], 0]
    if cover_min > high:
        # The land cover conflicts with the range. The conflict rule then spans from `low` to it.
        sites.user_exposure[row] = low
        return
    [sites.land_cover_exposure[row]] = encode_exposure_range(np.array([low]), np.array([high]))
    sites.user_exposure[row] = MISSING


def _convert_nan(number: float) -> float | None:
    return None if math.isnan(number) else float(number)
