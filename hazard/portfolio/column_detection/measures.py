"""Detect the columns of design inputs and building dimensions, and their units."""

import re
from statistics import median

from hazard.io import value_parsing
from hazard.notices import column as column_notices
from hazard.portfolio.column_detection.name_matching import (
    AREA_UNIT_PATTERN,
    UNIT_ROLES,
    find_candidate_names,
    find_candidates,
    infer_roles,
    is_parcel_table,
    normalize_name,
    to_name_key,
)
from hazard.portfolio.column_detection.sampled_table import (
    CellPredicate,
    SampledTable,
    matches_cell,
)
from hazard.portfolio.column_detection.units import (
    UNITS_BY_ROLE,
    find_unit_in_name,
    parse_unit_cell,
)
from hazard.portfolio.options import ScreeningOptions
from hazard.text import quote_value
from hazard.units import AREA_UNITS_FT2

# The role of a column that may hold scores or risk categories, in a run by occupancy.
RISK_SCORE_ROLE = "risk_score"

_BARE_NUMBER = re.compile(r"\d[\d\W]*")
_VALUE_PREDICATES: dict[str, CellPredicate] = {
    "exposure": value_parsing.parse_exposure,
    "essential": lambda text: value_parsing.parse_yes_no(text) is not None,
    "vt": lambda text: (value_parsing.parse_speed_mph(text, "vt_mph") or 0) >= 50,
    "v": lambda text: value_parsing.parse_speed_mph(text, "v_mph"),
}
_STORY_COUNT_NAME = re.compile(
    r"(?:no|num|number|nbr|nr|n|max|total|tot|building|bldg|bld|of)*"
    r"(?:stor(?:ies?|eys|ys)|floors|flrs|levels)(?:no|num|number|count|total|above(?:ground|grade))?"
    r"|(?:num|number|nbr|n|noof|numberof)(?:stor(?:e?y)|floor)|(?:stor(?:e?y)|floor|level)(?:count|cnt)"
    r"|nostory"
)
_BUILDING_COUNT_NAME = re.compile(
    r"(?:no|num|number|nbr|nr|n|total|tot|of)+(?:buildings|bldgs|blds|structures)(?:selfreported)?"
    r"|(?:building|bldg|structure)s?(?:count|cnt|qty)|buildings|bldgs|numbldg"
)
_FLOOR_AREA_ACRONYM = re.compile(r"\b(g[fslb]a|[grn]sf|rba|nra|nla|sfla)\b")
_AREA_NAME = re.compile(
    rf"area|(?:{AREA_UNIT_PATTERN})$|sqf|squaref|gfa|^g[sl]a|^[gr]sf|floorsp|^(building|bldg)size"
)
_LOT_AREA_NAME = re.compile(
    r"\b(gis |calc |deed |total |land |lot )?acre(s|age)?\b|^(gis|calc|deed)acres"
    r"|^(lot|land|parcel) ?(size|area|sq ?ft|sf|square f\w+)"
)
_PARTIAL_AREA_NAME = re.compile(r"largest|use type|\b(2nd|3rd)\b")
_PLAN_AREA_NAME = re.compile(r"f(oo)?t?pri?nt|^(building|bldg)?(plan|roof)(?!t)")
_FLOOR_AREA_NAME = re.compile(
    r"floor|flr|gross|gfa|^g[sl]a|^[gr]sf|living|lvg|heated|finished|rentable|leasable|actual"
    rf"|^(building|bldg|bld|property|total|tot)*(area|size)?(in)?(?:{AREA_UNIT_PATTERN})?$"
)
_UNRELATED_AREA_NAME = re.compile(
    r"\beui\b|kbtu|kwh|intensity|land|\blot|parcel|\bsite|acre|garage|basement|bsmt|porch|parking|\bper\b|price|cost|valu|rate"
    r"|unit|uom|code|ratio|percent|pct|\bid\b|first|1st|second|2nd|ground|upper|typical|avg|average"
)
_ASSESSOR_NAME = re.compile(r"eff\w* ?(year|yr|age)|assess|apprais|parcel|folio")
# Columns of USA Structures, Overture and OpenStreetMap, which give heights in meters.
_METRIC_DATASET_NAME = re.compile(
    r"primocc|occcls|numfloors|(building)?levels|minheight|confidence|osm(id|type)?|amenity"
)
_RISK_SCORE_NAME = re.compile(r"risk(no|num|number|id|score|rank|rating|index)")
_UNIT_AFFIX = re.compile(r"(units?(of)?(measure)?|uom)(code|type)?$|^units?(of)?")
_INVALID_VALUES_REASON = "its first values are not valid for that role"
_MIN_MEDIAN_AREA_FT2 = 100
_MIN_STORY_HEIGHT_FT = 7


