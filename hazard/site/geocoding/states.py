"""Names, postal codes and FIPS codes of the US states and territories."""

import re

STATE_NAMES = {
    "AL": "Alabama", "AK": "Alaska", "AZ": "Arizona", "AR": "Arkansas", "CA": "California",
    "CO": "Colorado", "CT": "Connecticut", "DE": "Delaware", "DC": "District of Columbia",
    "FL": "Florida", "GA": "Georgia", "HI": "Hawaii", "ID": "Idaho", "IL": "Illinois",
    "IN": "Indiana", "IA": "Iowa", "KS": "Kansas", "KY": "Kentucky", "LA": "Louisiana",
    "ME": "Maine", "MD": "Maryland", "MA": "Massachusetts", "MI": "Michigan", "MN": "Minnesota",
    "MS": "Mississippi", "MO": "Missouri", "MT": "Montana", "NE": "Nebraska", "NV": "Nevada",
    "NH": "New Hampshire", "NJ": "New Jersey", "NM": "New Mexico", "NY": "New York",
    "NC": "North Carolina", "ND": "North Dakota", "OH": "Ohio", "OK": "Oklahoma", "OR": "Oregon",
    "PA": "Pennsylvania", "RI": "Rhode Island", "SC": "South Carolina", "SD": "South Dakota",
    "TN": "Tennessee", "TX": "Texas", "UT": "Utah", "VT": "Vermont", "VA": "Virginia",
    "WA": "Washington", "WV": "West Virginia", "WI": "Wisconsin", "WY": "Wyoming",
    "PR": "Puerto Rico", "VI": "Virgin Islands", "GU": "Guam", "AS": "American Samoa",
    "MP": "Northern Mariana Islands",
}  # fmt: skip

_OLD_ABBREVIATIONS = {
    "ala": "AL", "ariz": "AZ", "ark": "AR", "calif": "CA", "colo": "CO", "conn": "CT", "fla": "FL",
    "ill": "IL", "ind": "IN", "kan": "KS", "kans": "KS", "mass": "MA", "mich": "MI", "minn": "MN",
    "miss": "MS", "neb": "NE", "nebr": "NE", "okla": "OK", "ore": "OR", "penn": "PA", "tenn": "TN",
    "tex": "TX", "wash": "WA", "wis": "WI", "wisc": "WI", "wyo": "WY",
    "us virgin islands": "VI", "washington dc": "DC",
}  # fmt: skip

STATE_CODES = {
    **_OLD_ABBREVIATIONS,
    **{code.lower(): code for code in STATE_NAMES},
    **{name.lower(): code for code, name in STATE_NAMES.items()},
}

# The states' FIPS codes follow the order of STATE_NAMES, with five unassigned numbers.
_STATE_FIPS_CODES = [code for code in range(1, 57) if code not in (3, 7, 14, 43, 52)]
_POSTAL_CODES_BY_FIPS = dict(zip(_STATE_FIPS_CODES, STATE_NAMES, strict=False))
_POSTAL_CODES_BY_FIPS |= {60: "AS", 66: "GU", 69: "MP", 72: "PR", 78: "VI"}


def parse_state_code(cell: str) -> str | None:
    """Parse a cell that contains only a state, such as OK, Okla., US-OK, OK - Oklahoma or 40.

    Returns:
        The postal code, or None if `cell` does not identify exactly one state.
    """
    text = cell.lower().removesuffix(".0").replace(".", "").strip()
    if text.isdecimal():
        return _POSTAL_CODES_BY_FIPS.get(int(text))
    parts = re.split(r"\s*[-(),:]\s*", text.removeprefix("us-").rstrip(")"))
    codes = {STATE_CODES.get(" ".join(part.split())) for part in parts}
    return codes.pop() if len(codes) == 1 else None
