"""The brief, the report's order, and a workbook's summary and worklist."""

import html
import re
import shutil
import subprocess

import openpyxl
import pandas as pd
import pytest

import hazard

# The Chicago hospitals differ only in bed count. Seattle is outside the tornado-prone region.
HOSPITALS = pd.DataFrame(
    [
        ("Small", 4, 41.88, -87.63),
        ("Seattle", 900, 47.6, -122.3),
        ("=Large<b>", 900, 41.88, -87.63),
        ("Middling", 90, 41.88, -87.63),
    ],
    columns=["name", "beds", "lat", "lon"],
).assign(use="hospital")


def screen_with_reports(frame, directory, **options):
    frame.to_csv(directory / "in.csv", index=False)
    paths = {name: directory / f"{name}.html" for name in ("brief", "report")}
    options = {"risk_category": "by-use"} | options | paths
    summary = hazard.screen_file(directory / "in.csv", directory / "out.xlsx", **options)
    return summary, *(path.read_text(encoding="utf-8") for path in paths.values())


def test_reports_rank_by_occupants_and_escape_names(tmp_path):
    for page in screen_with_reports(HOSPITALS, tmp_path)[1:]:
        assert page.index("=Large&lt;b&gt;") < page.index("Middling") < page.index("Small")
        assert "Seattle" not in page and "Cook County, IL" in page
        assert "not ASCE's value" in html.unescape(page) and not re.search("(src|href)=", page)


def test_brief_shows_filter_defaults_and_danger_notice(tmp_path):
    frame = HOSPITALS.assign(vt_mph=50, lat=35.34, lon=-97.49)
    _, brief, _ = screen_with_reports(
        frame, tmp_path, where="beds!=4", exposure="B", ae_ft2=100_000
    )
    assert "beds is not 4. Rows excluded: 1." in brief and "Exposure B" in brief
    assert "None of the 3 buildings" not in brief
    assert "Danger." in brief


def test_report_states_pressure_assumptions(tmp_path):
    *_, report = screen_with_reports(HOSPITALS, tmp_path, pressures=True, height_ft=30)
    section = report.partition("Where tornado loads govern")[2]
    for assumption in ("upper bound of VT", "largest Ae", "Exposure D", "Unprotected glazing"):
        assert assumption in section
    assert section.index("Large") < section.index("Small")


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
@pytest.mark.parametrize("paper", ["letter", "A4"])
def test_longest_brief_prints_on_one_page(tmp_path, paper):
    long_name = "Wordy Memorial " * 30
    frame = pd.concat([HOSPITALS] * 10, ignore_index=True)
    frame = frame.assign(
        name=long_name, owner=long_name + frame.index.astype(str), vt_mph=[None, 50] * 20
    )
    frame.loc[:3, "lon"] = [-97.49, 87.63, -82.0, -75.0]
    frame.loc[10:, "use"] = "school"
    _, brief, _ = screen_with_reports(frame, tmp_path, group_by="owner", where=f"name={long_name}")
    sized = brief.replace("@page {", f"@page {{ size: {paper};")
    page = tmp_path / "sized.html"
    page.write_text(sized, encoding="utf-8")
    command = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={tmp_path / 'profile'}"]
    command += ["--disable-background-networking", f"--print-to-pdf={tmp_path / 'brief.pdf'}"]
    subprocess.run([*command, page.as_uri()], check=True, capture_output=True, timeout=120)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "brief.pdf").read_bytes())) == 1


def test_workbook_has_rows_summary_and_worklist(tmp_path):
    screen_with_reports(HOSPITALS, tmp_path, group_by="name", fields="tornado_design")
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert workbook.sheetnames == ["screened", "summary", "worklist"]
    assert (workbook["screened"].freeze_panes, workbook["screened"].auto_filter.ref) == (
        "A2",
        "A1:F5",
    )
    counts = {cells[0]: cells[1] for cells in workbook["summary"].values}
    assert (counts["All"], counts["Not required"], counts["=Large<b>"]) == (4, 1, 1)
    assert all(cell.data_type != "f" for sheet in workbook for cells in sheet for cell in cells)
    worklist = pd.read_excel(tmp_path / "out.xlsx", "worklist", engine="openpyxl")
    assert list(worklist["name"]) == [
        workbook["screened"].cell(row + 1, 1).value for row in worklist.row
    ]
    assert worklist.priority.is_monotonic_decreasing and "Small" in set(worklist["name"])
    assert (
        worklist[["official_vt_mph", "official_v_mph", "ae_ft2", "exposure"]].isna().all(axis=None)
    )


