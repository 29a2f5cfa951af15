"""Estimate the probability that tornado design is required, by weighting each site's scenarios.

A scenario is one combination of location, risk category, mapped size and exposure. Within a
scenario, VT has a triangular distribution across its band.
"""

from typing import NamedTuple

import numpy as np

from hazard.array_types import MISSING, CodeArray, FloatArray, IndexArray
from hazard.asce7.verdict import (
    EXPOSURE_RANGES,
    MIN_VT_MPH,
    VT_TO_V_RATIOS,
    ExposureCategory,
    RiskCategory,
    is_exposure_uncertain,
)
from hazard.assessment.codes import DecidingInput, LocationMethod
from hazard.assessment.determination.alternatives import (
    copy_as_category_iii,
    copy_at_alternate_location,
    has_category_range,
)
from hazard.assessment.determination.findings import Findings, compute_findings
from hazard.assessment.probability.typical_buildings import (
    compute_category_weights,
    compute_size_weights,
    estimate_typical_buildings,
)
from hazard.assessment.sites import Sites
from hazard.speed_maps.counties import is_near_open_water
from hazard.speed_maps.source import OUTSIDE, USER, SpeedSource

# The input that varies along each axis of a scenario array. The last axis is the site.
_AXIS_INPUTS = (
    DecidingInput.POSITION,
    DecidingInput.RISK_CATEGORY,
    DecidingInput.AE,
    DecidingInput.EXPOSURE,
)
_CATEGORY_AXIS = _AXIS_INPUTS.index(DecidingInput.RISK_CATEGORY)
_MAX_GROUP_ROWS = 8_192  # a site can have 192 scenarios

_RATIOS = np.array(VT_TO_V_RATIOS, np.float32)
_ROUNDING_MPH = 1e-4  # equality must pass in single precision too
_MIN_VARIANCE = 1e-9

# The probabilities of Exposure B, C and D, where there is no land cover.
_INLAND_EXPOSURE_WEIGHTS = np.array([[0.5], [0.5], [0.0]])
_SHORELINE_EXPOSURE_WEIGHTS = np.array([[0.25], [0.45], [0.3]])
# The probability that an uncertain location is wrong, where there is no alternate. An ambiguous
# city name is less often wrong, because the other place with that name is usually far smaller.
_P_WRONG_LOCATION = 0.5
_P_WRONG_CITY = 0.2

# Quadrature over the quantiles of VT, with nodes closer together at the ends of its band.
_COSINE_GRID = (1 - np.cos(np.linspace(0, np.pi, 25, dtype=np.float32))) / 2
_QUANTILE_NODES = _COSINE_GRID[1::2]
_QUANTILE_WEIGHTS = np.diff(_COSINE_GRID[::2])


class ProbabilityEstimates(NamedTuple):
    """The result of `estimate_probabilities`."""

    probability: FloatArray
    deciding_input: CodeArray  # DecidingInput; MISSING if no input changes the probability


class _Uncertainties(NamedTuple):
    """The inputs that are uncertain for a group of sites."""

    has_alternate_location: bool
    location: bool
    risk_category: bool
    is_category_iv_or_lower: bool
    size: bool
    exposure: bool


class _Scenarios(NamedTuple):
    p_required: FloatArray  # by (location, category, size, exposure, site)
    # For each of the first four axes, by (value, site). The exempt risk categories never require
    # design, so they have no scenarios, and the weights on that axis may sum to less than 1.
    axis_weights: list[FloatArray]


