"""Compute the `outlook`, `chance_required` and `settled_by` of each verdict."""

from typing import NamedTuple

import numpy as np

from hazard.array_types import MISSING, CodeArray, FloatArray, select_codes
from hazard.asce7.verdict import Outcome
from hazard.assessment.codes import DecidingInput, Outlook, Verdict
from hazard.assessment.determination.findings import Findings
from hazard.assessment.messages import VERDICT_BY_OUTCOME
from hazard.assessment.probability.scenarios import estimate_probabilities
from hazard.assessment.sites import Sites
from hazard.conflicts import select_rows_with_input
from hazard.speed_maps.source import SpeedSource

_MIN_LIKELY_PROBABILITY = 0.8
_MAX_UNLIKELY_PROBABILITY = 0.2
# A probability such as 0.465 is common, and floating-point noise must not decide how it rounds.
_ROUNDING_BIAS = 1e-5

# By Verdict. The entries for CONFIRM are replaced by estimates.
_PROBABILITY_BY_VERDICT = np.array([1, 0, np.nan, np.nan])
_OUTLOOK_BY_VERDICT = np.array(
    [Outlook.REQUIRED, Outlook.NOT_REQUIRED, Outlook.TOSS_UP, Outlook.UNKNOWN], np.int8
)

# Where only scenarios of zero weight disagree, the outcome names the deciding input.
_NAMED_INPUTS = {
    Outcome.NEEDS_AREA: DecidingInput.AE,
    Outcome.NEEDS_EXPOSURE: DecidingInput.EXPOSURE,
    Outcome.NEEDS_EXPOSURE_OR_SPEEDS: DecidingInput.EXPOSURE,
    Outcome.NEEDS_RISK_CATEGORY: DecidingInput.RISK_CATEGORY,
    Outcome.NEEDS_LOCATION: DecidingInput.POSITION,
}
_INPUT_BY_OUTCOME = np.array(
    [_NAMED_INPUTS.get(outcome, DecidingInput.VT) for outcome in Outcome], np.int8
)
# A later entry takes precedence.
_INPUT_BY_CONFLICT = {
    "v_mph": DecidingInput.VT,
    "vt_mph": DecidingInput.VT,
    "exposure": DecidingInput.EXPOSURE,
    "ae_ft2": DecidingInput.AE,
    "risk_category": DecidingInput.RISK_CATEGORY,
}


class Likelihoods(NamedTuple):
    """How likely it is that each site requires tornado design."""

    outlook: CodeArray  # Outlook
    probability: FloatArray  # 0 or 1 only for a firm verdict; NaN for `unknown`
    deciding_input: CodeArray  # DecidingInput; MISSING unless the verdict is `confirm`


def compute_likelihoods(
    sites: Sites, findings: Findings, outcome: CodeArray, source: SpeedSource
) -> Likelihoods:
    """Compute the likelihood that each site requires tornado design.

    Args:
        sites: The sites.
        findings: Their findings.
        outcome: Each site's final `Outcome`.
        source: The map source.
    """
    verdict = VERDICT_BY_OUTCOME.take(outcome)
    probability = _PROBABILITY_BY_VERDICT.take(verdict)
    outlook = _OUTLOOK_BY_VERDICT.take(verdict)
    deciding_input = np.full(len(sites), MISSING, np.int8)

    rows = np.flatnonzero(verdict == Verdict.CONFIRM)
    estimates = estimate_probabilities(sites, findings, rows, source)
    rounded = (estimates.probability + _ROUNDING_BIAS).round(2).clip(0.01, 0.99)
    probability[rows] = rounded
    outlook[rows] = select_codes(
        (rounded >= _MIN_LIKELY_PROBABILITY, Outlook.LIKELY),
        (rounded <= _MAX_UNLIKELY_PROBABILITY, Outlook.UNLIKELY),
        default=Outlook.TOSS_UP,
    )
    deciding_input[rows] = np.where(
        estimates.deciding_input == MISSING,
        _INPUT_BY_OUTCOME[outcome[rows]],
        estimates.deciding_input,
    )
    in_conflict = outcome == Outcome.INPUT_CONFLICT
    if in_conflict.any():
        for input_name, code in _INPUT_BY_CONFLICT.items():
            has_input = select_rows_with_input(findings.conflicts, input_name)
            deciding_input[in_conflict & has_input] = code
    return Likelihoods(outlook, probability, deciding_input)
