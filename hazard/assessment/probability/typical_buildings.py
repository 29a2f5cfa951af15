"""The distributions of size, occupant count and risk category, where the input lacks them.

docs/methods/probability.md gives the sources of these values.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, FloatArray, is_one_of
from hazard.asce7.speed_maps import MAPPED_AE_FT2
from hazard.asce7.verdict import RiskCategory
from hazard.assessment.determination.area_bounds import find_min_size_indices
from hazard.assessment.sites import Sites
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_types import OCCUPANCY_TYPES
from hazard.site.occupancy.risk_categories import USE_MAP_BASIS


class _OccupancyProfile(NamedTuple):
    """The median building of an occupancy class."""

    floor_area_ft2: float
    story_count: float
    occupant_count: float
    log_sigma: float = 1.0  # the standard deviation of ln Ae
    occupants_per_bed: float = 1.5
    # The probabilities of these risk categories by occupancy alone, whatever the occupant load.
    p_iii_or_iv: float = 0
    p_iv: float = 0


_DEFAULT_PROFILE = _OccupancyProfile(22_000, 1.5, 60, log_sigma=1.5, p_iii_or_iv=0.15, p_iv=0.05)
_PROFILES = {
    "farm or minor storage": _OccupancyProfile(3_000, 1, 2, log_sigma=1.3),
    "warehouse": _OccupancyProfile(17_000, 1, 10, log_sigma=1.3),
    "parking": _OccupancyProfile(145_000, 4, 20),
    "housing": _OccupancyProfile(10_000, 2, 20, log_sigma=1.3),
    "office": _OccupancyProfile(15_000, 2, 50, log_sigma=1.2),
    "industry": _OccupancyProfile(30_000, 1, 50, log_sigma=1.3),
    "shop": _OccupancyProfile(10_000, 1, 40, log_sigma=1.3),
    "shopping center": _OccupancyProfile(50_000, 1, 200, log_sigma=1.3),
    "mall": _OccupancyProfile(500_000, 1.5, 3_000),
    "hotel": _OccupancyProfile(36_000, 3, 80, log_sigma=1.2),
    "large hotel": _OccupancyProfile(400_000, 10, 2_000),
    "assembly": _OccupancyProfile(14_000, 1, 200, log_sigma=1.2),
    "college": _OccupancyProfile(50_000, 3, 400),
    "day care": _OccupancyProfile(6_000, 1, 80),
    "school": _OccupancyProfile(73_960, 1, 450),
    "high school": _OccupancyProfile(210_887, 2, 1_000),
    "mixed or unclear": _DEFAULT_PROFILE._replace(p_iii_or_iv=0.3, p_iv=0.15),
    "storm shelter": _OccupancyProfile(3_000, 1, 200, p_iii_or_iv=1, p_iv=1),
    "broad class": _DEFAULT_PROFILE._replace(p_iii_or_iv=0.2),
    "government": _OccupancyProfile(11_000, 1.5, 40, log_sigma=1.3, p_iii_or_iv=0.3, p_iv=0.15),
    "institutional housing": _OccupancyProfile(36_000, 2, 80, p_iii_or_iv=0.3, p_iv=0.15),
    "health care": _OccupancyProfile(10_000, 1, 40, log_sigma=1.2, p_iii_or_iv=0.3, p_iv=0.2),
    "hazardous stock": _OccupancyProfile(30_000, 1, 30, log_sigma=1.5, p_iii_or_iv=0.6, p_iv=0.2),
    "power or other utility": _OccupancyProfile(
        22_000, 1, 15, log_sigma=1.7, p_iii_or_iv=0.75, p_iv=0.35
    ),
    "water or sewage plant": _OccupancyProfile(
        30_000, 1, 15, log_sigma=1.5, p_iii_or_iv=1, p_iv=0.6
    ),
    "detention": _OccupancyProfile(
        100_000, 2, 400, log_sigma=1.3, occupants_per_bed=1.3, p_iii_or_iv=1, p_iv=0.8
    ),
    "public utility's plant": _OccupancyProfile(
        30_000, 1, 25, log_sigma=1.7, p_iii_or_iv=1, p_iv=1
    ),
    "emergency shelter or control tower": _OccupancyProfile(
        11_000, 1, 100, log_sigma=1.3, p_iii_or_iv=1, p_iv=1
    ),
    "nursing home": _OccupancyProfile(36_000, 1, 130, p_iii_or_iv=1, p_iv=1),
    "hospital": _OccupancyProfile(240_000, 3, 360, occupants_per_bed=3, p_iii_or_iv=1, p_iv=1),
    "emergency services": _OccupancyProfile(8_000, 1, 20, p_iii_or_iv=1, p_iv=1),
}

# Each of these arrays is indexed by occupancy class.
(
    _FLOOR_AREA_FT2,
    _STORY_COUNT,
    _OCCUPANT_COUNT,
    _LOG_SIGMA,
    _OCCUPANTS_PER_BED,
    _P_III_OR_IV,
    _P_IV,
) = np.array(
    [_PROFILES.get(occupancy.name, _DEFAULT_PROFILE) for occupancy in OCCUPANCY_TYPES], np.float32
).T
_MIN_CATEGORY = np.array([occupancy.min_category for occupancy in OCCUPANCY_TYPES])
_MAX_CATEGORY = np.array(
    [max(occupancy.max_category, RiskCategory.III) for occupancy in OCCUPANCY_TYPES]
)
_OCCUPANT_LOAD_FOR_III = np.array([occupancy.category_iii_load for occupancy in OCCUPANCY_TYPES])

_UNKNOWN_OCCUPANCY = OCCUPANCY_TYPES.index(occupancy_types.UNKNOWN)
_HEALTH_CARE = OCCUPANCY_TYPES.index(occupancy_types.HEALTH_CARE)
_HOSPITAL = OCCUPANCY_TYPES.index(occupancy_types.HOSPITAL)
_SIZE_EDGES_FT2 = np.array(MAPPED_AE_FT2[:-1], float)[:, None]
_LOWER_EDGES_FT2 = np.array([0, *MAPPED_AE_FT2[:-1]], float)
_SCHOOLS = [
    OCCUPANCY_TYPES.index(occupancy)
    for occupancy in (
        occupancy_types.SCHOOL,
        occupancy_types.HIGH_SCHOOL,
        occupancy_types.EDUCATION,
        occupancy_types.COLLEGE,
    )
]

_HULL_TO_PLAN_RATIO = 1.25
_FACILITY_TO_BUILDING_RATIO = 1.5  # an essential facility's hull includes its support structures
_STORY_GROWTH_EXPONENT = 0.3  # the story count grows as this power of the floor area
_LOG_SIGMA_FACTOR_WITH_COUNT = 0.75
_LOG_SIGMA_WITH_FLOOR_AREA = 0.6
_MAX_OCCUPANT_SCALE = 10  # a site over ten times the typical size may be a solar farm
_LOAD_TO_COUNT_RATIO = 1.5  # the code's occupant load is a capacity, not a count
_LOAD_LOG_SIGMA = 0.8
_LOAD_LOG_SIGMA_WITH_COUNT = 0.6
# The probability that the occupancy is another, if its text is partly or wholly unrecognized.
_P_MISCLASSIFIED_IF_PARTLY_RECOGNIZED = 0.15
_P_MISCLASSIFIED_IF_UNRECOGNIZED = 0.35


class TypicalBuildings(NamedTuple):
    """The median building that is consistent with each site's inputs."""

    occupancy: NDArray[np.integer]  # index into the occupancy classes
    ae_ft2: FloatArray
    log_sigma: FloatArray  # the standard deviation of ln Ae
    story_count: FloatArray  # not scaled by size, so that a larger building never ranks lower
    occupant_count: FloatArray
    occupants_are_counted: BoolArray  # `occupant_count` comes from the site's inputs


