"""Parsing of one occupancy value, as a code or as text, with any occupant count in it."""

import re
from functools import lru_cache

from hazard.io.value_parsing import clean_text
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.code_schemes import parse_leading_code
from hazard.site.occupancy.occupancy_types import UNKNOWN_OCCUPANCY, Occupancy, combine_occupancies
from hazard.site.occupancy.text_classification import classify_description

# Values that are equivalent to a blank.
_UNINFORMATIVE = re.compile(
    r"yes|y|true|no|n|false|building|unclassified|unspecified|not applicable|0+(\.0+)?"
)
_YES = re.compile(r"yes|y|true|t|x|1(\.0)?")
_HEDGED = re.compile(r"(?:probably|possibly|possible|likely|maybe) (.+)|(.+?) ?\(?\?\)?")
_OTHER = re.compile(r"others?|misc\w*")
# An assessor classifies private hospitals as commercial, and chemical plants as industrial.
_BROAD_CLASS = re.compile(r"(general )?(commercial|industrial)")
_GROUP_E_SCHOOL = re.compile(
    r"(?is)(?!.*\b(sunday|law|graduate|business|trade|adult|district|office|admin\w*|bus|warehouse"
    r"|church|worship|synagogue|mosque|temple)\b).*(sch|elem|kinder|k\W?12|(junior|senior) high)"
)
_NUMBER = r"(\d[\d,]*)"
_OCCUPANT_COUNT = re.compile(
    rf"\b(?:of|for|enroll?ment|capacity|occupant load)\W+{_NUMBER}(?:\W*$|\W+(?:with|and)\b| *[(;]|, )"
    rf"|\b{_NUMBER}[ -]?(?:students?|pupils?|children|people|persons?|occupants?|seats?)\b"
)
_BED_COUNT = re.compile(rf"\b{_NUMBER}[ -]?beds?\b")
_MAX_COUNT = 1e9
_IBC_GROUP = re.compile(r"\b[AHI]-[1-5]\b")
_EDUCATIONAL_TYPES = (
    occupancy_types.SCHOOL,
    occupancy_types.HIGH_SCHOOL,
    occupancy_types.COLLEGE,
    occupancy_types.DAY_CARE,
)
# OpenStreetMap keys that determine the occupancy type for any value.
TYPES_BY_OSM_KEY = {
    "shop": occupancy_types.SHOP,
    "office": occupancy_types.OFFICE,
    "craft": occupancy_types.INDUSTRY,
    "healthcare": occupancy_types.HEALTH_CARE,
    "social_facility": occupancy_types.INSTITUTION,
    "emergency": occupancy_types.MIXED,
    "military": occupancy_types.GOVERNMENT,
    "power": occupancy_types.UTILITY,
}
# ENERGY STAR Portfolio Manager's property types that the vocabulary alone would misread.
_PORTFOLIO_MANAGER_TYPES = {
    "electric vehicle charging station": occupancy_types.PARKING,
    "food sales": occupancy_types.SHOP,
    "food service": occupancy_types.ASSEMBLY,
    "heated swimming pool": occupancy_types.ASSEMBLY,
    "ice curling rink": occupancy_types.ASSEMBLY,
    "multifamily hr": occupancy_types.HOUSING,
    "multifamily lr": occupancy_types.HOUSING,
    "multifamily mr": occupancy_types.HOUSING,
    "other services": occupancy_types.SHOP,
    "other technology science": occupancy_types.HAZARDOUS,
    "personal services health beauty dry cleaning etc": occupancy_types.SHOP,
    "repair services vehicle shoe locksmith etc": occupancy_types.SHOP,
    "senior care community": occupancy_types.INSTITUTION,
    "social meeting hall": occupancy_types.ASSEMBLY,
    "swimming pool": occupancy_types.ASSEMBLY,
    "vehicle repair services": occupancy_types.SHOP,
    "vocational school": occupancy_types.EDUCATION,
}
# The words that make a column name a Boolean flag.
_FLAG_WORDS = re.compile(r"(?i)^(is|has)(?=[\W_]|(?-i:[A-Z]))|designated|materials?|flag|\by\W?n\b")


@lru_cache(maxsize=65_536)
def parse_occupancy(
    value: object, scheme: str | None = None, column_name: str = ""
) -> Occupancy | None:
    """Parse an occupancy.

    Args:
        value: A description or a code.
        scheme: The scheme of a bare code, from `detect_code_scheme`.
        column_name: The value's column. It gives the meaning of a Boolean or an OpenStreetMap tag.

    Returns:
        The occupancy, or None if `value` is blank or says nothing about the occupancy.
    """
    text = clean_text(value)
    if text is None:
        return None
    lowercase = text.lower()
    if property_type := _PORTFOLIO_MANAGER_TYPES.get(" ".join(re.findall(r"[^\W\d_]+", lowercase))):
        return Occupancy.from_type(property_type)
    flagged = parse_flag_column(column_name) if _YES.fullmatch(lowercase) else None
    if flagged:
        return flagged
    if _UNINFORMATIVE.fullmatch(lowercase):
        return None
    if column_name in TYPES_BY_OSM_KEY:
        return combine_occupancies(
            [Occupancy.from_type(TYPES_BY_OSM_KEY[column_name]), *_find_higher_occupancies(text)]
        )
    if hedged := _HEDGED.fullmatch(lowercase):
        return _parse_probable_occupancy(hedged[1] or hedged[2])
    if _OTHER.fullmatch(lowercase):
        return UNKNOWN_OCCUPANCY
    # OpenStreetMap's `building` key uses these words in a narrower sense.
    if _BROAD_CLASS.fullmatch(lowercase) and column_name != "building":
        return Occupancy.from_type(occupancy_types.BROAD_CLASS)

    occupancy = _parse_codes(text, scheme) or _parse_description(text)
    if occupancy is None:
        return None
    occupant_count = _extract_count(_OCCUPANT_COUNT, lowercase)
    bed_count = _extract_count(_BED_COUNT, lowercase)
    if occupancy.probable_type in _EDUCATIONAL_TYPES and "occupant" not in lowercase:
        return occupancy._replace(enrollment=occupant_count, beds=bed_count)
    return occupancy._replace(occupants=occupant_count, beds=bed_count)


