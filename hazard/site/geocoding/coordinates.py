"""Parsing of coordinates in decimal degrees, degrees-minutes-seconds and grid references."""

import re
from typing import NamedTuple

from hazard.errors import InputError
from hazard.io.value_parsing import clean_text
from hazard.site.geocoding.grid_reference import parse_grid_reference
from hazard.site.geocoding.zip_codes import ADD_ON_PATTERN
from hazard.text import quote_value

_MAX_PAIR_LENGTH = 80
_ZIP_CODE = re.compile(rf"\d+([ -]\d+)?|\d{{4,5}}{ADD_ON_PATTERN}")
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])?\s*(?P<sign>[-+])?\s*(?P<degrees>{_NUMBER}(?:E[-+]?\d\d?)?)"
    rf"(?:(?:\s*[°D:-]\s*|\s+)(?P<minutes>{_NUMBER})"
    rf"(?:(?:\s*['M:-]\s*|\s+)(?P<seconds>{_NUMBER})\s*\"?|\s*['M])?|\s*[°D])?"
    r"\s*(?P<after>[NSEW])?"
)
# Degrees, minutes and optional seconds with no separators, by axis. The digit count determines the
# split, because no US latitude or longitude has fewer than two digits of degrees.
_PACKED_ANGLES = {
    "lat": re.compile(r"(\d\d)([0-5]\d)([0-5]\d)?([.,]\d+)?"),
    "lon": re.compile(r"([01]\d\d|[6-9]\d)([0-5]\d)([0-5]\d)?([.,]\d+)?"),
}
_ISO_6709_PAIR = re.compile(r"([-+])(\d{4,6}(?:\.\d+)?)([-+])(\d{5,7}(?:\.\d+)?)/?")
# An address on a street grid, such as 3500 N 9700 W, which would read as degrees and minutes.
_GRID_ADDRESS = re.compile(r"\d{1,5} ?[NSEW][ ,]+[1-9]\d{3,4} ?[NSEW]")
_ACCOUNTING_NEGATIVE = re.compile(rf"\(({_NUMBER})\)|({_NUMBER})-")
_AXIS_LABEL = re.compile(r"\b(LATITUDE|LONGITUDE|LAT|LONG|LON|LNG)\b\s*[:=]?\s*")
_PAIR_SEPARATOR = re.compile(r"\s*[,;/]\s*|\s+|(?<=[NSEW])(?=\d)|(?<=\d)(?=[NSEW])")
_AXES_BY_HEMISPHERE = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}
_AXIS_NAMES = {"lat": "latitude", "lon": "longitude"}
_EXAMPLES = {"lat": "36.15, 36.15 N or 36°09'00\"N", "lon": "-95.99 or 95.99 W"}


class _Angle(NamedTuple):
    degrees: float
    axis: str | None  # "lat" or "lon", if the text names a hemisphere


def parse_coordinate(value: object, field: str) -> float | None:
    """Parse one coordinate in decimal degrees, or in degrees, minutes and seconds.

    Args:
        value: A number or text.
        field: `lat` or `lon`.

    Returns:
        Signed degrees, or None if `value` is missing.

    Raises:
        InputError: `value` is not an angle.
    """
    if isinstance(value, float) and abs(value) <= 360:
        return value
    text = clean_text(value)
    if text is None:
        return None
    if negative := _ACCOUNTING_NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    angle = _parse_angle(_normalize_symbols(text))
    if angle is None:
        raise InputError(
            f"Cannot parse {quote_value(value)} as a {_AXIS_NAMES[field]}. Use a format such as {_EXAMPLES[field]}.",
            field,
        )
    return angle.degrees