def select_virtual_schools(sites: Sites) -> BoolArray:
    """Return a mask of the virtual schools, which omits a name such as "Cyber Command"."""
    is_school = is_one_of(sites.occupancy, *_SCHOOLS) | (sites.enrollment > 0)
    return sites.is_virtual & is_school


def estimate_typical_buildings(sites: Sites) -> TypicalBuildings:
    """Scale the median building of each site's occupancy to its floor area or occupant count."""
    occupancy = np.where(sites.occupancy == MISSING, _UNKNOWN_OCCUPANCY, sites.occupancy)
    occupancy[(occupancy == _HEALTH_CARE) & (sites.bed_count > 0)] = _HOSPITAL
    median_floor_ft2 = _FLOOR_AREA_FT2.take(occupancy)
    median_stories = _STORY_COUNT.take(occupancy)
    median_occupants = _OCCUPANT_COUNT.take(occupancy)

    count_by_beds = sites.bed_count * _OCCUPANTS_PER_BED.take(occupancy)
    supplied_count = np.fmax(np.fmax(sites.occupant_count, sites.enrollment), count_by_beds)
    has_count = supplied_count > 0
    has_floor_area = sites.floor_area_ft2 > 0
    scale = np.where(has_count, supplied_count / median_occupants, 1)
    scale = np.where(has_floor_area, sites.floor_area_ft2 / median_floor_ft2, scale)

    lacks_stories = np.isnan(sites.story_count)
    unscaled_stories = np.where(lacks_stories, median_stories, sites.story_count)
    story_growth = scale.astype(np.float32) ** _STORY_GROWTH_EXPONENT
    scaled_stories = np.maximum(median_stories * story_growth, 1)
    story_count = np.where(lacks_stories, scaled_stories, sites.story_count)

    # A story count alone does not determine the plan: a tall building is no narrower than a low one.
    dividing_stories = np.where(has_floor_area | has_count, story_count, scaled_stories)
    plan_ft2 = median_floor_ft2 * scale / dividing_stories
    facility_ratio = np.where(sites.is_essential, _FACILITY_TO_BUILDING_RATIO, 1)
    median_ae_ft2 = plan_ft2 * _HULL_TO_PLAN_RATIO * facility_ratio
    max_ae_ft2 = np.fmax(sites.ae_high_ft2, sites.ae_ft2)
    ae_ft2 = np.fmin(np.fmax(median_ae_ft2, sites.ae_ft2), max_ae_ft2)

    scale_by_ae = ae_ft2 / median_ae_ft2 * story_count / scaled_stories
    occupant_scale = np.minimum(np.where(has_floor_area, scale, scale_by_ae), _MAX_OCCUPANT_SCALE)
    estimated_count = np.maximum(median_occupants * occupant_scale, 1)
    log_sigma = _LOG_SIGMA.take(occupancy) * np.where(has_count, _LOG_SIGMA_FACTOR_WITH_COUNT, 1)
    return TypicalBuildings(
        occupancy=occupancy,
        ae_ft2=ae_ft2,
        log_sigma=np.where(has_floor_area, _LOG_SIGMA_WITH_FLOOR_AREA, log_sigma),
        story_count=unscaled_stories,
        occupant_count=np.where(has_count, supplied_count, estimated_count),
        occupants_are_counted=has_count,
    )


