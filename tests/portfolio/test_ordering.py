"""Sorting rows (`sort`) and keeping the first (`top`)."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hazard
from hazard.portfolio.selection import external_sort

SITES = """name,lat,lon,zone,size,built
a,36.15,-95.99,west,90,2001-05-01
b,36.15,-95.99,East,,1999-12-31
c,36.15,-95.99,west,"1,200",
d,36.15,-95.99,East,n/a,2020-01-01
e,47.60,-122.3,,90.0,2001-05-02
f,36.15,-95.99,west,-5,unknown
"""


@pytest.mark.parametrize(
    ("options", "expected_names"),
    [
        ({"sort": "size"}, "faecdb"),
        ({"sort": "SIZE:desc"}, "caefdb"),
        ({"sort": ["zone:desc", "size"]}, "facdbe"),
        ({"sort": "outlook:desc", "top": 1}, "e"),
        ({"sort": "size:desc", "top": 2, "group_by": "zone"}, "caedb"),
        ({"top": 1, "group_by": "zone"}, "bae"),
        ({"top": 99, "where": "size<100"}, "afe"),
        ({"where": ["built>=2001-05-01", "built<2020-01-01"]}, "ae"),
        ({"where": "risk_category>=iii", "sort": "input_row:desc"}, "fedcba"),
    ],
)
def test_file_and_frame_have_expected_order(screen, tmp_path, options, expected_names):
    options |= {"columns": {"ae": None}}
    assert "".join(screen(SITES, **options)["name"]) == expected_names
    frame = pd.read_csv(tmp_path / "in.csv", dtype=str, keep_default_na=False)
    result = hazard.screen(frame, "IV", **options)
    assert "".join(result["name"]) == "".join(frame["name"][result.index]) == expected_names


def test_numbers_follow_decimal_comma_of_file(screen):
    text = "name;lat;lon;score\na;36,15;-95,99;1.200,5\nb;36,15;-95,99;1,250\nc;36,15;-95,99;2\n"
    assert "".join(screen(text, sort="score", where="score>1")["name"]) == "bca"


def test_long_ids_sort_exactly(screen):
    ids = ["90071992547409931", "90071992547409930", "5"]
    text = "id,lat,lon\n" + "".join(f"{value},36.15,-95.99\n" for value in ids)
    assert list(screen(text, sort="id")["id"]) == ids[::-1]


def test_column_name_may_contain_operator(screen):
    text = "name,lat,lon,age>65\na,36.15,-95.99,3\nb,36.15,-95.99,30\n"
    assert list(screen(text, where="age>65=3")["name"]) == ["a"]
    assert list(screen(text, where="age>65>3")["name"]) == ["b"]


def test_comparison_reports_rows_without_number(screen):
    notices = screen(SITES, where="size>0", columns={"ae": None}).attrs["notices_by_code"]
    assert notices["where_not_comparable"].endswith(": 2.")


@pytest.mark.parametrize("top", [None, 7])
def test_spilled_runs_match_pandas(tmp_path, monkeypatch, top):
    """Each file is a run. Their categories together overflow the 8-bit codes of each."""
    monkeypatch.setattr(external_sort, "RUN_BYTES", 40_000)
    generator = np.random.default_rng(0)
    frames = []
    for part in range(5):
        frame = pd.DataFrame({"id": np.arange(600) + 600 * part, "lat": 36.15, "lon": -95.99})
        frame["score"] = generator.choice([*range(40), np.nan], len(frame))
        frame["zone"] = generator.integers(0, 20, len(frame))
        frame["tag"] = pd.Categorical([f"t{part}-{row % 100}" for row in range(len(frame))])
        table = pa.Table.from_pandas(frame)
        table = table.append_column("view", pa.repeat("x", len(frame)).cast(pa.string_view()))
        pq.write_table(table, tmp_path / f"{'abcde'[part]}.parquet")
        frames.append(frame.astype({"tag": str}))
    options = {"sort": "score:desc", "top": top, "group_by": "zone", "risk_category": "IV"}
    summary = hazard.screen_file(tmp_path / "*.parquet", f"{tmp_path}/out/", **options)
    expected = pd.concat(frames).sort_values("score", ascending=False, kind="stable")
    if top:
        expected = expected.groupby("zone").head(top)
    result = pd.read_parquet(tmp_path / "out")
    assert result[["id", "tag"]].values.tolist() == expected[["id", "tag"]].values.tolist()
    assert (summary.rows, summary.rows_written) == (3000, top and 20 * top)


@pytest.mark.parametrize(
    "scores",
    [
        pa.array([2.5, 1.125, 30], pa.float32()),
        pa.array(["2.5", "1.125", "30"]).cast(pa.decimal128(6, 3)),
    ],
)
def test_decimal_comma_does_not_apply_to_numeric_columns(tmp_path, scores):
    columns = {"name": list("abc"), "lat": [36.15] * 3, "lon": [-95.99] * 3, "score": scores}
    pq.write_table(pa.table(columns), tmp_path / "in.parquet")
    output = tmp_path / "out.csv"
    options = {"risk_category": "IV", "decimal": ",", "sort": "score", "where": "score<10"}
    hazard.screen_file(tmp_path / "in.parquet", output, **options)
    assert "".join(pd.read_csv(output)["name"]) == "ba"


def test_decimal_comma_applies_only_to_text_cells_of_mixed_column(tmp_path):
    scores = ["2,5", 1.125, "1.125", "n/a", None]
    frame = pd.DataFrame({"name": list("abcde"), "lat": 36.15, "lon": -95.99, "score": scores})
    frame.to_excel(tmp_path / "in.xlsx", index=False)
    output = tmp_path / "out.csv"
    hazard.screen_file(tmp_path / "in.xlsx", output, risk_category="IV", decimal=",", sort="score")
    assert "".join(pd.read_csv(output)["name"]) == "bacde"
