"""Parse a batch of rows into sites."""

from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from hazard.array_types import MISSING, FloatArray
from hazard.asce7.verdict import EXPOSURES
from hazard.assessment import messages
from hazard.assessment.codes import AeBasis
from hazard.assessment.sites import Sites
from hazard.conflicts import encode_inputs
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.portfolio.column_detection.mapping import BASIS_COLUMNS, ColumnMapping
from hazard.portfolio.column_detection.name_matching import to_name_key
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.row_parsing.addresses import read_addresses
from hazard.portfolio.row_parsing.cells import read_codes
from hazard.portfolio.row_parsing.error_cells import report_error_cells
from hazard.portfolio.row_parsing.facility_status import read_facility_statuses
from hazard.portfolio.row_parsing.locations import RowGeometries, read_locations
from hazard.portfolio.row_parsing.measures import read_areas, read_measure, read_story_counts
from hazard.portfolio.row_parsing.previous_locations import restore_location_methods
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.geocoding.geocoder import Geocoder
from hazard.site.geocoding.offline import GeocodedLocation

_EXACT_AE_BASES = (AeBasis.SUPPLIED, AeBasis.FOOTPRINT, AeBasis.PLAN_AREA)
# A supplied risk category or exposure has the same label as a supplied Ae.
_EXACT_BASES = ["", *(messages.AE_BASES[basis] for basis in _EXACT_AE_BASES)]


@dataclass
class ParsedRows:
    """The sites of a batch, without risk categories, which can depend on a building's final size.

    Attributes:
        batch: The batch, without the values that a previous run inferred.
        sites: One site for each row.
        errors: Each row's first error.
        geometries: The geometries that the rows supplied.
        min_floor_area_ft2: A lower bound on each row's floor area, or NaN.
    """

    batch: Batch
    sites: Sites
    errors: RowErrors
    geometries: RowGeometries
    min_floor_area_ft2: FloatArray


def parse_rows(
    batch: Batch,
    mapping: ColumnMapping,
    options: ScreeningOptions,
    geocode: Geocoder | None,
    default_location: GeocodedLocation | None = None,
    default_ae_ft2: float | None = None,
) -> ParsedRows:
    """Read each row's location, exposure, dimensions and wind speeds.

    Args:
        batch: The rows.
        mapping: The role of each column.
        options: The screening options.
        geocode: The geocoder, or None to ignore addresses.
        default_location: The location of rows that have none.
        default_ae_ft2: The effective plan area of rows that have no exact area.

    Returns:
        The sites, and an error for each invalid row.
    """
    sites = Sites.create_empty(batch.row_count)
    errors = RowErrors(batch.row_count)
    for row, error in batch.row_errors.items():
        errors.add_errors([row], error)
    batch = _remove_inferred_values(batch, mapping)
    report_error_cells(batch, mapping, options, errors)
    geometries = read_locations(batch, mapping, sites, errors)
    restore_location_methods(batch, mapping, sites)
    if geocode:
        sites = read_addresses(batch, mapping, sites, errors, geocode, default_location)

    default_exposure = EXPOSURES.index(options.exposure) if options.exposure else MISSING
    if name := mapping.columns.get("exposure"):
        sites.user_exposure[:] = read_codes(
            batch.columns[name], value_parsing.parse_exposure, EXPOSURES, default_exposure, errors
        )
    else:
        sites.user_exposure[:] = default_exposure
    sites.story_count[:] = read_story_counts(batch, mapping)
    read_facility_statuses(batch, mapping, sites)
    sites.interpolate[:] = options.interpolate
    sites.verified[:] = encode_inputs(_list_verified_inputs(mapping, options))
    sites, min_floor_area_ft2 = read_areas(batch, mapping, sites, errors, default_ae_ft2)
    for role, speeds_mph in (("vt", sites.user_vt_mph), ("v", sites.user_v_mph)):
        if role in mapping.columns:
            speeds_mph[:] = read_measure(batch, mapping, role, errors)
    # An invalid height prevents a row's pressures but not its verdict, so its error is discarded.
    sites.height_ft[:] = read_measure(batch, mapping, "height", RowErrors(batch.row_count))
    return ParsedRows(batch, sites, errors, geometries, min_floor_area_ft2)


def _list_verified_inputs(mapping: ColumnMapping, options: ScreeningOptions) -> set[str]:
    """Return the `verified` option, and the speeds from a worklist's `official_*` columns."""
    verified = set(options.verified)
    for role in ("vt", "v"):
        if to_name_key(mapping.columns.get(role, "")).startswith("official"):
            verified.add(f"{role}_mph")
    return verified


def _remove_inferred_values(batch: Batch, mapping: ColumnMapping) -> Batch:
    """Blank each value that is one bound of a previous run's range, and not a supplied value."""
    for role, basis_name in BASIS_COLUMNS.items():
        if basis_name in mapping.columns:
            name = mapping.columns[role]
            bases = convert_to_text(batch.columns[basis_name]).fill_null("")
            is_exact = pc.is_in(bases, pa.array(_EXACT_BASES))
            exact_values = pc.if_else(is_exact, convert_to_text(batch.columns[name]), None)
            batch = replace(batch, columns=batch.columns | {name: exact_values})
    return batch
