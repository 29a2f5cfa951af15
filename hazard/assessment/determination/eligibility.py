"""Classify sites by whether they can be assessed, and by which maps cover them."""

from typing import NamedTuple

import numpy as np

from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray, is_one_of
from hazard.asce7.verdict import RiskCategory
from hazard.assessment.codes import SiteProblem
from hazard.assessment.locations import validate_locations
from hazard.assessment.sites import Sites
from hazard.speed_maps.boundaries import is_in_conterminous_bounds


class Eligibility(NamedTuple):
    """The validated location of each site, and the masks that select how it is assessed."""

    lat: FloatArray
    lon: FloatArray
    is_swapped: BoolArray
    problem: CodeArray  # SiteProblem, or MISSING
    is_low_risk: BoolArray  # Risk Category I or II
    is_located: BoolArray  # at a valid location in the US
    has_speeds_only: BoolArray  # no location, but every speed that it needs is supplied
    is_invalid: BoolArray  # rejected, or with a problem
    is_on_map: BoolArray  # located and valid
    is_conterminous: BoolArray  # on the map, and within the bounds of the conterminous US


def determine_eligibility(sites: Sites) -> Eligibility:
    """Check that each site has a risk category, and either a location or supplied speeds."""
    lat, lon, is_swapped, problem = validate_locations(sites)
    is_located = problem == MISSING
    is_low_risk = is_one_of(sites.risk_category, RiskCategory.I, RiskCategory.II)
    has_speeds = ~np.isnan(sites.user_v_mph) & (is_low_risk | ~np.isnan(sites.user_vt_mph))
    has_speeds_only = (problem == SiteProblem.NO_LOCATION) & has_speeds
    problem[has_speeds_only] = MISSING
    lacks_category = (is_located | has_speeds_only) & (sites.risk_category == MISSING)
    problem[lacks_category] = SiteProblem.NO_RISK_CATEGORY
    is_invalid = sites.is_rejected | (problem != MISSING)
    is_on_map = is_located & ~is_invalid
    return Eligibility(
        lat=lat,
        lon=lon,
        is_swapped=is_swapped,
        problem=problem,
        is_low_risk=is_low_risk,
        is_located=is_located,
        has_speeds_only=has_speeds_only,
        is_invalid=is_invalid,
        is_on_map=is_on_map,
        is_conterminous=is_on_map & is_in_conterminous_bounds(lat, lon),
    )
