"""What calamine omits from XLSX: extents, number formats, formulas and hidden rows and columns.

Worksheets are scanned with regular expressions, which is several times faster than parsing them.
"""

import html
import re
import zipfile
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from xml.etree import ElementTree

from hazard.io.spreadsheets.extent import WorksheetExtent
from hazard.io.spreadsheets.worksheet import Worksheet

_CHUNK_BYTES = 2**22
_PREFIX = re.compile(rb"<(/?)\w+:")
_PREFIX_END = re.compile(rb":(?:row|c)")  # rules out a prefixed tag ten times as fast
_PREFIXED_TAG = re.compile(rb"<\w+:(?:row|c|col)[\s>]")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")
_REFERENCE = re.compile(rb"([A-Za-z]+)(\d+)")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^<>]*)>")
_UNREFERENCED_TAG = re.compile(rb"<(?:row|c)(?! r=)(?=[\s/>])(?![^<>]*\sr=)")
_FILLED_CELL = re.compile(
    rb"""<c(?: r=|\s(?:[^<>]*?\s)??r=)["']([A-Za-z]++)(\d++)["'][^<>/]*+>(?!\s*+</)"""
)
_FORMULA_CELL = re.compile(
    rb"<c(\s[^<>/]*)>\s*<f(?:\s[^<>]*?)?(?:/>|>([^<]*)</f>)"
    rb"\s*(<v\b[^<>]*?(?:/>|>(0?)</v>))?\s*</c>"
)
_HIDDEN = rb"""<%b(\s[^<>]*?\b(?:hidden=["'](?:1|true)|%b=["']0(?:\.0*)?)["'][^<>]*)>"""
_HIDDEN_ROW = re.compile(_HIDDEN % (b"row", b"ht"))
_HIDDEN_COLUMNS = re.compile(_HIDDEN % (b"col", b"width"))
# ECMA-376 part 1, 18.8.30: the formats that a file names by number alone.
_BUILT_IN_FORMAT_CODES = {"2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%"}


class XlsxMetadata:
    """The metadata of an XLSX file, whose worksheets calamine loads one at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._extents: dict[str, WorksheetExtent] = {}
        with zipfile.ZipFile(path) as archive:
            self._format_codes = _read_format_codes(archive)
            self._member_names = _find_worksheet_members(archive)
            settings = _parse_member(archive, "workbook.xml").find("{*}calcPr")
        # Libraries that cannot calculate set this flag, and XlsxWriter stores 0 as every result.
        recalculation_flag = None if settings is None else settings.get("fullCalcOnLoad")
        self._is_uncalculated = recalculation_flag in ("1", "true")

    def get_extents(self, sheet_name: str | None) -> list[WorksheetExtent]:
        """Return the extents that are in memory with `sheet_name`, or on opening if it is None."""
        if sheet_name is None:
            return []
        if sheet_name not in self._extents:
            self._extents[sheet_name] = extent = WorksheetExtent(sheet_name)
            for chunk in self._iter_xml_chunks(sheet_name):
                if cells := _FILLED_CELL.findall(chunk):
                    letters = set(map(itemgetter(0), cells))
                    row_numbers = set(map(itemgetter(1), cells))
                    extent.add_values(
                        max(map(int, row_numbers)), max(map(_parse_column, letters)), len(cells)
                    )
        return [self._extents[sheet_name]]

    def apply_metadata(self, worksheet: Worksheet) -> None:
        """Add the file's number formats, uncalculated formulas and hidden ranges to `worksheet`."""
        styled_cell = re.compile(
            rb"""<c(?=[^<>]*\ss=["'](%b)["'])[^<>]*\sr=["']([A-Z]+)(\d+)"""
            % b"|".join(self._format_codes)
        )
        for chunk in self._iter_xml_chunks(worksheet.name):
            if b"<f" in chunk:
                self._apply_formulas(worksheet, chunk)
            _apply_hidden_ranges(worksheet, chunk)
            if self._format_codes:
                for style, letters, row_number in styled_cell.findall(chunk):
                    column = _parse_column(letters) - 1
                    worksheet.apply_number_format(
                        int(row_number) - 1, column, self._format_codes[style]
                    )

    def _apply_formulas(self, worksheet: Worksheet, chunk: bytes) -> None:
        for tag, expression, value_element, zero in _FORMULA_CELL.findall(chunk):
            attributes = _parse_attributes(tag)
            is_empty_string = value_element and attributes.get(b"t") == b"str"
            if (zero or is_empty_string) and not self._is_uncalculated:
                continue
            if reference := _REFERENCE.fullmatch(attributes[b"r"]):
                row = int(reference[2]) - 1
                column = _parse_column(reference[1]) - 1
                text = html.unescape(expression.decode(errors="replace"))
                worksheet.set_uncalculated(row, column, text)

    def _iter_xml_chunks(self, sheet_name: str) -> Iterator[bytes]:
        """Yield a worksheet's XML in whole rows, without prefixes and with every `r` attribute."""
        row_number = 0
        with (
            zipfile.ZipFile(self._path) as archive,
            archive.open(self._member_names[sheet_name]) as xml,
        ):
            remainder = b""
            while True:
                data = xml.read(max(_CHUNK_BYTES, len(remainder)))
                chunk = remainder + data
                if not chunk:
                    return
                end = len(chunk)
                if data:
                    end = chunk.rfind(b"row>") + len(b"row>") if b"row>" in chunk else 0
                chunk, remainder = chunk[:end], chunk[end:]
                if _PREFIX_END.search(chunk) and _PREFIXED_TAG.search(chunk):
                    chunk = _PREFIX.sub(rb"<\1", chunk)
                if _UNREFERENCED_TAG.search(chunk):
                    chunk = _add_references(chunk, row_number)
                if last_row := _ROW_OR_CELL.match(chunk, max(chunk.rfind(b"<row "), 0)):
                    row_number = int(_parse_attributes(last_row[2])[b"r"])
                yield chunk