def estimate_probabilities(
    sites: Sites, findings: Findings, rows: IndexArray, source: SpeedSource
) -> ProbabilityEstimates:
    """Estimate the probability that tornado design is required, and the input that matters most.

    Args:
        sites: The sites.
        findings: Their findings.
        rows: The indices of the sites to estimate.
        source: The map source.

    Returns:
        One value for each of `rows`.
    """
    probability = np.empty(len(rows))
    deciding_input = np.empty(len(rows), np.int8)
    if not len(rows):
        return ProbabilityEstimates(probability, deciding_input)

    has_exact_area = ~np.isnan(sites.ae_ft2) & ~(sites.ae_high_ft2 > sites.ae_ft2)
    masks = (  # in the order of the fields of _Uncertainties
        ~np.isnan(sites.alternate_lat),
        sites.location_is_uncertain,
        has_category_range(sites),
        has_category_range(sites) & (sites.risk_category == RiskCategory.IV),
        ~has_exact_area & (findings.vt.source != USER),
        is_exposure_uncertain(findings.exposure_range),
    )
    # Sites with the same uncertainties form a group, so none computes another's scenarios.
    group_keys = np.zeros(len(rows), np.int8)
    for bit, mask in enumerate(masks):
        group_keys |= mask[rows].view(np.int8) << bit
    for group_key in np.flatnonzero(np.bincount(group_keys)):
        group = np.flatnonzero(group_keys == group_key)
        first_row = rows[group[0]]
        uncertainties = _Uncertainties(*(bool(mask[first_row]) for mask in masks))
        for indices in np.array_split(group, 1 + len(group) // _MAX_GROUP_ROWS):
            scenarios = _build_scenarios(sites, findings, rows[indices], source, uncertainties)
            probability[indices], deciding_input[indices] = _aggregate_scenarios(scenarios)
    return ProbabilityEstimates(probability, deciding_input)


def _build_scenarios(
    sites: Sites,
    findings: Findings,
    rows: IndexArray,
    source: SpeedSource,
    uncertain: _Uncertainties,
) -> _Scenarios:
    certain_weights: FloatArray = np.ones((1, len(rows)))
    location_weights = category_weights = size_weights = exposure_weights = certain_weights
    if uncertain.exposure:
        exposure_weights = _compute_exposure_weights(findings, rows)
        is_possible = exposure_weights.any(axis=1)
        exposure_weights = exposure_weights[is_possible]
        ratios = _RATIOS[is_possible, None]
    else:
        ratios = _RATIOS.take(findings.exposure_range[rows])[None]
    if uncertain.risk_category or uncertain.size:
        group_sites = sites[rows]
        typical = estimate_typical_buildings(group_sites)
        if uncertain.risk_category:
            p_iv, p_iii = compute_category_weights(group_sites, typical)
            category_weights = np.array(
                [p_iv, p_iii] if uncertain.is_category_iv_or_lower else [p_iii]
            )
        if uncertain.size:
            size_weights = compute_size_weights(group_sites, typical)

    by_location = [_evaluate_categories(sites, findings, rows, source, uncertain, ratios)]
    if uncertain.has_alternate_location:
        alternates = copy_at_alternate_location(sites, rows)
        alternate_findings = compute_findings(alternates, source)
        all_rows = np.arange(len(rows))
        by_location.append(
            _evaluate_categories(
                alternates, alternate_findings, all_rows, source, uncertain, ratios
            )
        )
        location_weights = np.full((2, len(rows)), 0.5)
    p_required = np.array(by_location)

    if uncertain.location:
        # A wrong location is equally likely to be one that passes steps 2 to 4 and one that fails.
        passing_location = np.ones_like(p_required[:1])
        failing_location = np.zeros_like(passing_location)
        p_required = np.concatenate([p_required, passing_location, failing_location])
        is_city = sites.location_method[rows] == LocationMethod.CITY
        p_wrong = np.where(is_city, _P_WRONG_CITY, _P_WRONG_LOCATION)
        location_weights = np.vstack([location_weights * (1 - p_wrong), p_wrong / 2, p_wrong / 2])
    return _Scenarios(
        p_required, [location_weights, category_weights, size_weights, exposure_weights]
    )


def _evaluate_categories(
    sites: Sites,
    findings: Findings,
    rows: IndexArray,
    source: SpeedSource,
    uncertain: _Uncertainties,
    ratios: FloatArray,
) -> list[FloatArray]:
    """Return `_compute_pass_probability` for the highest category, then for III below a IV."""
    at_highest = _compute_pass_probability(findings, rows, uncertain.size, ratios)
    if not uncertain.is_category_iv_or_lower:
        return [at_highest]
    iii_findings = compute_findings(copy_as_category_iii(sites, rows), source)
    at_iii = _compute_pass_probability(iii_findings, np.arange(len(rows)), uncertain.size, ratios)
    return [at_highest, at_iii]


def _compute_exposure_weights(findings: Findings, rows: IndexArray) -> FloatArray:
    """Return the probabilities by (exposure, site). A range of two exposures is split equally."""
    exposure_range = findings.exposure_range[rows]
    low, high = EXPOSURE_RANGES[exposure_range].T
    exposures = np.arange(len(ExposureCategory))[:, None]
    range_weights = ((low <= exposures) & (exposures <= high)) / 2

    eligibility = findings.eligibility
    is_located = eligibility.is_located[rows]
    located_rows = rows[is_located]
    is_shoreline = np.zeros(len(rows), bool)
    is_shoreline[is_located] = is_near_open_water(
        eligibility.lat[located_rows], eligibility.lon[located_rows]
    )
    default_weights = np.where(is_shoreline, _SHORELINE_EXPOSURE_WEIGHTS, _INLAND_EXPOSURE_WEIGHTS)
    return np.where(exposure_range == MISSING, default_weights, range_weights)


def _compute_pass_probability(
    findings: Findings, rows: IndexArray, all_sizes: bool, ratios: FloatArray
) -> FloatArray:
    """Return the probability of passing steps 2 to 4 of Section 32.5.2, by (size, exposure, site)."""
    if all_sizes:
        vt_maps = findings.vt_maps
        low_mph = vt_maps.low_mph[rows].T[:, None]
        mode_mph = vt_maps.mph[rows].T[:, None]
        high_mph = vt_maps.high_mph[rows].T[:, None]
    else:
        vt = findings.vt
        low_mph = vt.band.low_mph[rows][None, None]
        mode_mph = vt.mph[rows][None, None]
        mode_mph = np.where(np.isnan(mode_mph), low_mph, mode_mph)
        high_mph = vt.band.high_mph[rows][None, None]

    def compute_margin_mph(vt_mph: FloatArray, v_mph: FloatArray) -> FloatArray:
        threshold_mph = np.maximum(ratios * v_mph[rows].astype(np.float32), MIN_VT_MPH)
        return np.ascontiguousarray(vt_mph, np.float32) - (threshold_mph - _ROUNDING_MPH)

    v = findings.v
    p_passes = _compute_triangular_exceedance(
        compute_margin_mph(low_mph, v.band.high_mph),
        compute_margin_mph(mode_mph, v.mph),
        compute_margin_mph(high_mph, v.band.low_mph),
    )
    is_in_region = findings.region[rows] != OUTSIDE
    return np.nan_to_num(p_passes, nan=0.5) * is_in_region


def _compute_triangular_exceedance(
    low: FloatArray, mode: FloatArray, high: FloatArray
) -> FloatArray:
    """Return the probability that a variable with a triangular distribution is at least zero."""
    mode_passes = mode >= 0
    tail_end = np.where(mode_passes, np.minimum(low, 0), np.maximum(high, 0))
    p_tail = tail_end * tail_end / np.maximum((high - low) * abs(mode - tail_end), 1e-12)
    return np.where(mode_passes, 1 - p_tail, p_tail)


def _aggregate_scenarios(scenarios: _Scenarios) -> ProbabilityEstimates:
    """Sum the weighted scenarios.

    The deciding input has the largest main effect: the variance of the probability conditional on
    that input.
    """
    p_required, axis_weights = scenarios
    site_count = p_required.shape[-1]
    joint_weights = np.einsum(
        "an,bn,cn,dn->abcdn", *(weights.astype(np.float32) for weights in axis_weights)
    )
    weighted = joint_weights * p_required
    probability = weighted.reshape(-1, site_count).sum(axis=0)

    p_exempt = 1 - axis_weights[_CATEGORY_AXIS].sum(axis=0)
    has_exempt_scenario = p_exempt.any()
    variances = np.zeros((len(DecidingInput), site_count), np.float32)
    for axis, weights in enumerate(axis_weights):
        if len(weights) > 1 or (has_exempt_scenario and axis == _CATEGORY_AXIS):
            other_axes = tuple(other for other in range(len(axis_weights)) if other != axis)
            conditional = weighted.sum(axis=other_axes) / np.maximum(weights, 1e-20)
            variances[_AXIS_INPUTS[axis]] = (weights * (conditional - probability) ** 2).sum(axis=0)
    variances[DecidingInput.RISK_CATEGORY] += p_exempt * probability**2
    if p_required.size == site_count and not has_exempt_scenario:  # one scenario for each site
        variances[DecidingInput.VT] = probability * (1 - probability)
    else:
        variances[DecidingInput.VT] = _compute_vt_variance(
            joint_weights.reshape(-1, site_count), p_required.reshape(-1, site_count)
        )
    has_variance = variances.max(axis=0) > _MIN_VARIANCE
    deciding_input = np.where(has_variance, variances.argmax(axis=0), MISSING)
    return ProbabilityEstimates(probability, deciding_input.astype(np.int8))


def _compute_vt_variance(weights: FloatArray, p_required: FloatArray) -> FloatArray:
    """Return the main effect of VT, which is taken to be at one quantile in every scenario."""
    conditional = np.array(
        [np.einsum("cn,cn->n", weights, p_required > quantile) for quantile in _QUANTILE_NODES]
    )
    mean = _QUANTILE_WEIGHTS @ conditional
    return _QUANTILE_WEIGHTS @ (conditional - mean) ** 2
