"""Read KML one placemark at a time. Each Folder or Document is a layer.

GDAL is not used, because it drops a placemark's address and some of its extended data.
"""

import html
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from hazard.errors import InputError, LimitError
from hazard.io.column_names import make_unique_name
from hazard.io.dataset import Dataset
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.input_file import InputFile
from hazard.io.readers.spool import FeatureSpool, ParsedFeature
from hazard.io.readers.text_file import convert_to_utf8

_MAX_DEPTH = 200
_MAX_ATTRIBUTE_NAME_CHARACTERS = 40
_CHUNK_CHARACTERS = 2**20
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_SINGLE_GEOMETRY_TYPES = {"Point", "LineString", "Polygon"}
_CONTAINER_TAGS = ("Document", "Folder")
_DISCARDED_TAGS = ("Placemark", "Style", "StyleMap", *_CONTAINER_TAGS)  # freed once parsed
_COLUMN_NAMES_BY_PATH = {
    "address": "address",
    "phoneNumber": "phoneNumber",
    "snippet": "snippet",
    "Snippet": "snippet",
    "TimeStamp/when": "timestamp",
    "TimeSpan/begin": "begin",
    "TimeSpan/end": "end",
}
_NUMBER_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("int", "uint", "short", "ushort"), int),
    **dict.fromkeys(("float", "double"), float),
}


class _KmlParser:
    """Spools the placemarks of each layer.

    Namespace prefixes are dropped instead of resolved, because ArcGIS writes undeclared ones.
    """

    def __init__(self, source: InputFile) -> None:
        self.spools: dict[str, FeatureSpool] = {}  # by layer name
        self._source = source
        self._builder = TreeBuilder()
        self._open_elements: list[Element] = []
        self._field_parsers: dict[str | None, Callable[[str], Any]] = {}
        self._previous_byte_index = 0
        self._current_spool: FeatureSpool | None = None
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._handle_start_tag
        self._parser.EndElementHandler = self._handle_end_tag
        self._parser.CharacterDataHandler = self._builder.data
        self._parser.EntityDeclHandler = self._reject_entity

    def parse_file(self, path: Path) -> None:
        with path.open(encoding="utf-8-sig") as file:
            chunk = file.read(_CHUNK_CHARACTERS).lstrip()
            while chunk:
                self._parser.Parse(chunk)
                chunk = file.read(_CHUNK_CHARACTERS)
        self._parser.Parse("", True)

    def _reject_entity(self, *_: Any) -> None:
        raise InputError(
            f"{self._source.display_name} is not a self-contained .kml file: it declares XML "
            "entities. Export it again."
        )

    def _handle_start_tag(self, tag: str, attributes: dict[str, str]) -> None:
        self._open_elements.append(self._builder.start(tag.rpartition(":")[2], attributes))
        if len(self._open_elements) > _MAX_DEPTH:
            raise LimitError(
                f"{self._source.display_name} is nested more than {_MAX_DEPTH} levels deep. Flatten it."
            )

    def _handle_end_tag(self, _: str) -> None:
        element = self._builder.end(self._open_elements.pop().tag)
        if element.tag == "SimpleField" and element.get("type") in _NUMBER_PARSERS:
            self._field_parsers[element.get("name")] = _NUMBER_PARSERS[element.attrib["type"]]
        elif element.tag == "Placemark":
            byte_index = self._parser.CurrentByteIndex
            size = byte_index - self._previous_byte_index
            self._select_spool().add_feature(self._parse_placemark(element), size)
            self._previous_byte_index = byte_index
        if self._open_elements and element.tag in _DISCARDED_TAGS:
            del self._open_elements[-1][-1]

    def _select_spool(self) -> FeatureSpool:
        """Return the spool of the innermost container. Only that spool buffers features."""
        name = ""
        for element in reversed(self._open_elements):
            if element.tag in _CONTAINER_TAGS:
                name = (element.findtext("name") or "").strip()
                break
        name = name or self._source.path.stem
        if name not in self.spools:
            self.spools[name] = FeatureSpool(self._source)
        spool = self.spools[name]
        if self._current_spool and self._current_spool is not spool:
            self._current_spool.flush_buffer()
        self._current_spool = spool
        return spool

    def _parse_placemark(self, placemark: Element) -> ParsedFeature:
        properties: dict[str, Any] = {}
        if placemark_id := placemark.get("id"):
            properties["id"] = placemark_id
        properties["Name"] = _find_text(placemark, "name")
        properties["description"] = _find_text(placemark, "description")
        attributes: dict[str, Any] = _parse_description(properties["description"] or "")
        for element in placemark.iter("Data"):
            attributes[element.get("name", "")] = _find_text(element, "value")
        for element in placemark.iter("SimpleData"):
            attributes[element.get("name", "")] = self._parse_simple_data(element)
        for name, value in attributes.items():
            if value is None and name in properties:
                continue
            if properties.get(name) not in (None, value):
                name = make_unique_name(name, properties)
            properties[name] = value
        for path, name in _COLUMN_NAMES_BY_PATH.items():
            text = _find_text(placemark, path)
            if text and properties.get(name) != text:
                properties[make_unique_name(name, properties)] = text
        return ParsedFeature(properties, next(_iter_geometries(placemark), None))

    def _parse_simple_data(self, element: Element) -> Any:
        """Return a number if the schema declares one and the text is valid, or else the text."""
        with suppress(ValueError, KeyError):
            return self._field_parsers[element.get("name")](element.text or "")
        return (element.text or "").strip() or None


