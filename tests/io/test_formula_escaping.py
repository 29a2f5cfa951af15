"""Formula escaping in CSV output."""

import csv

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hazard
from hazard.io.formula_escaping import escape_formula
from hazard.io.tables.column_escaping import escape_column, unescape_column

FORMULAS = [
    "=1+1",
    "+SUM(A1:A9)",
    "-2+3",
    "-A1",
    "@SUM(1)",
    " =1+1",
    "\t=1+1",
    "\r\n=1+1",
    "＝1+1",
    "+1-918-555-0100",
    "-1\n=1+1",
    "-inf",
    "--1",
]
LITERALS = [
    "-95.99",
    "+36.15",
    "-95,99",
    "-.5",
    "-1e-5",
    "-1,234.50",
    "-$1,200",
    "-5%",
    " -95.99 ",
    "-95.99, 36.15",
    "+36.15 -95.99",
    "-95° 59' 24\" W",
    "-95:59:24.5",
    "-",
    "--",
    "a=b",
    "'=1+1",
    "",
]


def read_rows(path, delimiter=","):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


@pytest.mark.parametrize("text", FORMULAS)
def test_formula_is_escaped(text):
    assert escape_formula(text) == f"'{text}"
    assert escape_column(pa.array(["-1", text])).to_pylist() == ["-1", f"'{text}"]


@pytest.mark.parametrize("text", LITERALS)
def test_literal_is_not_escaped(text):
    assert escape_formula(text) == text
    assert escape_column(pa.array(["=1", text])).to_pylist() == ["'=1", text]


@given(st.lists(st.none() | st.text("=+-@＝ \t\n1.,e°Wxé", max_size=6)))
def test_column_escaping_matches_scalar_escaping_and_is_reversible(cells):
    column = pa.array(["sliced off", *cells], pa.string())[1:]
    escaped = escape_column(column)
    assert escaped.to_pylist() == [cell and escape_formula(cell) for cell in cells]
    assert escape_column(escaped) == escaped
    assert unescape_column(escaped) == column


@pytest.mark.parametrize(("suffix", "delimiter"), [("csv", ","), ("tsv", "\t")])
def test_screen_escapes_headers_and_cells(cli, tmp_path, suffix, delimiter):
    source, output = tmp_path / "in.csv", tmp_path / f"out.{suffix}"
    source.write_text("name,lat,lon,risk_category,=2+2\n=1+1,36.15,-95.99,IV,-7\n")
    assert cli("screen", source, "-o", output).status == 0
    header, row = read_rows(output, delimiter)
    assert header[4] == "'=2+2"
    assert row[:5] == ["'=1+1", "36.15", "-95.99", "IV", "-7"]
    assert row[header.index("site_lon")] == "-95.99"

    assert cli("screen", source, "-o", output, "--no-escape-formulas").status == 0
    header, row = read_rows(output, delimiter)
    assert (header[4], row[0]) == ("=2+2", "=1+1")


def test_csv_output_escapes_every_text_type(tmp_path):
    text = pa.array(["=1+1"])
    columns = {
        "large": text.cast(pa.large_string()),
        "view": text.cast(pa.string_view()),
        "dictionary": text.dictionary_encode(),
    }
    pq.write_table(pa.table(columns | {"lat": [36], "lon": [-96]}), tmp_path / "in.parquet")
    hazard.screen_file(tmp_path / "in.parquet", tmp_path / "out.csv", risk_category="IV")
    assert read_rows(tmp_path / "out.csv")[1][:3] == ["'=1+1"] * 3


def test_screening_escaped_output_changes_no_text_or_verdict(tmp_path):
    source, first, second = (tmp_path / f"{name}.csv" for name in ("in", "first", "second"))
    source.write_text(
        "name,@lat,@lon,use\n"
        "=1+1,35.34,-97.49,- hospital\n"
        "@yard,35.34,-97-29-24,+depot\n"
        "-x,35.34,-97.49,-\n"
    )
    options = {"use_map": {"+depot": "II"}, "ae_ft2": 100_000}
    hazard.screen_file(source, first, **options)
    hazard.screen_file(first, second, **options)
    result = pd.read_csv(second)
    assert list(result["name"]) == ["'=1+1", "'@yard", "'-x"]
    assert list(result.tornado_design) == ["required", "not_required", "confirm"]
    assert list(result.hz_tornado_design) == list(result.tornado_design)
    assert list(result.hz_site_lon) == list(result.site_lon)
    frame = hazard.screen(pd.read_csv(first), **options)
    assert list(frame.hz_tornado_design) == list(result.tornado_design)