def is_flag_value(value: object, column_name: str) -> bool:
    """Return whether `value` is a yes in a column such as HazMat, which is not an occupancy."""
    is_yes = _YES.fullmatch((clean_text(value) or "").lower())
    return bool(is_yes and column_name not in TYPES_BY_OSM_KEY and parse_flag_column(column_name))


def parse_flag_column(column_name: str) -> Occupancy | None:
    """Parse the occupancy that "yes" implies in a column such as Emergency Shelter or HazMat.

    Returns:
        The occupancy, or None if the column does not affect the risk category.
    """
    if column_name in TYPES_BY_OSM_KEY:
        return Occupancy.from_type(TYPES_BY_OSM_KEY[column_name])
    occupancy = classify_description(_FLAG_WORDS.sub(" ", column_name)) or UNKNOWN_OCCUPANCY
    if (
        occupancy.confirmed_type.min_category >= occupancy_types.III
        and occupancy.confirmed_type is not occupancy_types.STORM_SHELTER
    ):
        return Occupancy(occupancy_types.UNCONFIRMED, occupancy.probable_type, occupancy.shelter)
    if re.search(r"(?i)haz(ardous|\W?_?mat)|critical.?fac", column_name):
        return Occupancy(occupancy_types.UNCONFIRMED, occupancy_types.MIXED, occupancy.shelter)
    return None


def _find_higher_occupancies(text: str) -> list[Occupancy]:
    """Parse the text beside a code or tag. It matters only if it allows more than Category II."""
    occupancy = classify_description(text) or UNKNOWN_OCCUPANCY
    is_low_risk = (
        occupancy.confirmed_type is not occupancy_types.MIXED
        and occupancy.probable_type.max_category == occupancy_types.II
    )
    return [] if is_low_risk or occupancy.probable_type is occupancy_types.UNKNOWN else [occupancy]


def _parse_probable_occupancy(text: str) -> Occupancy:
    """Parse the text after "probably". A worklist writes the name of an occupancy type there."""
    probable_type = next(
        (candidate for candidate in occupancy_types.OCCUPANCY_TYPES if candidate.name == text), None
    )
    if probable_type is None:
        probable_type = (classify_description(text) or UNKNOWN_OCCUPANCY).probable_type
    if probable_type is occupancy_types.UNKNOWN:
        return UNKNOWN_OCCUPANCY
    return Occupancy(occupancy_types.UNCONFIRMED, probable_type, probable_type.shelter)


def _parse_description(text: str) -> Occupancy | None:
    occupancy = classify_description(text)
    if (
        occupancy
        and occupancy.confirmed_type in (occupancy_types.SCHOOL, occupancy_types.HIGH_SCHOOL)
        and not _GROUP_E_SCHOOL.match(text)
    ):
        return Occupancy(occupancy_types.EDUCATION, occupancy.probable_type, occupancy.shelter)
    return occupancy


def _extract_count(pattern: re.Pattern[str], text: str) -> float:
    match = pattern.search(text)
    if not match:
        return 0
    digits = match[match.lastindex or 0].replace(",", "")
    return min(float(digits), _MAX_COUNT)


def _parse_codes(text: str, scheme: str | None) -> Occupancy | None:
    """Parse one or more codes with their descriptions, or return None if there is no code."""
    parts = [part.strip() for part in re.split(r"[/;]|[,&+](?= ?[A-Z]{0,3}-?\d)", text)]
    if len(parts) > 1 and any(re.fullmatch(r"[A-Z]-[1-5]", part) for part in parts):
        scheme = "ibc"
    parsed_codes = [parse_leading_code(part, scheme) for part in parts + _IBC_GROUP.findall(text)]
    code_types = [parsed.code_type for parsed in parsed_codes if parsed.code_type]
    if not code_types:
        return None
    if len(code_types) > 1:
        # In A-3/B, the broad class describes another part of the building.
        code_types = [
            occupancy_types.MIXED if code_type is occupancy_types.BROAD_CLASS else code_type
            for code_type in code_types
        ]
    occupancies = [Occupancy.from_type(code_type) for code_type in code_types]
    starts_with_code = parsed_codes[0].code_type is not None
    for part, parsed in zip(parts, parsed_codes, strict=False):
        if parsed.code_type:
            occupancies += _find_higher_occupancies(parsed.remainder)
        elif starts_with_code and not re.fullmatch(r"\S*\d\S*", part):
            occupancies += _find_higher_occupancies(part)  # It continues a code's description.
        elif occupancy := classify_description(part):
            occupancies.append(occupancy)
    return combine_occupancies(occupancies)
