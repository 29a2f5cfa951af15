"""Detect the columns of geometries and coordinates, and determine their CRS."""

import re

import pyproj

from hazard.errors import InputError
from hazard.io.footprint_loader import create_missing_crs_error
from hazard.io.geometry.crs import parse_crs
from hazard.io.geometry.wkt import is_hex_wkb, is_wkt
from hazard.notices import column as column_notices
from hazard.portfolio.column_detection.name_matching import (
    classify_address_owner,
    find_candidate_names,
    find_candidates,
    is_other_party_name,
    normalize_name,
)
from hazard.portfolio.column_detection.sampled_table import SampledTable
from hazard.site.geocoding.coordinates import extract_lat_lon, parse_coordinate
from hazard.text import quote_value

_AXIS_PATTERNS = {
    ("lat", "lon"): ("latitude|latitud|lat", "longitude|longitud|long|lng|lon"),
    ("y", "x"): (r"\by\b|^y|y$", r"\bx\b|^x|x$"),
}
_LATITUDE_SUFFIX = re.compile(r"(\bla|lat|lati|latit|latitu|latitud|latitude)$")
# A shapefile truncates names to 10 characters, and replaces the last ones to number duplicates.
_SHAPEFILE_PREFIX_LENGTH = 7
_GEOJSON_MEMBER = re.compile(
    r"""["']type["']\s*:\s*["'](Feature|Geometry|(Multi)?(Point|Polygon|LineString))"""
    r"""|["']coordinates["']\s*:\s*\[\s*\["""
)
# The byte order and geometry type of hexadecimal WKB: little-endian, then big-endian.
_WKB_HEADER = re.compile(
    r"(01(0[1-9A-C]00|E[9A-F]03)00[02468ACE]0|00[02468ACE]000(000[1-9A-C]|03E[9A-F]))", re.I
)
_MIN_WKB_LENGTH = 42  # hexadecimal digits in a point
_DEGREES_OR_GRID_REFERENCE = re.compile(
    r"\d[.,]\d.*\d[.,]\d|°|\d\s*[NS]\b.*\d\s*[EW]\b|\d ?[A-Z] ?[A-Z]{2} ?\d{3}"
    r"|\d{4}[NS]\d{4}|[NS]\d{4}.*[EW]\d{4}|^[-+]\d{4,6}[-+]\d{5}",
    re.S,
)
_LARGE_NUMBER = re.compile(
    r"(?!.*\dW\s*$)"  # packed degrees, such as 0972924W
    r"\s*[-+]?(\d{4}|\d{1,3}([, ]\d{3}){2}|\d{1,3},\d{3}\.|\d\.\d+[eE]\+?0?[3-9])"
)
_OTHER_FEATURE_REASON = "its name refers to something other than the building"
_LARGER_AREA_NAME = re.compile(
    r"parcel|\blot\b|county|tract|district|\bzip|\bcity|\bstate\b|zone|buffer|b?box|bound|envelope"
    r"|extent|route|catchment|station|\b(min|max)"
)


def detect_coordinates(table: SampledTable, has_geometry: bool) -> None:
    """Assign the roles `lat`, `lon`, `x`, `y`, `crs`, `footprint` and `coordinates`.

    Args:
        table: The detection state, which is updated.
        has_geometry: Whether the file format supplies a geometry for each row.
    """
    for role in ("lat", "lon", "x", "y", "crs"):
        table.assign_first(role, find_candidate_names(role, table.list_unassigned()))
    for roles, patterns in _AXIS_PATTERNS.items():
        if not (table.has_all_roles(*roles) or table.has_all_roles("lat", "lon")):
            _detect_pair_by_names(table, roles, patterns)
    if not (has_geometry or table.has_all_roles("lat", "lon") or table.has_any_role("x", "y")):
        _detect_pair_by_values(table)
        for name in table.list_unassigned():
            if _is_truncated_latitude_name(name) and table.matches_most(name, _is_latitude_cell):
                reason = "it has no matching US longitude column, or does not locate the building"
                table.reject_column(name, "lat", reason, notify=True)
    _remove_unpaired_axis(table, "lat", "lon")
    _remove_unpaired_axis(table, "x", "y")
    for role, predicate in (("footprint", _is_geometry_cell), ("coordinates", extract_lat_lon)):
        for name, is_ambiguous in find_candidates(role, table.list_unassigned()):
            needs_check = is_ambiguous and table.get_values(name)
            if not needs_check or table.has_any_match(name, predicate):
                table.assign_first(role, [name])
    _detect_geometry_by_values(table, is_located=has_geometry or table.has_any_role("lat", "x"))


