"""Convert a strength-level result to allowable stress design (ASD), per Section 2.4.1."""

import re
from typing import Any

from pydantic import BaseModel

from hazard.asce7.load_combinations import ASD_FACTOR
from hazard.loads.trace.terms import build_quantity_term
from hazard.notices import loads as loads_notices
from hazard.notices.notice import sort_by_severity
from hazard.results import Calculation, CalculationTrace, Factor

_LOAD_FIELDS = (
    "rows",
    "forces",
    "load_cases",
    "pressure_sets",
    "storeys",
    "storey_cases",
    "wall_bands",
    "structures",
    "base_reactions",
    "envelope",
    "shelter",
)
_LOAD_UNIT_SUFFIXES = ("_psf", "_lb", "_lb_ft")
_UNFACTORED_FIELDS = ("qh_psf", "qht_psf", "roof_live_load_psf")
_BAND_PRESSURE_SYMBOL = re.compile(r"p\d+")
_ASD_TRACE_FACTOR = build_quantity_term(
    "ASD", ASD_FACTOR, "Section 2.4.1: load factor on W and WT"
).factors[0]


def _is_load(factor: Factor) -> bool:
    return factor.unit in ("lb", "lb-ft") or bool(_BAND_PRESSURE_SYMBOL.fullmatch(factor.symbol))


def _scale_if_load(factor: Factor) -> Factor:
    if not _is_load(factor):
        return factor
    return factor.model_copy(update={"value": ASD_FACTOR * factor.value})


def _scale_trace(trace: CalculationTrace) -> CalculationTrace:
    update: dict[str, Any] = {"value": ASD_FACTOR * trace.value}
    if trace.minimum is not None:
        update["minimum"] = ASD_FACTOR * trace.minimum
        update["minimum_source"] = f"{trace.minimum_source}, × {ASD_FACTOR}"
    if any(map(_is_load, trace.factors)):
        # A sum of other loads shows each one as the result lists it: already at the ASD level.
        update["factors"] = [_scale_if_load(factor) for factor in trace.factors]
    else:
        update["formula"] = f"ASD × ({trace.formula})"
        update["factors"] = [_ASD_TRACE_FACTOR, *trace.factors]
    return trace.model_copy(update=update)


def _scale_loads(field_name: str, value: Any) -> Any:
    """Multiply every load nested in `value` by the ASD factor. A unit suffix identifies a load."""
    if isinstance(value, CalculationTrace):
        return _scale_trace(value)
    if isinstance(value, BaseModel):
        return value.model_copy(update={key: _scale_loads(key, item) for key, item in value})
    if isinstance(value, list):
        return [_scale_loads(field_name, item) for item in value]
    if isinstance(value, dict):
        return {key: _scale_loads(key, item) for key, item in value.items()}
    is_load = field_name.endswith(_LOAD_UNIT_SUFFIXES) and field_name not in _UNFACTORED_FIELDS
    return ASD_FACTOR * value if value and is_load else value


def convert_to_allowable_stress(result: Calculation) -> Calculation:
    """Multiply the loads of a result by 0.6, per Section 2.4.1.

    Velocity pressures do not change. Neither do the load combinations, which apply their own
    factors to the strength-level loads.

    Args:
        result: A strength-level result. It is not modified.

    Returns:
        A copy at the ASD level, with a notice that says so.
    """
    notices = sort_by_severity([*result.notices, loads_notices.ALLOWABLE_STRESS])
    update = {name: _scale_loads(name, getattr(result, name)) for name in _LOAD_FIELDS}
    update["load_level"] = "allowable_stress"
    update["notices"] = notices
    update["warnings"] = [notice.text for notice in notices]
    return result.model_copy(update=update)
