"""A notice about an input file reaches every output."""

import html
import json
import re
import shutil
import subprocess
from dataclasses import replace

import geopandas
import openpyxl
import pandas as pd
import pyogrio
import pytest

import hazard
from hazard.notices.files import ENCODING_GUESSED, ENDS_IN_MID_ROW
from hazard.notices.notice import create_check, create_danger
from hazard.portfolio.inputs.loader import open_datasets

HOSPITAL = {
    "type": "Feature",
    "properties": {"use": "hospital"},
    "geometry": {"type": "Point", "coordinates": [-95.99, 36.15]},
}
FIRST_PAGE = json.dumps(
    {"type": "FeatureCollection", "numberMatched": 500, "numberReturned": 1, "features": [HOSPITAL]}
)
LEGACY_CSV = "name,lat,lon,use\nHôpital Général,36.15,-95.99,hospital\n".encode("cp1252")
TRUNCATION_NOTICE = re.compile(r"page\.geojson: [^.]*truncated")
ENCODING_NOTICE = re.compile(r"legacy\.csv: [^.]*UTF-8")
READERS = {
    "csv": pd.read_csv,
    "xlsx": lambda path: pd.read_excel(path, engine="openpyxl"),
    "gpkg": geopandas.read_file,
    "geojson": geopandas.read_file,
    "parquet": pd.read_parquet,
}


@pytest.fixture
def page(tmp_path):
    (tmp_path / "page.geojson").write_text(FIRST_PAGE)
    return tmp_path / "page.geojson"


@pytest.fixture
def legacy_csv(tmp_path):
    (tmp_path / "legacy.csv").write_bytes(LEGACY_CSV)
    return tmp_path / "legacy.csv"


def screen_by_occupancy(inputs, output, **options):
    return hazard.screen_file(inputs, output, risk_category="by-use", **options)


@pytest.mark.parametrize("suffix", READERS)
@pytest.mark.parametrize("fields", [None, "tornado_design"])
def test_truncation_notice_is_on_every_row(page, legacy_csv, suffix, fields):
    output = page.with_name(f"out.{suffix}")
    summary = screen_by_occupancy([page, legacy_csv], output, fields=fields)
    rows = READERS[suffix](output)
    assert list(rows.notice_level) == ["danger", "danger"]
    assert all(TRUNCATION_NOTICE.search(text) for text in rows.warnings)
    assert ["legacy.csv: " in text for text in rows.warnings] == [False, True]
    assert [notice.rows for notice in summary.notices if notice.code == "query_cut_short"] == [None]


def test_complete_input_gains_no_column_or_metadata(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("lat,lon,use\n36.15,-95.99,hospital\n")
    output = tmp_path / "out.geojson"
    screen_by_occupancy(source, output, fields="tornado_design")
    content = json.loads(output.read_text())
    assert list(content) == ["type", "features"]
    assert list(content["features"][0]["properties"]) == ["lat", "lon", "use", "tornado_design"]


def test_file_metadata_holds_the_notices(page):
    paths = {suffix: page.with_name(f"out.{suffix}") for suffix in ("geojson", "gpkg", "parquet")}
    for path in paths.values():
        screen_by_occupancy(page, path)
        assert screen_by_occupancy(path, page.with_name("again.csv")).rows == 1
    layer_metadata = pyogrio.read_info(paths["gpkg"])["layer_metadata"]
    assert "truncated" in layer_metadata["DESCRIPTION"]
    for notices in (
        json.loads(paths["geojson"].read_text())["hazard"]["notices"],
        json.loads(layer_metadata["hazard_notices"]),
        pd.read_parquet(paths["parquet"]).attrs["hazard_notices"],
    ):
        assert [notice["code"] for notice in notices] == ["query_cut_short"]


def test_dataframe_keeps_the_truncation_of_its_source(page):
    output = page.with_name("out.parquet")
    screen_by_occupancy(page, output)
    frame = pd.read_parquet(output)[["site_lat", "site_lon"]]
    result = hazard.screen(frame, "IV", fields="tornado_design")
    assert result.attrs["hazard_notices"][0]["code"] == "query_cut_short"
    assert "truncated" in result.warnings[0]


def test_reports_workbook_and_terminal_show_the_notices(cli, page, legacy_csv):
    workbook, brief, report = map(page.with_name, ("out.xlsx", "brief.html", "report.html"))
    flags = ["-o", workbook, "--brief", brief, "--report", report, "--risk", "by-use"]
    result = cli("screen", page, legacy_csv, *flags)
    summary_rows = [str(row[0]) for row in openpyxl.load_workbook(workbook)["summary"].values]
    for text in (
        result.err,
        brief.read_text(encoding="utf-8"),
        report.read_text(encoding="utf-8"),
        " ".join(summary_rows[: summary_rows.index("Is tornado design required?")]),
    ):
        assert TRUNCATION_NOTICE.search(text) and ENCODING_NOTICE.search(text)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
@pytest.mark.parametrize("extra_count", [0, 2, 20])
def test_brief_names_every_notice_on_one_page(tmp_path, monkeypatch, extra_count):
    def open_with_notices(source):
        notices = [ENCODING_GUESSED.fill_placeholders(encoding="cp1252"), ENDS_IN_MID_ROW]
        for index in range(extra_count):
            create_notice = create_danger if index % 2 else create_check
            notices.append(create_notice(f"extra_{index}", f"extra {index}. {'Long text. ' * 25}"))
        return [replace(dataset, notices=notices) for dataset in open_datasets(source)]

    monkeypatch.setattr("hazard.portfolio.pipeline.open_datasets", open_with_notices)
    long_name = "Wordy Memorial " * 10
    frame = pd.DataFrame(
        {"name": long_name, "owner": [f"{long_name}{index}" for index in range(40)]}
    )
    frame = frame.assign(lat=36.15, lon=range(-120, -80), use=["hospital", "school"] * 20)
    source = tmp_path / f"{long_name}.csv"
    frame.to_csv(source, index=False)
    brief, pdf = tmp_path / "brief.html", tmp_path / "brief.pdf"
    screen_by_occupancy(
        source, tmp_path / "out.csv", brief=brief, group_by="owner", where=f"name={long_name}"
    )
    text = brief.read_text(encoding="utf-8")
    assert ENDS_IN_MID_ROW.text[:40] in html.unescape(text)
    assert "cp1252" in text or "encoding guessed" in text
    assert all(re.search(rf"extra {index}\b", text) for index in range(extra_count))
    command = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--disable-background-networking", f"--print-to-pdf={pdf}", brief.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 1
