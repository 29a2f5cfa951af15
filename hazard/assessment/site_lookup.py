"""Run a lookup of sites that are given as arguments: geocode, enrich, assess and describe them."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from operator import attrgetter
from typing import Any

import numpy as np

from hazard import site_conflicts
from hazard.array_types import MISSING
from hazard.asce7.speed_maps import MAPPED_AE_FT2, TORNADO_MRI_YR
from hazard.assessment.assess import assess_sites, can_skip_appendix_g_maps
from hazard.assessment.building_code.adoption import format_code_note
from hazard.assessment.building_code.storm_shelters import format_shelter_note
from hazard.assessment.codes import AeBasis, SiteProblem
from hazard.assessment.determination.speeds import SIZE_COUNT
from hazard.assessment.enrichment.evidence import (
    EvidenceSources,
    apply_footprints,
    apply_land_cover,
    open_evidence_sources,
    unbound_essential_areas,
)
from hazard.assessment.enrichment.occupancies import apply_supplied_occupancies
from hazard.assessment.enrichment.placeholder_locations import flag_placeholder_locations
from hazard.assessment.enrichment.provenance import apply_provenance
from hazard.assessment.enrichment.supplied_areas import reconcile_areas, reconcile_occupant_counts
from hazard.assessment.inputs.query import SiteQuery, parse_request
from hazard.assessment.inputs.request import LookupSources, SiteRequest
from hazard.assessment.messages import PROBLEMS
from hazard.assessment.results.headline import format_headline, get_typical_ae_ft2
from hazard.assessment.results.lookup_result import FLAT_KEYS, LookupResult
from hazard.assessment.results.records import ResultRecord, build_records, list_numbers
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.results.steps import build_steps
from hazard.assessment.sites import Sites
from hazard.errors import InputError
from hazard.notices.notice import Notice
from hazard.site.geocoding.geocoder import Geocoder, open_geocoder
from hazard.speed_maps.factory import open_source
from hazard.speed_maps.source import SpeedSource
lazy from hazard.site.footprints.effective_area import measure_footprint

# The fields of SiteQuery that are copied to the column of the same name in Sites.
_SITE_COLUMNS = sorted(
    {*SiteQuery.__slots__} & {field.name for field in fields(Sites)} - {"notices"}
)
_get_column_values = attrgetter(*_SITE_COLUMNS)
_DEFAULT_COLUMN_VALUES = _get_column_values(SiteQuery())
_SIZES_FT2 = np.array(MAPPED_AE_FT2, float)
_SIZE_FIELDS = ("ae_ft2", "vt_mph", "vt_low_mph", "vt_high_mph", "vt_source", "tornado_design")


def run_lookup(
    request: SiteRequest, sources: LookupSources, plan_ft2: float | None = None
) -> LookupResult:
    """Look up one site.

    Args:
        request: The site's arguments.
        sources: The data sources.
        plan_ft2: A building's plan area, as evidence against a supplied Ae.

    Raises:
        InputError: An argument is invalid, or the site lacks a location or a risk category.
    """
    query = parse_request(request)
    query.plan_ft2 = plan_ft2
    [record] = run_queries([query], sources, details=True)
    if query.error:
        raise query.error
    record["notices"] = [Notice(**notice) for notice in record["notices"]]
    if query.footprint:
        record["hull"] = query.footprint.hull
        record["footprint"] = query.footprint.footprint
    return LookupResult(**record, _arguments=vars(request) | vars(sources))


def look_up_site(arguments: Mapping[str, Any], plan_ft2: float | None = None) -> LookupResult:
    """Call `run_lookup` with the arguments of `hazard.lookup` by name, as a building file has them."""
    site_arguments = dict(arguments)
    source_arguments = {
        field.name: site_arguments.pop(field.name, None) for field in fields(LookupSources)
    }
    request = SiteRequest.from_mapping(site_arguments)
    return run_lookup(request, LookupSources(**source_arguments), plan_ft2)


def run_queries(
    queries: Sequence[SiteQuery], sources: LookupSources, details: bool
) -> list[ResultRecord]:
    """Look up many sites in one pass.

    Args:
        queries: The parsed sites. Each one's location, `footprint` and `error` may be set.
        sources: The data sources.
        details: Whether to add the fields of `LookupResult` that are not flat.

    Returns:
        One record for each query. That of an invalid site has its error in `problem`.

    Raises:
        InputError: A data source is invalid, or cannot serve this many sites.
    """
    geocoder = open_geocoder(sources.geocoder)
    source = open_source(sources.source)
    evidence = open_evidence_sources(sources.footprints, sources.land_cover)
    _geocode_addresses(queries, geocoder)
    site_count = len(queries)
    source.check_site_count(site_count)
    sites = _enrich_sites(_build_sites(queries), queries, evidence, keep_geometries=details)

    mri_yr = sources.mri_yr
    assessed_sites = _append_mapped_sizes(sites, source, mri_yr) if details else sites
    results = assess_sites(assessed_sites, source, mri_yr)
    records = build_records(results, FLAT_KEYS, slice(site_count))
    _report_problems(queries, records, results.problem[:site_count].tolist())
    if details:
        # The steps show the speeds behind the verdict, which are never those of Appendix G.
        design_records = records
        if mri_yr:
            design_records = build_records(assess_sites(sites, source), FLAT_KEYS, slice(None))
        _add_details(queries, records, design_records, results, source, mri_yr)
    return records


def _geocode_addresses(queries: Sequence[SiteQuery], geocoder: Geocoder) -> None:
    pending = [(query, query.address) for query in queries if query.address]
    if not pending:
        return
    locations = geocoder([address for _, address in pending])
    for (query, _), location in zip(pending, locations, strict=True):
        if isinstance(location, InputError):
            query.error = InputError(str(location), location.field)
        else:
            query.set_location(location)


def _build_sites(queries: Sequence[SiteQuery]) -> Sites:
    sites = Sites.create_empty(len(queries))
    columns = zip(*map(_get_column_values, queries), strict=True)
    for name, column, default in zip(_SITE_COLUMNS, columns, _DEFAULT_COLUMN_VALUES, strict=False):
        if column.count(default) < len(column):
            getattr(sites, name)[:] = column
    for row, query in enumerate(queries):
        if query.notices:
            sites.notices.set_row(row, query.notices)
    sites.is_other_structure[:] = [not query.is_building for query in queries]
    sites.is_rejected[:] = [query.error is not None for query in queries]
    return sites


def _enrich_sites(
    sites: Sites, queries: Sequence[SiteQuery], evidence: EvidenceSources, keep_geometries: bool
) -> Sites:
    """Run the enrichment steps, and store each matched footprint in its query if it is kept."""
    sites = flag_placeholder_locations(sites)
    hull_ft2 = np.array([query.footprint and query.footprint.ae_ft2 for query in queries], float)
    sites = reconcile_areas(sites, site_conflicts.AREA_BELOW_HULL, hull_ft2, AeBasis.FOOTPRINT)
    plan_ft2 = np.array([query.plan_ft2 for query in queries], float)
    sites = reconcile_areas(sites, site_conflicts.AREA_BELOW_PLAN, plan_ft2, AeBasis.PLAN_AREA)
    if footprints := evidence.footprints:
        footprints.check_count(len(queries))
        is_building = ~sites.is_other_structure
        sites, geometries = apply_footprints(sites, footprints, is_building, keep_geometries)
        for row in np.flatnonzero(geometries).tolist():
            geometry = geometries[row : row + 1]
            queries[row].footprint = measure_footprint(geometry, footprints.crs, "building")
    sites = apply_supplied_occupancies(sites, [query.supplied_occupancy for query in queries])
    sites = unbound_essential_areas(sites)
    sites = reconcile_occupant_counts(sites)
    if evidence.land_cover:
        sites = apply_land_cover(sites, evidence.land_cover)
    return apply_provenance(sites, queries)


def _append_mapped_sizes(sites: Sites, source: SpeedSource, mri_yr: int | None) -> Sites:
    """Return the sites, followed by each one at every mapped size with no supplied VT."""
    rows = np.arange(len(sites))
    extended = sites[np.concatenate([rows, rows.repeat(SIZE_COUNT)])]
    appended = slice(len(sites), None)
    extended.ae_ft2[appended].reshape(-1, SIZE_COUNT)[:] = _SIZES_FT2
    extended.ae_high_ft2[appended] = np.nan
    extended.user_ae_ft2[appended] = np.nan
    extended.user_vt_mph[appended] = np.nan
    if mri_yr:
        extended.is_rejected[appended] |= can_skip_appendix_g_maps(sites, source).repeat(SIZE_COUNT)
    return extended


def _report_problems(
    queries: Sequence[SiteQuery], records: list[ResultRecord], problems: list[int]
) -> None:
    """Give each query with an input problem an `error`, and copy each error to its record."""
    for query, record, problem in zip(queries, records, problems, strict=True):
        if query.error is None and problem not in (MISSING, SiteProblem.NO_MAP_DATA):
            field = PROBLEMS[problem].field
            if query.footprint and field in ("lat", "lon"):
                field = "footprint"
            query.error = InputError(PROBLEMS[problem].message, field)
        if query.error:
            record["problem"] = str(query.error)


def _add_details(
    queries: Sequence[SiteQuery],
    records: list[ResultRecord],
    design_records: list[ResultRecord],
    results: ResultArrays,
    source: SpeedSource,
    mri_yr: int | None,
) -> None:
    """Add the fields that are not flat. `results` has the rows of `_append_mapped_sizes`."""
    site_count = len(queries)
    size_records = build_records(results, _SIZE_FIELDS, slice(site_count, None))
    v_low_mph = list_numbers(results.v_low_mph[:site_count])
    v_high_mph = list_numbers(results.v_high_mph[:site_count])
    source_info = source.info
    for row, (query, record) in enumerate(zip(queries, records, strict=True)):
        sizes = size_records[row * SIZE_COUNT : (row + 1) * SIZE_COUNT]
        for size, ae_ft2 in zip(sizes, MAPPED_AE_FT2, strict=True):
            size["ae_ft2"] = ae_ft2  # as an integer
        record["essential"] = query.is_essential
        record["place"] = query.matched_place
        record["vt_mri_yr"] = mri_yr or TORNADO_MRI_YR.get(record["risk_category"])
        record["vt_by_area"] = sizes if any(size["vt_source"] for size in sizes) else None
        record["steps"] = []
        if not query.error:
            record["steps"] = build_steps(
                design_records[row],
                v_low_mph[row],
                v_high_mph[row],
                results.exposure_range.item(row),
            )
        record["pack_name"] = source_info.name
        record["pack_version"] = source_info.version
        record["retrieved"] = source_info.retrieved
        record["headline"] = format_headline(results, row)
        record["typical_ae_ft2"] = get_typical_ae_ft2(results, row)
        record["shelter_note"] = format_shelter_note(results, row, query.shelter_speed_mph)
        record["code_note"] = format_code_note(record["site_state"], results.jurisdiction.item(row))
