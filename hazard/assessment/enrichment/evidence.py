"""Enrich sites with the evidence of building footprints and land cover.

Each step takes `Sites` and returns new `Sites`. A caller runs them in this order, because an area
can raise a risk category, a category can make a building essential, and the Ae of an essential
building is that of its whole facility:

1. `apply_footprints`
2. `apply_occupancies` and `apply_risk_categories`
3. `unbound_essential_areas`
4. A portfolio's facility hulls
5. `reconcile_occupant_counts`
6. `apply_land_cover`
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard import site_conflicts
from hazard.array_types import MISSING, BoolArray, FloatArray, IndexArray, is_one_of
from hazard.asce7.verdict import encode_exposure_range
from hazard.assessment.codes import AeBasis, LocationMethod
from hazard.assessment.enrichment.supplied_areas import reconcile_areas
from hazard.assessment.locations import validate_locations
from hazard.assessment.sites import Sites
from hazard.notices import area as area_notices
from hazard.notices import terrain as terrain_notices
lazy from hazard.site.footprints.matching import MAX_MATCH_DISTANCE_FT
lazy from hazard.site.footprints.source_factory import open_footprints
lazy from hazard.site.terrain.source_factory import open_land_cover

if TYPE_CHECKING:  # a field's annotation would resolve a lazy import
    from hazard.site.footprints.matching import FootprintSource
    from hazard.site.terrain.land_cover import LandCover

# A hull below this fraction of the mean story area is too small to be the same building.
_MIN_HULL_TO_STORY_RATIO = 0.5
_LAND_COVER_RADIUS_FT = 5_600
_UNBOUNDED_BASES = {
    AeBasis.MATCHED_BUILDING: AeBasis.MATCHED_BUILDING_UNBOUNDED,
    AeBasis.FLOOR_AREA: AeBasis.FLOOR_AREA_UNBOUNDED,
}


class EvidenceSources(NamedTuple):
    """The optional data sets that enrich sites."""

    footprints: FootprintSource | None = None
    land_cover: LandCover | None = None


class FootprintEnrichment(NamedTuple):
    """The result of `apply_footprints`."""

    sites: Sites
    geometries: NDArray[np.object_]  # the footprint that set each site's Ae, or None


class _PreciseLocations(NamedTuple):
    rows: IndexArray
    lat: FloatArray  # of `rows` only
    lon: FloatArray
    is_approximate: BoolArray  # the candidates that were excluded for an imprecise location


def open_evidence_sources(footprints: Any, land_cover: Any) -> EvidenceSources:
    """Open the `footprints` and `land_cover` options. Either may be None."""
    if footprints is not None:
        footprints = open_footprints(footprints)
    if land_cover is not None:
        land_cover = open_land_cover(land_cover)
    return EvidenceSources(footprints, land_cover)


def apply_footprints(
    sites: Sites, footprints: FootprintSource, is_building: BoolArray, keep_geometries: bool = False
) -> FootprintEnrichment:
    """Derive or check each point's Ae from the convex hull of the building at that point.

    Args:
        sites: The sites.
        footprints: The building footprints to match.
        is_building: A mask of the sites to match.
        keep_geometries: Whether to return the matched footprints.

    Returns:
        The sites with their new Ae, basis, conflicts and notices, and the footprints.
    """
    is_point = sites.location_method != LocationMethod.FOOTPRINT
    locations = _select_precise_locations(sites, is_building & is_point)
    rows = locations.rows
    matches = footprints.match(locations.lat, locations.lon, keep_geometries)
    hull_ft2 = matches.hull_ft2
    # A geocoder interpolates an address along its street, so it may fall in a neighboring building.
    is_certain = matches.is_inside & (sites.location_method[rows] != LocationMethod.STREET)

    low_ft2 = sites.ae_ft2[rows]
    high_ft2 = sites.ae_high_ft2[rows]
    basis = sites.ae_basis[rows]
    lacks_area = np.isnan(low_ft2)
    from_floor_area = is_one_of(basis, AeBasis.FLOOR_AREA, AeBasis.FLOOR_AREA_UNBOUNDED)
    hull_is_in_range = (hull_ft2 >= low_ft2 * _MIN_HULL_TO_STORY_RATIO) & (hull_ft2 <= high_ft2)
    uses_hull = lacks_area & ~np.isnan(hull_ft2)
    uses_hull |= from_floor_area & is_certain & hull_is_in_range

    enriched = sites.copy_with(
        ae_ft2=sites.ae_ft2.copy(),
        ae_high_ft2=sites.ae_high_ft2.copy(),
        ae_basis=sites.ae_basis.copy(),
    )
    enriched.notices.add(
        area_notices.APPROXIMATE_LOCATION.fill_placeholders(evidence="footprints"),
        locations.is_approximate,
    )
    hull_rows = rows[uses_hull]
    enriched.ae_ft2[hull_rows] = hull_ft2[uses_hull]
    enriched.ae_high_ft2[hull_rows] = np.where(is_certain[uses_hull], np.nan, np.inf)
    enriched.ae_basis[hull_rows] = np.where(
        is_certain[uses_hull], AeBasis.MATCHED_BUILDING, AeBasis.NEARBY_BUILDING
    )

    # Neither a plan area nor a floor area is a supplied Ae, so the range must cover the hull too.
    hull_is_evidence = is_certain & ~uses_hull
    is_inferred = from_floor_area | (basis == AeBasis.PLAN_AREA)
    widens_range = is_inferred & hull_is_evidence & (hull_ft2 > low_ft2)
    enriched.ae_high_ft2[rows[widens_range]] = np.fmax(high_ft2, hull_ft2)[widens_range]

    is_supplied = is_one_of(basis, MISSING, AeBasis.SUPPLIED)
    evidence_ft2 = np.full(len(sites), np.nan)
    evidence_ft2[rows] = np.where(is_supplied & hull_is_evidence, hull_ft2, np.nan)
    enriched = reconcile_areas(
        enriched, site_conflicts.AREA_BELOW_MATCHED_HULL, evidence_ft2, AeBasis.MATCHED_BUILDING
    )
    enriched.notices.add(area_notices.NEAR_BUILDING, rows[uses_hull & ~is_certain])
    enriched.notices.add(
        area_notices.NO_BUILDING.fill_placeholders(near_ft=MAX_MATCH_DISTANCE_FT),
        rows[lacks_area & ~uses_hull],
    )
    geometries = np.full(len(sites), None, object)
    geometries[hull_rows] = matches.geometries[uses_hull]
    return FootprintEnrichment(enriched, geometries)


def unbound_essential_areas(sites: Sites) -> Sites:
    """Remove the upper bound of each essential facility's Ae that comes from one building.

    One building is only a lower bound on the Ae of its facility (Section 32.5.4.1).
    """
    for bounded_basis, unbounded_basis in _UNBOUNDED_BASES.items():
        rows = sites.ae_basis == bounded_basis
        if not np.count_nonzero(rows):
            continue
        rows &= sites.may_be_essential
        sites = sites.copy_with(
            ae_high_ft2=np.where(rows, np.inf, sites.ae_high_ft2),
            ae_basis=np.where(rows, np.int8(unbounded_basis), sites.ae_basis),
        )
        sites.notices.add(area_notices.ESSENTIAL_LOWER_BOUND, rows)
    return sites


def apply_land_cover(sites: Sites, land_cover: LandCover) -> Sites:
    """Return `sites` with the range of exposures that the land cover allows (Section 26.7.3).

    A supplied exposure is reconciled with this range later, when the site is assessed.
    """
    locations = _select_precise_locations(sites, np.ones(len(sites), bool))
    rows = locations.rows
    low, high = land_cover.compute_exposure_range(
        locations.lat, locations.lon, sites.height_ft[rows]
    )
    exposure_range = encode_exposure_range(low, high)

    enriched = sites.copy_with(land_cover_exposure=sites.land_cover_exposure.copy())
    enriched.land_cover_exposure[rows] = exposure_range
    notices = enriched.notices
    notices.add(
        area_notices.APPROXIMATE_LOCATION.fill_placeholders(evidence="land cover"),
        locations.is_approximate,
    )
    has_data = low != MISSING
    notices.add(
        terrain_notices.NO_LAND_COVER_HERE.fill_placeholders(radius_ft=_LAND_COVER_RADIUS_FT),
        rows[~has_data],
    )
    allows_any = has_data & (exposure_range == MISSING) & (sites.user_exposure[rows] == MISSING)
    notices.add(
        terrain_notices.EXPOSURE_UNCERTAIN.fill_placeholders(low="B", high="D"), rows[allows_any]
    )
    return enriched


def _select_precise_locations(sites: Sites, candidates: BoolArray) -> _PreciseLocations:
    """Select the valid `candidates` that are located at the site, not at a ZIP code or a city."""
    locations = validate_locations(sites)
    candidates = candidates & (locations.problem == MISSING) & ~sites.is_rejected
    is_approximate = (
        is_one_of(sites.location_method, LocationMethod.ZIP, LocationMethod.CITY)
        | sites.location_is_uncertain
        | ~np.isnan(sites.alternate_lat)
    )
    rows = np.flatnonzero(candidates & ~is_approximate)
    return _PreciseLocations(
        rows, locations.lat[rows], locations.lon[rows], candidates & is_approximate
    )
