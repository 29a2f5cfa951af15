"""Match column names to roles. The detectors then check the values and the adjacent columns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

# The standard names for each role, in order of preference. A name that ends in ? is ambiguous, so
# the column's values must also be valid for the role.
_STANDARD_NAMES = {
    "footprint": "wkt footprintwkt geometrywkt wktgeometry wktgeom geomwkt wkb wkbgeometry geojson "
    "footprint? geometry? geom? thegeom? shape? polygon?",
    "lat": "latitude lat sitelatitude sitelat latdd latitudedd facilitylatitude ylat gpslat "
    "gpslatitude decimallatitude centroidlat intptlat",
    "lon": "longitude lon long lng sitelongitude sitelon sitelong londd longdd longitudedd "
    "facilitylongitude xlong xlon gpslon gpslongitude decimallongitude centroidlon intptlon",
    "x": "x easting xcoord xcoordinate pointx coordx centroidx",
    "y": "y northing ycoord ycoordinate pointy coordy centroidy",
    "coordinates": "latlon latlong latlng latitudelongitude mgrs usng nationalgrid "
    "gridreference? gridref? coordinates? coords? gps? location? position?",
    "crs": "geometrycrs",
    "risk_category": "riskcategory riskcat riskcateg asceriskcategory ibcriskcategory "
    "buildingriskcategory structuralriskcategory risk? rc? occupancycategory?",
    "ae": "ae effectiveplanarea effplanarea effectivearea?",
    "area": "planarea footprintarea buildingfootprintarea buildingfootprint roofarea area? footprint?",
    "exposure": "exposurecategory exposurecat windexposure windexposurecategory expcat exposure? exp?",
    "essential": "essentialfacility isessential essential",
    "facility_id": "facilityid facilityi facid facilityno facilitynumber facilitycode campusid "
    "facility campus",
    "vt": "vt? tornadospeed tornadowindspeed tornadospeedvt uservt officialvt",
    "v": "v? basicwindspeed basicwindspeedv designwindspeed vult userv officialv windspeed?",
    "height": "meanroofheight roofheight buildingheight bldgheight structureheight bldght height",
    "name": "name facilityname buildingname sitename plantname building id",
}
ADDRESS_ROLES = ("address", "city", "state", "zip", "country")
LOCATION_ROLES = ("footprint", "lat", "x", "coordinates", "address", "city", "zip")
AREA_ROLES = ("ae", "area", "floor_area", "lot_area")
UNIT_ROLES = tuple(f"{role}_unit" for role in ("ae", "area", "floor_area", "height"))
# In the order in which `--explain` lists them.
BASIC_ROLES = (
    *("footprint", "lat", "lon", "x", "y", "coordinates", "crs"),
    *ADDRESS_ROLES,
    "risk_category",
    *AREA_ROLES,
    *("storeys", "buildings", "exposure", "essential", "facility_id", "vt", "v", "height", "name"),
    *UNIT_ROLES,
)

AREA_UNIT_PATTERN = r"ft2|sf|m2|acres|(?:sq|square)(?:ft|feet|foot|footage|m|meters?|metres?)"
_UNIT_SUFFIXES = {
    **dict.fromkeys(("ae", "area"), f"{AREA_UNIT_PATTERN}|meters|metres|feet|ha|hectares"),
    **dict.fromkeys(("lat", "lon"), "deg|degrees|decimaldegrees|dd|dms|wgs84|nad83|n|w"),
    **dict.fromkeys(("x", "y", "height"), "m|ft|feet|meters|metres"),
    **dict.fromkeys(("vt", "v"), "mph|ms|mps|kmh|kph|knots"),
    "essential": "yn|yesno",
}
_ROLE_PATTERNS = {
    role: re.compile(
        rf"({names.replace('?', '').replace(' ', '|')})(?:(?:in)?({_UNIT_SUFFIXES.get(role, '')}))?"
    )
    for role, names in _STANDARD_NAMES.items()
}
# A column's name can have a qualifier, such as Owner or Site, before or after one of these.
_ADDRESS_PART_PATTERNS = {
    "address": r"citystate(?:zip(?:code)?)?|(?:full)?(?:street)?(?:address|addr)(?:line)?1?|street(?:name|1)?",
    "zip": r"zip(?:or)?(?:postal)?(?:code|cd|5)?|post(?:al)?(?:code|cd)|postal|zcta5?",
    "city": r"city(?:town|name)?|town(?:city)?|municipality|locality",
    "state": r"state(?:or)?(?:province|prov)?(?:code|cd|abbr|abbrev|abbreviation|name)?|province(?:or)?(?:state)?|stusps|stabbr|st",
    "country": r"(?:country|cntry)(?:iso)?(?:code|name)?[23]?",
}
_SITE_QUALIFIER = re.compile(
    r"(?:site|situs|prop(?:erty)?|phy(?:s|sical)?|loc(?:ation)?|l|fac(?:ility)?|building|bldg|plant"
    r"|school|sch|risk|premises?|project|parcel|campus|store|asset|job|service)+"
)
_OTHER_PARTY_QUALIFIER = re.compile(
    r"^(m|o)$|mail|own|bill|contact|mortgag|lender|agen[tc]|broker|hq|headq|corp|tax|ship|vendor"
    r"|operator|company|manag|applicant|contractor|remit|payee|licen|regist|home|buyer|seller"
    r"|grant(or|ee)|landlord|insurer|parent|origin|birth|previous|former|near|admin"
)
_PARCEL_NAME = re.compile(
    r"parcel|pa?rcl|\b(apn|pin|folio|sbl|bbl|mblu|taxkey)\b|(map|tax|block) ?lot|land ?val|assess(ed|or)"
    r"|\bco ?own|owner ?2|taxpayer|grantee|\bdeed|situs|legal desc"
)
_MAX_NAME_LENGTH = 80


class AddressOwner(IntEnum):
    """Whose address a column holds. A lower value is more likely to be the site's."""

    SITE = 0  # Site City
    UNQUALIFIED = 1  # City
    UNKNOWN = 2  # Borrower City
    OTHER_PARTY = 3  # Mailing City