def _add_references(chunk: bytes, row_number: int) -> bytes:
    """Add the optional `r` attributes. `row_number` is that of the row before the chunk."""
    column_number = 0

    def add_reference(tag: re.Match[bytes]) -> bytes:
        nonlocal row_number, column_number
        reference = _parse_attributes(tag[2]).get(b"r")
        if tag[1] == b"row":
            row_number = int(reference or row_number + 1)
            column_number = 0
            default = b"%d" % row_number
        else:
            column_number += 1
            if reference:
                column_number = _parse_column(reference.rstrip(b"0123456789"))
            default = b"%b%d" % (_format_column(column_number), row_number)
        return tag[0] if reference else b'<%b r="%b"%b>' % (tag[1], default, tag[2])

    return _ROW_OR_CELL.sub(add_reference, chunk)


def _apply_hidden_ranges(worksheet: Worksheet, chunk: bytes) -> None:
    if not any(marker in chunk for marker in (b"<col", b"hidden=", b'ht="0', b"ht='0")):
        return
    for attributes in map(_parse_attributes, _HIDDEN_ROW.findall(chunk)):
        row_number = int(attributes[b"r"])
        worksheet.hidden_rows.append(range(row_number - 1, row_number))
    for attributes in map(_parse_attributes, _HIDDEN_COLUMNS.findall(chunk)):
        worksheet.hidden_columns.append(range(int(attributes[b"min"]) - 1, int(attributes[b"max"])))


def _parse_attributes(tag: bytes) -> dict[bytes, bytes]:
    return dict(_ATTRIBUTE.findall(tag))


def _parse_column(letters: bytes) -> int:
    """Return the one-based number of a column such as AZ."""
    return sum((letter % 32) * 26**power for power, letter in enumerate(reversed(letters[:8])))


def _format_column(column_number: int) -> bytes:
    letters = b""
    while column_number:
        column_number, offset = divmod(column_number - 1, 26)
        letters = bytes([ord("A") + offset]) + letters
    return letters


def _find_member(archive: zipfile.ZipFile, path_suffix: str) -> str:
    """Return the name of the member that ends with `path_suffix`, or "" if there is none."""
    path_suffix = path_suffix.lower().lstrip("./")
    for name in archive.namelist():
        if name.lower().replace("\\", "/").endswith(path_suffix):
            return name
    return ""


def _parse_member(archive: zipfile.ZipFile, path_suffix: str) -> ElementTree.Element:
    name = _find_member(archive, path_suffix)
    return ElementTree.fromstring(archive.read(name) if name else "<none/>")


def _read_format_codes(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """Return the number format of each cell style that has one, by the style's index."""
    styles = _parse_member(archive, "styles.xml")
    codes_by_id = dict(_BUILT_IN_FORMAT_CODES)
    for element in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes_by_id[element.get("numFmtId", "")] = element.get("formatCode", "")
    codes_by_style = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes_by_id.get(style.get("numFmtId", ""), "General")
        if code != "General":
            codes_by_style[b"%d" % index] = code
    return codes_by_style


def _find_worksheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the archive member of each worksheet, by the worksheet's name."""
    targets = {
        relationship.get("Id"): relationship.get("Target", "")
        for relationship in _parse_member(archive, "workbook.xml.rels")
    }
    return {
        element.get("name", ""): _find_member(archive, targets.get(relationship_id, ""))
        for element in _parse_member(archive, "workbook.xml").iterfind("{*}sheets/{*}sheet")
        for key, relationship_id in element.items()
        if key.endswith("}id")
    }
