"""Geocode the rows that have no coordinates, and validate the others against their addresses."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, CodeArray
from hazard.assessment.codes import LocationMethod
from hazard.assessment.enrichment.placeholder_locations import flag_placeholder_locations
from hazard.assessment.sites import STATE_INDICES, Sites
from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import MIXED_TYPE, convert_to_text, is_text_type
from hazard.notices import location as location_notices
from hazard.notices.row_notices import NoticeGroup
from hazard.portfolio.column_detection.addresses import ADDRESS_OWNER
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.column_detection.match_precision import parse_match_level
from hazard.portfolio.column_detection.name_matching import ADDRESS_ROLES
from hazard.portfolio.row_parsing.address_validation import (
    accept_agreeing_addresses,
    validate_addresses,
)
from hazard.portfolio.row_parsing.cells import KEY_SEPARATOR, parse_distinct, to_filled_text
from hazard.portfolio.row_parsing.county_validation import validate_counties
from hazard.portfolio.row_parsing.postal_agreement import match_postal_localities
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.geocoding.address_parsing import Address
from hazard.site.geocoding.coordinates import parse_lat_lon
from hazard.site.geocoding.geocoder import Geocoder, geocode_offline
from hazard.site.geocoding.locality_lookup import find_locality
from hazard.site.geocoding.offline import GeocodedLocation, MissingLocalityError

_TOTAL_LABEL = r"(?i)^\s*(grand |sub ?)?totals?( (insured |insurable )?values?| tiv)?[\s:]*$"
_STREET_PREFIX = r"^\d+ [^,]+,"
_STREET_AND_LOCALITY = rf"{_STREET_PREFIX}[^,]+(,[^,]*[A-Za-z]| [A-Z]{{2}} \d{{5}})"
_METHODS_BY_LABEL = {method.label: method for method in LocationMethod}
_clean_cached = lru_cache(maxsize=100_000)(value_parsing.clean_text)


def geocode_default_address(text: str, geocode: Geocoder) -> GeocodedLocation:
    """Locate the `address` option, which applies to every row that has no location.

    Args:
        text: An address, or a latitude and longitude.
        geocode: The geocoder.

    Returns:
        The location, with a notice that it is the default.

    Raises:
        InputError: The address cannot be geocoded.
    """
    location: GeocodedLocation | InputError
    if pair := parse_lat_lon(text):
        location = GeocodedLocation(*pair, "coordinates", "")
    else:
        [location] = geocode([Address(value_parsing.clean_text(text) or "")])
    if isinstance(location, InputError):
        raise InputError(str(location), "address")
    return location._replace(notices=(*location.notices, location_notices.DEFAULT_ADDRESS_USED))


def read_addresses(
    batch: Batch,
    mapping: ColumnMapping,
    sites: Sites,
    errors: RowErrors,
    geocode: Geocoder,
    default_location: GeocodedLocation | None,
) -> Sites:
    """Geocode the rows without coordinates, and validate each location against its row.

    Args:
        batch: The rows.
        mapping: The role of each column.
        sites: The sites, with the locations from geometries and coordinates.
        errors: Receives the error of each row whose address cannot be geocoded.
        geocode: The geocoder.
        default_location: The location of rows that have no address, or only a street.

    Returns:
        The sites with their locations, alternate locations and notices.
    """
    sites = flag_placeholder_locations(sites, _read_match_levels(batch, mapping))
    _apply_addresses(
        batch, mapping, sites, errors, geocode, default_location or mapping.preamble_location
    )
    validate_counties(batch, mapping, sites)
    return sites


def _read_match_levels(batch: Batch, mapping: ColumnMapping) -> CodeArray:
    """Return the coarsest `MatchLevel` that each row's match precision columns report."""
    levels = np.zeros(batch.row_count, np.int8)
    for name in mapping.get_role_columns("match_precision"):
        parsed, indices = parse_distinct(batch.columns[name], parse_match_level, RowErrors(0))
        np.maximum(levels, np.array(parsed, np.int8).take(indices), out=levels)
    return levels


