"""Read GeoJSON, Esri JSON and plain records, as a collection, an array or one value per line.

GDAL is not used, because it changes property types, drops IDs and follows CRS links to the network.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, repeat
from typing import Any

import pyarrow as pa

from hazard.errors import InputError
from hazard.io.coded_domains import decode_columns, parse_esri_json_domains
from hazard.io.dataset import Dataset
from hazard.io.geometry import esri_json, geojson
from hazard.io.geometry.crs import parse_crs
from hazard.io.input_file import InputFile
from hazard.io.readers.json_records import (
    RecordList,
    convert_record,
    find_record_lists,
    index_record_lists,
)
from hazard.io.readers.json_scanner import JsonScanner
from hazard.io.readers.pagination import check_pagination
from hazard.io.readers.spool import FeatureSpool, ParsedFeature
from hazard.io.readers.text_file import convert_to_utf8

_FEATURE_KEYS = {"geometry", "geometries", "attributes"}  # an object with one is itself a feature


def read_json(source: InputFile) -> list[Dataset]:
    """Read a JSON file, in which each list of located records is a layer.

    Args:
        source: The file and its read options.

    Returns:
        One dataset for each selected list, with a notice if it is one page of a larger response.

    Raises:
        InputError: The JSON is invalid, its features differ in CRS, or `layer` is ambiguous.
        LimitError: A feature is too large or too deeply nested.
    """
    path, notices = convert_to_utf8(source)
    with path.open(encoding="utf-8-sig", newline="") as file:
        try:
            datasets = _read_lists(JsonScanner(file, source.display_name), source)
        except InputError:
            raise
        except ValueError as error:
            raise geojson.build_json_error(error, source.display_name) from error
    for dataset in datasets:
        dataset.notices += notices
    return datasets


def _read_lists(scanner: JsonScanner, source: InputFile) -> list[Dataset]:
    items = scanner.iter_features()
    first_items = list(islice(items, 2))
    is_object = len(first_items) == 1 and not scanner.list_key and isinstance(first_items[0], dict)
    record_lists: list[RecordList] = []
    if is_object and first_items[0].keys().isdisjoint(_FEATURE_KEYS):
        record_lists = list(find_record_lists(first_items[0], source.interpreter))
    datasets: dict[str, Dataset] = {}
    streamed_count = 0
    if not record_lists:
        # The scanner streams this list, and fills `collection` with the other members as it goes.
        collection = scanner.collection_members
        sized_items = _measure_items(chain(first_items, items), scanner)
        dataset = _read_records(sized_items, scanner.list_key, [collection], source)
        datasets[scanner.list_key or "features"] = dataset
        streamed_count = dataset.row_count
        record_lists = list(find_record_lists(collection, source.interpreter))
        record_count = streamed_count + sum(len(other.records) for other in record_lists)
        dataset.notices += check_pagination([collection], record_count)

    lists_by_name = index_record_lists(record_lists)
    all_names = [*datasets, *lists_by_name]
    selected_names = source.select_layers(all_names, "list") if len(all_names) > 1 else all_names
    for name in lists_by_name.keys() & selected_names:
        keys, records, containers = lists_by_name[name]
        dataset = _read_records(zip(records, repeat(0)), keys[-1], containers, source)
        # A total beside several lists may count all of them.
        siblings = (other for other in record_lists if other.keys[:-1] == keys[:-1])
        record_count = streamed_count + sum(len(sibling.records) for sibling in siblings)
        dataset.notices += check_pagination(containers, record_count)
        datasets[name] = dataset
    if len(all_names) == 1:
        return list(datasets.values())
    for dataset in datasets.values():
        dataset.layer_names = all_names
    if source.is_multi_layer:
        return [datasets[name].with_layer_name(name) for name in dict.fromkeys(selected_names)]
    return [datasets[selected_names[0]]]


def _measure_items(items: Iterable[Any], scanner: JsonScanner) -> Iterator[tuple[Any, int]]:
    """Yield each item with the number of characters that were read for it."""
    previous_offset = 0
    for item in items:
        yield item, scanner.characters_read - previous_offset
        previous_offset = scanner.characters_read


def _read_records(
    sized_items: Iterable[tuple[Any, int]],
    list_key: str | None,
    containers: Sequence[Mapping[str, Any]],
    source: InputFile,
) -> Dataset:
    spool = FeatureSpool(source)
    has_geometry = False
    crs_members: list[Any] = []
    for item, character_count in sized_items:
        feature, crs_member = _parse_feature(item, source.display_name, list_key)
        if crs_member and crs_member not in crs_members[:2]:
            crs_members.append(crs_member)
        has_geometry |= feature.geometry is not None or "properties" in item
        spool.add_feature(feature, character_count)
    dataset = spool.build_dataset()
    collection = containers[-1]
    if not has_geometry and dataset.row_count:
        dataset.geometry_name = None
    elif not source.ignore_crs:
        crs_members += filter(None, [collection.get("crs"), collection.get("spatialReference")])
        crs_codes = {
            esri_json.parse_spatial_reference(member) or geojson.parse_crs_member(member)
            for member in crs_members
        }
        if len(crs_codes) > 1:
            raise InputError(
                f"The features of {source.display_name} have different CRSs. Export them in one "
                "CRS, or set crs.",
                "crs",
            )
        dataset.crs = parse_crs(crs_codes.pop()) if crs_codes else None
    esri_fields = collection.get("fields")
    if not isinstance(esri_fields, list):
        return dataset
    esri_fields = [field for field in esri_fields if isinstance(field, Mapping)]
    _restore_date_types(dataset, esri_fields)
    return decode_columns(dataset, parse_esri_json_domains(esri_fields), source.interpreter)


def _parse_feature(item: Any, display_name: str, list_key: str | None) -> tuple[ParsedFeature, Any]:
    """Return the feature, and its `crs` or `spatialReference` member if it has one."""
    if not isinstance(item, dict) or item.get("type") == "Topology":
        content = "TopoJSON" if isinstance(item, dict) else "values that are not features"
        raise InputError(
            f"{display_name} is not GeoJSON: it contains {content}. Export it as GeoJSON or CSV."
        )
    crs_member = item.get("crs")
    is_bare_geometry = "type" in item and ("coordinates" in item or "geometries" in item)
    if is_bare_geometry and "geometry" not in item:
        return ParsedFeature({}, item), crs_member
    geometry = item.get("geometry") or None
    if "properties" in item or item.get("type") == "Feature":
        properties = item.get("properties")
    elif "attributes" in item:
        properties = item["attributes"]
    elif isinstance(geometry, dict):
        properties = {key: value for key, value in item.items() if key not in ("geometry", "id")}
    elif list_key in (None, "features"):
        return ParsedFeature(item, None), None
    else:
        return convert_record(item), None
    if isinstance(geometry, dict) and "type" not in geometry:  # Esri JSON
        crs_member = geometry.get("spatialReference")
        geometry = esri_json.to_geojson(geometry)
    if not isinstance(properties, dict):
        properties = {"properties": properties} if properties else {}
    return ParsedFeature(properties, geometry, item.get("id")), crs_member


def _restore_date_types(dataset: Dataset, esri_fields: Iterable[Mapping[str, Any]]) -> None:
    """Retype the date columns of Esri JSON, which stores milliseconds since 1970."""
    for field in esri_fields:
        if field.get("type") == "esriFieldTypeDate":
            name = str(field.get("name"))
            if dataset.column_types.get(name) == pa.int64():
                dataset.column_types[name] = pa.timestamp("ms")