def parse_lat_lon(value: object) -> tuple[float, float] | None:
    """Parse a coordinate pair, or an MGRS or USNG reference.

    Returns:
        (lat, lon) in degrees, or None if `value` is neither.
    """
    if value is None:
        return None
    text = _normalize_symbols(clean_text(value) or "").strip("()[]@ ")
    if grid_location := parse_grid_reference(text):
        return grid_location
    is_labeled_lon_first = text.startswith(("LON", "LNG"))
    text = _AXIS_LABEL.sub("", text)
    if len(text) > _MAX_PAIR_LENGTH or _ZIP_CODE.fullmatch(text) or _GRID_ADDRESS.fullmatch(text):
        return None
    if iso_pair := _ISO_6709_PAIR.fullmatch(text):
        lat_sign, lat_digits, lon_sign, lon_digits = iso_pair.groups()
        lat_hemisphere = "N" if lat_sign == "+" else "S"
        lon_hemisphere = "E" if lon_sign == "+" else "W"
        text = f"{lat_digits}{lat_hemisphere} {lon_digits}{lon_hemisphere}"

    # Spaces also separate degrees from minutes, so try every split. Both halves of a real pair
    # have the same format, so the most symmetric split is used.
    pairs_by_asymmetry = {}
    for separator in _PAIR_SEPARATOR.finditer(text):
        left = text[: separator.start()]
        right = text[separator.end() :]
        first = _parse_angle(left)
        second = _parse_angle(right)
        if first is None or second is None or (first.axis and first.axis == second.axis):
            continue
        if is_labeled_lon_first or first.axis == "lon" or second.axis == "lat":
            pair = (second.degrees, first.degrees)
        else:
            pair = (first.degrees, second.degrees)
        has_one_hemisphere = (first.axis is None) != (second.axis is None)
        number_count_difference = abs(
            len(re.findall(r"\d+", left)) - len(re.findall(r"\d+", right))
        )
        pairs_by_asymmetry[has_one_hemisphere, number_count_difference] = pair
    return pairs_by_asymmetry[min(pairs_by_asymmetry)] if pairs_by_asymmetry else None


def extract_lat_lon(value: object) -> tuple[float, float] | None:
    """Extract coordinates from a cell, including the formats of open data portals.

    Those portals append `(lat, lon)` or `POINT (lon lat)` to an address, or write a JSON object.

    Returns:
        (lat, lon) in degrees, or None if `value` contains no coordinates.
    """
    text = clean_text(value) or ""
    if pair := re.search(r"\(\s*(-?\d+\.\d+)°?\s*,\s*(-?\d+\.\d+)°?\s*\)$", text):
        return float(pair[1]), float(pair[2])
    if point := re.search(r"POINT ?\((-?\d+\.\d+) (-?\d+\.\d+)\)$", text):
        return float(point[2]), float(point[1])
    if text.startswith("{"):
        lat, lon = (
            re.search(rf"""["']{axis}\w*["']\s*:\s*["']?(-?\d+\.?\d*)""", text, re.I)
            for axis in ("lat", "(?:lon|lng)")
        )
        return (float(lat[1]), float(lon[1])) if lat and lon else None
    return parse_lat_lon(text)


def _normalize_symbols(text: str) -> str:
    """Convert to uppercase, with one symbol for each hemisphere and each unit of angle."""
    text = re.sub(r"\b(N)ORTH|\b(S)OUTH|\b(E)AST|\b(W)EST", lambda word: word[0][0], text.upper())
    text = re.sub("[′’‘`´]", "'", re.sub("[″”“]", '"', text)).replace("''", '"')
    text = re.sub(r"(M\s*[\d.]+)S(?=\s*[NSEW,]|$)", r'\1"', text)
    return re.sub(r"\s+", " ", re.sub(r"DEGREES|DEG|\s\u030a", "°", text)).strip()


def _parse_angle(text: str) -> _Angle | None:
    match = _ANGLE.fullmatch(text.strip())
    if not match or (match["before"] and match["after"]):
        return None
    part_texts = [match[name] for name in ("degrees", "minutes", "seconds") if match[name]]
    hemisphere = match["before"] or match["after"]
    axis = _AXES_BY_HEMISPHERE.get(hemisphere or "")
    # Without a hemisphere, 352024 could also be 35.2024 degrees or a projected coordinate.
    if axis and len(part_texts) == 1:
        part_texts = _split_packed_angle(part_texts[0], axis)
    parts = [float(part.replace(",", ".")) for part in part_texts]
    has_early_fraction = not all(part.isdigit() for part in part_texts[:-1])
    if has_early_fraction or any(part >= 60 for part in parts[1:]):
        return None
    if match["sign"] == "-" and hemisphere in ("N", "E"):
        return None
    degrees = sum(part / 60**power for power, part in enumerate(parts))
    if match["sign"] == "-" or hemisphere in ("S", "W"):
        degrees = -degrees
    return _Angle(degrees, axis)


def _split_packed_angle(digits: str, axis: str) -> list[str]:
    """Split DDMMSS or DDMM into its parts, or return `digits` alone if it has another format."""
    match = _PACKED_ANGLES[axis].fullmatch(digits)
    if not match:
        return [digits]
    degrees, minutes, seconds, fraction = match.groups("")
    return [degrees, minutes, seconds + fraction] if seconds else [degrees, minutes + fraction]