def screen_output_workbook(directory, **options):
    hazard.screen_file(directory / "out.xlsx", directory / "again.csv", **options)
    return pd.read_csv(directory / "again.csv")


def test_completed_worklist_resolves_verdicts(tmp_path):
    screen_with_reports(pd.concat([HOSPITALS[:1]] * 2), tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header = [cell.value for cell in workbook["worklist"][1]]
    for row, vt_mph in ((2, 73), (3, 71)):  # either side of 0.6 V
        official_values = {
            "official_vt_mph": vt_mph,
            "official_v_mph": 120,
            "ae_ft2": 2000,
            "exposure": "C",
        }
        for name, value in official_values.items():
            workbook["worklist"].cell(row, header.index(name) + 1, value)
    workbook.save(tmp_path / "out.xlsx")
    rescreened = screen_output_workbook(tmp_path, layer="worklist")
    assert list(rescreened.tornado_design) == ["required", "not_required"]
    assert "beds" in screen_output_workbook(tmp_path, risk_category="by-use")


def test_blank_worklist_keeps_verdicts_and_supplied_values(tmp_path):
    frame = pd.DataFrame(
        {
            "use": ["school", "hospital", "hospital"],
            "lat": [35.34, 41.88, 41.88],
            "lon": [-97.49, -87.63, -87.63],
            "ae_ft2": [None, 10_000, None],
            "exposure": [None, None, "D"],
        }
    )
    assert screen_with_reports(frame, tmp_path)[0].verdicts["confirm"] == 3
    rescreened = (
        screen_output_workbook(tmp_path, layer="worklist")
        .sort_values("row")
        .astype(object)
        .fillna("")
    )
    assert list(rescreened.tornado_design) == ["confirm"] * 3
    assert list(rescreened.risk_category) == ["II to III", "IV", "IV"]
    assert list(rescreened.risk_category_low) == ["II", "IV", "IV"]
    assert (list(rescreened.ae_ft2), list(rescreened.exposure)) == (["", 10_000, ""], ["", "", "D"])


def test_blank_worklist_row_keeps_likelihood_priority_and_shelter(tmp_path):
    others = pd.DataFrame(
        {"use": ["high school", "Inmate Housing", "Commercial"], "pupils": [900, None, None]}
    )
    frame = pd.concat([HOSPITALS, others.assign(lat=41.88, lon=-87.63)])
    _, brief, _ = screen_with_reports(frame, tmp_path)
    first_result = pd.read_excel(tmp_path / "out.xlsx", engine="openpyxl")
    rescreened = screen_output_workbook(tmp_path, layer="worklist")
    unchanged_columns = ["outlook", "priority", "shelter"]
    assert len(rescreened) == 6
    assert (
        rescreened[["hz_outlook", "hz_priority", "shelter"]].values.tolist()
        == first_result[unchanged_columns].iloc[rescreened.row - 1].values.tolist()
    )
    assert f"row {rescreened.row[0]} ·" in brief


def test_county_shading_ignores_category_ii_rows(tmp_path):
    frame = pd.DataFrame({"risk_category": ["IV"] + ["II"] * 20, "lat": 35.34, "lon": -97.49})
    frame.loc[20, ["lat", "lon"]] = 36.15, -95.99
    _, brief, _ = screen_with_reports(frame, tmp_path, risk_category=None, ae_ft2=100_000)
    assert re.findall(r'shade\d"></i>([^<]+)', brief) == ["All required", "None required"]
