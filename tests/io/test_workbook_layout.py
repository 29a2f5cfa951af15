"""Number formats, merged cells, headers and worksheet selection in XLSX, XLS and ODS."""

import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

import hazard
from hazard.io.spreadsheets.number_formats import format_cell_value

CASES = Path(__file__).parents[1] / "portfolio" / "cases"


# A cell is a value, or a value with its format code and displayed text. A merge is top, bottom, left, right.
def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, (rows, merges) in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row, column, value, code, _ in iter_cells(rows):
            sheet.cell(row + 1, column + 1, value).number_format = code
        for top, bottom, left, right in merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for name, (rows, merges) in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name == "Hidden")
        for merge in merges:
            sheet.merge(*merge)
        for row, column, value, code, _ in iter_cells(rows):
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    book.save(path)


def write_ods(path, sheets):
    tables = ""
    for name, (rows, merges) in sheets.items():
        grid = [["<table:table-cell/>"] * len(row) for row in rows]
        spans = {
            (top, left): (bottom - top + 1, right - left + 1) for top, bottom, left, right in merges
        }
        for row, column, value, _, displayed_text in iter_cells(rows):
            value_type = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
            row_span, column_span = spans.get((row, column), (1, 1))
            grid[row][column] = (
                f'<table:table-cell office:value-type={value_type} table:number-rows-spanned="{row_span}" '
                f'table:number-columns-spanned="{column_span}"><text:p>{escape(displayed_text)}</text:p></table:table-cell>'
            )
        body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in grid)
        style = "off" if name == "Hidden" else "on"
        tables += (
            f'<table:table table:name="{name}" table:style-name="{style}">{body}</table:table>'
        )
    namespaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"'
        for prefix in ("office", "table", "text", "style")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {namespaces}><office:automatic-styles>"
            '<style:style style:name="off" style:family="table">'
            '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


def iter_cells(rows):
    for row, values in enumerate(rows):
        for column, cell in enumerate(values):
            if cell is not None:
                yield row, column, *(cell if type(cell) is tuple else (cell, "General", str(cell)))


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def write_workbook(request, tmp_path):
    def write_sheets(rows=None, merges=(), **sheets):
        path = tmp_path / f"a.{request.param.__name__.removeprefix('write_')}"
        sheets = sheets or {"A": rows}
        request.param(path, {name: (sheet_rows, merges) for name, sheet_rows in sheets.items()})
        return path

    return write_sheets


def test_screen_reads_sample_workbooks(screen):
    result = screen(CASES / "two_row_header.xlsx")
    assert list(result)[:8] == ["Loc", "Street", "City", "State", "Zip", "Lat", "Long", "Plan Area"]
    assert result.ae_ft2.tolist() == ["120000"]
    assert screen(CASES / "merged_down.xlsx", "II").risk_category.tolist() == ["IV", "IV"]
    result = screen(CASES / "formats.xlsx")
    assert (result.Loc[0], result.Zip[0]) == ("0007", "02108")
    assert "formulas_uncalculated" in result.attrs["notices"]
    assert screen(CASES / "hidden_sheet.xlsx").City.tolist() == ["Tulsa"]
    assert screen(CASES / "sheet.ods").site_lat.tolist() == ["36.15"]


def test_xlsx_output_preserves_number_formats(tmp_path):
    hazard.screen_file(CASES / "formats.xlsx", tmp_path / "out.xlsx", risk_category="IV")
    row = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert row[1].value == "02108"
    assert [(cell.value, cell.number_format) for cell in row[3:5]] == [
        (1_200_000, "$#,##0"),
        (0.5, "0%"),
    ]


def test_number_format_adds_leading_zeros_and_units(screen, write_workbook):
    row = [(7, '"B-"000', "B-007"), (2108, "00000", "02108"), (900, '0 "m²"', "900 m²")]
    result = screen(write_workbook([["id", "zip", "plan area"], row]))
    assert (result.id[0], result.zip[0]) == ("B-007", "02108")
    assert float(result.ae_ft2[0]) == pytest.approx(900 / 0.3048**2)


@pytest.mark.parametrize(
    ("value", "code", "expected"),
    [
        (21081234, r"00000\-0000", "02108-1234"),
        (2108, "[<=99999]00000;00000-0000", "02108"),
        (9185550100, "(###) ###-####", "(918) 555-0100"),
        (1200, "#,##0", 1200),
        (1200, '#,##0 "sq ft"', 1200),
        (5_000_000, '0.0,,"m"', 5_000_000),
        (36.15432, "0.00", 36.15432),
    ],
)
def test_format_cell_value_ignores_cosmetic_formats(value, code, expected):
    assert format_cell_value(value, code) == expected


