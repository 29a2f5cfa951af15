"""Assess arrays of sites. A lookup, a batch and a portfolio all take this one path."""

import os
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from hazard import site_conflicts
from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray
from hazard.asce7.enclosure import DEBRIS_REGION_MIN_MPH
from hazard.asce7.verdict import Outcome, RiskCategory, is_exposure_uncertain
from hazard.assessment.building_code.adoption import find_adoption_statuses, find_jurisdictions
from hazard.assessment.building_code.storm_shelters import determine_shelter_requirements
from hazard.assessment.codes import AeBasis, ExposureBasis, SiteProblem
from hazard.assessment.determination.alternatives import (
    mark_input_conflicts,
    reconcile_alternatives,
)
from hazard.assessment.determination.findings import Findings, add_map_notices, compute_findings
from hazard.assessment.determination.regions import check_special_wind_regions, sample_region
from hazard.assessment.determination.speeds import (
    SIZE_COUNT,
    SelectedSpeeds,
    apply_user_speeds,
    find_trigger_sizes,
    sample_speeds,
    select_vt,
)
from hazard.assessment.determination.supplied_speeds import widen_speed
from hazard.assessment.locations import find_counties, find_states
from hazard.assessment.messages import VERDICT_BY_OUTCOME
from hazard.assessment.probability.likelihood import compute_likelihoods
from hazard.assessment.probability.priority import add_priorities
from hazard.assessment.results.lookup_result import FLAT_FIELDS
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.sites import Sites
from hazard.conflicts import select_rows_with_input
from hazard.notices import speed as speed_notices
from hazard.site.occupancy.occupancy_types import OCCUPANCY_TYPE_INDEXES, UNKNOWN
from hazard.site.occupancy.risk_categories import RISK_BASES
from hazard.speed_maps import boundaries
from hazard.speed_maps.catalog import validate_mri
from hazard.speed_maps.pack.source import Pack
from hazard.speed_maps.source import (
    ASCE,
    ESTIMATE,
    INSIDE,
    NEAR_INSIDE,
    OUTSIDE,
    USER,
    SampledSpeeds,
    SpeedSource,
)

_CHUNK_ROWS = 65_536  # smaller chunks spend their time waiting for the GIL
_MAX_THREADS = 4

# The result fields that need each optional computation.
_ALL_SIZE_FIELDS = frozenset(("ae_trigger_ft2", "vt_by_area_mph"))
_COUNTY_FIELDS = frozenset(("site_county", "county_fips", "shelter", "code_status"))
_PROBABILITY_FIELDS = frozenset(("outlook", "chance_required", "settled_by", "priority"))

_SUPPLIED_RISK_BASIS = RISK_BASES.index("stated")
_BASIS_BY_EXPOSURE_RANGE = np.array(
    [
        ExposureBasis.LAND_COVER_B,
        ExposureBasis.LAND_COVER_C,
        ExposureBasis.LAND_COVER_D,
        ExposureBasis.LAND_COVER_B_TO_C,
        ExposureBasis.LAND_COVER_C_TO_D,
        MISSING,
    ],
    np.int8,
)
# By region code, with a last entry for MISSING. Just outside an approximate boundary it is unknown.
_TORNADO_PRONE_BY_REGION = np.full(5, MISSING, np.int8)
_TORNADO_PRONE_BY_REGION[OUTSIDE] = False
_TORNADO_PRONE_BY_REGION[[INSIDE, NEAR_INSIDE]] = True


class _WindHazard(NamedTuple):
    v: SelectedSpeeds
    special_wind_region: CodeArray
    hurricane_prone: CodeArray


class _TornadoHazard(NamedTuple):
    vt: SelectedSpeeds
    vt_maps: SampledSpeeds


def can_skip_appendix_g_maps(sites: Sites, source: SpeedSource) -> BoolArray:
    """Select the sites with a supplied VT if the source is the bundled pack, which lacks those maps."""
    return ~np.isnan(sites.user_vt_mph) & (source.info.kind == "bundled")


def assess_sites(
    sites: Sites,
    source: SpeedSource,
    mri_yr: int | None = None,
    requested_fields: Collection[str] = FLAT_FIELDS,
) -> ResultArrays:
    """Compute the speeds, the Section 32.5.2 verdict and the other result fields of each site.

    Args:
        sites: The enriched sites.
        source: The map source.
        mri_yr: An Appendix G return period in years, for the reported VT. The verdict always uses
            the Chapter 32 maps.
        requested_fields: The result fields that the caller needs, which may include
            `vt_by_area_mph`. An optional column is computed only if it is requested.

    Returns:
        One row for each site. An invalid site has the verdict `unknown`.

    Raises:
        InputError: `mri_yr` is invalid, or the source has no maps for it.
        ServiceError: An online source failed.
    """
    validate_mri(mri_yr)
    if len(sites) <= _CHUNK_ROWS:
        results = _assess_chunk(sites, source, mri_yr, requested_fields)
    else:
        results = _assess_in_chunks(sites, source, mri_yr, requested_fields)

    # A shelter occupancy or a supplied zone can raise a notice, whichever fields are requested.
    may_raise_shelter_notice = (
        sites.has_shelter_occupancy.any() or not np.isnan(sites.shelter_speed_mph).all()
    )
    needs_county = may_raise_shelter_notice or not _COUNTY_FIELDS.isdisjoint(requested_fields)
    # These run on all chunks at once, because each state has a fixed cost.
    if needs_county or "site_state" in requested_fields:
        results.site_state = find_states(sites, results.site_lat, results.site_lon)
    if needs_county:
        results.site_county = find_counties(results.site_state, results.site_lat, results.site_lon)
        results.county_fips = results.site_county
        results.jurisdiction = find_jurisdictions(results.site_state, results.site_county)
        results.code_status = find_adoption_statuses(results.jurisdiction)
        shelters = determine_shelter_requirements(sites, results)
        results.shelter = shelters.verdict
        results.shelter_occupancy = shelters.occupancy
        results.shelter_zone = shelters.zone_verdict
    return results


