"""Write out the four steps of Section 32.5.2 with one site's values."""

from collections.abc import Mapping
from functools import cache
from math import inf
from typing import Any, Literal, NamedTuple

from hazard.array_types import MISSING
from hazard.asce7.speed_maps import TORNADO_MRI_YR
from hazard.asce7.verdict import (
    EXPOSURE_RANGES,
    EXPOSURES,
    MIN_VT_MPH,
    ROUNDING_MPH,
    VT_TO_V_RATIOS,
    Outcome,
)
from hazard.assessment.messages import REASONS
from hazard.assessment.results.lookup_result import Step

type _StepResult = Literal["yes", "no", "maybe", "unknown", "skipped"]

_TESTS = (
    "Risk Category III or IV",
    "In the tornado-prone region",
    "VT at least 60 mph",
    "VT at least 0.5V (B), 0.6V (C) or 0.67V (D)",
)


class _Evaluation(NamedTuple):
    result: _StepResult
    detail: str
    threshold_low_mph: float | None = None
    threshold_high_mph: float | None = None


class _RatioRange(NamedTuple):
    low: float
    high: float
    description: str


def build_steps(
    record: Mapping[str, Any],
    v_low_mph: float | None,
    v_high_mph: float | None,
    exposure_range: int,
) -> list[Step]:
    """Build the `steps` field of one site.

    Args:
        record: The site's flat result fields, from the Chapter 32 maps.
        v_low_mph: The lower bound of V, or None if there is no V.
        v_high_mph: The upper bound of V, or None.
        exposure_range: The site's `ExposureRange`.

    Returns:
        The four steps. Those after the first `no` are `skipped`.
    """
    evaluations = [
        _evaluate_risk_category(record["risk_category_low"], record["risk_category"]),
        _evaluate_region(record),
        *_evaluate_speeds(record, v_low_mph, v_high_mph, exposure_range),
    ]
    steps = []
    is_ruled_out = False
    for index, evaluation in enumerate(evaluations):
        steps.append(
            Step(
                step=index + 1,
                test=_TESTS[index],
                result="skipped" if is_ruled_out else evaluation.result,
                detail="Not needed" if is_ruled_out else evaluation.detail,
                threshold_low_mph=evaluation.threshold_low_mph,
                threshold_high_mph=evaluation.threshold_high_mph,
            )
        )
        is_ruled_out = is_ruled_out or evaluation.result == "no"
    return steps


def _evaluate_risk_category(low: str, high: str) -> _Evaluation:
    detail = f"Risk Category {high}" if low == high else f"Risk Category {low} to {high}"
    if low in TORNADO_MRI_YR:
        return _Evaluation("yes", detail)
    if high in TORNADO_MRI_YR:
        return _Evaluation("maybe", detail)
    return _Evaluation("no", detail)


def _evaluate_region(record: Mapping[str, Any]) -> _Evaluation:
    if record["tornado_prone"]:
        return _Evaluation("yes", "Inside")
    if record["tornado_prone"] is not None:
        return _Evaluation("no", "Outside")
    if record["site_lat"] is None:
        return _Evaluation("maybe", "No location supplied, so assumed inside")
    if record["tornado_design"] == "unknown":
        return _Evaluation("unknown", "Not known")
    return _Evaluation("maybe", "Not known this close to the boundary, so steps 3 and 4 decide")


def _evaluate_speeds(
    record: Mapping[str, Any],
    v_low_mph: float | None,
    v_high_mph: float | None,
    exposure_range: int,
) -> tuple[_Evaluation, _Evaluation]:
    """Evaluate steps 3 and 4."""
    vt_low_mph = record["vt_low_mph"]
    vt_high_mph = record["vt_high_mph"]
    if vt_high_mph is None:
        minimum_step = _Evaluation("unknown", "No VT", MIN_VT_MPH, MIN_VT_MPH)
        return minimum_step, _Evaluation("unknown", "No VT")

    vt_text = f"VT {_format_range(vt_low_mph, vt_high_mph)} mph"
    if record["vt_source"] == "estimate":
        vt_text += " (estimate)"
    if record["reason"] == REASONS[Outcome.BEYOND_MAPS]:
        vt_text += " or more"
        vt_high_mph = inf

    def compare_vt(low_mph: float, high_mph: float, threshold_text: str) -> _Evaluation:
        result: _StepResult = "maybe"
        if vt_low_mph >= high_mph - ROUNDING_MPH:
            result = "yes"
        elif vt_high_mph < low_mph - ROUNDING_MPH:
            result = "no"
        return _Evaluation(result, f"{vt_text} against {threshold_text}", low_mph, high_mph)

    minimum_step = compare_vt(MIN_VT_MPH, MIN_VT_MPH, "60 mph")
    if v_low_mph is None or v_high_mph is None:
        return minimum_step, _Evaluation("unknown", "No V")
    ratios = _get_ratio_range(exposure_range)
    threshold_low_mph = round(ratios.low * v_low_mph, 6)
    threshold_high_mph = round(ratios.high * v_high_mph, 6)
    text = f"{_format_range(threshold_low_mph, threshold_high_mph)} mph ({ratios.description})"
    return minimum_step, compare_vt(threshold_low_mph, threshold_high_mph, text)


@cache
def _get_ratio_range(exposure_range: int) -> _RatioRange:
    low_exposure, high_exposure = EXPOSURE_RANGES[exposure_range].tolist()
    low = VT_TO_V_RATIOS[low_exposure]
    high = VT_TO_V_RATIOS[high_exposure]
    if low_exposure == high_exposure:
        return _RatioRange(low, high, f"{low}V, Exposure {EXPOSURES[low_exposure]}")
    if exposure_range == MISSING:
        exposures = "any exposure"
    else:
        exposures = f"Exposure {EXPOSURES[low_exposure]} to {EXPOSURES[high_exposure]}"
    return _RatioRange(low, high, f"{low}V to {high}V, {exposures}")


def _format_range(low_mph: float, high_mph: float) -> str:
    return f"{low_mph:g}" if low_mph == high_mph else f"{low_mph:.1f} to {high_mph:.1f}"