def resolve_crs(
    table: SampledTable, title: str, user_crs: pyproj.CRS | None, has_geometry: bool
) -> pyproj.CRS | None:
    """Determine the CRS of the `x`, `y` and `footprint` columns.

    Projected values in `lat` and `lon` are reassigned to `y` and `x`. Projected `x` and `y` without
    a CRS are dropped if the rows have another location.

    Args:
        table: The detection state, which is updated.
        title: The input's name, for error messages.
        user_crs: The `crs` option.
        has_geometry: Whether the file format supplies a geometry for each row.

    Returns:
        The CRS from the option or the `crs` column, or None if the coordinates are in degrees.

    Raises:
        InputError: Required coordinates are projected and have no valid CRS.
    """
    columns = table.columns
    declared_codes = table.get_values(columns["crs"]) if "crs" in columns else []
    if user_crs or declared_codes:
        if (
            "lat" in columns
            and "x" not in columns
            and _is_projected(table.get_values(columns["lat"]))
        ):
            columns["x"] = columns.pop("lon")
            columns["y"] = columns.pop("lat")
        return user_crs or _parse_crs_code(declared_codes[0])
    if "x" in columns and _is_projected(table.get_values(columns["x"])):
        if not has_geometry and "lat" not in columns:
            raise create_missing_crs_error(
                f"{title}, in {quote_value(columns['x'])} and {quote_value(columns['y'])},"
            )
        for role in ("x", "y"):
            table.reject_column(columns.pop(role), role, "it is not in degrees, and crs is not set")
    if "footprint" in columns and _has_projected_geometries(table, columns["footprint"]):
        raise create_missing_crs_error(f"{title}, in {quote_value(columns['footprint'])},")
    return None


def _detect_pair_by_names(
    table: SampledTable, roles: tuple[str, str], patterns: tuple[str, str]
) -> None:
    """Assign `roles` to two columns of US degrees whose names differ only in the axis."""
    if table.has_user_column(*roles):
        return
    candidates = table.list_unassigned()
    candidates += [table.columns[role] for role in roles if role in table.columns]
    lat_names = _index_by_qualifier(candidates, patterns[0])
    lon_names = _index_by_qualifier(candidates, patterns[1])
    qualifiers = [qualifier for qualifier in lat_names if qualifier in lon_names]
    for qualifier in sorted(qualifiers, key=classify_address_owner):
        lat_name = lat_names[qualifier]
        lon_name = lon_names[qualifier]
        if _is_other_feature_name(lat_name):
            table.reject_column(lat_name, roles[0], _OTHER_FEATURE_REASON)
            continue
        has_latitudes = table.matches_most(lat_name, _is_latitude_cell)
        if has_latitudes and table.matches_most(lon_name, _is_longitude_cell):
            table.columns.update(zip(roles, (lat_name, lon_name), strict=True))
            return


def _index_by_qualifier(names: list[str], axis_pattern: str) -> dict[str, str]:
    """Index the names that contain `axis_pattern` by the remainder of the name."""
    names_by_qualifier = {}
    for name in names:
        words = normalize_name(name)
        qualifier = re.sub(axis_pattern, "", words, count=1)
        if qualifier != words:
            names_by_qualifier[qualifier.replace(" ", "")] = name
    return names_by_qualifier


def _detect_pair_by_values(table: SampledTable) -> None:
    """Assign `lat` and `lon` to columns of US degrees with names such as Facility_L, Facility_1."""
    if table.has_user_column("lat", "lon"):
        return
    available = set(table.list_unassigned())
    available |= {table.columns[role] for role in ("lat", "lon") if role in table.columns}
    candidates = [name for name in table.names if name in available]
    truncated_names = list(filter(_is_truncated_latitude_name, candidates))
    for index, lon_name in enumerate(candidates):
        if not table.matches_most(lon_name, _is_western_longitude_cell, 0.8):
            continue
        prefix = lon_name[:_SHAPEFILE_PREFIX_LENGTH]
        similar_names = [
            name
            for name in candidates
            if name != lon_name and name[:_SHAPEFILE_PREFIX_LENGTH] == prefix
        ]
        adjacent_names = candidates[max(index - 1, 0) : index] + candidates[index + 1 : index + 2]
        for lat_name in truncated_names + similar_names + adjacent_names:
            if not table.matches_most(lat_name, _is_latitude_cell, 0.8):
                continue
            if _is_other_feature_name(lat_name) or _is_other_feature_name(lon_name):
                break
            table.columns.update(lat=lat_name, lon=lon_name)
            if lat_name not in truncated_names:
                notice = column_notices.COORDINATES_INFERRED
                table.notices.append(
                    notice.fill_placeholders(lat=quote_value(lat_name), lon=quote_value(lon_name))
                )
            return


