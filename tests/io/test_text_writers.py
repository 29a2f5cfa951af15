"""The vectorized XLSX and GeoJSON writers, against independent parsers."""

import datetime
import json
import math

import openpyxl
import pyarrow as pa
import pyproj
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

from hazard.errors import LimitError
from hazard.io.formats import WRITERS
from hazard.io.output_specification import OutputSpecification
from hazard.io.writers import row_text

TEXTS = (
    st.none() | st.text() | st.sampled_from(["=1+1", " 007 ", "<r>&</r>", "_x0041_", 'a"\\\r\n'])
)
NUMBERS = st.none() | st.floats() | st.sampled_from([40_000.0, -0.0, 1e15, 1e22, 1e-7])
INTEGERS = st.none() | st.integers(-(2**63), 2**63 - 1)
ROWS = st.lists(st.tuples(TEXTS, NUMBERS, INTEGERS, st.none() | st.booleans()), max_size=12)


@pytest.fixture(scope="module")
def directory(tmp_path_factory):
    return tmp_path_factory.mktemp("outputs")


def build_table(rows):
    """Return `rows` in batches of five, with the text again as a dictionary, and a point."""
    types = (pa.string(), pa.float64(), pa.int64(), pa.bool_())
    columns = [pa.array([row[index] for row in rows], types[index]) for index in range(4)]
    points = pa.array([shapely.Point(-96, 36.15).wkb] * len(rows), pa.binary())
    names = ["text", "number", "integer", "flag", "label", "geometry"]
    table = pa.table([*columns, columns[0].dictionary_encode(), points], names)
    return pa.Table.from_batches(table.to_batches(5), table.schema)


def write_output(path, table, geometry_name=None):
    output = OutputSpecification(table.schema, geometry_name, pyproj.CRS(4326))
    WRITERS[path.suffix[1:]](path, output, iter(table.to_batches()))
    return path


def read_cells(path):
    worksheet = openpyxl.load_workbook(path).active
    assert all(cell.data_type != "f" for row in worksheet for cell in row)
    return list(worksheet.iter_rows(min_row=2, values_only=True))


@given(ROWS)
@example([])
def test_geojson_preserves_values_and_types(directory, rows):
    path = write_output(directory / "out.geojson", build_table(rows), "geometry")
    features = json.loads(path.read_bytes())["features"]
    for feature, (text, number, integer, flag) in zip(features, rows, strict=True):
        expected_number = number if number is not None and math.isfinite(number) else None
        expected = [text, expected_number, integer, flag, text]
        assert repr(list(feature["properties"].values())) == repr(expected)
        assert feature["geometry"] == {"type": "Point", "coordinates": [-96, 36.15]}


@settings(max_examples=25)
@given(ROWS)
@example([])
def test_workbook_preserves_values(directory, rows):
    path = write_output(directory / "out.xlsx", build_table(rows), "geometry")
    for cells, (text, number, integer, flag) in zip(read_cells(path), rows, strict=True):
        assert unescape(cells[0] or "") == unescape(cells[4] or "") == (text or "")
        if number is not None and not math.isfinite(number):
            number = None if math.isnan(number) else str(number)
        if integer is not None and abs(integer) >= 10**15:
            integer = str(integer)
        assert cells[1:4] == (number, integer, flag)


def test_workbook_stores_dates_as_dates(directory):
    values = [
        datetime.datetime(2020, 1, 2, 3, 4, 5, 500_000),
        datetime.date(1900, 2, 28),
        datetime.date(1900, 3, 1),
        datetime.time(13, 30),
        datetime.date(1850, 1, 2),
    ]
    table = pa.table({str(index): [value] for index, value in enumerate(values)})
    [cells] = read_cells(write_output(directory / "out.xlsx", table))
    midnights = [datetime.datetime(1900, 2, 28), datetime.datetime(1900, 3, 1)]
    assert list(cells) == [values[0], *midnights, values[3], "1850-01-02"]


def test_workbook_rows_continue_across_chunks(directory, monkeypatch):
    monkeypatch.setattr(row_text, "_CHUNK_FRAGMENT_COUNT", 12)
    table = pa.Table.from_batches(pa.table({"index": range(23)}).to_batches(5))
    assert read_cells(write_output(directory / "out.xlsx", table)) == [(i,) for i in range(23)]


def test_workbook_over_zip_limit_uses_zip64(directory, monkeypatch):
    monkeypatch.setattr("zipfile.ZIP64_LIMIT", 20_000)
    table = pa.table({"index": range(1_000)})
    assert read_cells(write_output(directory / "out.xlsx", table))[-1] == (999,)


def test_workbook_rejects_long_label_by_row(directory):
    table = pa.table({"notes": pa.array(["a", None, "x" * 32_768]).dictionary_encode()})
    with pytest.raises(LimitError, match="Row 3 of column 'notes'"):
        write_output(directory / "out.xlsx", table)


def test_workbook_escapes_underscore_before_control_character(directory):
    text = "_x0041\x01"  # the escape of \x01 starts with an underscore, which completes _x0041_
    [(cell,)] = read_cells(write_output(directory / "out.xlsx", pa.table({"text": [text]})))
    assert unescape(cell) == text