class AddressPart(NamedTuple):
    """The address role that a column's name suggests, and whose address it is."""

    role: str
    owner: AddressOwner


class ColumnCandidate(NamedTuple):
    """A column with a standard name for a role. An ambiguous name needs its values checked."""

    name: str
    is_ambiguous: bool


@lru_cache(maxsize=4096)
def normalize_name(name: str) -> str:
    """Return a name as lowercase words: "BldgArea #2" gives "bldg area no 2"."""
    text = unicodedata.normalize("NFKC", name[:_MAX_NAME_LENGTH]).replace("#", " no ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    return " ".join(re.findall(r"[^\W_]+", text))


def normalize_without_digits(name: str) -> str:
    """Return a name as lowercase words without digits: "Use2_Code" gives "use code"."""
    return " ".join(re.findall(r"[a-z]+", normalize_name(name)))


def to_name_key(name: str) -> str:
    """Return a name in lowercase without separators: "Site Lat" gives "sitelat"."""
    return normalize_name(name).replace(" ", "")


def find_candidates(role: str, names: Iterable[str]) -> list[ColumnCandidate]:
    """Return the columns that have a standard name for `role`, in order of preference."""
    standard_names = _STANDARD_NAMES[role].split()
    ranks: dict[ColumnCandidate, int] = {}
    for name in names:
        match = _ROLE_PATTERNS[role].fullmatch(to_name_key(name))
        if not match:
            continue
        stem, unit = match[1], match[2]
        if stem in standard_names:
            ranks[ColumnCandidate(name, is_ambiguous=False)] = standard_names.index(stem)
        else:
            # A unit, as in "Area (ft2)", removes the ambiguity.
            ranks[ColumnCandidate(name, is_ambiguous=not unit)] = standard_names.index(f"{stem}?")
    return sorted(ranks, key=ranks.__getitem__)


def find_candidate_names(role: str, names: Iterable[str]) -> list[str]:
    """Return only the names of `find_candidates`."""
    return [candidate.name for candidate in find_candidates(role, names)]


@lru_cache(maxsize=4096)
def parse_address_part(name: str) -> AddressPart | None:
    """Return the address part that a column's name suggests, or None if it suggests none."""
    name_key = to_name_key(name)
    interpretations = []
    for role, pattern in _ADDRESS_PART_PATTERNS.items():
        for qualified_pattern in (rf"(.*?)(?:{pattern})", rf"(?:{pattern})(.*)"):
            if match := re.fullmatch(qualified_pattern, name_key):
                qualifier = match[1]
                if role != "address":
                    qualifier = re.sub("addr(ess)?", "", qualifier)
                interpretations.append((role, qualifier))
    if not interpretations:
        return None
    # The shortest qualifier leaves the least of the name unexplained.
    role, qualifier = min(interpretations, key=lambda interpretation: len(interpretation[1]))
    owner = classify_address_owner(qualifier)
    # "Cost", "Capacity" and "Estate" end in "st", "city" and "state" by coincidence.
    is_separate_word = re.search(
        rf"\b(?:{_ADDRESS_PART_PATTERNS[role]})\b|zip|addr", normalize_name(name)
    )
    if owner == AddressOwner.UNKNOWN and not is_separate_word:
        return None
    if role == "state" and owner == AddressOwner.OTHER_PARTY and "state" not in name_key:
        return None
    return AddressPart(role, owner)


def classify_address_owner(qualifier: str) -> AddressOwner:
    """Return whose address a qualifier such as "site" or "mail" indicates."""
    if not qualifier:
        return AddressOwner.UNQUALIFIED
    if _SITE_QUALIFIER.fullmatch(qualifier):
        return AddressOwner.SITE
    if _OTHER_PARTY_QUALIFIER.search(qualifier):
        return AddressOwner.OTHER_PARTY
    return AddressOwner.UNKNOWN


def is_other_party_name(name: str) -> bool:
    """Return whether a column's name refers to an owner, an agent or another party."""
    return classify_address_owner(to_name_key(name)) == AddressOwner.OTHER_PARTY


def is_parcel_table(names: Iterable[str]) -> bool:
    """Return whether the column names are those of a tax assessor's parcel table."""
    return any(_PARCEL_NAME.search(normalize_name(name)) for name in names)


def infer_roles(names: Iterable[str]) -> set[str]:
    """Return the roles that a row of column names suggests, without checking any values."""
    names = list(names)
    label_count = sum(name.rstrip().endswith(":") for name in names)
    if 2 * label_count == len(names):
        return set()  # pairs of a label and its value, as in the title block of a schedule
    name_keys = set(map(to_name_key, names))
    roles = {
        role for role, pattern in _ROLE_PATTERNS.items() if any(map(pattern.fullmatch, name_keys))
    }
    for part in map(parse_address_part, names):
        if part and part.owner in (AddressOwner.SITE, AddressOwner.UNQUALIFIED):
            roles.add(part.role)
    return roles


def flatten_column_choices(*choices: object) -> list[str]:
    """Return the column names in values of the `columns` option.

    Args:
        *choices: Each is a name, a list of alternative names, or a mapping of table names to
            either. None and "" are skipped.
    """
    names: list[object] = []
    for choice in choices:
        if isinstance(choice, Mapping):
            names += flatten_column_choices(*choice.values())
        elif isinstance(choice, list):
            names += choice
        else:
            names.append(choice)
    return [str(name) for name in names if name not in (None, "")]


def is_same_name(first: str, second: str) -> bool:
    """Return whether two column names are equal apart from case and separators."""
    return first == second or to_name_key(first) == to_name_key(second) != ""
