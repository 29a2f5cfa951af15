"""Describe how a layer is drawn, and format that as a QGIS style (QML)."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

_OUTLINE_COLOR = "31,34,48,153"
_MARKER_SIZES_MM = {"circle": 2.0, "square": 2.0, "diamond": 2.8, "triangle": 3.0}
_MARKER_SCALE = 15_000  # zoomed out beyond 1:15,000, a footprint is smaller than a marker
_LEGEND_SUFFIXES = {"Point": "", "Line": " (line)", "Polygon": " (footprint)"}


class StyleClass(NamedTuple):
    """One entry of a legend."""

    value: str
    label: str
    color: str  # #rrggbb
    marker: str = ""  # a key of `_MARKER_SIZES_MM`. Without one, only polygons are drawn


@dataclass(frozen=True)
class LayerStyle:
    """Symbols by the value of one column. Earlier classes are drawn on top."""

    column: str
    classes: tuple[StyleClass, ...]
    opacity: float = 1


def format_qml(style: LayerStyle, geometry_types: Collection[str]) -> str:
    """Format a categorized QGIS style.

    Args:
        style: The column and its classes.
        geometry_types: Those of the layer, as QGIS names them: Point, Line or Polygon. QGIS opens
            each type as its own layer but gives all the same style, which then covers every type.

    Returns:
        The QML document.
    """
    is_mixed = len(geometry_types) > 1
    expression = style.column
    if is_mixed:
        expression = f"\"{style.column}\" || ' ' || geometry_type($geometry)"
    root = Element("qgis", version="3.44.0", styleCategories="Symbology")
    renderer = SubElement(
        root, "renderer-v2", type="categorizedSymbol", attr=expression, symbollevels="1"
    )
    categories = SubElement(renderer, "categories")
    symbols = SubElement(renderer, "symbols")
    for geometry_type in geometry_types:
        for index, style_class in enumerate(style.classes):
            value, label = style_class.value, style_class.label
            if is_mixed:
                value += f" {geometry_type}"
                label += _LEGEND_SUFFIXES[geometry_type]
            name = str(len(symbols))
            SubElement(categories, "category", value=value, label=label, symbol=name, render="true")
            symbol = _SYMBOL_BUILDERS[geometry_type](style_class)
            symbol.attrib |= {"name": name, "alpha": str(style.opacity)}
            for layer in symbol:
                layer.set("pass", str(len(style.classes) - index))
            symbols.append(symbol)
    return tostring(root, encoding="unicode")


def _build_marker_symbol(style_class: StyleClass) -> Element:
    symbol = Element("symbol", type="marker")
    _add_symbol_layer(
        symbol,
        "SimpleMarker",
        name=style_class.marker,
        size=str(_MARKER_SIZES_MM[style_class.marker]),
        color=style_class.color,
        outline_color=_OUTLINE_COLOR,
        outline_width="0.2",
    )
    return symbol


def _build_line_symbol(style_class: StyleClass) -> Element:
    symbol = Element("symbol", type="line")
    _add_symbol_layer(symbol, "SimpleLine", line_color=style_class.color, line_width="0.8")
    return symbol


def _build_fill_symbol(style_class: StyleClass) -> Element:
    symbol = Element("symbol", type="fill")
    _add_symbol_layer(
        symbol,
        "SimpleFill",
        color=style_class.color,
        outline_color=_OUTLINE_COLOR,
        outline_width="0.15",
    )
    if style_class.marker:
        layer = _add_symbol_layer(
            symbol, "CentroidFill", point_on_surface="1", point_on_all_parts="0"
        )
        is_enabled = {"type": "3", "active": "true", "expression": f"@map_scale > {_MARKER_SCALE}"}
        _add_options(
            SubElement(layer, "data_defined_properties"),
            {"type": "collection", "properties": {"enabled": is_enabled}},
        )
        layer.append(_build_marker_symbol(style_class))
    return symbol


_SYMBOL_BUILDERS = {
    "Point": _build_marker_symbol,
    "Line": _build_line_symbol,
    "Polygon": _build_fill_symbol,
}


def _add_symbol_layer(symbol: Element, layer_class: str, **options: str) -> Element:
    layer = SubElement(symbol, "layer", {"class": layer_class, "enabled": "1"})
    _add_options(layer, options)
    return layer


def _add_options(parent: Element, options: dict) -> Element:
    """Add a nested dictionary of strings to `parent`, as QGIS serializes a map."""
    element = SubElement(parent, "Option", type="Map")
    for name, value in options.items():
        if isinstance(value, dict):
            _add_options(element, value).set("name", name)
        else:
            SubElement(element, "Option", type="QString", name=name, value=value)
    return element
