"""Occupancy codes of the NAICS, OED, AIR, ATC, Hazus, IBC and FEMA schemes."""

import re
from typing import NamedTuple

from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_types import OccupancyType

# For each scheme, the pattern of each occupancy type's codes. The first match applies.
_SCHEMES: dict[str, tuple[tuple[OccupancyType, str], ...]] = {
    "naics": (
        (occupancy_types.HOSPITAL, r"622\d*"),
        (occupancy_types.NURSING_HOME, r"6231\d*"),
        (occupancy_types.INSTITUTION, r"623\d*"),
        (occupancy_types.EMERGENCY, r"(92212|92216|62191)\d?"),
        (occupancy_types.DETENTION, r"92214\d?"),
        (occupancy_types.DAY_CARE, r"6244\d*"),
        (occupancy_types.HEALTH_CARE, r"62(1\d*)?"),
        (occupancy_types.SCHOOL, r"6111\d*"),
        (occupancy_types.OFFICE, r"6116\d*"),
        (occupancy_types.COLLEGE, r"61\d*"),
        (occupancy_types.WATER_PLANT, r"22132\d?"),
        (occupancy_types.UTILITY, r"(22|517|518)\d*"),  # 221310 includes irrigation
        (
            occupancy_types.HAZARDOUS,
            r"(21|324|325|4246|4247|42491|45431|4572|486|49319|562)\d*|32|424",
        ),
        (
            occupancy_types.HAZARDOUS,
            r"33299[23]|334413|(54138|5417)\d*",
        ),  # munitions, chips and laboratories
        (occupancy_types.HAZARDOUS, "33299?|33441?|4249|4543"),  # groups that contain one of those
        (occupancy_types.INDUSTRY, r"3[1-3]\d*"),
        (occupancy_types.WAREHOUSE, r"(42|493|53113)\d*"),
        (occupancy_types.SHOP, r"(4[45]|81[12])\d*"),
        (occupancy_types.ASSEMBLY, r"(71|722|72112|813|51213)\d*"),
        (occupancy_types.HOTEL, r"721(1\d*)?"),
        (occupancy_types.HOUSING, r"(721|53111)\d*"),
        (occupancy_types.BROAD_CLASS, r"53|531|5311([29]\d?)?"),  # a landlord of any building
        (occupancy_types.OFFICE, r"(5[2-5]|561)\d*"),
        (occupancy_types.FARM, r"11\d*"),
        (occupancy_types.GOVERNMENT, r"92\d*"),
    ),
    "oed": (
        (occupancy_types.HOSPITAL, "1106"),
        (occupancy_types.HEALTH_CARE, "1105"),
        (occupancy_types.NURSING_HOME, "1107"),
        (occupancy_types.INSTITUTION, "1054"),
        (occupancy_types.SCHOOL, "1231"),
        (
            occupancy_types.COLLEGE,
            "1230",
        ),  # converted schools use this code too; its range includes theirs
        (occupancy_types.EMERGENCY, "1220"),
        (occupancy_types.GOVERNMENT, "1210|1350|1411"),
        (occupancy_types.DETENTION, "1215"),
        (occupancy_types.WATER_PLANT, "130[12]|2560"),
        (occupancy_types.UTILITY, r"1123|1252|130\d|2306|25[0-5]\d|265[01]|2780|303[2-6]"),
        (
            occupancy_types.HAZARDOUS,
            r"115[034689]|140[34]|215[034]|220[0-8]|230[01]|24[0-7]\d|26[0-2]\d|30[0-3]\d",
        ),
        (occupancy_types.BROAD_CLASS, "1100|125[0136]|1255|1260|140[016-8]|1412|2000|27[5-7]0"),
        (occupancy_types.ASSEMBLY, "110[89]|111[0-247-9]|1124|120[01]|121[1-4]"),
        (occupancy_types.FARM, "135[1-3]|13[67]0|1402|2700"),
        (occupancy_types.LARGE_HOTEL, "1116"),
        (occupancy_types.HOTEL, "1053|1115"),
        (occupancy_types.HOUSING, "105[0-25-8]|107[0-3]"),
        (occupancy_types.OFFICE, "1104|1125"),
        (occupancy_types.SHOP, "110[13]|112[01]|1410"),
        (occupancy_types.WAREHOUSE, "1102|1122|1254|140[59]"),
        (occupancy_types.PARKING, "1113"),
        (
            occupancy_types.INDUSTRY,
            r"115[1257]|205[0-8]|210\d|211[01]|215[125]|225[0-3]|230[2-5]|235[0-2]",
        ),
    ),
    "air": (
        (occupancy_types.HEALTH_CARE, "316"),
        (occupancy_types.INSTITUTION, "305"),
        (occupancy_types.SCHOOL, "346"),
        (occupancy_types.COLLEGE, "345"),
        (occupancy_types.EMERGENCY, "344"),
        (occupancy_types.GOVERNMENT, "343|372|1011"),
        (occupancy_types.WATER_PLANT, "36[23]|481"),
        (occupancy_types.UTILITY, "353|36[145]|371|47[6-9]|48[038]"),
        (
            occupancy_types.HAZARDOUS,
            r"32[14579]|330|429|43[2389]|44[0-6]|45[56]|47[0-5]|482|90\d|100[34]",
        ),
        (occupancy_types.BROAD_CLASS, "311|35[1246]|400|48[5-7]|100[16-8]|1012"),
        (occupancy_types.ASSEMBLY, "31[79]|331|34[12]"),
        (occupancy_types.FARM, "37[3-5]|484|1002"),
        (occupancy_types.HOTEL, "304"),
        (occupancy_types.HOUSING, "30[1-367]"),
        (occupancy_types.OFFICE, "315"),
        (occupancy_types.SHOP, "31[24]|33[56]|1010"),
        (occupancy_types.WAREHOUSE, "313|355|366|100[59]"),
        (occupancy_types.PARKING, "318"),
        (
            occupancy_types.INDUSTRY,
            "32[2368]|40[1-9]|41[4-9]|42[0-5]|43[014]|449|45[0-27-9]|46[03-5]",
        ),
    ),
    # The numbering of Guy Carpenter's mapping to OED, in the Open Data Standards repository.
    "atc": (
        (occupancy_types.HOSPITAL, "49|50"),
        (occupancy_types.HEALTH_CARE, "9"),
        (occupancy_types.INSTITUTION, "4"),
        (occupancy_types.COLLEGE, "25|54"),  # 25 is all education
        (occupancy_types.EMERGENCY, "24"),
        (occupancy_types.GOVERNMENT, "23|36"),
        (occupancy_types.OFFICE, "8"),
        (occupancy_types.WATER_PLANT, "3[12]"),
        (occupancy_types.UTILITY, "28|3[03-5]"),
        (occupancy_types.BROAD_CLASS, "2[679]|3[79]|53"),
        (occupancy_types.ASSEMBLY, "10|22|4[78]"),
        (occupancy_types.FARM, "20"),
        (occupancy_types.LARGE_HOTEL, "51"),
        (occupancy_types.HOTEL, "3|52"),
        (occupancy_types.HOUSING, "[12]|4[0-3]"),
        (occupancy_types.SHOP, "[57]|44"),
        (occupancy_types.WAREHOUSE, "6"),
        (occupancy_types.PARKING, "11"),
        # 18 is construction there, but petroleum in ATC-13's own numbering (unconfirmed).
        (occupancy_types.HAZARDOUS, "1[457-9]|21|38|4[56]"),
        (occupancy_types.INDUSTRY, "1[236]"),
    ),
    "hazus": (
        (occupancy_types.HOSPITAL, "com6|efh[sml]"),
        (occupancy_types.HEALTH_CARE, "com7|efmc"),
        (occupancy_types.NURSING_HOME, "res6"),
        (occupancy_types.INSTITUTION, "res5"),
        (occupancy_types.SCHOOL, "edu1|efs1"),
        (occupancy_types.COLLEGE, "edu2|efs2"),
        (occupancy_types.EMERGENCY, "gov2|ef(fs|ps|eo)"),
        (occupancy_types.GOVERNMENT, "gov1"),
        (occupancy_types.OFFICE, "com[45]"),
        (occupancy_types.ASSEMBLY, "com[89]|rel1"),
        (occupancy_types.FARM, "agr1"),
        (occupancy_types.HOTEL, "res4"),
        (occupancy_types.HOUSING, "res[12]|res3[a-f]?i?"),
        (occupancy_types.SHOP, "com[13]"),
        (occupancy_types.WAREHOUSE, "com2"),
        (occupancy_types.PARKING, "com10"),
        (occupancy_types.HAZARDOUS, "ind[35]"),
        (occupancy_types.INDUSTRY, "ind[1246]"),
    ),
    "ibc": (
        (occupancy_types.HOSPITAL, "i2"),
        (occupancy_types.DETENTION, "i3"),
        (occupancy_types.DAY_CARE, "i4"),
        (occupancy_types.INSTITUTION, "i1?"),
        (occupancy_types.ASSEMBLY, "a[1-5]?"),
        (
            occupancy_types.BROAD_CLASS,
            "b",
        ),  # offices, but also colleges, ambulatory care and control towers
        (occupancy_types.SCHOOL, "e"),
        (occupancy_types.INDUSTRY, "f[12]?"),
        (occupancy_types.HAZARDOUS, "h[1-5]?"),
        (occupancy_types.SHOP, "m"),
        (occupancy_types.HOTEL, "r1?"),
        (occupancy_types.HOUSING, "r[2-4]"),
        (occupancy_types.WAREHOUSE, "s[12]?"),
        (occupancy_types.FARM, "u"),
    ),
    # FEMA's occupancy classes, which count hospitals as commercial and nursing homes as residential.
    "occcls": ((occupancy_types.BROAD_CLASS, "commercial|residential|industrial"),),
}
_SCHEME_NAMES = {name: name for name in _SCHEMES} | {
    "group": "ibc",
    "ibcgroup": "ibc",
    "nsi": "hazus",
}
_SCHEME_PREFIX = re.compile(
    r"(naics|oed|air|atc|hazus|nsi|ibc ?group|ibc|group)(?: code)?[\s:_-]*(.+)"
)
_CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")