def read_kml(source: InputFile) -> list[Dataset]:
    """Read the selected layers of a KML file.

    Args:
        source: The file and its read options.

    Returns:
        One dataset for each selected layer, in WGS 84.

    Raises:
        InputError: The KML is invalid or has no placemarks, or `layer` is ambiguous.
        LimitError: It is nested too deeply.
    """
    encoding = source.encoding or _read_declared_encoding(source.path)
    path, notices = convert_to_utf8(replace(source, encoding=encoding))
    parser = _KmlParser(source)
    try:
        parser.parse_file(path)
    except expat.ExpatError as error:
        raise InputError(
            f"{source.display_name} is not valid KML ({error}). Export it again."
        ) from error
    if not parser.spools:
        raise InputError(
            f"{source.display_name} contains no placemarks, and network links are not followed. "
            "Export the data itself."
        )
    layer_names = list(parser.spools)
    datasets = []
    for name in source.select_layers(layer_names):
        dataset = parser.spools[name].build_dataset()
        dataset.crs = parse_crs(WGS84)
        dataset.notices = list(notices)
        dataset.layer_names = layer_names
        datasets.append(dataset.with_layer_name(name) if source.is_multi_layer else dataset)
    return datasets


def _read_declared_encoding(path: Path) -> str | None:
    """Return the encoding of the XML declaration, unless it is a Unicode encoding."""
    with path.open("rb") as file:
        match = _DECLARED_ENCODING.match(file.read(200))
    return match[1].decode() if match else None


def _find_text(parent: Element, path: str) -> str | None:
    element = parent.find(path)
    if element is None:
        return None
    return "".join(element.itertext()).strip() or None


def _parse_description(markup: str) -> dict[str, str | None]:
    """Extract the attributes from an HTML table, or from lines such as "Use: Office"."""
    rows = [
        [_strip_tags(cell) for cell in re.split(r"(?i)<t[dh]\b[^<>]*>", row)[1:]]
        for row in re.split(r"(?i)<tr\b[^<>]*>", markup)[1:]
    ]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:  # a row of names over a row of values
        rows = [list(pair) for pair in zip(*rows, strict=True)]
    if not rows:
        lines = re.split(r"(?i)<(?:br|li)\b[^<>]*>", markup)
        if len(lines) > 1:
            rows = [
                re.split(r"\s*(?::(?!//)|=)\s*", _strip_tags(line), maxsplit=1) for line in lines
            ]
    return {
        row[0].rstrip(": "): row[1] or None
        for row in rows
        if len(row) == 2 and 0 < len(row[0]) <= _MAX_ATTRIBUTE_NAME_CHARACTERS
    }


def _strip_tags(markup: str) -> str:
    cell = re.split(r"(?i)</t[dh]>", markup, maxsplit=1)[0]
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", cell)).split())


def _iter_geometries(parent: Element) -> Iterator[dict[str, Any]]:
    """Yield the child geometries of `parent` as GeoJSON."""
    for element in parent:
        match element.tag:
            case "Point":
                if vertices := _parse_coordinates(element):
                    yield {"type": "Point", "coordinates": vertices[0]}
            case "LineString" | "LinearRing":
                yield {"type": "LineString", "coordinates": _parse_coordinates(element)}
            case "Polygon":
                rings = element.findall("outerBoundaryIs/*") + element.findall("innerBoundaryIs/*")
                yield {"type": "Polygon", "coordinates": list(map(_parse_coordinates, rings))}
            case "Model":
                longitude = _find_text(element, "Location/longitude") or ""
                latitude = _find_text(element, "Location/latitude") or ""
                yield {"type": "Point", "coordinates": _parse_vertex([longitude, latitude])}
            case "MultiGeometry":
                if parts := list(_iter_geometries(element)):
                    yield _combine_geometries(parts)


def _combine_geometries(parts: list[dict[str, Any]]) -> dict[str, Any]:
    geometry_types = {part["type"] for part in parts}
    if len(geometry_types) == 1 and geometry_types <= _SINGLE_GEOMETRY_TYPES:
        coordinates = [part["coordinates"] for part in parts]
        return {"type": f"Multi{geometry_types.pop()}", "coordinates": coordinates}
    return {"type": "GeometryCollection", "geometries": parts}


def _parse_coordinates(element: Element) -> list[list[Any]]:
    """Parse a `coordinates` child. If any vertex has an altitude, the others get 0."""
    text = re.sub(r",\s+", ",", element.findtext("coordinates") or "")
    vertices = [_parse_vertex(item.rstrip(",").split(",")) for item in text.split()]
    dimension = max(map(len, vertices), default=0)
    return [[*vertex, 0.0] if len(vertex) == 2 < dimension else vertex for vertex in vertices]


def _parse_vertex(values: list[str]) -> list[Any]:
    """Parse numbers. Invalid text is kept, so that the row is reported as invalid geometry."""
    try:
        return list(map(float, values))
    except ValueError:
        return [" ".join(values)]
