"""Summarize one site's verdict and likelihood in words."""

from math import floor, isnan, log10

from hazard.array_types import MISSING
from hazard.asce7.verdict import (
    EXPOSURE_RANGES,
    EXPOSURES,
    MIN_VT_MPH,
    VT_TO_V_RATIOS,
    ExposureRange,
    Outcome,
    RiskCategory,
)
from hazard.assessment.codes import DecidingInput, Outlook
from hazard.assessment.messages import DECIDING_INPUT_NAMES, REASONS
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.site.occupancy.occupancy_types import OCCUPANCY_TYPES, UNKNOWN
from hazard.speed_maps.source import ESTIMATE

_OPENINGS = {
    Outlook.REQUIRED: "Tornado design is required.",
    Outlook.LIKELY: "Tornado design is likely to be required, but this is not confirmed",
    Outlook.TOSS_UP: "Tornado design may or may not be required",
    Outlook.UNLIKELY: "Tornado design is unlikely to be required, but is not ruled out",
    Outlook.NOT_REQUIRED: "Tornado design is not required.",
    Outlook.UNKNOWN: "Whether tornado design is required is not known.",
}
_NEXT_STEP_SENTENCES = {
    DecidingInput.VT: "Next, get the official tornado and wind speeds from ascehazardtool.org.",
    DecidingInput.AE: "Next, determine the effective plan area: the area of the footprint's convex hull.",
    DecidingInput.EXPOSURE: "Next, determine the exposure category: B, C or D.",
    DecidingInput.RISK_CATEGORY: "Next, determine the risk category, which depends on the occupancy and the occupant load.",
    DecidingInput.POSITION: "Next, confirm the site's location.",
}
_LIKELY_ESSENTIAL_PROBABILITY = 0.5


def format_headline(results: ResultArrays, row: int) -> str:
    """Return the `headline` of one site: its verdict, the values behind it and the next step.

    Args:
        results: The results, with the likelihood and priority columns.
        row: The site's index.
    """
    outlook = Outlook(results.outlook.item(row))
    opening = _OPENINGS[outlook]
    probability = results.chance_required[row]
    outcome = results.reason.item(row)
    if not probability > 0:  # it is NaN for `unknown`
        return f"{opening} {REASONS[outcome]}"

    if outlook == Outlook.REQUIRED:
        sentences = [opening, _describe_speeds(results, row)]
        if results.typical_vt_source[row] == ESTIMATE:
            sentences.append(
                "Before designing, get the official tornado and wind speeds from ascehazardtool.org."
            )
    else:
        sentences = [
            f"{opening}: the probability is {probability:.0%} by our model, which has not been validated against official VT values.",
            _describe_speeds(results, row),
            _describe_exemption(results, row),
        ]
        if outcome in (Outcome.BEYOND_MAPS, Outcome.INPUT_CONFLICT):
            sentences.append(REASONS[outcome])
        else:
            sentences.append(_NEXT_STEP_SENTENCES[DecidingInput(results.settled_by.item(row))])
    return " ".join(sentence for sentence in sentences if sentence)


def format_priority_note(results: ResultArrays, row: int) -> str:
    """Return one short line that explains a site's priority, for a list of buildings.

    Args:
        results: The results, with the likelihood and priority columns.
        row: The site's index.
    """
    if not results.chance_required[row] > 0:
        return REASONS[results.reason[row]]
    if results.is_closed[row]:
        return "Marked as closed."
    sentences = [_describe_occupants(results, row)]
    if results.p_essential[row] == 1:
        sentences.append("An essential facility.")
    elif results.p_essential[row] >= _LIKELY_ESSENTIAL_PROBABILITY:
        sentences.append("Probably an essential facility.")
    vt_mph = results.typical_vt_mph[row]
    threshold_mph = results.typical_threshold_mph[row]
    if not (isnan(vt_mph) or isnan(threshold_mph)):
        qualifier = " (estimate)" if results.typical_vt_source[row] == ESTIMATE else ""
        sentences.append(
            f"Tornado speed about {vt_mph:.0f} mph{qualifier}; the design threshold is {threshold_mph:.0f} mph."
        )
    deciding_input = results.settled_by.item(row)
    if deciding_input == DecidingInput.VT:
        sentences.append("Next: the official speeds.")
    elif deciding_input != MISSING:
        sentences.append(f"Next: {DECIDING_INPUT_NAMES[DecidingInput(deciding_input).label]}.")
    return " ".join(sentences)


def get_typical_ae_ft2(results: ResultArrays, row: int) -> float | None:
    """Return the Ae that the headline assumes, to two figures, or None if it assumes none."""
    if not results.ae_is_typical[row]:
        return None
    return float(f"{results.typical_ae_ft2[row]:.2g}")


def _describe_occupants(results: ResultArrays, row: int) -> str:
    if results.is_virtual[row]:
        return "A virtual school, so its enrollment is not counted."
    count = _format_two_figures(results.occupant_count[row])
    occupants = "1 person" if count == "1" else f"{count} people"
    if results.bed_count[row] > 0:
        return f"{results.bed_count[row]:,.0f} beds, so about {occupants}."
    if results.occupants_are_counted[row]:
        return f"About {occupants}."
    return f"Typically about {occupants}."


def _describe_speeds(results: ResultArrays, row: int) -> str:
    vt_mph = results.typical_vt_mph[row]
    v_mph = results.v_mph[row]
    is_outside_region = results.tornado_prone[row] == 0
    if isnan(vt_mph) or isnan(v_mph) or is_outside_region:
        return ""
    if results.typical_vt_source[row] == ESTIMATE:
        speed = f"an estimated {vt_mph:.0f} mph"
    else:
        speed = f"{vt_mph:.4g} mph"

    subject = "VT"
    if results.ae_is_typical[row]:
        occupancy = OCCUPANCY_TYPES[results.typical_occupancy[row]]
        scope = "" if occupancy is UNKNOWN else f" for this occupancy ({occupancy.name})"
        area = _format_two_figures(results.typical_ae_ft2[row])
        subject = f"At a typical Ae{scope} of {area} ft², VT"

    exposure_range = results.exposure_range.item(row)
    if exposure_range == MISSING:  # Exposure D is rare
        exposure_range = ExposureRange.B_TO_C
    low, high = EXPOSURE_RANGES[exposure_range].tolist()
    thresholds = []
    for exposure in range(low, high + 1):
        threshold_mph = max(VT_TO_V_RATIOS[exposure] * v_mph, MIN_VT_MPH)
        thresholds.append(f"{threshold_mph:.3g} mph in Exposure {EXPOSURES[exposure]}")
    return f"{subject} is {speed}, and the design threshold is {' or '.join(thresholds)}."


def _describe_exemption(results: ResultArrays, row: int) -> str:
    if results.risk_category_low.item(row) not in (RiskCategory.I, RiskCategory.II):
        return ""
    sentence = "The probability allows for Risk Category II, which is exempt."
    if OCCUPANCY_TYPES[results.typical_occupancy[row]] is UNKNOWN:
        return f"No occupancy was recognized. {sentence}"
    return sentence


def _format_two_figures(number: float) -> str:
    """Format a positive number as an integer with at most two significant figures."""
    decimals = min(1 - floor(log10(number)), 0)
    return f"{round(float(number), decimals):,.0f}"