def detect_measures(table: SampledTable, options: ScreeningOptions, has_geometry: bool) -> None:
    """Assign the roles of the design inputs and the building's dimensions.

    Args:
        table: The detection state, which is updated.
        options: The screening options.
        has_geometry: Whether the file format supplies a geometry for each row.
    """
    _detect_risk_category(table, options)
    for role, predicate in _VALUE_PREDICATES.items():
        for name, is_ambiguous in find_candidates(role, table.list_unassigned()):
            needs_check = is_ambiguous and table.get_values(name)
            # Exposure A is invalid, but it shows that the column holds exposure categories.
            has_exposure_a = role == "exposure" and table.has_any_match(
                name, lambda text: text in "Aa"
            )
            if not needs_check or table.has_any_match(name, predicate) or has_exposure_a:
                table.assign_first(role, [name])
            else:
                table.reject_column(name, role, _INVALID_VALUES_REASON, notify=True)
    _assign_parsable(
        table, "storeys", _match_keys(table, _STORY_COUNT_NAME), value_parsing.parse_story_count
    )
    _detect_areas(table, options)
    _assign_parsable(table, "buildings", _match_keys(table, _BUILDING_COUNT_NAME), _parse_area)
    if has_geometry or table.has_any_role("footprint"):
        _detect_lot_area(table)
    if options.pressures:
        candidates = find_candidate_names("height", table.list_unassigned())
        _assign_parsable(table, "height", candidates, value_parsing.parse_height_ft)


def detect_units(table: SampledTable, user_units: dict[str, str]) -> dict[str, str]:
    """Determine the unit of each numeric column, or assign a unit column to it.

    Args:
        table: The detection state, which is updated.
        user_units: The units from the `columns` option, by role.

    Returns:
        The unit for each role whose unit is known and is the same in all rows.
    """
    units = dict(user_units)
    for role in UNITS_BY_ROLE:
        if role not in table.columns or role in user_units:
            continue
        name = table.columns[role]
        if unit := find_unit_in_name(name, role):
            units[role] = unit
        elif f"{role}_unit" in UNIT_ROLES:
            table.assign_first(f"{role}_unit", _find_unit_columns(table, name, role))
    if "height" in table.columns and "height" not in units and "height_unit" not in table.columns:
        name = table.columns["height"]
        notice = column_notices.HEIGHT_UNIT_ASSUMED
        if _has_metric_heights(table):
            units["height"] = "m"
            table.notices.append(notice.fill_placeholders(name=quote_value(name), unit="meters"))
        elif not table.has_any_match(name, lambda text: text[-1].isalpha()):
            table.notices.append(notice.fill_placeholders(name=quote_value(name), unit="feet"))
    return units


def _match_keys(table: SampledTable, pattern: re.Pattern[str]) -> list[str]:
    return [name for name in table.list_unassigned() if pattern.fullmatch(to_name_key(name))]


def _assign_parsable(
    table: SampledTable, role: str, candidates: list[str], parse: CellPredicate
) -> None:
    table.assign_first(role, [name for name in candidates if _is_parsable(table, name, parse)])