def _assess_in_chunks(
    sites: Sites, source: SpeedSource, mri_yr: int | None, requested_fields: Collection[str]
) -> ResultArrays:
    def assess_from(start: int) -> ResultArrays:
        return _assess_chunk(sites[start : start + _CHUNK_ROWS], source, mri_yr, requested_fields)

    first_chunk = assess_from(0)  # loads the map layers before the threads start
    # NumPy releases the GIL. An online source is queried by one thread.
    thread_count = min(os.cpu_count() or 1, _MAX_THREADS) if isinstance(source, Pack) else 1
    with ThreadPoolExecutor(thread_count) as pool:
        other_chunks = list(pool.map(assess_from, range(_CHUNK_ROWS, len(sites), _CHUNK_ROWS)))
    return ResultArrays.concatenate([first_chunk, *other_chunks])


def _assess_chunk(
    sites: Sites, source: SpeedSource, mri_yr: int | None, requested_fields: Collection[str]
) -> ResultArrays:
    all_sizes = not _ALL_SIZE_FIELDS.isdisjoint(requested_fields)
    findings = compute_findings(sites, source, all_sizes)
    outcome = reconcile_alternatives(sites, findings.outcome, source)
    outcome = mark_input_conflicts(outcome, findings.conflicts)
    add_map_notices(findings, source)
    wind = _assess_wind(sites, findings, source, "hurricane_prone" in requested_fields)
    tornado = _assess_tornado(sites, findings, source, mri_yr)
    results = _build_results(sites, findings, outcome, wind, tornado)

    if "vt_by_area_mph" in requested_fields:
        results.vt_by_area_mph = tornado.vt_maps.mph.astype(np.float64).round(4)
        results.vt_by_area_source = _find_least_trusted_sources(tornado.vt_maps)
    if "ae_trigger_ft2" in requested_fields:
        trigger_size = find_trigger_sizes(
            findings.vt_maps, findings.vt, findings.size_index, findings.threshold.low_mph
        )
        results.ae_trigger_ft2 = np.where(findings.is_decided_by_speed, trigger_size, MISSING)
    if not _PROBABILITY_FIELDS.isdisjoint(requested_fields):
        likelihoods = compute_likelihoods(sites, findings, outcome, source)
        results.outlook = likelihoods.outlook
        results.chance_required = likelihoods.probability
        results.settled_by = likelihoods.deciding_input
    if "priority" in requested_fields:
        add_priorities(results, sites, findings)
    return results


def _build_results(
    sites: Sites, findings: Findings, outcome: CodeArray, wind: _WindHazard, tornado: _TornadoHazard
) -> ResultArrays:
    eligibility = findings.eligibility
    lacks_data = findings.outcome == Outcome.NO_DATA
    category_is_exact = sites.risk_category_low == MISSING
    occupancy_is_unknown = sites.occupancy == OCCUPANCY_TYPE_INDEXES[UNKNOWN]
    exposure_range = findings.exposure_range
    return ResultArrays(
        tornado_design=VERDICT_BY_OUTCOME.take(outcome),
        reason=outcome,
        problem=np.where(lacks_data, np.int8(SiteProblem.NO_MAP_DATA), eligibility.problem),
        notices=findings.notices,
        conflicts=findings.conflicts,
        site_lat=np.where(eligibility.is_located, eligibility.lat, np.nan),
        site_lon=np.where(eligibility.is_located, eligibility.lon, np.nan),
        located_by=np.where(eligibility.is_located, sites.location_method, MISSING),
        risk_category=sites.risk_category,
        risk_category_low=np.where(category_is_exact, sites.risk_category, sites.risk_category_low),
        risk_basis=_fill_basis(sites.risk_basis, sites.risk_category, _SUPPLIED_RISK_BASIS),
        occupancy_class=np.where(occupancy_is_unknown, MISSING, sites.occupancy),
        exposure=np.where(is_exposure_uncertain(exposure_range), MISSING, exposure_range),
        exposure_range=exposure_range,
        exposure_basis=_find_exposure_bases(sites.user_exposure, exposure_range),
        ae_ft2=sites.ae_ft2,
        ae_mapped_ft2=findings.size_index,
        ae_basis=_fill_basis(sites.ae_basis, findings.size_index, AeBasis.SUPPLIED),
        special_wind_region=wind.special_wind_region,
        hurricane_prone=wind.hurricane_prone,
        v_mph=wind.v.mph,
        v_low_mph=wind.v.band.low_mph,
        v_high_mph=wind.v.band.high_mph,
        v_source=wind.v.source,
        tornado_prone=_TORNADO_PRONE_BY_REGION.take(findings.region),
        vt_mph=tornado.vt.mph,
        vt_low_mph=tornado.vt.band.low_mph,
        vt_high_mph=tornado.vt.band.high_mph,
        vt_source=tornado.vt.source,
    )