def _apply_addresses(
    batch: Batch,
    mapping: ColumnMapping,
    sites: Sites,
    errors: RowErrors,
    geocode: Geocoder,
    default_location: GeocodedLocation | None,
) -> None:
    has_address = mapping.columns.keys() & set(ADDRESS_ROLES)
    if not (has_address or default_location):
        return
    # An invalid location is an error: it is never replaced by a less precise one.
    is_valid = errors.codes == MISSING
    is_located = ~np.isnan(sites.lat)
    if default_location:
        is_valid &= is_located | ~_select_total_rows(batch)
    is_third_party = "address" in mapping.ambiguous_roles

    rows = np.flatnonzero(is_valid & ~is_located)
    if len(rows):
        keep_streets = geocode is not geocode_offline
        addresses, indices = _encode_addresses(batch, mapping, rows, keep_streets)
        results = _geocode_addresses(addresses, geocode)
        if default_location:
            uses_default = np.zeros(len(results), bool)
            for index, result in enumerate(results):
                if is_third_party or result is None or isinstance(result, MissingLocalityError):
                    uses_default[index] = True
                    results[index] = default_location
            # These rows are validated below, like those with coordinates.
            is_located[rows] = uses_default.take(indices)
        _set_locations(results, indices, rows, sites, errors)
        if (is_third_party and not default_location) or ADDRESS_OWNER in mapping.ambiguous_roles:
            sites.location_is_uncertain[rows] = True

    if has_address and not is_third_party:
        is_pending = is_valid & is_located
        if is_pending.any() and (agreement := match_postal_localities(batch, mapping)):
            is_pending &= ~accept_agreeing_addresses(sites, is_pending, agreement)
        rows = np.flatnonzero(is_pending)
        if len(rows):
            addresses, indices = _encode_addresses(batch, mapping, rows, keep_streets=False)
            validate_addresses(sites, rows, addresses, indices)


def _geocode_addresses(
    addresses: list[Address | None], geocode: Geocoder
) -> list[GeocodedLocation | InputError | None]:
    """Return None for an address that is blank, or is only a state or a country."""
    queries = {
        index: address
        for index, address in enumerate(addresses)
        if address and (address.line or address.street or address.city or address.zip_code)
    }
    results = dict(zip(queries, geocode(list(queries.values())), strict=True))
    return [results.get(index) for index in range(len(addresses))]


def _select_total_rows(batch: Batch) -> BoolArray:
    """Return a mask of a schedule's rows of totals, which must not get the default location."""
    is_total = np.zeros(batch.row_count, bool)
    for column in batch.columns.values():
        if is_text_type(column.type) or column.type == MIXED_TYPE:
            texts = convert_to_text(column).fill_null("")
            is_total |= pc.match_substring_regex(texts, _TOTAL_LABEL).to_numpy(False)
    return is_total


def _encode_addresses(
    batch: Batch, mapping: ColumnMapping, rows: NDArray[np.intp], keep_streets: bool
) -> tuple[list[Address | None], NDArray[np.int32]]:
    """Return the distinct addresses of `rows`, and each row's index into them."""
    cells_by_role = {}
    for role in ADDRESS_ROLES:
        if role in mapping.columns:
            column = batch.columns[mapping.columns[role]]
            texts = to_filled_text(column if len(rows) == batch.row_count else column.take(rows))
            cells_by_role[role] = pc.replace_substring(texts, KEY_SEPARATOR, " ")

    def encode_cells(cells: dict[str, pa.Array]) -> tuple[list[Address | None], NDArray[np.int32]]:
        parts = [cells.get(role, "") for role in ADDRESS_ROLES]
        # The leading array sets the length even if every part is a scalar.
        keys = pc.binary_join_element_wise(pa.repeat("", len(rows)), *parts, KEY_SEPARATOR)
        encoded = keys.dictionary_encode()
        addresses = [
            _parse_address_key(address_key, mapping.has_streets)
            for address_key in encoded.dictionary.to_pylist()
        ]
        return addresses, encoded.indices.to_numpy()

    if keep_streets or "address" not in cells_by_role:
        return encode_cells(cells_by_role)
    # The offline geocoder ignores streets, so without them all rows in a locality share one query.
    lines = cells_by_role.pop("address")
    if cells_by_role.keys() & {"city", "zip"}:
        localities, indices = encode_cells(cells_by_role)
        has_locality = np.array(
            [bool(address and (address.city or address.zip_code)) for address in localities]
        )
        if has_locality.all():
            return localities, indices
        lines = pc.if_else(has_locality.take(indices), "", lines)
    without_street = pc.replace_substring_regex(lines, _STREET_PREFIX, "", max_replacements=1)
    has_street = pc.match_substring_regex(lines, _STREET_AND_LOCALITY)
    return encode_cells(cells_by_role | {"address": pc.if_else(has_street, without_street, lines)})