def _compute_parsed_fraction(table: SampledTable, name: str, parse: CellPredicate) -> float:
    """Return the fraction of a column's values for which `parse` does not raise InputError."""

    def parse_cell(text: str) -> bool:
        parse(text)
        return True

    return table.compute_match_fraction(name, parse_cell)


def _is_parsable(table: SampledTable, name: str, parse: CellPredicate) -> bool:
    """Accept a blank sample too, because later rows may have values."""
    return not table.get_values(name) or _compute_parsed_fraction(table, name, parse) >= 0.5


def _get_numbers(table: SampledTable, name: str) -> list[float]:
    texts = table.get_values(name)
    return [float(text) for text in texts if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text)]


def _get_positive_numbers(table: SampledTable, name: str) -> list[float]:
    return [number for number in _get_numbers(table, name) if number > 0]


def _parse_area(text: str) -> float | None:
    return value_parsing.parse_area_ft2(text, zero_is_blank=True)


def _detect_risk_category(table: SampledTable, options: ScreeningOptions) -> None:
    role = "risk_category"
    for name in _match_keys(table, _RISK_SCORE_NAME):
        notify = table.has_any_match(name, value_parsing.parse_risk_category)
        table.reject_column(name, role, "its name indicates a row number or a score", notify)
    for name, is_ambiguous in find_candidates(role, table.list_unassigned()):
        valid_fraction = table.compute_match_fraction(name, value_parsing.parse_risk_range)
        reason = _find_risk_rejection(table, name, is_ambiguous, valid_fraction)
        if reason:
            table.reject_column(name, role, reason, notify=True)
            continue
        # The values may be scores unless most are written as categories. So may a blank sample.
        numeric_fraction = table.compute_match_fraction(name, _BARE_NUMBER.fullmatch)
        may_be_scores = is_ambiguous and 2 * numeric_fraction >= valid_fraction
        if may_be_scores and options.by_use:
            has_values = bool(table.get_values(name))
            table.reject_column(name, role, "its numbers may be scores", notify=has_values)
            if table.needs_role(role) and not table.has_user_column("clue"):
                table.columns.setdefault(RISK_SCORE_ROLE, name)
            continue
        if may_be_scores and table.needs_role(role):
            table.ambiguous_roles.add(role)
            table.notices.append(
                column_notices.POSSIBLE_RISK_SCORES.fill_placeholders(name=quote_value(name))
            )
        table.assign_first(role, [name])


def _find_risk_rejection(
    table: SampledTable, name: str, is_ambiguous: bool, valid_fraction: float
) -> str | None:
    """Return the reason that a column cannot hold risk categories, or None."""
    texts = table.get_values(name)
    numbers = _get_numbers(table, name)
    if is_ambiguous and len(numbers) > 1 and numbers == list(range(1, len(texts) + 1)):
        return "it holds row numbers"
    is_numeric = valid_fraction * len(texts) <= len(numbers)
    outlier_count = sum(number not in (1, 2, 3, 4) for number in numbers)
    has_many_outliers = outlier_count > 1 and 10 * outlier_count > len(numbers)
    if is_numeric and outlier_count and (is_ambiguous or has_many_outliers):
        return "it holds scores outside the range 1 to 4"
    if texts and valid_fraction == 0 and (is_ambiguous or min(map(len, texts)) > 2):
        return _INVALID_VALUES_REASON
    return None