def _assess_wind(
    sites: Sites, findings: Findings, source: SpeedSource, needs_hurricane_prone: bool
) -> _WindHazard:
    """Sample the wind regions, and add their notices to `findings.notices`."""
    lat, lon = findings.eligibility.lat, findings.eligibility.lon
    is_on_map = findings.eligibility.is_on_map
    special_wind_region = sample_region(source.classify_special_wind_region, lat, lon, is_on_map)
    local_mph = check_special_wind_regions(
        findings.notices,
        source,
        lat,
        lon,
        special_wind_region,
        findings.wind_mri_yr,
        findings.v.mph,
    )
    v = _apply_local_wind(sites, findings, local_mph)

    may_have_debris = v.band.high_mph >= DEBRIS_REGION_MIN_MPH
    may_have_debris &= sites.risk_category > RiskCategory.I
    rows = is_on_map if needs_hurricane_prone else is_on_map & may_have_debris
    hurricane_prone = sample_region(boundaries.is_hurricane_prone, lat, lon, rows)
    findings.notices.add(speed_notices.DEBRIS_REGION, (hurricane_prone == INSIDE) & may_have_debris)
    return _WindHazard(v, special_wind_region, hurricane_prone)


def _apply_local_wind(sites: Sites, findings: Findings, local_mph: FloatArray) -> SelectedSpeeds:
    """Raise V to a special wind region's mapped speed. The verdict still uses the lower V."""
    v = findings.v
    is_higher = ~np.isnan(local_mph)
    if not is_higher.any():
        return v
    verified = np.where(v.source == USER, sites.verified, 0)  # a mapped V cannot be verified
    rows = site_conflicts.V_BELOW_LOCAL_MAP.resolve_rows(
        is_higher, verified, findings.notices, user_mph=v.mph, map_mph=local_mph
    )
    return v._replace(
        mph=np.where(rows, local_mph, v.mph), source=np.where(rows, np.int8(ASCE), v.source)
    )


def _assess_tornado(
    sites: Sites, findings: Findings, source: SpeedSource, mri_yr: int | None
) -> _TornadoHazard:
    """Select the VT to report, and add its notices to `findings.notices`."""
    vt = findings.vt
    vt_maps = findings.vt_maps
    if mri_yr is not None:
        eligibility = findings.eligibility
        needs_maps = eligibility.is_conterminous & ~can_skip_appendix_g_maps(sites, source)
        site_mri_yr = np.where(needs_maps, mri_yr, 0)
        vt_maps = sample_speeds(
            source.sample_vt, eligibility.lat, eligibility.lon, site_mri_yr, (SIZE_COUNT,)
        )
        mapped_vt = select_vt(vt_maps, sites, findings.size_index)
        user_mph = np.where(eligibility.is_invalid, np.nan, sites.user_vt_mph)
        in_conflict = select_rows_with_input(findings.conflicts, "vt_mph")
        vt = widen_speed(apply_user_speeds(mapped_vt, user_mph), findings.vt, in_conflict)
        vt = widen_speed(vt, mapped_vt, in_conflict)
        is_mapped = eligibility.is_conterminous & (vt.source != USER)
        findings.notices.add(speed_notices.APPENDIX_G, is_mapped)
    findings.notices.add(speed_notices.VT_ESTIMATE, vt.source == ESTIMATE)
    return _TornadoHazard(vt, vt_maps)


def _fill_basis(basis: CodeArray, value: CodeArray, supplied_basis: int) -> CodeArray:
    """Return `basis`, with `supplied_basis` for each value that exists but was not inferred."""
    is_supplied = (basis == MISSING) & (value != MISSING)
    return np.where(is_supplied, np.int8(supplied_basis), basis)


def _find_exposure_bases(user_exposure: CodeArray, exposure_range: CodeArray) -> CodeArray:
    is_supplied = user_exposure != MISSING
    basis = _BASIS_BY_EXPOSURE_RANGE.take(exposure_range)
    basis[is_supplied] = ExposureBasis.SUPPLIED
    basis[is_supplied & (exposure_range != user_exposure)] = ExposureBasis.CONFLICT
    return basis


def _find_least_trusted_sources(vt_maps: SampledSpeeds) -> CodeArray:
    # Source codes ascend with trust. No map has the highest, USER, so it stands for a missing speed.
    source = np.where(np.isnan(vt_maps.mph), USER, vt_maps.source).min(axis=1)
    return np.where(source == USER, MISSING, source).astype(np.int8)
