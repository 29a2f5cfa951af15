"""Geocoding of street addresses with the US Census Bureau's service."""

import csv
import io
import json
import logging
import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from hazard.errors import InputError, ServiceError
from hazard.io import cache
from hazard.io.http import (
    RequestAttemptError,
    RequestRejectedError,
    get_service_client,
    parse_json_object,
)
from hazard.io.value_parsing import clean_text
from hazard.notices import geocoding as geocoding_notices
from hazard.site.geocoding.address_parsing import SAME_LOCALITY_KM, Address
from hazard.site.geocoding.address_similarity import is_same_address
from hazard.site.geocoding.gazetteer import GazetteerPlace
from hazard.site.geocoding.offline import ForeignAddressError, GeocodedLocation
from hazard.site.geocoding.states import STATE_CODES
from hazard.site.geocoding.zip_codes import ADD_ON_PATTERN, parse_zip_code
from hazard.text import quote_value

DEFAULT_URL = "https://geocoding.geo.census.gov/geocoder/locations"

_BENCHMARK = "Public_AR_Current"
_MAX_FIELD_LENGTH = 100
# A quarter of the service's limit: a batch stays under 5 MB, and a failed one loses little work.
_BATCH_ROW_COUNT = 2_500
_ROWS_PER_TIMEOUT = 125
_SAME_LOCATION_TOLERANCE_DEG = 0.002
# No request is sent for this long after a failure, so a long run does not time out on every chunk.
_RETRY_DELAY_S = 300
_TRAILING_ZIP_AND_COUNTRY = re.compile(
    rf"(?:(?:^|[ ,]+)(\d{{5}}){ADD_ON_PATTERN}?)?(?:[ ,]+(?:usa?|united states))?$", re.I
)

FallbackGeocoder = Callable[[Sequence[Address]], list[GeocodedLocation | InputError]]


class _CensusMatch(NamedTuple):
    lat: float
    lon: float
    matched_address: str
    is_exact: bool


# By `_CensusAddress.key`. None means that the service found no unique match.
_MatchesByKey = dict[str, _CensusMatch | None]


class _CensusAddress(NamedTuple):
    street: str
    city: str
    state: str
    zip_code: str

    @property
    def key(self) -> str:
        return json.dumps(self).lower()