def _remove_unpaired_axis(table: SampledTable, first_role: str, second_role: str) -> None:
    assigned_roles = [role for role in (first_role, second_role) if role in table.columns]
    if len(assigned_roles) != 1:
        return
    [role] = assigned_roles
    name = table.columns.pop(role)
    table.reject_column(name, role, "no column was found for the other axis")
    notice = column_notices.UNPAIRED_COORDINATE
    table.notices.append(
        notice.fill_placeholders(name=quote_value(name), first=first_role, second=second_role)
    )


def _detect_geometry_by_values(table: SampledTable, is_located: bool) -> None:
    """Assign `footprint` or `coordinates` to text columns with any name.

    If the rows already have a location (`is_located`), `coordinates` is a fallback for blank cells.
    """
    for name in filter(table.can_hold_text, table.list_unassigned()):
        if table.matches_most(name, _is_geometry_cell):
            role = "footprint"
        elif table.matches_most(name, _is_us_coordinate_pair, 0.3):
            role = "coordinates"
        else:
            continue
        if is_other_party_name(name) or (is_located and _is_other_feature_name(name)):
            table.reject_column(name, role, _OTHER_FEATURE_REASON)
        elif role == "coordinates" or not is_located:
            table.assign_first(role, [name])
        elif table.needs_role("coordinates") and table.matches_most(name, _is_us_coordinate_pair):
            table.assign_first("coordinates", [name])
        elif not table.has_any_match(name, _can_be_polygon):
            table.reject_column(name, role, "it holds no polygons, and the rows have locations")
        elif _has_projected_geometries(table, name):
            table.reject_column(name, role, "its coordinates are not in degrees", notify=True)
        else:
            table.assign_first(role, [name])


def _is_truncated_latitude_name(name: str) -> bool:
    return bool(_LATITUDE_SUFFIX.search(normalize_name(name)))


def _is_other_feature_name(name: str) -> bool:
    """Return whether a name refers to a larger area, such as a county, or to a third party."""
    return bool(_LARGER_AREA_NAME.search(normalize_name(name))) or is_other_party_name(name)


def _is_geometry_cell(text: str) -> bool:
    if text.startswith("{") and _GEOJSON_MEMBER.search(text):
        return True
    return is_wkt(text) or _is_wkb(text)


def _is_wkb(text: str) -> bool:
    """Check the geometry type too, because a hash or an ID can start with a WKB byte order."""
    return is_hex_wkb(text) and len(text) >= _MIN_WKB_LENGTH and bool(_WKB_HEADER.match(text))


def _can_be_polygon(text: str) -> bool:
    return not re.search(r"point|linestring|^01010000|^0000000001", text[:200], re.I)


def _parse_degrees(text: str) -> float:
    """Return a coordinate, or 0 for an integer, which is more likely a count or a code."""
    degrees = parse_coordinate(text, "lat") or 0.0
    return 0.0 if text.lstrip("-").isdigit() else degrees


def _is_latitude_cell(text: str) -> bool:
    return _is_us_latitude(_parse_degrees(text))


def _is_longitude_cell(text: str) -> bool:
    return _is_us_longitude(_parse_degrees(text))


def _is_western_longitude_cell(text: str) -> bool:
    return text.startswith("-") and _is_longitude_cell(text)


def _is_us_latitude(degrees: float) -> bool:
    return 13 < degrees < 72 or -15 < degrees < -11  # the second range is American Samoa


def _is_us_longitude(degrees: float) -> bool:
    return -180 <= degrees < -64 or 144 < degrees < 146  # the second is the Mariana Islands


def _is_us_coordinate_pair(text: str) -> bool:
    if not _DEGREES_OR_GRID_REFERENCE.search(text):
        return False
    lat, lon = sorted(extract_lat_lon(text) or (0, 0), key=abs)
    return _is_us_latitude(lat) and _is_us_longitude(lon)


def _has_projected_geometries(table: SampledTable, name: str) -> bool:
    """Return whether the geometries that declare no CRS have coordinates too large for degrees."""
    coordinate_texts = []
    for text in table.get_values(name):
        if re.search('SRID|"crs"', text, re.I):
            continue
        if match := re.search(r"[(\[]\s*([-+\d].*)", text):
            coordinate_texts.append(match[1])
    return _is_projected(coordinate_texts)


def _is_projected(texts: list[str]) -> bool:
    """Return whether most of `texts` start with a number that is too large for degrees."""
    large_count = sum(bool(_LARGE_NUMBER.match(text)) for text in texts)
    return 2 * large_count > len(texts)


def _parse_crs_code(text: str) -> pyproj.CRS:
    if not re.fullmatch(r"\w+:\w+", text):  # other CRS formats can refer to files
        raise InputError(
            f"The CRS {quote_value(text)} is not an authority code. Use a code such as EPSG:4326.",
            "crs",
        )
    return parse_crs(text)
