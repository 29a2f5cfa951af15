"""List a building file's inputs with an engineer's labels and the display units."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from hazard.reports.calculation.tables import capitalize_first
from hazard.reports.calculation.unit_formatter import UnitFormatter

_UNIT_BY_KEY_SUFFIX = {
    "ft": "ft",
    "ft2": "ft²",
    "ft3": "ft³",
    "m2": "m²",
    "mph": "mph",
    "in": "in",
    "deg": "°",
    "hz": "Hz",
    "yr": "yr",
}
_TABLE_TITLES = {
    "components": "Component",
    "equipment": "Rooftop equipment",
    "solar": "Solar array",
    "signs": "Solid wall or sign",
    "frames": "Open frame",
    "chimneys": "Chimney",
    "towers": "Trussed tower",
    "tanks": "Tank",
    "loads": "Member loads",
    "levels": "Building segment",
    "openings": "Openings",
    "gust": "Dynamic properties",
    "shelter": "Storm shelter",
    "elevated": "Elevated floor",
    "overrides": "Overridden coefficients",
}
# By key, without its unit suffix. Any other key's label is derived from its words.
_KEY_LABELS = {
    "lat": "Latitude",
    "lon": "Longitude",
    "crs": "Coordinate system",
    "dem": "Digital elevation model",
    "use": "Occupancy",
    "level": "Building segment",
    "risk_category": "Risk Category",
    "essential": "Essential facility",
    "ae": "Effective plan area Ae",
    "interpolate": "VT interpolated on Ae",
    "vt": "Tornado speed VT",
    "v": "Basic wind speed V",
    "mri": "Return period",
    "source": "Speed map source",
    "speed_source": "Source of supplied speeds",
    "reference_point": "Reference point for torsion",
    "dem_unit": "DEM elevation unit",
    "envelope": "Envelope procedure (Chapter 28)",
    "elevation": "Ground elevation",
    "kzt": "Topographic factor Kzt",
    "half_length": "Half-height distance Lh",
    "distance": "Distance from the crest x",
    "mean_roof_height": "Mean roof height h",
    "roof": "Roof shape",
    "tornado_enclosure": "Tornado enclosure",
    "glazing_protected": "Impact-protected glazing",
    "undivided_volume": "Unpartitioned volume Vi",
    "flow": "Wind flow under the roof",
    "frame_count": "Transverse frames n",
    "end_solidity": "End wall solidity φ",
    "shear_centre_offset": "Shear center offset eR",
    "calculate": "Gust-effect factor calculated",
    "natural_frequency": "Natural frequency n1",
    "damping_ratio": "Damping ratio β",
    "include_tornado": "Tornado loads even if not required",
    "kz_method": "Kz method",
    "reduce_roof_cp_by_area": "Roof Cp reduced for area",
    "low_rise_cladding": "Low-rise C&C figures",
    "wind_torsion_exempt": "Exempt from wind torsion (Appendix D)",
    "area": "Effective wind area",
    "interior": "Interior space",
    "reduce_for_size": "GCr reduced for size",
    "advised_kvt": "KvT per the design guide",
    "dead": "Dead D",
    "live": "Live L",
    "roof_live": "Roof live Lr",
    "snow": "Snow S",
    "rain": "Rain R",
    "wind": "Wind W",
    "tornado": "Tornado WT",
    "drop_snow_with_tornado": "Snow omitted with tornado",
    "eccentricity_ratio": "Eccentricity e/B",
}
_SYMBOLS = (
    *("Kz", "KzTor", "Ke", "Kd", "KdT", "KvT", "G", "GT", "Ri", "GCpi", "GCpiT"),
    *("Cp", "GCpn", "CN", "GCp", "GCr", "GCrn", "Cf", "A", "B"),
)
# The words of a key that are displayed as a symbol or in US spelling.
_WORD_LABELS = {
    **{symbol.lower(): symbol for symbol in _SYMBOLS},
    "gamma_a": "γa",
    "gamma_c": "γc",
    "gamma_e": "γE",
    "gamma_p": "γp",
    "storey": "story",
    "storeys": "stories",
    "centre": "center",
}
# These have no unit suffix, because their table's `unit` key gives the unit.
_MEMBER_LOAD_KEYS = ("dead", "live", "roof_live", "snow", "rain", "wind", "tornado")
_VERBATIM_KEYS = (
    "address",
    "source",
    "layer",
    "applies_to",
    "dem",
    "land_cover",
    "use",
    "footprints",
    "speed_source",
    "level",
)


class InputGroup(NamedTuple):
    """One table of the building file, as (label, formatted value) entries."""

    key: str
    title: str
    entries: list[tuple[str, str]]


def _split_unit_suffix(key: str) -> tuple[str, str]:
    """Return the key without its unit suffix, and the unit. The unit is "" if there is none."""
    stem, _, suffix = key.rpartition("_")
    if suffix in _UNIT_BY_KEY_SUFFIX:
        return stem, _UNIT_BY_KEY_SUFFIX[suffix]
    return key, ""


def _format_label(key: str) -> str:
    stem, _ = _split_unit_suffix(key)
    if label := _KEY_LABELS.get(stem):
        return label
    words = _WORD_LABELS.get(stem) or " ".join(
        _WORD_LABELS.get(word, word) for word in stem.split("_")
    )
    # A Greek symbol keeps its case.
    return capitalize_first(words) if words[0].isascii() else words


def _format_value(value: Any, unit: str, units: UnitFormatter) -> str:
    if isinstance(value, list):
        return ", ".join(_format_value(item, unit, units) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value.replace("_", " ")
    # A value keeps every digit that the user typed, unless it is converted.
    if units.get_label(unit) != unit:
        value = float(f"{units.convert_value(value, unit):.4g}")
    # A slope that was typed as a pitch has no exact value in degrees.
    if unit == "°":
        value = round(value, 3)
    return f"{value:,.10g}"


def _format_entry(key: str, table: dict[str, Any], units: UnitFormatter) -> str:
    value = table[key]
    if key in _VERBATIM_KEYS:
        return str(value)
    if key.startswith(("outline", "courtyard")):
        return "see the roof plan"
    _, unit = _split_unit_suffix(key)
    if key in _MEMBER_LOAD_KEYS:
        unit = table.get("unit", "psf")
    separator = "" if unit == "°" else " "
    return f"{_format_value(value, unit, units)}{separator}{units.get_label(unit)}".rstrip()


def _is_nested_table(value: Any) -> bool:
    first_item = value[0] if isinstance(value, list) else value
    return isinstance(first_item, dict)


def _iter_groups(
    key: str, content: Any, parent_name: str, units: UnitFormatter
) -> Iterator[InputGroup]:
    """Yield a group for each table in `content`, each followed by its nested tables."""
    tables = content if isinstance(content, list) else [content]
    for table in tables:
        title = _TABLE_TITLES.get(key) or _format_label(key)
        if "name" in table:
            title += f": {table['name']}"
        elif parent_name:
            title += f" of {parent_name}"
        entries = []
        nested_tables = {}
        for entry_key, value in table.items():
            # The title and the values show the name and the unit. Notices report on `read_for`.
            if entry_key in ("name", "unit", "read_for") or value in (None, [], {}):
                continue
            if _is_nested_table(value):
                nested_tables[entry_key] = value
            else:
                entries.append((_format_label(entry_key), _format_entry(entry_key, table, units)))
        if entries:
            yield InputGroup(key, title, entries)
        for nested_key, nested_content in nested_tables.items():
            yield from _iter_groups(nested_key, nested_content, table.get("name", ""), units)


def list_input_groups(inputs: dict[str, Any], units: UnitFormatter) -> list[InputGroup]:
    """Format a result's `inputs` as one group per table, except for those that lay out the report."""
    return [
        group
        for key, content in inputs.items()
        if content and key not in ("project", "report", "format_version")
        for group in _iter_groups(key, content, "", units)
    ]
