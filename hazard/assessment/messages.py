"""The labels of the assessment's codes, and the fixed messages that explain a verdict."""

from typing import NamedTuple

import numpy as np

from hazard.asce7.verdict import Outcome
from hazard.assessment.codes import (
    AdoptionStatus,
    AeBasis,
    DecidingInput,
    ExposureBasis,
    LocationMethod,
    Outlook,
    SiteProblem,
    Verdict,
)

# The documented values of result fields. Each tuple is indexed by the field's code.
VERDICTS = tuple(verdict.label for verdict in Verdict)
SHELTERS = tuple(verdict.label for verdict in Verdict if verdict != Verdict.UNKNOWN)
OUTLOOKS = tuple(outlook.label for outlook in Outlook)
SETTLED_BY = tuple(deciding_input.label for deciding_input in DecidingInput)
CODE_STATUSES = tuple(status.label for status in AdoptionStatus)
LOCATED_BY = tuple(method.label for method in LocationMethod)

# Display names, by documented value.
SOURCE_NAMES = {
    "estimate": "ESTIMATE, not ASCE's value",
    "digitised": "digitized from the printed map",
    "asce": "ASCE's map service",
    "imported": "imported layer",
    "user": "supplied by the user",
}
OUTLOOK_NAMES = {
    "required": "Required",
    "likely": "Likely required",
    "toss_up": "Could go either way",
    "unlikely": "Unlikely, not ruled out",
    "not_required": "Not required",
    "unknown": "No answer",
}
DECIDING_INPUT_NAMES = {
    "vt": "the official tornado and wind speeds",
    "ae": "the effective plan area",
    "exposure": "the exposure category",
    "risk_category": "the risk category",
    "position": "the site's exact location",
}
PROBABILITY_CAVEAT = (
    "The probabilities come from our model, which has not been validated against official tornado "
    "speeds. Unlikely does not mean not required."
)

# The web page detects a range by "or more" and "from one".
_AE_BASIS_LABELS = {
    AeBasis.SUPPLIED: "stated",
    AeBasis.FOOTPRINT: "footprint's hull",
    AeBasis.PLAN_AREA: "plan area",
    AeBasis.FACILITY_HULL: "facility's hull",
    AeBasis.FLOOR_AREA_UNBOUNDED: "floor area: one story or more",
    AeBasis.FLOOR_AREA: "floor area: from one story to three times the total",
    AeBasis.MATCHED_BUILDING: "hull of the building at the point",
    AeBasis.MATCHED_BUILDING_UNBOUNDED: "hull of the building at the point, or more",
    AeBasis.NEARBY_BUILDING: "hull of a building near the point, or more",
    AeBasis.MULTIPLE_BUILDINGS: "average area of several buildings, or more",
    AeBasis.LOT: "up to the hull of its lot",
    AeBasis.TRUNCATED_CELL: "a number that may be truncated, or more",
    AeBasis.OCCUPANT_COUNT: "mapped size that the beds or enrollment need, or more",
}
AE_BASES = tuple(_AE_BASIS_LABELS[basis] for basis in AeBasis)

EXPOSURE_IN_CONFLICT = "supplied, widened by conflicting evidence"
_EXPOSURE_BASIS_LABELS = {
    ExposureBasis.SUPPLIED: "stated",
    ExposureBasis.LAND_COVER_B: "land cover: B",
    ExposureBasis.LAND_COVER_C: "land cover: C",
    ExposureBasis.LAND_COVER_D: "land cover: D",
    ExposureBasis.LAND_COVER_B_TO_C: "land cover: B to C",
    ExposureBasis.LAND_COVER_C_TO_D: "land cover: C to D",
    ExposureBasis.CONFLICT: EXPOSURE_IN_CONFLICT,
}
EXPOSURE_BASES = tuple(_EXPOSURE_BASIS_LABELS[basis] for basis in ExposureBasis)


class _OutcomeMessage(NamedTuple):
    verdict: Verdict
    reason: str


