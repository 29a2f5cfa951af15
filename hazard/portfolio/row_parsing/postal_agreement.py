"""Select the rows whose coordinates, city and state all agree with their ZIP code.

Most rows of a real list do, and need no parsing of their addresses.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.assessment.sites import STATES
from hazard.io.tables.batch import Batch
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.row_parsing.cells import to_filled_text
from hazard.site.geocoding.gazetteer import ZIP_FIELD_NAMES, find_country, format_zip_records

_ZIP_COUNT = 100_000


class ZipAgreement(NamedTuple):
    """Each row's ZIP code, if the row has that ZIP code's postal city and state.

    Attributes:
        agrees: A mask of those rows. The other fields apply only to them.
        lat: The ZIP code's latitude in degrees.
        lon: Its longitude in degrees.
        state: Its index into `STATES`.
    """

    agrees: BoolArray
    lat: FloatArray
    lon: FloatArray
    state: NDArray[np.integer]


class _ZipTable(NamedTuple):
    record_indices: NDArray[np.int32]  # by ZIP code as an integer; MISSING if it is unknown
    lat: FloatArray
    lon: FloatArray
    lowercase_cities: pa.Array
    states: NDArray[np.integer]


@cache
def _load_zip_table() -> _ZipTable:
    records = pa.csv.read_csv(
        pa.py_buffer(format_zip_records().encode()),
        pa.csv.ReadOptions(column_names=ZIP_FIELD_NAMES),
        pa.csv.ParseOptions(delimiter="\t", quote_char=False),
    )
    record_indices = np.full(_ZIP_COUNT, MISSING, np.int32)
    record_indices[records["zip"].to_numpy()] = np.arange(len(records))
    return _ZipTable(
        record_indices,
        records["lat"].to_numpy(),
        records["lon"].to_numpy(),
        pc.ascii_lower(records["city"]).combine_chunks(),
        _encode_states(records["state"]),
    )


def _encode_states(texts: pa.Array) -> NDArray[np.integer]:
    return pc.index_in(texts, pa.array(STATES)).fill_null(MISSING).to_numpy()


def _parse_zip_numbers(texts: pa.Array) -> NDArray[np.int32]:
    """Return each ZIP code or ZIP+4 as an integer, or 0. A spreadsheet may drop a leading zero."""
    lengths = pc.binary_length(texts).to_numpy()
    is_zip = pc.ascii_is_decimal(texts).to_numpy(False) & ((lengths == 4) | (lengths == 5))
    rows = np.flatnonzero(lengths > 5)
    is_zip[rows] = pc.match_substring_regex(texts.take(rows), r"^\d{5}-\d{4}$").to_numpy(False)
    digits = pc.binary_slice(pc.if_else(is_zip, texts, "0").cast(pa.binary()), 0, 5)
    return digits.cast(pa.int32()).to_numpy()


def _select_us_rows(countries: pa.Array) -> BoolArray:
    encoded = countries.dictionary_encode()
    is_us = [not text or find_country(text) == "US" for text in encoded.dictionary.to_pylist()]
    return np.array(is_us).take(encoded.indices.to_numpy())


def match_postal_localities(batch: Batch, mapping: ColumnMapping) -> ZipAgreement | None:
    """Compare each row's city and state with those of its ZIP code.

    Returns:
        The comparison, or None if the city, the state and the ZIP code are not three columns.
    """
    if not mapping.columns.keys() >= {"city", "state", "zip"}:
        return None

    def read_texts(role: str) -> pa.Array:
        return to_filled_text(batch.columns[mapping.columns[role]])

    table = _load_zip_table()
    indices = table.record_indices.take(_parse_zip_numbers(read_texts("zip")))
    states = table.states.take(indices)
    cities = table.lowercase_cities.take(np.maximum(indices, 0))
    agrees = (indices != MISSING) & (states != MISSING)
    agrees &= states == _encode_states(read_texts("state"))
    agrees &= pc.equal(cities, pc.ascii_lower(read_texts("city"))).to_numpy(zero_copy_only=False)
    if "country" in mapping.columns:
        agrees &= _select_us_rows(read_texts("country"))
    return ZipAgreement(agrees, table.lat.take(indices), table.lon.take(indices), states)