def test_merged_cell_applies_to_every_covered_row(screen, write_workbook):
    rows = [["name", "city", "state", "risk category"], ["A", "Tulsa", "OK", "IV"]]
    rows += [["B", None, None, None], ["C", "Tulsa", "OK", None]]
    result = screen(write_workbook(rows, [(1, 2, column, column) for column in (1, 2, 3)]), "II")
    assert result.risk_category.tolist() == ["IV", "IV", "II"]
    assert result.site_lat.nunique() == 1


HEADERS = {
    "units among notes": (
        [["Name", "Lat", "Lon", "Plan Area"], ["text", "N", "W", "sq m"]],
        [],
        10_764,
    ),
    "groups": (
        [["Name", "Position", None, "Plan Area"], [None, "Lat", "Lon", None]],
        [(0, 1, 0, 0), (0, 0, 1, 2), (0, 1, 3, 3)],
        1000,
    ),
    "not merged": ([["Name", "Position", None, "Plan Area"], [None, "Lat", "Lon", None]], [], 1000),
    "units below": (
        [["Name", "Lat", "Lon", "Plan Area"], [None, "(deg)", "(deg)", "(m²)"]],
        [],
        10_764,
    ),
    "names broken in two": (
        [["Name", "Lat", "Lon", "Effective"], [None, None, None, "Plan Area"]],
        [],
        1000,
    ),
    "three rows": (
        [
            ["Name", "Where", None, "Plan Area"],
            [None, "WGS 84", None, None],
            [None, "Lat", "Lon", "m2"],
        ],
        [(0, 2, 0, 0), (0, 0, 1, 2), (0, 1, 3, 3)],
        10_764,
    ),
}


@pytest.mark.parametrize("layout", HEADERS)
def test_multi_row_header_is_joined(screen, write_workbook, layout):
    header, merges, ae_ft2 = HEADERS[layout]
    rows = [*header, ["A", 36.15, -95.99, 1000]]
    sources = [write_workbook(rows, merges)]
    if len(header) == 2:
        sources.append("\n".join(",".join(str(cell or "") for cell in row) for row in rows))
    for result in map(screen, sources):
        assert (result.Name.tolist(), result.site_lat[0]) == (["A"], "36.15")
        assert float(result.ae_ft2[0]) == pytest.approx(ae_ft2, abs=1)


def test_header_groups_distinguish_owner_and_site_address(screen):
    result = screen("Owner,,Site,\nCity,State,City,State\nSeattle,WA,Tulsa,OK")
    assert list(result)[:4] == ["Owner City", "Owner State", "Site City", "Site State"]
    assert float(result.site_lat[0]) == pytest.approx(36.15, abs=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "name,city,state,note\nM,,,\nB,Tulsa,OK,x",
        "name,city,state,note\n(vacant),,,\nB,Tulsa,OK,x",
        ",city,state,note\nCampus,Long,OK,\nB,Tulsa,OK,x",
        "building,city,state,site\nName,Tulsa,OK,\nB,Tulsa,OK,x",
    ],
)
def test_first_text_row_is_not_joined_to_header(screen, text):
    assert len(screen(text)) == 2


def test_hidden_sheets_are_read_only_by_name(screen, write_workbook):
    east, west = [["lat", "lon"], [36, -96]], [["Title"], ["city", "state"], ["Seattle", "WA"]]
    assert screen(write_workbook(Hidden=west, East=east)).site_lat.tolist() == ["36"]
    path = write_workbook(Hidden=west, East=east, Notes=[["Read"], ["me"]], West=west)
    assert screen(path, layer="hidden").city.tolist() == ["Seattle"]
    with pytest.raises(hazard.InputError, match="'East', 'West'"):
        screen(path)
    result = screen(path, layer="all")
    assert result.input_layer.tolist() == ["East", "West"] and "input_file" not in result
    assert result.tornado_design.tolist() == ["required", "not_required"]
    assert "'Notes'" in result.attrs["notices"]["layers_left_out"]


def test_workbook_is_detected_by_content_and_rejected_if_truncated(
    screen, write_workbook, tmp_path
):
    path = write_workbook([["lat", "lon"], [36, -96]]).rename(tmp_path / "a.csv")
    assert screen(path).site_lat[0] == "36"
    path.write_bytes(path.read_bytes()[:600])
    with pytest.raises(hazard.InputError):
        screen(path)