@lru_cache(maxsize=100_000)
def _parse_address_key(address_key: str, has_streets: bool) -> Address | None:
    _, street, city, state, zip_code, country = [
        _clean_cached(part) or "" for part in address_key.split(KEY_SEPARATOR)
    ]
    if not zip_code.strip("0.-"):
        zip_code = ""
    if city or zip_code:
        return Address("", street, city, state, zip_code, country)
    repeats_state = state and re.search(rf"\b{re.escape(state)}\b[\s\d,-]*$", street, re.I)
    if repeats_state and find_locality(Address(street)).state:
        state = ""
    if not (street or state or country):
        return None
    if has_streets or not street:
        return Address("", street, "", state, "", country)
    return Address(f"{street}, {state}" if state else street, country=country)


class _GeocodedRecord(NamedTuple):
    """One geocoder result as numbers, so that an array of them can be indexed by row."""

    lat: float = np.nan
    lon: float = np.nan
    alternate_lat: float = np.nan
    alternate_lon: float = np.nan
    location_method: int = MISSING
    state: int = MISSING
    is_uncertain: bool = False
    error_code: int = MISSING
    notice_group: int = 0


def _set_locations(
    results: list[GeocodedLocation | InputError | None],
    indices: NDArray[np.int32],
    rows: NDArray[np.intp],
    sites: Sites,
    errors: RowErrors,
) -> None:
    """Store each row's geocoder result. `indices` gives each of `rows` its entry in `results`."""
    records = []
    notice_groups: dict[NoticeGroup, int] = {}
    for result in results:
        if isinstance(result, GeocodedLocation):
            alternate_lat, alternate_lon, *_ = result.alternative or (np.nan, np.nan)
            record = _GeocodedRecord(
                result.lat,
                result.lon,
                alternate_lat,
                alternate_lon,
                _METHODS_BY_LABEL[result.located_by],
                STATE_INDICES[result.state],
                result.is_uncertain,
                notice_group=notice_groups.setdefault(result.notices, len(notice_groups)),
            )
        else:
            record = _GeocodedRecord(
                error_code=MISSING if result is None else errors.register_error(result),
                notice_group=notice_groups.setdefault((), len(notice_groups)),
            )
        records.append(record)
    row_values = np.array(records, float).T.take(indices, axis=1)
    columns = dict(zip(_GeocodedRecord._fields, row_values, strict=True))
    sites.lat[rows] = columns["lat"]
    sites.lon[rows] = columns["lon"]
    sites.alternate_lat[rows] = columns["alternate_lat"]
    sites.alternate_lon[rows] = columns["alternate_lon"]
    sites.location_method[rows] = columns["location_method"]
    sites.state[rows] = columns["state"]
    sites.location_is_uncertain[rows] = columns["is_uncertain"]
    sites.notices.add_groups(list(notice_groups), columns["notice_group"].astype(np.intp), rows)
    sites.notices.clear(rows[sites.location_method[rows] == MISSING])
    errors.add_errors(rows, columns["error_code"])
