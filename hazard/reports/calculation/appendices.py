"""The sections that only the HTML report has: the applicability steps, the inputs and the trace."""

from collections.abc import Callable
from typing import Any, NamedTuple

from hazard.assessment.results.lookup_result import LookupResult
from hazard.reports.calculation import pressure_tables, summary, trace_tables
from hazard.reports.calculation.assumptions import is_assumed
from hazard.reports.calculation.drawings.site import draw_site_figures
from hazard.reports.calculation.inputs import list_input_groups
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation

_SPEED_INPUTS = {"V": "v_mph", "VT": "vt_mph"}


class Appendix(NamedTuple):
    """A heading, and a function that returns the arguments of the template macro `render_<id>`."""

    title: str
    build_content: Callable[[Calculation, LookupResult | None, UnitFormatter], dict[str, Any]]


def _build_applicability(
    result: Calculation, site: LookupResult | None, units: UnitFormatter
) -> dict[str, Any]:
    assumed_speeds = [symbol for symbol, name in _SPEED_INPUTS.items() if is_assumed(result, name)]
    drawings = draw_site_figures(site, units) if site else []
    return {"assumed_speeds": assumed_speeds, "drawings": drawings}


def _build_inputs(
    result: Calculation, site: LookupResult | None, units: UnitFormatter
) -> dict[str, Any]:
    return {"groups": list_input_groups(result.inputs, units)}


def _build_velocity_pressures(
    result: Calculation, site: LookupResult | None, units: UnitFormatter
) -> dict[str, Any]:
    substitutions = {
        symbol: trace_tables.substitute_values(trace, units)
        for symbol, trace in result.working.items()
    }
    return {
        "substitutions": substitutions,
        "sources": trace_tables.list_factor_sources(result.working.values()),
        "enclosures": summary.list_enclosures(result),
        "table": pressure_tables.build_velocity_table(result, units),
    }


def _build_trace(
    result: Calculation, site: LookupResult | None, units: UnitFormatter
) -> dict[str, Any]:
    return {"trace_sections": trace_tables.build_trace_sections(result, units)}


APPENDICES = {
    "applicability": Appendix("Tornado load applicability (Section 32.5.2)", _build_applicability),
    "inputs": Appendix("Inputs", _build_inputs),
    "velocity": Appendix(
        "Velocity pressure and enclosure classification", _build_velocity_pressures
    ),
    "trace": Appendix("Calculation trace", _build_trace),
}
