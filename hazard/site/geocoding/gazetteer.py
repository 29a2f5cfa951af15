"""The bundled gazetteer: locations of ZIP codes and cities, and names of countries."""

import gzip
import math
import re
import unicodedata
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from itertools import islice
from statistics import median
from typing import NamedTuple

from hazard.site.geocoding import local_names
from hazard.site.geocoding.states import STATE_NAMES
from hazard_data import GAZETTEER_FILE

KM_PER_DEG = 111.2
ZIP_FIELD_NAMES = ("zip", "lat", "lon", "city", "state", "adjacent_states")
_ABBREVIATIONS = {
    "st": "saint",
    "ste": "sainte",
    "ft": "fort",
    "mt": "mount",
    "n": "north",
    "s": "south",
    "e": "east",
    "w": "west",
    "hts": "heights",
}
# Apostrophes, and the periods between initials, do not separate words.
_INTRAWORD_PUNCTUATION = re.compile(r"'|(?<=\b[a-z])\.(?=[a-z]\b)")
_WORD = re.compile(r"[a-z0-9]+")
_uses_local_names = ContextVar("uses_local_names", default=False)
_uses_retired_zips = ContextVar("uses_retired_zips", default=True)


class GazetteerPlace(NamedTuple):
    """A ZIP code or a named place.

    Attributes:
        lat: Latitude in degrees.
        lon: Longitude in degrees.
        city: The postal city of the ZIP code.
        state: The state's postal code.
        zip_code: The ZIP code, or the one nearest to the named place.
        adjacent_states: Space-separated codes of other states that the ZIP code may extend into.
        alias: The name that was matched, if it is not the postal city.
        size: The population, as an equivalent count of ZIP codes.
    """

    lat: float
    lon: float
    city: str = ""
    state: str = ""
    zip_code: str = ""
    adjacent_states: str = ""
    alias: str = ""
    size: int = 1

    @property
    def label(self) -> str:
        """The display name, such as "Tulsa, OK"."""
        return f"{self.alias or self.city}, {self.state}"

    @property
    def name_key(self) -> str:
        """The normalized name under which the gazetteer indexes the place."""
        return build_name_key(split_words(self.alias or self.city))

    def compute_distance_km(self, lat: float, lon: float) -> float:
        """Compute the equirectangular distance in km to a point given in degrees."""
        east_deg = (lon - self.lon) * math.cos(math.radians(self.lat))
        return KM_PER_DEG * math.hypot(lat - self.lat, east_deg)


def split_words(text: str) -> list[str]:
    """Split `text` into lowercase words without accents or punctuation."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return _WORD.findall(_INTRAWORD_PUNCTUATION.sub("", text.lower()))


def build_name_key(name_words: list[str]) -> str:
    """Build an index key, with abbreviations expanded and no spaces: De Kalb equals DeKalb."""
    return "".join([_ABBREVIATIONS.get(word, word) for word in name_words])


def find_zip(zip_code: str) -> GazetteerPlace | None:
    """Find a five-digit ZIP code in the gazetteer, or else in the `zipcodes` package."""
    place = _find_current_zip(zip_code)
    if place is None and _uses_retired_zips.get():
        return _find_retired_zip(zip_code)
    return place


@lru_cache(maxsize=100_000)
def _find_current_zip(zip_code: str) -> GazetteerPlace | None:
    if fields := _find_record(f"zip {zip_code}"):
        lat, lon, city, state, adjacent_states = fields
        return GazetteerPlace(float(lat), float(lon), city, state, zip_code, adjacent_states)
    return None


@lru_cache(maxsize=100_000)
def _find_retired_zip(zip_code: str) -> GazetteerPlace | None:
    if not re.fullmatch("[0-9]{5}", zip_code):
        return None
    entry = local_names.find_zip_entry(zip_code)
    if entry is None:
        return None
    retired = GazetteerPlace(entry.lat, entry.lon, entry.city, entry.state, zip_code)
    postal_places = next(_iter_indexed_places(retired.name_key))
    same_city = [place for place in postal_places if place.state == retired.state]
    adjacent_states = find_central_place(same_city).adjacent_states if same_city else ""
    return GazetteerPlace(entry.lat, entry.lon, entry.city, entry.state, zip_code, adjacent_states)


def format_zip_records() -> str:
    """Return every ZIP code of the gazetteer as a line of tab-separated `ZIP_FIELD_NAMES`."""
    lines = _load_lines()
    zip_lines = lines[bisect_left(lines, "zip ") :]
    return "\n".join(zip_lines).replace("zip ", "")


def find_city(name_words: list[str], state: str | None) -> list[GazetteerPlace]:
    """Find the ZIP codes or places that have a name.

    Args:
        name_words: The name, from `split_words`.
        state: The postal code of the state to search, or None for all states.

    Returns:
        The matches of the highest rank that has any. A postal city outranks other names.
    """
    key = build_name_key(name_words)
    if not key:
        return []
    ranks = _iter_local_places(key, state) if _uses_local_names.get() else _iter_indexed_places(key)
    for candidates in ranks:
        if places := [place for place in candidates if state in (None, place.state)]:
            return places
    return []


def count_same_name_places(place: GazetteerPlace, use_local_names: bool = False) -> Counter[str]:
    """Measure the places in other states that have the name of `place`.

    Args:
        place: The place whose name is searched for.
        use_local_names: Whether to search the `zipcodes` package instead of the gazetteer.

    Returns:
        Their total size by state, as an equivalent count of ZIP codes.
    """
    if use_local_names:
        ranks = _iter_local_places(place.name_key, None)
    else:
        ranks = islice(_iter_indexed_places(place.name_key), 2)  # without townships
    sizes = Counter[str]()
    for candidates in ranks:
        for candidate in candidates:
            sizes[candidate.state] += candidate.size
    del sizes[place.state]
    return sizes


def find_country(text: str) -> str | None:
    """Find the name of the country with this name or ISO code. US territories give `US`."""
    fields = _find_record(f"country {build_name_key(split_words(text))}")
    return fields[0] if fields else None


def find_central_place(places: list[GazetteerPlace]) -> GazetteerPlace:
    """Find the place nearest to the median location, which itself may be in a lake or bay."""
    if len(places) == 1:
        return places[0]
    lat = median(place.lat for place in places)
    lon = median(place.lon for place in places)
    return min(places, key=lambda place: place.compute_distance_km(lat, lon))


def move_to_zipcodes_location(place: GazetteerPlace) -> GazetteerPlace:
    """Return `place` at the coordinates that the `zipcodes` package has for its ZIP code."""
    entry = local_names.find_zip_entry(place.zip_code)
    return place._replace(lat=entry.lat, lon=entry.lon) if entry else place


def ignore_retired_zips() -> AbstractContextManager[object]:
    """Return a context in which `find_zip` does not load the `zipcodes` package."""
    return _uses_retired_zips.set(False)


@contextmanager
def enable_local_names() -> Iterator[None]:
    """Make `find_city` search the `zipcodes` package instead of the gazetteer."""
    token = _uses_local_names.set(True)
    try:
        yield
    finally:
        _uses_local_names.reset(token)


@cache
def _load_lines() -> list[str]:
    """Load the gazetteer's lines. They are sorted, so a lookup parses only the one it finds."""
    return gzip.decompress(GAZETTEER_FILE.read_bytes()).decode().split("\n")