def compute_size_weights(sites: Sites, typical: TypicalBuildings) -> FloatArray:
    """Return the probability that Ae rounds up to each mapped size, by (size, site).

    The distribution is truncated to each site's range of Ae.
    """
    min_ft2 = np.fmax(sites.ae_ft2, _LOWER_EDGES_FT2.take(find_min_size_indices(sites)))
    max_ft2 = np.fmin(sites.ae_high_ft2, np.inf)
    edges_ft2 = np.vstack([min_ft2, _SIZE_EDGES_FT2.clip(min_ft2, max_ft2), max_ft2])
    cumulative = _compute_log_logistic_cdf(edges_ft2, typical.ae_ft2, typical.log_sigma)
    weights = np.diff(cumulative, axis=0)
    return weights / weights.sum(axis=0)


def compute_category_weights(sites: Sites, typical: TypicalBuildings) -> FloatArray:
    """Return the probabilities of Risk Category IV and of III, by (category, site).

    The distribution is limited to each site's range of categories.
    """
    occupancy = typical.occupancy
    log_sigma = np.where(typical.occupants_are_counted, _LOAD_LOG_SIGMA_WITH_COUNT, _LOAD_LOG_SIGMA)
    occupant_load = typical.occupant_count * _LOAD_TO_COUNT_RATIO
    p_load_below_limit = _compute_log_logistic_cdf(
        _OCCUPANT_LOAD_FOR_III.take(occupancy), occupant_load, log_sigma
    )
    p_iii_or_iv = 1 - (1 - _P_III_OR_IV.take(occupancy)) * p_load_below_limit
    p_iv = _P_IV.take(occupancy)

    # Where the occupancy does not explain the range, II, III and IV are equally probable.
    p_unexplained = _estimate_unexplained_probability(sites, occupancy)
    p_iii_or_iv = p_iii_or_iv + p_unexplained * (2 / 3 - p_iii_or_iv)
    p_iv = p_iv + p_unexplained * (1 / 3 - p_iv)

    p_iii_or_iv = np.where(sites.risk_category_low >= RiskCategory.III, 1, p_iii_or_iv)
    p_iv = np.where(sites.risk_category == RiskCategory.IV, p_iv, 0)
    return np.array([p_iv, p_iii_or_iv - p_iv])


def _estimate_unexplained_probability(sites: Sites, occupancy: NDArray[np.integer]) -> FloatArray:
    """Return the probability that each site's range of categories is not due to `occupancy`."""
    is_unknown = occupancy == _UNKNOWN_OCCUPANCY
    range_is_wider = sites.risk_category_low < _MIN_CATEGORY.take(occupancy)
    range_is_wider |= sites.risk_category > _MAX_CATEGORY.take(occupancy)
    probability = np.where(range_is_wider, _P_MISCLASSIFIED_IF_PARTLY_RECOGNIZED, 0.0)
    probability[sites.occupancy_is_uncertain & is_unknown] = _P_MISCLASSIFIED_IF_UNRECOGNIZED

    range_is_supplied = (sites.risk_basis == MISSING) & (sites.risk_category_low > RiskCategory.I)
    probability[(range_is_supplied & is_unknown) | (sites.risk_basis == USE_MAP_BASIS)] = 1
    return probability


def _compute_log_logistic_cdf(
    value: NDArray[np.number], median: FloatArray, log_sigma: FloatArray
) -> FloatArray:
    """The distribution is like a lognormal with the same `log_sigma`, but has longer tails."""
    with np.errstate(divide="ignore", over="ignore"):
        shape = np.pi / np.sqrt(3) / log_sigma
        return 1 / (1 + (median / value) ** shape)
