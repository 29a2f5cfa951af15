"""Error cells, uncalculated formulas, hidden cells and stray cells, in each workbook format."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt

import hazard
from hazard.io import value_parsing

CASES = Path(__file__).parents[1] / "portfolio" / "cases"
HEADER = ["name", "lat", "lon", "risk_category"]
TULSA = [36.15, -95.99]


def write_xlsx(path, rows, hidden_row=None, hidden_column=None, stray_cell=None):
    book = openpyxl.Workbook()
    sheet = book.active
    for cells in rows:
        sheet.append(cells)
    if hidden_row is not None:
        sheet.row_dimensions[hidden_row + 1].hidden = True
    if hidden_column is not None:
        sheet.column_dimensions["ABCDEFG"[hidden_column]].hidden = True
    if stray_cell:
        sheet.cell(stray_cell[0] + 1, stray_cell[1] + 1, "x")
    book.save(path)


def write_xls(path, rows, hidden_row=None, hidden_column=None, stray_cell=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            if str(value).startswith("#"):
                sheet.row(row).set_cell_error(column, value.replace("#N/A", "#N/A!"))
            elif str(value).startswith("="):
                sheet.write(row, column, xlwt.Formula(value[1:]))
            elif value is not None:
                sheet.write(row, column, value)
    if hidden_row is not None:
        sheet.row(hidden_row).hidden = True
    if hidden_column is not None:
        sheet.col(hidden_column).hidden = True
    if stray_cell:
        sheet.write(*stray_cell, "x")
    book.save(path)


def format_ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if str(value).startswith("<"):
        return value
    if str(value).startswith("="):
        return f'<table:table-cell table:formula="of:{value}"/>'
    attributes = f'office:value-type="float" office:value="{value}"'
    if str(value).startswith("#"):
        attributes = (
            'table:formula="of:=NA()" office:value-type="string" office:string-value="" '
            'calcext:value-type="error"'
        )
    elif isinstance(value, str):
        attributes = 'office:value-type="string"'
    return f"<table:table-cell {attributes}><text:p>{value}</text:p></table:table-cell>"


def write_ods(path, rows, hidden_row=None, hidden_column=None, stray_cell=None):
    body = ""
    if hidden_column is not None:
        body += f'<table:table-column table:number-columns-repeated="{hidden_column}"/>'
        body += '<table:table-column table:visibility="collapse"/>'
    for row, cells in enumerate(rows):
        visibility = "filter" if row == hidden_row else "visible"
        body += f'<table:table-row table:visibility="{visibility}">'
        body += "".join(map(format_ods_cell, cells)) + "</table:table-row>"
    if stray_cell:
        body += (
            f'<table:table-row table:number-rows-repeated="{stray_cell[0] - len(rows)}">'
            "<table:table-cell/></table:table-row><table:table-row>"
            f'<table:table-cell table:number-columns-repeated="{stray_cell[1]}"/>'
            f"{format_ods_cell('x')}</table:table-row>"
        )
    namespaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"'
        for prefix in ("office", "table", "text")
    )
    namespaces += (
        ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {namespaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sites">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def rewrite_xlsx(path, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            is_edited = name.endswith(("sheet1.xml", "workbook.xml"))
            archive.writestr(name, re.sub(pattern, replacement, content) if is_edited else content)


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def write_workbook(request, tmp_path):
    def write_rows(rows, **features):
        path = tmp_path / f"sites.{request.param.__name__.removeprefix('write_')}"
        request.param(path, rows, **features)
        return path

    return write_rows


def test_error_cells_case_keeps_text_and_is_unknown(screen):
    result = screen(CASES / "error_cells.xlsx", "II")
    assert result.risk_category.str.removeprefix("'").tolist() == ["#REF!", "IV", "#N/A", "=D3"]
    assert (result.tornado_design == "unknown").tolist() == [True, False, True, True]


def test_error_cell_does_not_take_default_category(screen, write_workbook):
    categories = ["#REF!", "#N/A", "#DIV/0!", None, "=D2"]
    result = screen(write_workbook([HEADER, *(["a", *TULSA, cell] for cell in categories)]), "II")
    assert result.tornado_design.tolist() == [*["unknown"] * 3, "not_required", "unknown"]
    assert result.risk_category[:3].tolist() == categories[:3]
    assert "formulas_uncalculated" in result.attrs["notices"]


def test_error_cell_in_unused_column_changes_nothing(screen, write_workbook):
    result = screen(write_workbook([[*HEADER, "value"], ["#REF!", *TULSA, "II", "#DIV/0!"]]))
    assert (result.tornado_design[0], result.value[0]) == ("not_required", "#DIV/0!")


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", "=Offices!A2"])
@pytest.mark.parametrize(
    ("column", "valid_value", "options"),
    [
        ("risk", "II", {"risk_category": "II"}),
        ("use", "office", {"risk_category": "II"}),
        ("use", "office", {"risk_category": "by-use", "use": "warehouse"}),
        ("occupants", "20", {"risk_category": "by-use", "use": "office"}),
        ("plan_area", "100", {"ae_ft2": 100}),
        ("exposure", "C", {"exposure": "C"}),
    ],
)
def test_error_text_does_not_take_any_default(screen, cell, column, valid_value, options):
    result = screen(
        f"lat,lon,{column}\n36.15,-95.99,{cell}\n36.15,-95.99,{valid_value}\n", **options
    )
    assert (result.tornado_design == "unknown").tolist() == [True, False]


def test_error_in_coordinates_falls_back_only_to_row_address(screen):
    result = screen("lat,lon,zip\n#N/A,#N/A,73160\n#N/A,#N/A,#N/A\n,,\n", address="Seattle, WA")
    assert result.located_by[0] == "zip"
    assert (result.tornado_design == "unknown").tolist() == [False, True]


@pytest.mark.parametrize("text", ["#12", "#1 Main St", '="02108"', "=", "=== Schools ===", "N/A"])
def test_ordinary_text_is_not_an_error_value(text):
    assert not value_parsing.is_error_value(text)


@pytest.mark.parametrize("cell", ["#N/A", "=B3"])
@pytest.mark.parametrize("header", [[], [["use", "risk category"]]])
def test_error_cell_in_use_map_is_rejected(screen, write_workbook, cell, header):
    use_map = write_workbook([*header, ["depot", cell], ["clinic", "IV"]])
    with pytest.raises(hazard.InputError, match="'depot'"):
        screen("lat,lon,use\n36.15,-95.99,depot\n", None, use_map=use_map)


def test_xlsxwriter_placeholder_zero_is_not_a_result(screen, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "sites.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lat", "lon", "plan_area"])
        sheet.write_row(1, 0, [*TULSA, "=400*500"])
        sheet.write_row(2, 0, TULSA)
        sheet.write_formula(2, 2, "=400*500", None, 200_000)
    assert screen(path, ae_ft2=100, exposure="B").tornado_design.tolist() == ["unknown", "required"]


def test_formula_with_empty_result_is_blank(screen, tmp_path):
    write_xlsx(xlsx_path := tmp_path / "sites.xlsx", [HEADER, ["a", *TULSA, '=""']])
    rewrite_xlsx(xlsx_path, rb'<c r="D2">', b'<c r="D2" t="str">')
    rewrite_xlsx(xlsx_path, rb'fullCalcOnLoad="1"', b"")
    ods_cell = '<table:table-cell table:formula="of:=T(1)"><text:p/></table:table-cell>'
    write_ods(ods_path := tmp_path / "sites.ods", [HEADER, ["a", *TULSA, ods_cell]])
    for path in (xlsx_path, ods_path):
        assert screen(path, "II").tornado_design.tolist() == ["not_required"]


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb"<f>D2</f>", b'<f t="shared" si="0"/>'),
        (rb"<v ?/>|<v></v>", b""),
        (rb' r="[A-Z]*\d+"', b""),
        (rb"<(/?)(row|c|f|v|is|t)\b(?=[ >/])", rb"<\1x:\2"),
    ],
    ids=["shared formula", "no value element", "no references", "namespace prefix"],
)
def test_uncalculated_formula_in_other_xml_forms(screen, tmp_path, pattern, replacement):
    write_xlsx(path := tmp_path / "sites.xlsx", [HEADER, ["a", *TULSA, "II"], ["b", *TULSA, "=D2"]])
    rewrite_xlsx(path, pattern, replacement)
    assert screen(path, "II").tornado_design.tolist() == ["not_required", "unknown"]


def test_hidden_rows_and_columns_are_reported(screen, write_workbook):
    rows = [[*HEADER, "salary"], ["a", *TULSA, "II", 1], ["b", *TULSA, "IV", 2]]
    result = screen(write_workbook(rows, hidden_row=2, hidden_column=4))
    assert result.name.tolist() == ["a", "b"]
    assert "1, starting at row 3" in result.attrs["notices"]["hidden_rows"]
    assert "'salary'" in result.attrs["notices"]["hidden_columns"]


def test_hidden_cells_without_values_are_not_reported(screen, write_workbook):
    rows = [HEADER, [None], ["a", *TULSA, "II"]]
    result = screen(write_workbook(rows, hidden_row=1, hidden_column=5))
    assert not {"hidden_rows", "hidden_columns"} & result.attrs["notices"].keys()


def test_stray_cell_case_is_rejected(screen):
    with pytest.raises(hazard.LimitError, match="1,048,576 rows by 52 columns and contains 9"):
        screen(CASES / "stray_cell.xlsx")


def test_distant_stray_cell_is_rejected(screen, write_workbook):
    with pytest.raises(hazard.LimitError, match="65,536 rows by 256 columns"):
        screen(write_workbook([HEADER, ["a", *TULSA, "IV"]], stray_cell=(65_535, 255)))


def test_nearby_stray_cell_is_one_unknown_row(screen, write_workbook):
    result = screen(write_workbook([HEADER, ["a", *TULSA, "II"]], stray_cell=(20_000, 6)))
    assert result.tornado_design.tolist() == ["not_required", "unknown"]


def test_stray_cell_without_reference_is_rejected(screen, tmp_path):
    write_xlsx(path := tmp_path / "sites.xlsx", [HEADER * 10], stray_cell=(1_000_000, 0))
    rewrite_xlsx(path, rb' r="[A-Z]+\d+"', b"")
    with pytest.raises(hazard.LimitError, match="1,000,001 rows by 40 columns"):
        screen(path)


def test_workbook_without_header_keeps_first_row(screen, write_workbook):
    rows = [[None, "Our sites"], [None], [None, "a", *TULSA, "IV"], [None, "b", *TULSA, "II"]]
    result = screen(write_workbook(rows), "II")
    assert result[["column_1", "risk_category"]].to_numpy().tolist() == [["a", "IV"], ["b", "II"]]


def test_sheet_without_header_is_a_choice_only_if_it_lists_sites(screen, tmp_path):
    book = openpyxl.Workbook()
    for cells in (HEADER, ["a", *TULSA, "IV"]):
        book.active.append(cells)
    book.create_sheet("Totals").append(["Value", 12_345, 12.5, 45.5])
    book.save(path := tmp_path / "sites.xlsx")
    assert screen(path).name.tolist() == ["a"]
    book.create_sheet("More").append(["b", *TULSA])
    book.save(path)
    with pytest.raises(hazard.InputError, match="'Sheet', 'More'"):
        screen(path)


def test_sheet_with_unfamiliar_coordinate_names_is_not_skipped(screen, tmp_path):
    book = openpyxl.Workbook()
    for sheet, header in (
        (book.active, HEADER),
        (book.create_sheet("More"), ["who", "up", "left"]),
    ):
        sheet.append(header)
        sheet.append(["a", *TULSA])
    book.save(path := tmp_path / "sites.xlsx")
    with pytest.raises(hazard.InputError, match="'Sheet', 'More'"):
        screen(path)


def test_workbook_rows_above_header_are_data(screen, write_workbook):
    rows = [["a", *TULSA, "IV"], HEADER, ["z", *TULSA, "II"]]
    assert screen(write_workbook(rows)).name.tolist() == ["a", "z"]