def _find_record(key: str) -> list[str]:
    """Return the tab-separated fields after `key`, or an empty list."""
    lines = _load_lines()
    prefix = f"{key}\t"
    line = lines[min(bisect_left(lines, prefix), len(lines) - 1)]
    return line.split("\t")[1:] if line.startswith(prefix) else []


def _iter_indexed_places(key: str) -> Iterator[list[GazetteerPlace]]:
    """Yield the places with a name, by rank: ZIP codes, Census places, towns and townships."""
    for entries in _find_record(f"town {key}") or [""]:
        places = map(_parse_place, entries.split(";") if entries else [])
        yield [place for place in places if place]


def _parse_place(entry: str) -> GazetteerPlace | None:
    """Parse `ZIP`, or `ZIP|lat|lon|size|name` for a named place and its nearest ZIP code."""
    zip_code, *details = entry.split("|")
    place = find_zip(zip_code)
    if place and details:
        lat, lon, size, name = details
        return place._replace(lat=float(lat), lon=float(lon), alias=name, size=int(size))
    return place


@cache
def _group_local_names(state: str) -> dict[str, list[tuple[local_names.NameRank, str, str]]]:
    """Group a state's (rank, name, ZIP code) entries by the first character of the name's key."""
    groups = defaultdict(list)
    for entry in local_names.iter_place_names(state):
        _, name, _ = entry
        # Expanding an abbreviation keeps its first character.
        initial = name[:1].lower()
        if not (initial.isascii() and initial.isalnum()):
            initial = build_name_key(split_words(name))[:1]
        groups[initial].append(entry)
    return dict(groups)


@cache
def _index_local_names(state: str, initial: str) -> dict[tuple[int, str], list[tuple[str, str]]]:
    """Map (rank, name key) to (ZIP code, name) pairs, for the keys that start with `initial`."""
    index: dict[tuple[int, str], list[tuple[str, str]]] = defaultdict(list)
    for rank, name, zip_code in _group_local_names(state).get(initial, ()):
        index[rank, build_name_key(split_words(name))].append((zip_code, name))
    return index


def _iter_local_places(key: str, state: str | None) -> Iterator[list[GazetteerPlace]]:
    """Yield the places with a name in the `zipcodes` package, by rank."""
    states = [state] if state else list(STATE_NAMES)
    indexes = [_index_local_names(code, key[:1]) for code in states]
    for rank in local_names.NameRank:
        entries = sorted(entry for index in indexes for entry in index.get((rank, key), ()))
        candidates = ((find_zip(zip_code), name) for zip_code, name in entries)
        yield [place._replace(alias=name) for place, name in candidates if place]