def _detect_areas(table: SampledTable, options: ScreeningOptions) -> None:
    """Assign `ae`, `area` (plan area), `floor_area` and `possible_floor_area`."""
    area_names = [
        name
        for name in table.list_unassigned()
        if _is_building_area_name(name) and _is_parsable(table, name, _parse_area)
    ]
    plan_names = [name for name in area_names if _PLAN_AREA_NAME.search(to_name_key(name))]
    # Such as "Area" or "Area (m2)", which do not say which area they are.
    generic_names = find_candidate_names(
        "area", [name for name in area_names if to_name_key(name).startswith("area")]
    )
    floor_names = [
        name
        for name in area_names
        if name not in plan_names + generic_names and _is_floor_area_name(name)
    ]
    floor_names.sort(key=lambda name: _rank_floor_area(table, name), reverse=True)

    _detect_effective_area(table, has_floor_area=bool(floor_names))
    floor_names += _detect_plan_area(table, plan_names, generic_names)
    table.assign_first("floor_area", floor_names)
    has_plan_area = table.has_any_role("ae", "area")
    if options.by_use and table.needs_role("floor_area") and not has_plan_area:
        _detect_possible_floor_area(table, area_names)
    if floor_names and "storeys" not in table.columns and not table.has_user_column("floor_area"):
        name = floor_names[0]
        table.reject_column(name, "area", "it may be floor area, and there is no story count")
        if not has_plan_area:
            table.notices.append(
                column_notices.POSSIBLE_FLOOR_AREA.fill_placeholders(name=quote_value(name))
            )


def _detect_effective_area(table: SampledTable, has_floor_area: bool) -> None:
    """Assign `ae`. In an assessor's table, "Effective Area" is an adjusted floor area instead."""
    for name in find_candidate_names("ae", table.list_unassigned()):
        is_assessor_table = (
            has_floor_area
            or table.has_any_role("storeys")
            or any(_ASSESSOR_NAME.search(normalize_name(other)) for other in table.names)
        )
        if is_assessor_table and to_name_key(name).startswith("effectivearea"):
            reason = "the other columns indicate an assessor's floor area"
            table.reject_column(name, "ae", reason, notify=True)
        else:
            table.assign_first("ae", [name])


def _detect_plan_area(
    table: SampledTable, plan_names: list[str], generic_names: list[str]
) -> list[str]:
    """Assign `area`, and return those of `generic_names` that hold floor area instead."""
    is_ambiguous = dict(find_candidates("area", table.list_unassigned()))
    specific_names = [name for name in is_ambiguous if name not in generic_names]
    floor_names = []
    for name in dict.fromkeys(specific_names + plan_names + generic_names):
        reason = _find_area_rejection(table, name) if is_ambiguous.get(name) else None
        if name in generic_names and is_parcel_table(table.names):
            table.reject_column(name, "area", "in a parcel table it may be the lot area")
            if table.needs_role("area") and not table.has_any_role("ae"):
                table.notices.append(
                    column_notices.POSSIBLE_LOT_AREA.fill_placeholders(name=quote_value(name))
                )
        elif name in generic_names and table.has_any_role("storeys"):
            table.reject_column(name, "area", "with a story count it is read as floor area")
            floor_names.append(name)
        elif reason:
            table.reject_column(name, "area", reason, notify=len(infer_roles([name])) == 1)
        else:
            table.assign_first("area", [name])
    return floor_names


def _detect_possible_floor_area(table: SampledTable, area_names: list[str]) -> None:
    rejected_names = {rejected.column for rejected in table.rejected_columns}
    available = set(table.list_unassigned()) - rejected_names
    candidates = [
        name
        for name in area_names
        if name in available and _get_numbers(table, name) and find_unit_in_name(name, "area")
    ]
    table.report_unused_columns(column_notices.POSSIBLE_BUILDING_SIZE, candidates)
    table.assign_all("possible_floor_area", candidates)


def _is_building_area_name(name: str) -> bool:
    words = normalize_name(name)
    is_area = _AREA_NAME.search(to_name_key(name)) or _FLOOR_AREA_ACRONYM.search(words)
    return bool(is_area) and not _UNRELATED_AREA_NAME.search(words)


