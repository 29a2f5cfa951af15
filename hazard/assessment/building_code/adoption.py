"""Read each jurisdiction's building code edition and shelter rules from an editable TOML table."""

import tomllib
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import MISSING, CodeArray
from hazard.assessment.messages import CODE_STATUSES
from hazard.assessment.sites import STATE_INDICES, STATES
from hazard.errors import HazardError
from hazard.speed_maps.counties import COUNTIES
from hazard_data import STATE_CODES_FILE

_STATUS_SENTENCES = {
    "adopted": "{state} has adopted ASCE 7-22, through {edition}.",
    "scheduled": "{state} is scheduled to adopt ASCE 7-22, through {edition}.",
    "older_edition": "{state} follows {edition}, whose edition of ASCE 7 has no tornado loads.",
    "local": "In {state}, the city or county adopts the code edition.",
}


class JurisdictionCode(NamedTuple):
    """The building code of a state or county. The fields are the keys of the TOML table."""

    status: str | None = None  # the label of an AdoptionStatus
    edition: str | None = None
    effective: str | None = None  # a date
    reach: str | None = None  # the buildings and areas to which the code applies
    remark: str | None = None
    one_source: bool = False  # the entry has no second source to confirm it
    shelter_zone: str | None = None  # "250" or "below", if it is the same in the whole jurisdiction
    shelter_rule: str | None = None  # an amendment to IBC Section 423


class AdoptionTable(NamedTuple):
    """The building codes of all jurisdictions."""

    as_of: str
    # One for each of STATES, then one for each county that differs, then a blank for MISSING.
    rows: list[JurisdictionCode]
    # By index into COUNTIES, with a last entry for no county. MISSING where the state's row applies.
    row_by_county: NDArray[np.int16]
    status_by_row: CodeArray  # AdoptionStatus


@cache
def load_adoption_table() -> AdoptionTable:
    """Load the table of building codes.

    Raises:
        HazardError: The file has an invalid entry.
    """
    rows = [JurisdictionCode()] * len(STATES)
    row_by_county = np.full(len(COUNTIES) + 1, MISSING, np.int16)
    entry_name = "the top level"
    try:
        content = tomllib.loads(STATE_CODES_FILE.read_text(encoding="utf-8"))
        as_of = content["as_of"]
        for entry_name, entry in content["states"].items():
            rows[STATE_INDICES[entry_name]] = _parse_entry(entry)
        for entry_name, entry in content.get("counties", {}).items():
            row_by_county[COUNTIES.index(entry_name)] = len(rows)
            state_code = rows[STATE_INDICES[entry_name[-2:]]]
            rows.append(_parse_entry(state_code._asdict() | entry))
    except (KeyError, TypeError, ValueError) as error:
        raise HazardError(
            f"{STATE_CODES_FILE} is invalid at {entry_name}: {error}. Correct that entry."
        ) from error
    rows.append(JurisdictionCode())
    statuses = [CODE_STATUSES.index(row.status) if row.status else MISSING for row in rows]
    return AdoptionTable(as_of, rows, row_by_county, np.array(statuses, np.int8))


def _parse_entry(entry: dict[str, Any]) -> JurisdictionCode:
    code = JurisdictionCode(**entry)
    if code.status not in (None, *CODE_STATUSES):
        raise ValueError(f"status is {code.status!r}, not one of {', '.join(CODE_STATUSES)}")
    if code.shelter_zone not in (None, "250", "below"):
        raise ValueError(f"shelter_zone is {code.shelter_zone!r}, not '250' or 'below'")
    return code


def find_jurisdictions(state: CodeArray, county: NDArray[np.int16]) -> NDArray[np.int16]:
    """Return each site's row of the adoption table: its county's if it has one, else its state's."""
    county_row = load_adoption_table().row_by_county.take(county)
    return np.where(county_row == MISSING, state, county_row)


def find_adoption_statuses(jurisdiction: NDArray[np.int16]) -> CodeArray:
    """Return the `AdoptionStatus` of each jurisdiction, or `MISSING` where the table has none."""
    return load_adoption_table().status_by_row.take(jurisdiction)


def format_code_note(state: str | None, jurisdiction: int) -> str | None:
    """Describe the code edition that governs a site.

    Args:
        state: The state's postal code, or None if the site has no location.
        jurisdiction: The site's row of the adoption table.

    Returns:
        The `code_note` field, or None without a state.
    """
    if state is None:
        return None
    code = load_adoption_table().rows[jurisdiction]
    if code.status is None:
        return f"Our table of code adoptions has no entry for {state}: ask the building official."
    sentences = [_STATUS_SENTENCES[code.status].format(state=state, edition=code.edition)]
    if code.effective:
        sentences.append(f"Effective {code.effective}.")
    if code.reach:
        sentences.append(f"Applicability: {code.reach}.")
    if code.remark:
        sentences.append(code.remark)
    caveat = ", and has one source for this entry" if code.one_source else ""
    sentences.append(
        f"Our table is as of {load_adoption_table().as_of}{caveat}: confirm with the building official."
    )
    return " ".join(sentences)
