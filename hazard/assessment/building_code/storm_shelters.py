"""Determine whether IBC Section 423 requires a storm shelter.

A shelter is required only where both tests hold: the occupancy is a school or emergency services,
and the site is in the 250 mph zone of ICC 500.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hazard import site_conflicts
from hazard.array_types import MISSING, BoolArray, CodeArray, select_codes
from hazard.asce7.verdict import Outcome
from hazard.assessment.building_code.adoption import load_adoption_table
from hazard.assessment.codes import Verdict
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.sites import Sites
from hazard.errors import InputError
from hazard.io.value_parsing import parse_speed_mph
from hazard.notices import occupancy as occupancy_notices
from hazard.notices import shelter_requirement as shelter_requirement_notices
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_types import OCCUPANCY_TYPES

_ZONES_MPH = (130, 160, 200, 250)  # ICC 500 Figure 304.2(1)
_REQUIRED_ZONE_MPH = 250
_ZONE_TOLERANCE_MPH = 2  # allows for a zone that is given in whole m/s
_MIN_SCHOOL_OCCUPANT_LOAD = 50


class ShelterOccupancy(IntEnum):
    """The occupancy of a site, as IBC Section 423 distinguishes it."""

    EMERGENCY_SERVICES = 0
    SCHOOL = 1
    SCHOOL_WITH_LOW_ENROLLMENT = 2
    AMBIGUOUS = 3
    UNKNOWN = 4
    SCHOOL_WITH_LOW_OCCUPANT_LOAD = 5
    OTHER = 6


class ShelterRequirements(NamedTuple):
    """The result of `determine_shelter_requirements`."""

    verdict: CodeArray  # Verdict; MISSING for an invalid site
    occupancy: CodeArray  # ShelterOccupancy
    zone_verdict: CodeArray  # the Verdict of the zone test alone


class _OccupancyRule(NamedTuple):
    verdict: Verdict
    explanation: str


_OCCUPANCY_RULES = {
    ShelterOccupancy.EMERGENCY_SERVICES: _OccupancyRule(
        Verdict.REQUIRED, "emergency services require a storm shelter"
    ),
    ShelterOccupancy.SCHOOL: _OccupancyRule(
        Verdict.REQUIRED, "a school requires a storm shelter if its occupant load is 50 or more"
    ),
    ShelterOccupancy.SCHOOL_WITH_LOW_ENROLLMENT: _OccupancyRule(
        Verdict.CONFIRM,
        "a school requires a storm shelter if its occupant load, which can exceed its enrollment, is 50 or more",
    ),
    ShelterOccupancy.AMBIGUOUS: _OccupancyRule(
        Verdict.CONFIRM,
        "schools and emergency services require a storm shelter, and this occupancy may be either",
    ),
    ShelterOccupancy.UNKNOWN: _OccupancyRule(
        Verdict.CONFIRM,
        "schools and emergency services require a storm shelter, and this occupancy is not known",
    ),
    ShelterOccupancy.SCHOOL_WITH_LOW_OCCUPANT_LOAD: _OccupancyRule(
        Verdict.NOT_REQUIRED, "a school with an occupant load under 50 requires no storm shelter"
    ),
    ShelterOccupancy.OTHER: _OccupancyRule(
        Verdict.NOT_REQUIRED, "only schools and emergency services require a storm shelter"
    ),
}
_VERDICT_BY_OCCUPANCY = np.array(
    [_OCCUPANCY_RULES[occupancy].verdict for occupancy in ShelterOccupancy], np.int8
)
_AMBIGUOUS_CLASSES = (
    occupancy_types.BROAD_CLASS,
    occupancy_types.UNCONFIRMED,
    occupancy_types.CONTRADICTED,
    occupancy_types.MIXED,
    occupancy_types.GOVERNMENT,
    occupancy_types.CRITICAL,
)
_VERDICT_BY_ZONE = {"250": Verdict.REQUIRED, "below": Verdict.NOT_REQUIRED, None: Verdict.CONFIRM}
_ZONE_SENTENCES = {
    Verdict.REQUIRED: "All of this state is in that zone.",
    Verdict.NOT_REQUIRED: "This state is outside that zone.",
    Verdict.CONFIRM: "Read the site's zone from ICC 500 Figure 304.2(1), and supply it as the shelter speed.",
}


def _classify_occupancy_class(occupancy_class: occupancy_types.OccupancyType) -> ShelterOccupancy:
    if occupancy_class.shelter and occupancy_class.essential:
        return ShelterOccupancy.EMERGENCY_SERVICES
    if occupancy_class.shelter:
        return ShelterOccupancy.SCHOOL
    if occupancy_class is occupancy_types.UNKNOWN:
        return ShelterOccupancy.UNKNOWN
    if occupancy_class in _AMBIGUOUS_CLASSES:
        return ShelterOccupancy.AMBIGUOUS
    return ShelterOccupancy.OTHER


# The last entry is for MISSING.
_OCCUPANCY_BY_CLASS = np.array(
    [*map(_classify_occupancy_class, OCCUPANCY_TYPES), ShelterOccupancy.UNKNOWN], np.int8
)


def parse_shelter_speed(value: object) -> float | None:
    """Parse the `shelter_speed_mph` option.

    Args:
        value: A number in mph, text with a unit, or None.

    Returns:
        The speed of the zone in mph, or None if `value` is blank.

    Raises:
        InputError: The speed is not that of a zone of ICC 500 Figure 304.2(1).
    """
    speed_mph = parse_speed_mph(value, "shelter_speed_mph")
    if speed_mph is None:
        return None
    zone_mph = min(_ZONES_MPH, key=lambda zone_mph: abs(zone_mph - speed_mph))
    if abs(zone_mph - speed_mph) > _ZONE_TOLERANCE_MPH:
        raise InputError(
            f"shelter_speed_mph is {speed_mph:g}, which is not a zone of ICC 500 Figure 304.2(1). Use "
            "130, 160, 200 or 250, and the higher zone near a boundary. It is not the tornado speed VT.",
            "shelter_speed_mph",
        )
    return float(zone_mph)


def determine_shelter_requirements(sites: Sites, results: ResultArrays) -> ShelterRequirements:
    """Apply IBC Section 423, and add its notices to `results.notices`.

    Args:
        sites: The sites.
        results: Their results, with `jurisdiction`.
    """
    state_verdicts = [_VERDICT_BY_ZONE[code.shelter_zone] for code in load_adoption_table().rows]
    state_verdict = np.array(state_verdicts, np.int8).take(results.jurisdiction)
    state_is_uncertain = sites.location_is_uncertain | ~np.isnan(sites.alternate_lat)
    zone_verdict = np.where(state_is_uncertain, np.int8(Verdict.CONFIRM), state_verdict)
    zone_verdict[sites.shelter_speed_mph == _REQUIRED_ZONE_MPH] = Verdict.REQUIRED
    zone_verdict[sites.shelter_speed_mph < _REQUIRED_ZONE_MPH] = Verdict.NOT_REQUIRED

    occupancy = _classify_occupancies(sites)
    occupancy_verdict = _VERDICT_BY_OCCUPANCY.take(occupancy)
    occupancy_is_exempt = occupancy_verdict == Verdict.NOT_REQUIRED
    is_valid = results.reason != Outcome.INVALID_INPUT
    speed_is_too_low = (zone_verdict == Verdict.NOT_REQUIRED) & (state_verdict == Verdict.REQUIRED)
    is_unverified = site_conflicts.SHELTER_SPEED_BELOW_ZONE.resolve_rows(
        is_valid & speed_is_too_low & ~occupancy_is_exempt,
        sites.verified,
        results.notices,
        user_mph=sites.shelter_speed_mph,
    )
    zone_verdict[is_unverified] = Verdict.CONFIRM

    both_require = (occupancy_verdict == Verdict.REQUIRED) & (zone_verdict == Verdict.REQUIRED)
    verdict = select_codes(
        (~is_valid, MISSING),
        (occupancy_is_exempt | (zone_verdict == Verdict.NOT_REQUIRED), Verdict.NOT_REQUIRED),
        (both_require, Verdict.REQUIRED),
        default=Verdict.CONFIRM,
    )
    requirements = ShelterRequirements(verdict, occupancy, zone_verdict)
    _add_shelter_notices(results, requirements, sites.has_shelter_occupancy & is_valid)
    return requirements


def format_shelter_note(results: ResultArrays, row: int, user_mph: float | None) -> str | None:
    """Explain one site's shelter verdict.

    Args:
        results: The results, with the shelter columns.
        row: The site's index.
        user_mph: The supplied shelter speed, if any.

    Returns:
        The `shelter_note` field, or None for an invalid site.
    """
    verdict = int(results.shelter[row])
    if verdict == MISSING:
        return None
    occupancy = ShelterOccupancy(results.shelter_occupancy.item(row))
    rule = _OCCUPANCY_RULES[occupancy]
    sentences = [
        f"Under the model code (IBC Section 423), in the 250 mph shelter zone, {rule.explanation}."
    ]
    if rule.verdict != Verdict.NOT_REQUIRED:
        sentences.append(_describe_zone(Verdict(results.shelter_zone.item(row)), user_mph))
    occupancy_is_unclear = occupancy in (ShelterOccupancy.AMBIGUOUS, ShelterOccupancy.UNKNOWN)
    if verdict == Verdict.CONFIRM and occupancy_is_unclear:
        sentences.append("Supply the exact occupancy.")
    if amendment := load_adoption_table().rows[results.jurisdiction[row]].shelter_rule:
        sentences.append(amendment)
    return " ".join(sentences)


def _describe_zone(zone_verdict: Verdict, user_mph: float | None) -> str:
    if not user_mph:
        return _ZONE_SENTENCES[zone_verdict]
    if zone_verdict == Verdict.CONFIRM:
        return (
            f"The supplied zone is {user_mph:g} mph, but all of this state is in the 250 mph zone."
        )
    return f"The supplied zone is {user_mph:g} mph."


def _classify_occupancies(sites: Sites) -> CodeArray:
    occupancy = _OCCUPANCY_BY_CLASS.take(sites.occupancy)
    is_mixed = sites.has_shelter_occupancy & (occupancy == ShelterOccupancy.OTHER)
    occupancy[sites.occupancy_is_uncertain | is_mixed] = ShelterOccupancy.AMBIGUOUS
    has_few_occupants = np.fmax(sites.enrollment, sites.occupant_count) < _MIN_SCHOOL_OCCUPANT_LOAD
    small_schools = np.flatnonzero(has_few_occupants & (occupancy == ShelterOccupancy.SCHOOL))
    if len(small_schools):
        occupancy[small_schools] = np.where(
            np.isnan(sites.occupant_count[small_schools]),
            ShelterOccupancy.SCHOOL_WITH_LOW_ENROLLMENT,
            ShelterOccupancy.SCHOOL_WITH_LOW_OCCUPANT_LOAD,
        )
    return occupancy


def _add_shelter_notices(
    results: ResultArrays, requirements: ShelterRequirements, rows: BoolArray
) -> None:
    if not rows.any():
        return
    notices = results.notices
    may_need_shelter = rows & (requirements.verdict != Verdict.NOT_REQUIRED)
    may_be_tornado_prone = results.tornado_prone != 0
    notices.add(occupancy_notices.STORM_SHELTER, may_need_shelter & may_be_tornado_prone)

    has_low_load = requirements.occupancy == ShelterOccupancy.SCHOOL_WITH_LOW_OCCUPANT_LOAD
    may_be_in_zone = requirements.zone_verdict != Verdict.NOT_REQUIRED
    notices.add(shelter_requirement_notices.FEW_OCCUPANTS, rows & has_low_load & may_be_in_zone)

    jurisdictions = results.jurisdiction[may_need_shelter & (results.jurisdiction != MISSING)]
    for jurisdiction in np.flatnonzero(np.bincount(jurisdictions)):
        if amendment := load_adoption_table().rows[jurisdiction].shelter_rule:
            is_amended = may_need_shelter & (results.jurisdiction == jurisdiction)
            notices.add(
                shelter_requirement_notices.AMENDED.fill_placeholders(rule=amendment), is_amended
            )
