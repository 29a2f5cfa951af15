"""Replace the codes of coded-value domains by their descriptions, as a GIS displays them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
lazy from xml.etree import ElementTree

import pyarrow as pa

from hazard.io.dataset import Dataset
from hazard.io.geopackage.sqlite import query_input_geopackage
from hazard.io.input_file import TableInterpreter
from hazard.io.integrity import create_corrupt_file_error
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
lazy from hazard.io.layers.gdal import GdalLayer, list_geodatabase_tables

type CodedDomain = dict[str, str]  # the description of each code
type _CodedValue = tuple[Any, Any]  # a code and its description, as the file stores them


def decode_columns(
    dataset: Dataset, domains: Mapping[str, CodedDomain], interpreter: TableInterpreter
) -> Dataset:
    """Convert the columns that have a domain to text, with a description for each code.

    Args:
        dataset: The table with codes.
        domains: The domain of each column, by name. Names that `dataset` lacks are ignored.
        interpreter: Exempts the columns whose codes are more useful than their descriptions.

    Returns:
        The decoded table. A code that its domain does not describe is kept.
    """
    selected_domains = {
        name: domains[name]
        for name in dataset.column_types
        if domains.get(name) and not interpreter.should_keep_codes(name, domains[name])
    }
    if not selected_domains:
        return dataset

    def iter_batches() -> Iterator[Batch]:
        for batch in dataset.iter_batches():
            for name, domain in selected_domains.items():
                batch.columns[name] = _decode_column(batch.columns[name], domain)
            yield batch

    column_types = dataset.column_types | dict.fromkeys(selected_domains, pa.string())
    return replace(dataset, column_types=column_types, iter_batches=iter_batches)


def parse_esri_json_domains(fields: Iterable[Mapping[str, Any]]) -> dict[str, CodedDomain]:
    """Return the domain of each item of an Esri JSON `fields` member, by column name."""
    domains = {}
    for field in fields:
        match field:
            case {"name": str(name), "domain": {"codedValues": list(coded_values)}}:
                domains[name] = _build_domain(
                    (item.get("code"), item.get("name"))
                    for item in coded_values
                    if isinstance(item, Mapping)
                )
    return domains


def read_geopackage_domains(path: Path, layer_name: str) -> dict[str, CodedDomain]:
    """Read the enumerations of the GeoPackage schema extension for one layer, by column name."""
    [(table_count,)] = query_input_geopackage(
        path,
        "select count(*) from sqlite_master where type = 'table'"
        " and name in ('gpkg_data_columns', 'gpkg_data_column_constraints')",
    )
    if table_count < 2:
        return {}
    records = query_input_geopackage(
        path,
        "select table_name, column_name, value, constraints.description from gpkg_data_columns"
        " join gpkg_data_column_constraints as constraints using (constraint_name)"
        " where constraint_type = 'enum'",
    )
    values_by_column = defaultdict(list)
    for table_name, column_name, code, description in records:
        if str(table_name).casefold() == layer_name.casefold():
            values_by_column[column_name].append((code, description))
    return {name: _build_domain(values) for name, values in values_by_column.items()}


def read_geodatabase_domains(path: Path, layer_name: str) -> dict[str, CodedDomain]:
    """Read the domains and subtypes of one layer of a File Geodatabase, by column name.

    Each subtype may assign another domain to a column. The column then has the codes of them all.

    Raises:
        InputError: The geodatabase's table of definitions is corrupt.
    """
    values_by_domain = {}
    layer = ElementTree.Element("DEFeatureClassInfo")
    for definition in _iter_item_definitions(path):
        if definition.find("CodedValues") is not None:
            values_by_domain[definition.findtext("DomainName")] = [
                (item.findtext("Code"), item.findtext("Name"))
                for item in definition.iter("CodedValue")
            ]
        elif definition.findtext("Name") == layer_name:
            layer = definition
    values_by_column: dict[str, list[_CodedValue]] = defaultdict(list)
    for element_name, name_tag in (("GPFieldInfoEx", "Name"), ("SubtypeFieldInfo", "FieldName")):
        for field in layer.iter(element_name):
            coded_values = values_by_domain.get(field.findtext("DomainName"), [])
            values_by_column[field.findtext(name_tag, "")] += coded_values
    if subtype_column := layer.findtext("SubtypeFieldName"):
        values_by_column[subtype_column] = [
            (subtype.findtext("SubtypeCode"), subtype.findtext("SubtypeName"))
            for subtype in layer.iter("Subtype")
        ]
    return {name: _build_domain(values) for name, values in values_by_column.items()}


def _iter_item_definitions(path: Path) -> Iterator[ElementTree.Element]:
    if "GDB_Items" not in list_geodatabase_tables(path).values():  # ArcGIS 9 has other tables
        return
    for batch in GdalLayer(path, "GDB_Items").iter_record_batches():
        for text in filter(None, batch["Definition"].to_pylist()):
            try:
                yield ElementTree.fromstring(text)
            except ElementTree.ParseError as error:
                raise create_corrupt_file_error(
                    path, f"a definition is invalid: {error}"
                ) from error


def _build_domain(coded_values: Iterable[_CodedValue]) -> CodedDomain:
    """Index the descriptions by code. A code with several gets them all, joined by a slash."""
    descriptions: dict[str, dict[str, None]] = defaultdict(dict)
    for code, description in coded_values:
        if code is not None and description:
            text = str(description).encode(errors="backslashreplace").decode()
            descriptions[_normalize_code(code)][text] = None
    return {code: " / ".join(texts) for code, texts in descriptions.items()}


def _normalize_code(code: object) -> str:
    return str(code).removesuffix(".0")


def _decode_column(column: pa.Array, domain: CodedDomain) -> pa.Array:
    encoded = convert_to_text(column).dictionary_encode()
    texts = [domain.get(_normalize_code(code), code) for code in encoded.dictionary.to_pylist()]
    return pa.array(texts, pa.string()).take(encoded.indices)