_OUTCOME_MESSAGES = {
    Outcome.REQUIRED: _OutcomeMessage(
        Verdict.REQUIRED,
        "VT is at least 60 mph, and at least 0.5V in Exposure B, 0.6V in C or 0.67V in D (Section 32.5.2, steps 3 and 4).",
    ),
    Outcome.LOW_RISK: _OutcomeMessage(
        Verdict.NOT_REQUIRED,
        "Only Risk Categories III and IV require tornado design (Section 32.5.2, step 1).",
    ),
    Outcome.OUTSIDE_REGION: _OutcomeMessage(
        Verdict.NOT_REQUIRED,
        "The site is outside the tornado-prone region (Section 32.5.2, step 2).",
    ),
    Outcome.BELOW_MINIMUM: _OutcomeMessage(
        Verdict.NOT_REQUIRED, "VT is below 60 mph (Section 32.5.2, step 3)."
    ),
    Outcome.WIND_GOVERNS: _OutcomeMessage(
        Verdict.NOT_REQUIRED,
        "VT is below the limit for the site's exposure: 0.5V in B, 0.6V in C or 0.67V in D (Section 32.5.2, step 4).",
    ),
    Outcome.NEEDS_AREA: _OutcomeMessage(
        Verdict.CONFIRM,
        "Steps 3 and 4 of Section 32.5.2 depend on the building's size: supply the effective plan area (Ae).",
    ),
    Outcome.NEEDS_EXPOSURE: _OutcomeMessage(
        Verdict.CONFIRM,
        "Step 4 of Section 32.5.2 depends on the exposure category: supply B, C or D.",
    ),
    Outcome.NEEDS_EXPOSURE_OR_SPEEDS: _OutcomeMessage(
        Verdict.CONFIRM,
        "Steps 3 and 4 of Section 32.5.2 are undecided: supply the exposure category and, if necessary, the official VT and V.",
    ),
    Outcome.NEEDS_VT: _OutcomeMessage(
        Verdict.CONFIRM,
        "A threshold of Section 32.5.2 lies within the uncertainty of VT: supply the official VT and V.",
    ),
    Outcome.NEEDS_V: _OutcomeMessage(
        Verdict.CONFIRM,
        "Step 4 of Section 32.5.2 is within the tolerance of the mapped V: supply the official V.",
    ),
    Outcome.BEYOND_MAPS: _OutcomeMessage(
        Verdict.CONFIRM,
        "Ae exceeds the largest mapped size, so Section 32.5.2 cannot rule out tornado design: a site-specific study or the building official must decide.",
    ),
    Outcome.NEEDS_RISK_CATEGORY: _OutcomeMessage(
        Verdict.CONFIRM,
        "Section 32.5.2 depends on the risk category, and the occupancy allows more than one: supply the risk category.",
    ),
    Outcome.NEEDS_LOCATION: _OutcomeMessage(
        Verdict.CONFIRM,
        "Section 32.5.2 depends on the site's location, which is uncertain: check the coordinates or the address.",
    ),
    Outcome.INPUT_CONFLICT: _OutcomeMessage(
        Verdict.CONFIRM,
        "A supplied value conflicts with evidence, and Section 32.5.2 is not decided for both: correct the value, or mark it as verified.",
    ),
    Outcome.NO_DATA: _OutcomeMessage(
        Verdict.UNKNOWN,
        "Section 32.5.2 cannot be applied, because the source has no data for this site.",
    ),
    Outcome.INVALID_INPUT: _OutcomeMessage(
        Verdict.UNKNOWN,
        "Section 32.5.2 cannot be applied until the problem with the input is corrected.",
    ),
}
REASONS = tuple(_OUTCOME_MESSAGES[outcome].reason for outcome in Outcome)
VERDICT_BY_OUTCOME = np.array([_OUTCOME_MESSAGES[outcome].verdict for outcome in Outcome], np.int8)


class ProblemMessage(NamedTuple):
    """The description of a `SiteProblem`."""

    cause: str  # the key in a portfolio summary's `problems`
    field: str  # the input to correct
    message: str


_PROBLEM_MESSAGES = {
    SiteProblem.NO_LOCATION: ProblemMessage(
        "no position", "lat", "No location: supply coordinates, an address or a footprint."
    ),
    SiteProblem.OUT_OF_RANGE: ProblemMessage(
        "coordinates out of range",
        "lat",
        "Latitude must be from -90 to 90, and longitude from -180 to 180. For projected coordinates, supply their CRS.",
    ),
    SiteProblem.POSITIVE_LONGITUDE: ProblemMessage(
        "longitude without its minus sign",
        "lon",
        "The location is outside the US. The longitude probably lacks its minus sign: write it as -95.99 or 95.99 W.",
    ),
    SiteProblem.OUTSIDE_US: ProblemMessage(
        "outside the US",
        "lat",
        "The location is outside the US, or more than 500 m offshore. Check the coordinates.",
    ),
    SiteProblem.NO_RISK_CATEGORY: ProblemMessage(
        "no risk category",
        "risk_category",
        "No risk category, and there is no default: supply I, II, III or IV, or the building's occupancy.",
    ),
    SiteProblem.NO_MAP_DATA: ProblemMessage(
        "no map data",
        "source",
        "The source has no data for this site. Supply VT and V, or use another source.",
    ),
}
PROBLEMS = tuple(_PROBLEM_MESSAGES[problem] for problem in SiteProblem)
PROBLEM_TEXTS = tuple(problem.message for problem in PROBLEMS)