class ParsedCode(NamedTuple):
    """The occupancy type of a leading code, or None if it is unknown, and the text after it."""

    code_type: OccupancyType | None
    remainder: str


def detect_code_scheme(text: str) -> str | None:
    """Detect the code scheme that a column name or a cell mentions, or return None."""
    words = re.findall(r"[a-z]+", _CAMEL_CASE_BOUNDARY.sub(" ", text).lower())
    if words[:2] == ["occ", "cls"]:
        return "occcls"
    if "naics" in text.lower():
        return "naics"
    return next((_SCHEME_NAMES[word] for word in words if word in _SCHEME_NAMES), None)


def parse_leading_code(text: str, scheme: str | None) -> ParsedCode:
    """Parse the occupancy code that starts `text`.

    Args:
        text: A code, with an optional scheme name before it and a description after it.
        scheme: The scheme to assume. Without one, only Hazus codes and IBC groups such as I-2 are
            recognized, because a bare number or letter is ambiguous.
    """
    text = text.lower()
    if prefixed := _SCHEME_PREFIX.fullmatch(text):
        scheme = _SCHEME_NAMES[prefixed[1].replace(" ", "")]
        text = prefixed[2]
    if group := re.match(r"([afhirs])[- ]([1-5])\b(?!\s*[,&+])", text):
        return ParsedCode(_find_type("ibc", group[1] + group[2]), text[group.end() :])
    # NSI adds suffixes after a hyphen, and many files add the code's description.
    code, *remainder = re.split(r"[\s:-]", text, maxsplit=1)
    code = re.sub(r"^0+(?=\d)|\.0+$", "", code)
    occupancy_type = _find_type("hazus", code)
    if occupancy_type is None and scheme:
        occupancy_type = _find_type(scheme, code)
    return ParsedCode(occupancy_type, "".join(remainder))


def _find_type(scheme: str, code: str) -> OccupancyType | None:
    for occupancy_type, pattern in _SCHEMES[scheme]:
        if re.fullmatch(pattern, code):
            return occupancy_type
    return None
