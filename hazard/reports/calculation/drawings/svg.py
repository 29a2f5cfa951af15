"""Render a drawing as SVG with inline styles, so that it needs no style sheet."""

import re
from html import escape

from hazard.reports.calculation.drawings.sketch import FONT_SIZE_PX
from hazard.reports.drawing import Drawing, SvgText

_BLACK = "#16191d"
_GRAY = "#5a626b"
_BLUE = "#24466b"
_RED = "#a32014"
# Zones with more suction are darker, so that they remain distinct in grayscale.
_ZONE_COLORS = {
    "1'": "#ffffff",
    "1": "#e4ecf5",
    "2": "#b5cde6",
    "2'": "#8fb2d8",
    "3": "#eea160",
    "3'": "#d9772e",
    "4": "#e4ecf5",
    "5": "#eea160",
    "B": "#d3e6d0",
}
# Zones of the less common figures, each with the zone whose color it uses.
_EQUIVALENT_ZONES = {"C2": "2", "C3": "3", "3A": "3'", "S": "2'"}
SUCTION_COLOR_RAMP = ("#fff7dc", "#fde7a9", "#fccf7f", "#f9b060", "#f28d4b", "#e4683f", "#cb4339")

# Do not rename a style that a `Sketch` uses: it is part of a DXF layer's name, which is public.
FILL_COLORS = {
    **{f"zone {zone}": color for zone, color in _ZONE_COLORS.items()},
    **{f"heat {index}": color for index, color in enumerate(SUCTION_COLOR_RAMP)},
    "bare": "#d9dde2",  # A face with no pressure to show.
    "tag": "#ffffff",  # The box of a callout.
}
_PATH_ATTRIBUTES = {
    **{style: f'fill="{color}" stroke-width="0.4"' for style, color in FILL_COLORS.items()},
    **{
        f"{style} unlined": f'fill="{color}" stroke="{color}"'
        for style, color in FILL_COLORS.items()
    },
    "thin": "",
    "extension": f'stroke="{_GRAY}" stroke-width="0.35" stroke-dasharray="1 1.5"',
    "solid": f'fill="{_BLACK}"',
    "outline": 'stroke-width="1.3"',
    # Wall zone 5, in plan.
    "corner": f'stroke="{_RED}" stroke-width="3.5"',
    # The fill and the boundary of a low roof at a step.
    "hatch": f'stroke="{_BLUE}" stroke-width="0.35"',
    "band": f'stroke="{_BLUE}" stroke-width="1.1" stroke-dasharray="4 2"',
    "point": f'stroke="{_RED}" stroke-width="1.1"',
    "floor": f'stroke="{_GRAY}" stroke-width="0.5" stroke-dasharray="4 2"',
    # A ridge, hip or valley line.
    "fold": f'stroke="{_GRAY}" stroke-dasharray="6 2 1 2"',
    "arrow": f'stroke="{_BLUE}" stroke-width="1.4"',
    "background": 'fill="#e4eaf0" stroke="#9aa3ad"',
    "land": 'fill="#fff" stroke="#9aa3ad"',
    "marker": f'fill="{_RED}" stroke="#fff" stroke-width="1"',
    "building": 'fill="#eef0f3" stroke-width="1"',
    "hull": f'stroke="{_RED}" stroke-width="1.4" stroke-dasharray="5 3"',
    "pressure": f'fill="#b5cde6" stroke="{_BLUE}"',
    "suction": 'fill="#f8dcc2" stroke="#9c4a0b"',
}
_TEXT_ATTRIBUTES = {
    "middle": 'text-anchor="middle"',
    "end": 'text-anchor="end"',
    "faint": f'fill="{_GRAY}"',
    "strong": 'font-weight="700"',
    "upright": 'transform="rotate(-90 {x} {y})"',
}
_INVALID_XML_CHARACTERS = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def get_zone_style(zone_name: str) -> str:
    """Return the fill style of a C&C zone. An unknown zone uses that of zone 1."""
    if zone_name not in _ZONE_COLORS:
        zone_name = _EQUIVALENT_ZONES.get(zone_name, "1")
    return f"zone {zone_name}"


def _escape_text(text: str) -> str:
    return escape(_INVALID_XML_CHARACTERS.sub(" ", text))


def _render_label(label: SvgText) -> str:
    x, y, text, style = label
    attributes = " ".join(_TEXT_ATTRIBUTES[name] for name in style.split()).format(x=x, y=y)
    return f'<text {attributes} x="{x}" y="{y}" dy="0.35em">{_escape_text(text)}</text>'


def render_svg(drawing: Drawing) -> str:
    """Render `drawing` as an `<svg>` element, with all text escaped."""
    width = drawing.width
    height = drawing.height
    paths = "".join(
        f'<path {_PATH_ATTRIBUTES[style]} d="{path}"/>' for path, style in drawing.paths if path
    )
    labels = "".join(map(_render_label, drawing.labels))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" role="img" aria-label="{_escape_text(drawing.caption)}">'
        '<rect width="100%" height="100%" fill="#fff"/>'
        f'<g fill="none" fill-rule="evenodd" stroke="{_BLACK}" stroke-width="0.6" '
        f'stroke-linejoin="round">{paths}</g>'
        f'<g font-family="Segoe UI, Helvetica, Arial, sans-serif" font-size="{FONT_SIZE_PX}" '
        f'fill="{_BLACK}">{labels}</g></svg>'
    )
