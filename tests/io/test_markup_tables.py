"""HTML tables and Excel 2003 XML, which web applications export as .xls."""

from pathlib import Path

import pytest

from hazard import InputError, LimitError

CASES = Path(__file__).parent / "cases"


def test_html_table_named_xls_is_screened(screen):
    assert screen(CASES / "html_table.xls", "by-use").site_county[0] == "Cleveland County, OK"


def test_site_table_is_found_in_page_layout(screen):
    page = """<!DOCTYPE html><HTML><style>td {color: red}</style><BODY>
        <TABLE><TR><TD>Home<TD>Search<TR><TD colspan=2>
        <TABLE><TR><TD colspan=3>Search results<TR><TH>District<TH>Name<TH>ZIP
        <TR><TD rowspan="2">Peña<TD><a href=x>A &amp; B</a><br>Annex<TD>01002&nbsp;
        <TR><TD><script>show()</script>C<TD>73160</TABLE></TABLE></BODY></HTML>"""
    result = screen(page.encode("cp1252"))
    assert result[["District", "Name", "ZIP", "site_state"]].values.tolist() == [
        ["Peña", "A & B Annex", "01002", "MA"],
        ["Peña", "C", "73160", "OK"],
    ]


def test_excel_2003_xml_is_screened(screen):
    document = """<?xml version="1.0"?>
        <Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">
        <Worksheet ss:Name="Sites"><Table>
        <Row><Cell><Data>name</Data></Cell><Cell><Data>phone</Data></Cell>
        <Cell><Data>zip</Data><Comment><Data>Required</Data></Comment></Cell></Row>
        <Row><Cell><Data>A</Data></Cell><Cell ss:Index="3"><Data>73160</Data></Cell></Row>
        <Row><Cell><Data>B</Data></Cell><Cell/><Cell><Data>01002</Data></Cell></Row>
        </Table></Worksheet></Workbook>"""
    assert screen(document, layer="Sites").zip.tolist() == ["73160", "01002"]


@pytest.mark.parametrize(
    ("content", "error_type", "message"),
    [
        ("<html><body><h1>Not found, sorry</h1></body></html>", InputError, "web page"),
        ("<table><tr><th>name<th>zip<tr><td>A<td>73160<tr><td>B<td>73", InputError, "truncated"),
        ("<table>" + "<tr><td colspan=1800><td>x" * 6_000 + "</table>", LimitError, "cells"),
    ],
    ids=["no table", "truncated", "sparse"],
)
def test_invalid_markup_is_rejected(screen, content, error_type, message):
    with pytest.raises(error_type, match=message):
        screen(content)


@pytest.mark.parametrize(
    ("cell", "expected_name"),
    [
        ("<Data><![CDATA[A &amp; <B>]]></Data>", "A &amp; <B>"),
        ("<div>North</div>Annex", "North Annex"),
        (f'<img src="data:{"A" * 5 * 2**19}">Annex', "Annex"),
    ],
    ids=["CDATA section", "block end tag", "tag longer than two chunks"],
)
def test_cell_text_is_preserved(screen, cell, expected_name):
    result = screen(f"<table><tr><th>name<th>zip<tr><td>{cell}<td>73160</table>")
    assert result["name"].tolist() == [expected_name]


def test_rows_after_premature_document_end_are_read(screen):
    result = screen(
        "<table><tr><th>name<th>zip<tr><td>Alder<td>73160</body></html>"
        "<tr><td>Birch<td>73160</html>"
    )
    assert result["name"].tolist() == ["Alder", "Birch"]