def _is_floor_area_name(name: str) -> bool:
    has_acronym = _FLOOR_AREA_ACRONYM.search(normalize_name(name))
    return bool(has_acronym or _FLOOR_AREA_NAME.search(to_name_key(name)))


def _rank_floor_area(table: SampledTable, name: str) -> tuple[bool, bool, float]:
    """Return a sort key that is highest for the gross floor area of the entire building."""
    words = normalize_name(name)
    is_entire_building = not _PARTIAL_AREA_NAME.search(words)
    is_gross = bool(re.search(r"gross|\bg[fsb]?[af]|total|actual", words))
    unit_ft2 = AREA_UNITS_FT2[find_unit_in_name(name, "floor_area") or "ft²"]
    total_area = sum(
        _parse_area(text) or 0 for text in table.get_values(name) if matches_cell(_parse_area, text)
    )
    return is_entire_building, is_gross, round(total_area * unit_ft2, -2)


def _detect_lot_area(table: SampledTable) -> None:
    """Assign `lot_area`, which shows whether a row's polygon is a lot and not a building."""
    candidates = [
        name for name in table.list_unassigned() if _LOT_AREA_NAME.search(normalize_name(name))
    ]
    _assign_parsable(table, "lot_area", candidates, _parse_area)
    name_keys = " ".join(map(to_name_key, table.names))
    describes_parcels = is_parcel_table(table.names) and re.search(r"own|val", name_keys)
    describes_buildings = re.search("height|footprint|roof", name_keys)
    if table.needs_role("lot_area") and describes_parcels and not describes_buildings:
        table.notices.append(column_notices.POSSIBLE_LOT_POLYGONS)


def _find_area_rejection(table: SampledTable, name: str) -> str | None:
    """Return the reason that a column with a name such as Area is not a plan area, or None."""
    if table.get_values(name) and _compute_parsed_fraction(table, name, _parse_area) == 0:
        return _INVALID_VALUES_REASON
    numbers = _get_positive_numbers(table, name)
    if not numbers or _find_unit_columns(table, name, "area"):
        return None
    if re.search("phone|^tel", to_name_key(table.get_next_name(name))) and max(numbers) < 1000:
        return "it holds telephone area codes"
    # 1 ft² is the smallest mapped effective plan area, so a column of ones is deliberate.
    if median(numbers) < _MIN_MEDIAN_AREA_FT2 and set(numbers) != {1}:
        return "its numbers are too small for ft², and its name has no unit"
    return None


def _find_unit_columns(table: SampledTable, name: str, role: str) -> list[str]:
    """Return the columns that give the unit of the column `name`.

    "Roof Area Unit" always applies to "Roof Area". "Area Unit", or an adjacent "Unit", applies only
    if it holds the names of units.
    """

    def is_unit_name(text: str) -> bool:
        return not text[0].isdigit() and bool(parse_unit_cell(text, role))

    quantity = "height" if role == "height" else "area"
    unit_columns = []
    for other_name in table.names:
        stem = _UNIT_AFFIX.sub("", to_name_key(other_name))
        if stem == to_name_key(other_name):
            continue
        is_related = stem == quantity or (not stem and other_name == table.get_next_name(name))
        if stem == to_name_key(name) or (
            is_related and table.has_any_match(other_name, is_unit_name)
        ):
            unit_columns.append(other_name)
    return unit_columns


def _has_metric_heights(table: SampledTable) -> bool:
    """Infer meters from the height per story, or else from the other columns' names."""
    heights = _get_positive_numbers(table, table.columns["height"])
    if heights and table.has_any_role("storeys"):
        story_counts = _get_positive_numbers(table, table.columns["storeys"])
        if story_counts:
            return median(heights) / median(story_counts) < _MIN_STORY_HEIGHT_FT
    if any(find_unit_in_name(name, "area") == "m²" for name in table.names):
        return True
    return any(_METRIC_DATASET_NAME.fullmatch(to_name_key(name)) for name in table.names)
