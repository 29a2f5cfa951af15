"""Screen one batch of rows: parse, enrich and assess its sites."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from hazard.array_types import MISSING, BoolArray
from hazard.assessment.assess import assess_sites
from hazard.assessment.box_suctions import STORY_HEIGHT_FT
from hazard.assessment.building_code.storm_shelters import parse_shelter_speed
from hazard.assessment.enrichment.evidence import (
    apply_footprints,
    apply_land_cover,
    open_evidence_sources,
    unbound_essential_areas,
)
from hazard.assessment.enrichment.supplied_areas import reconcile_occupant_counts
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.sites import Sites
from hazard.errors import InputError
from hazard.io.geometry.types import GeometryArray
from hazard.io.tables.batch import Batch
from hazard.notices import box_pressure as box_pressure_notices
from hazard.portfolio.box_pressures import add_box_pressures
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.confirmation import VerdictConfirmer
from hazard.portfolio.facilities import FacilityAreas, compute_facility_keys
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.result_fields import has_area_fields
from hazard.portfolio.row_parsing.addresses import geocode_default_address
from hazard.portfolio.row_parsing.parser import parse_rows
from hazard.portfolio.row_parsing.risk_categories import read_categories
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.portfolio.truncated_rows import reassess_truncated_row
from hazard.site.geocoding.geocoder import geocode_offline, open_geocoder
from hazard.speed_maps.factory import open_source
from hazard.speed_maps.pack.source import Pack
lazy from hazard.site.footprints.local_sources import LocalFootprints

_MAX_THREADS = 2  # more would wait for the GIL, and each holds a batch in memory


@dataclass
class ScreenedBatch:
    """The results for one batch of rows.

    Attributes:
        results: The result arrays. Their `problem` holds the codes of `errors`.
        errors: Each row's first error.
        footprint_column: The parsed `footprint` column, or None if there is none.
        unrecognized_occupancies: For each occupancy column, each row's unrecognized text, or null.
        sites: The inputs of the assessment.
    """

    results: ResultArrays
    errors: RowErrors
    footprint_column: GeometryArray | None
    unrecognized_occupancies: list[pa.Array]
    sites: Sites


class BatchScreener:
    """Opens a run's data sources once, and screens any number of batches.

    Args:
        options: The screening options.
        facility_areas: The effective plan areas of the facilities that have several rows.
        extra_fields: Result fields to compute although they are not in the output.
    """

    def __init__(
        self,
        options: ScreeningOptions,
        facility_areas: FacilityAreas | None = None,
        extra_fields: Iterable[str] = (),
    ) -> None:
        self.options = options
        self.facility_areas = facility_areas
        self.source = open_source(options.source)
        self._confirmer: VerdictConfirmer | None = None
        if options.confirm_with:
            self._confirmer = VerdictConfirmer(open_source(options.confirm_with))
        self._requested_fields = {*options.result_fields, *extra_fields}
        if has_area_fields(self._requested_fields):
            self._requested_fields.add("vt_by_area_mph")
        self._shelter_speed_mph = parse_shelter_speed(options.shelter_speed_mph)
        self._geocode = open_geocoder(options.geocoder)
        self._default_location = None
        if options.address is not None:
            self._default_location = geocode_default_address(options.address, self._geocode)
        self._evidence = open_evidence_sources(options.footprints, options.land_cover)

    @property
    def confirmation_error(self) -> str | None:
        """The last error from the `confirm_with` source, if it failed."""
        return self._confirmer.last_error if self._confirmer else None

    @property
    def thread_count(self) -> int:
        """The number of batches that may be screened at once. Services and rasters allow one."""
        if self.facility_areas:  # their table already takes much of the memory
            return 1
        if self._confirmer or self._evidence.land_cover:
            return 1
        if not isinstance(self.source, Pack) or self._geocode is not geocode_offline:
            return 1
        footprints = self._evidence.footprints
        if footprints is not None and not isinstance(footprints, LocalFootprints):
            return 1
        return _MAX_THREADS

    def check_row_count(self, row_count: int) -> None:
        """Raise LimitError, before any request, if an online source cannot serve so many rows."""
        self.source.check_site_count(row_count)
        if self._evidence.footprints:
            self._evidence.footprints.check_count(row_count)

    def screen_batch(self, batch: Batch, mapping: ColumnMapping) -> ScreenedBatch:
        """Determine whether each row requires tornado design (Section 32.5.2).

        Args:
            batch: The rows.
            mapping: The role of each column.

        Returns:
            The results. An invalid row has an error and the verdict `unknown`.

        Raises:
            InputError: Pressures are requested, and no column or option gives a height.
        """
        options = self.options
        if options.pressures:
            _require_heights(mapping, options)
        parsed = parse_rows(
            batch, mapping, options, self._geocode, self._default_location, options.ae_ft2
        )
        sites = parsed.sites
        errors = parsed.errors
        is_valid = errors.codes == MISSING
        if self._shelter_speed_mph:
            sites.shelter_speed_mph[:] = self._shelter_speed_mph
        is_height_from_stories = _fill_heights(sites, options.height_ft)

        # The enrichment steps, in the order that `hazard.assessment.enrichment.evidence` explains.
        if self._evidence.footprints:
            sites = apply_footprints(sites, self._evidence.footprints, is_valid).sites
        floor_area_ft2 = np.fmax(parsed.min_floor_area_ft2, sites.ae_ft2)
        sites, unrecognized_occupancies = read_categories(
            parsed.batch, mapping, options, sites, errors, floor_area_ft2
        )
        sites = unbound_essential_areas(sites)
        if self.facility_areas:
            keys = compute_facility_keys(batch, mapping, options, errors)
            sites = self.facility_areas.apply_to_sites(keys, sites, errors)
        sites = reconcile_occupant_counts(sites)
        sites = replace(sites, is_rejected=errors.codes != MISSING)
        if self._evidence.land_cover:
            sites = apply_land_cover(sites, self._evidence.land_cover)

        results = self._assess_sites(sites)
        if batch.unterminated_cells:
            sites, results = reassess_truncated_row(
                batch, mapping, sites, results, self._assess_sites
            )
        if self._confirmer:
            self._confirmer.resolve_verdicts(sites, results, options.mri_yr, self._requested_fields)
        if options.pressures:
            results.notices.add(
                box_pressure_notices.HEIGHT_FROM_STORIES,
                is_height_from_stories & ~sites.is_rejected,
            )
            results = add_box_pressures(sites, results)
        errors.add_errors(slice(None), results.problem)
        results.problem = errors.codes
        footprint_column = parsed.geometries.footprint_column
        return ScreenedBatch(results, errors, footprint_column, unrecognized_occupancies, sites)

    def _assess_sites(self, sites: Sites) -> ResultArrays:
        return assess_sites(sites, self.source, self.options.mri_yr, self._requested_fields)


def _require_heights(mapping: ColumnMapping, options: ScreeningOptions) -> None:
    if not (options.height_ft or {"height", "storeys"} & mapping.columns.keys()):
        raise InputError(
            "Pressures require each building's height, but no height or story count column was "
            "found. Select such a column, or give one height for all rows.",
            "height_ft",
        )


def _fill_heights(sites: Sites, default_height_ft: float | None) -> BoolArray:
    """Fill blank heights from the story count or else the default. Return a mask of the former."""
    is_from_stories = np.isnan(sites.height_ft) & ~np.isnan(sites.story_count)
    sites.height_ft[is_from_stories] = sites.story_count[is_from_stories] * STORY_HEIGHT_FT
    if default_height_ft:
        sites.height_ft[np.isnan(sites.height_ft)] = default_height_ft
    return is_from_stories