class CensusGeocoder:
    """A geocoder that queries the Census service and caches its matches.

    An address that the service does not match gets the result of `fallback`, with a notice.
    """

    def __init__(self, fallback: FallbackGeocoder) -> None:
        self._service = get_service_client("The Census geocoder", "HAZARD_CENSUS_URL", DEFAULT_URL)
        self._fallback = fallback
        self._last_failure: ServiceError | None = None
        self._retry_time_s = 0.0

    def __call__(self, addresses: Sequence[Address]) -> list[GeocodedLocation | InputError]:
        """Geocode `addresses`.

        Returns:
            A location or an error for each address, in order.

        Raises:
            ServiceError: The service failed, and the only address has no fallback location.
        """
        fallback_results = self._fallback(addresses)
        queries = [
            None
            if isinstance(fallback_result, ForeignAddressError)
            else _build_census_address(address)
            for address, fallback_result in zip(addresses, fallback_results, strict=True)
        ]
        matches, failure = self._match_addresses({query.key: query for query in queries if query})
        results: list[GeocodedLocation | InputError] = []
        for fallback_result, query in zip(fallback_results, queries, strict=True):
            if query is None:
                results.append(fallback_result)
                continue
            match = matches.get(query.key)
            if match and (match.is_exact or not _is_in_other_locality(match, fallback_result)):
                results.append(_build_location(match, fallback_result))
            else:
                has_failed = failure is not None and query.key not in matches
                results.append(_explain_fallback(fallback_result, has_failed))
        if failure and len(results) == 1 and isinstance(results[0], InputError):
            raise failure  # The address may be valid, so the failure is the cause to report.
        return results

    def _match_addresses(
        self, queries: dict[str, _CensusAddress]
    ) -> tuple[_MatchesByKey, ServiceError | None]:
        """Return the cached and fetched matches, and the failure that interrupted fetching."""
        scope = f"{self._service.url} {_BENCHMARK} with exactness"
        matches: _MatchesByKey = {}
        for key, entry in cache.get_entries(scope, queries).items():
            fields = json.loads(entry.text)
            matches[key] = _CensusMatch(*fields) if fields else None
        uncached = [query for key, query in queries.items() if key not in matches]
        if uncached and time.monotonic() < self._retry_time_s:
            return matches, self._last_failure
        try:
            for fetched in self._fetch_matches(uncached):
                cache.set_entries(scope, {key: json.dumps(match) for key, match in fetched.items()})
                matches |= fetched
        except ServiceError as error:
            logging.getLogger("hazard").warning("%s", error)
            self._last_failure = error
            self._retry_time_s = time.monotonic() + _RETRY_DELAY_S
            return matches, error
        return matches, None

    def _fetch_matches(self, queries: list[_CensusAddress]) -> Iterator[_MatchesByKey]:
        """Yield the matches of each request, so that they are cached before the next one."""
        if len(queries) == 1:
            line = str(Address("", *queries[0]))
            if len(line) <= _MAX_FIELD_LENGTH:
                yield self._fetch_single_match(queries[0], line)
                return
        for start in range(0, len(queries), _BATCH_ROW_COUNT):
            yield self._fetch_batch(queries[start : start + _BATCH_ROW_COUNT])

    def _fetch_single_match(self, query: _CensusAddress, line: str) -> _MatchesByKey:
        params = {"address": line, "benchmark": _BENCHMARK, "format": "json"}
        parse_response = partial(_parse_single_response, query)
        try:
            match = self._service.request("onelineaddress", parse_response, params=params)
        except RequestRejectedError as error:
            if error.status != 400:  # The service returns 400 for an address that it cannot parse.
                raise
            return {}
        return {query.key: match}

    def _fetch_batch(self, batch: list[_CensusAddress]) -> _MatchesByKey:
        table = io.StringIO()
        csv.writer(table).writerows((row_id, *query) for row_id, query in enumerate(batch, 1))
        timeout_factor = 1 + len(batch) / _ROWS_PER_TIMEOUT
        return self._service.request(
            "addressbatch",
            partial(_parse_batch_response, batch),
            timeout_factor,
            data={"benchmark": _BENCHMARK},
            files={"addressFile": ("addresses.csv", table.getvalue().encode(), "text/csv")},
        )


def _is_in_other_locality(
    match: _CensusMatch, fallback_result: GeocodedLocation | InputError
) -> bool:
    if isinstance(fallback_result, InputError):
        return False
    locality = GazetteerPlace(fallback_result.lat, fallback_result.lon)
    return locality.compute_distance_km(match.lat, match.lon) > SAME_LOCALITY_KM


def _build_location(
    match: _CensusMatch, fallback_result: GeocodedLocation | InputError
) -> GeocodedLocation:
    if match.is_exact:
        return GeocodedLocation(match.lat, match.lon, "street", match.matched_address)
    notice = geocoding_notices.INEXACT_MATCH.fill_placeholders(
        matched=quote_value(match.matched_address)
    )
    is_uncorroborated = isinstance(fallback_result, InputError) or fallback_result.is_uncertain
    return GeocodedLocation(
        match.lat,
        match.lon,
        "street",
        match.matched_address,
        (notice,),
        is_uncertain=is_uncorroborated,
    )


def _explain_fallback(
    result: GeocodedLocation | InputError, has_failed: bool
) -> GeocodedLocation | InputError:
    """Add the reason that the service gave no location to the fallback's result."""
    if isinstance(result, InputError):
        cause = "did not respond" if has_failed else "found no unique match"
        return type(result)(f"The Census geocoder {cause}. {result}", result.field)
    notice = geocoding_notices.GEOCODER_DOWN if has_failed else geocoding_notices.STREET_NOT_FOUND
    return result._replace(notices=(*result.notices, notice))


def _build_census_address(address: Address) -> _CensusAddress | None:
    """Return the service's four fields, or None without a street, which the service requires."""
    if address.line or not (address.city or address.state or address.zip_code):
        line = re.sub(r"[\r\n]+", ", ", address.line or address.street)
        fields = _split_address_line(_sanitize_text(line))
    else:
        fields = _CensusAddress(
            _sanitize_text(address.street),
            _sanitize_text(address.city),
            _sanitize_text(address.state),
            parse_zip_code(_sanitize_text(address.zip_code)) or "",
        )
    if not fields.street:
        return None
    return _CensusAddress(*(field[:_MAX_FIELD_LENGTH] for field in fields))


def _sanitize_text(text: str) -> str:
    """Replace each run of whitespace and unprintable characters with one space."""
    characters = (
        character if character.isprintable() else " " for character in clean_text(text) or ""
    )
    return " ".join("".join(characters).split())


def _split_address_line(line: str) -> _CensusAddress:
    """Split a line at its commas. Without commas, the city and state stay in the street field."""
    ending = _TRAILING_ZIP_AND_COUNTRY.search(line)
    assert ending  # The pattern matches the empty string.
    parts = [part.strip() for part in line[: ending.start()].split(",") if part.strip()]
    state = ""
    if len(parts) > 1:
        city_and_state = re.fullmatch(r"(.+) ([A-Za-z]{2})", parts[-1])
        if parts[-1].lower().replace(".", "") in STATE_CODES:
            state = parts.pop()
        elif city_and_state and city_and_state[2].lower() in STATE_CODES:
            parts[-1], state = city_and_state.groups()
    city = parts.pop() if len(parts) > 1 else ""
    street = ", ".join(parts)
    if not city and not re.search(r"\d\S* +\S", street):
        street = ""  # A single part with no house number is a city.
    return _CensusAddress(street, city, state, ending[1] or "")


def _build_match(lon: str | float, lat: str | float, address: str, is_exact: bool) -> _CensusMatch:
    if not (abs(float(lat)) <= 72 and 64 <= abs(float(lon)) <= 180):
        raise ValueError(f"({lat}, {lon}) is outside the US")
    return _CensusMatch(float(lat), float(lon), address, is_exact)


def _parse_single_response(query: _CensusAddress, content: bytes) -> _CensusMatch | None:
    """Return the best candidate, or None if there is none or the candidates are far apart."""
    matches = []
    try:
        for candidate in parse_json_object(content)["result"]["addressMatches"]:
            address = str(candidate["matchedAddress"])
            # Unlike a batch response, this one does not report whether a match is exact.
            is_exact = is_same_address(query.street, query.city, query.zip_code, address)
            point = candidate["coordinates"]
            matches.append(_build_match(point["x"], point["y"], address, is_exact))
    except (KeyError, TypeError, ValueError) as error:
        raise RequestAttemptError("the response has no valid list of address matches") from error
    points = [(match.lat, match.lon) for match in matches]
    if any(math.dist(point, points[0]) >= _SAME_LOCATION_TOLERANCE_DEG for point in points):
        return None
    return max(matches, key=lambda match: match.is_exact, default=None)


def _parse_batch_response(batch: list[_CensusAddress], content: bytes) -> _MatchesByKey:
    """Parse the CSV response. A missing or malformed row is omitted, so it is not cached."""
    keys_by_id = {str(row_id): query.key for row_id, query in enumerate(batch, 1)}
    matches: _MatchesByKey = {}
    for line in content.decode("utf-8-sig", "replace").splitlines():
        try:
            row_id, _, status, *details = next(csv.reader([line]))
            if status == "Match":
                match_type, address, coordinates, _tiger_line_id, _side, *_ = details
                lon, lat = coordinates.split(",")
                matches[keys_by_id[row_id]] = _build_match(lon, lat, address, match_type == "Exact")
            elif status in ("No_Match", "Tie"):
                matches[keys_by_id[row_id]] = None
        except LookupError, ValueError, csv.Error:
            continue
    if not matches:
        raise RequestAttemptError("the response is not a CSV table of address matches")
    return matches
