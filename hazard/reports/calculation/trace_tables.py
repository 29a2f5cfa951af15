"""Format the calculation trace: each equation with its values substituted, and their sources."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hazard.reports.calculation.mwfrs_tables import format_force_name, group_forces
from hazard.reports.calculation.pressure_tables import format_row_name, format_row_zone, group_rows
from hazard.reports.calculation.structures import has_shelter_case, split_structures
from hazard.reports.calculation.tables import (
    format_title,
    get_confidence_flag,
    group_pairs,
    join_nonempty,
    list_design_cases,
    list_hazards,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import (
    DIRECTION_LABELS,
    Calculation,
    CalculationTrace,
    Force,
    ForceLabel,
    PressureRow,
    RowLabel,
)
from hazard.results.shelter import ShelterForce, ShelterRow

_SYMBOL_PATTERN = re.compile(r"[^\s()×÷+−²]+")
# The numbered terms of a sum (p1, p2, A1, ...) share one entry in a list of sources.
_BAND_SYMBOL_PATTERN = re.compile(r"^([pAFz])\d+$")
_TracedLoad = PressureRow | Force | ShelterRow | ShelterForce


class FactorSource(NamedTuple):
    """The source of one or more factors. `flag` is a letter of `FLAG_DESCRIPTIONS`, or ""."""

    symbols: str
    text: str
    flag: str


class TraceRow(NamedTuple):
    """One load, with the segments that it applies to and each design case's substitutions."""

    label: str
    segment_names: list[str]
    substitutions: list[list[str]]


class TraceTable(NamedTuple):
    """The loads that share the same formulas. `formulas` has one list per design case."""

    formulas: list[list[str]]
    rows: list[TraceRow]


class TraceSection(NamedTuple):
    """The trace of one group of loads, with a column for each design case."""

    title: str
    cases: Sequence[str]
    tables: list[TraceTable]
    sources: list[FactorSource]


def _format_operand(value: float) -> str:
    """Format four significant figures, which reproduce a result to its last printed digit."""
    text = f"{value:z,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"
    return f"({text})" if value < 0 else text


def substitute_values(trace: CalculationTrace, units: UnitFormatter) -> str:
    """Format a trace as `2 × 3 = 6`, followed by `→ 16` if a minimum load replaces the result."""
    values = {
        factor.symbol: units.convert_value(factor.value, factor.unit) for factor in trace.factors
    }
    text = units.format_number(trace.value, trace.unit)
    if len(trace.factors) > 1:
        expression = _SYMBOL_PATTERN.sub(
            lambda match: _format_operand(values[match[0]]), trace.formula
        )
        text = f"{expression} = {text}"
    if trace.minimum is not None:
        text += f" → {units.format_number(trace.minimum, trace.unit)}"
    return text.replace("-", "−")


def list_factor_sources(traces: Iterable[CalculationTrace]) -> list[FactorSource]:
    """List the distinct sources of the factors in `traces`, sorted by symbol."""
    symbols_by_source: dict[tuple[str, str], set[str]] = defaultdict(set)
    for trace in traces:
        for factor in trace.factors:
            flag = "o" if factor.overridden else get_confidence_flag(factor.mark)
            symbol = _BAND_SYMBOL_PATTERN.sub(r"\1", factor.symbol)
            symbols_by_source[factor.source, flag].add(symbol)
        if trace.minimum_source:
            symbols_by_source[f"Minimum design load of {trace.minimum_source}", ""].add("→")
    sources = [
        FactorSource(" · ".join(sorted(symbols)), text, flag)
        for (text, flag), symbols in symbols_by_source.items()
    ]
    return sorted(sources, key=lambda source: source.symbols.lower())


def _get_traces(load: _TracedLoad, case: str) -> list[CalculationTrace]:
    return [trace for key, trace in load.working.items() if key.startswith(case)]


def _format_formula(trace: CalculationTrace) -> str:
    return f"{trace.equation}: {trace.formula}"


def _format_label(load: _TracedLoad, units: UnitFormatter) -> str:
    height = None
    if load.height_ft is not None:
        height = f"at {units.format_quantity(load.height_ft, 'ft')}"
    if isinstance(load, ForceLabel):
        return join_nonempty(format_force_name(load), height)
    zone = format_row_zone(load)
    # A short zone name is a number, such as 3 or 2E. A longer one, such as windward, stands alone.
    if len(zone) in (1, 2):
        zone = f"zone {zone}"
    area = units.format_quantity(load.area_ft2, "ft²") if load.area_ft2 else None
    return join_nonempty(format_row_name(load, include_segment=False), zone, area, height)


def _build_section(
    title: str, loads: Sequence[_TracedLoad], cases: Sequence[str], units: UnitFormatter
) -> TraceSection:
    tables: dict[str, TraceTable] = {}
    # Segments with identical substitutions share a row.
    rows: dict[tuple[str, str, str], TraceRow] = {}
    for load in loads:
        if not load.working:
            continue
        formulas = []
        substitutions = []
        for case in cases:
            traces = _get_traces(load, case)
            formulas.append(list(dict.fromkeys(map(_format_formula, traces))))
            texts = (substitute_values(trace, units) for trace in traces)
            substitutions.append(list(dict.fromkeys(texts)))
        table = tables.setdefault(str(formulas), TraceTable(formulas, []))
        label = _format_label(load, units)
        # A shelter's section has both wind directions.
        if isinstance(load, ShelterRow | ShelterForce):
            label = join_nonempty(label, DIRECTION_LABELS.get(load.direction or ""))
        row_key = (str(formulas), label, str(substitutions))
        if row_key not in rows:
            rows[row_key] = TraceRow(label, [], substitutions)
            table.rows.append(rows[row_key])
        if isinstance(load, RowLabel) and load.level:
            rows[row_key].segment_names.append(load.level)
    all_traces = (trace for load in loads for case in cases for trace in _get_traces(load, case))
    return TraceSection(title, cases, list(tables.values()), list_factor_sources(all_traces))


def _build_labeled_section(
    title: str,
    traces_by_label: Mapping[str, Sequence[tuple[str, CalculationTrace]]],
    cases: Sequence[str],
    units: UnitFormatter,
) -> TraceSection:
    """Build a section from the (design case, trace) pairs of each row's label."""
    tables: dict[str, TraceTable] = {}
    for label, row_traces in traces_by_label.items():
        traces_by_case = group_pairs(row_traces)
        formulas = []
        substitutions = []
        for case in cases:
            traces = traces_by_case.get(case, [])
            formulas.append([_format_formula(trace) for trace in traces])
            substitutions.append([substitute_values(trace, units) for trace in traces])
        table = tables.setdefault(str(formulas), TraceTable(formulas, []))
        table.rows.append(TraceRow(label, [], substitutions))
    all_traces = (trace for row_traces in traces_by_label.values() for _, trace in row_traces)
    return TraceSection(title, cases, list(tables.values()), list_factor_sources(all_traces))


def _build_torsion_sections(result: Calculation, units: UnitFormatter) -> list[TraceSection]:
    traces_by_label = group_pairs(
        (
            join_nonempty(
                f"case {load_case.case}", DIRECTION_LABELS.get(load_case.direction or "")
            ),
            (load_case.hazard, load_case.torque_working),
        )
        for load_case in result.load_cases
        if load_case.torque_working
    )
    if not traces_by_label:
        return []
    title = format_title("Torsional moment", "lb-ft", result, units)
    cases = list_design_cases(result, has_shelter_case(result))
    return [_build_labeled_section(title, traces_by_label, cases, units)]


def _build_structure_sections(result: Calculation, units: UnitFormatter) -> list[TraceSection]:
    sections = []
    # Shelter pressures are left to `_build_shelter_sections`, which shows both chapters.
    for subject, rows in group_rows(result.rows).items():
        title = format_title(subject, "psf", result, units)
        sections.append(_build_section(title, rows, list_hazards(result), units))
    for subject, forces in group_forces(result).items():
        title = format_title(subject, "lb", result, units)
        cases = list_design_cases(result, any(force.shelter_lb is not None for force in forces))
        sections.append(_build_section(title, forces, cases, units))
    return sections + _build_torsion_sections(result, units)


def _build_reaction_sections(result: Calculation, units: UnitFormatter) -> list[TraceSection]:
    traces_by_label = group_pairs(
        (
            join_nonempty(reaction.name, reaction.part, quantity.replace("_", " ")),
            (reaction.hazard, trace),
        )
        for reaction in result.base_reactions
        for quantity, trace in reaction.working.items()
    )
    if not traces_by_label:
        return []
    title = f"{format_title('Base reactions', 'lb', result, units)}, with moments in {units.get_label('lb-ft')}"
    return [_build_labeled_section(title, traces_by_label, list_hazards(result), units)]


def _build_shelter_sections(result: Calculation, units: UnitFormatter) -> list[TraceSection]:
    shelter = result.shelter
    if not shelter:
        return []
    cases = ["shelter", "chapter_32"]
    sections = []
    if shelter.rows:
        title = format_title("Shelter estimate: pressures", "psf", result, units)
        sections.append(_build_section(title, shelter.rows, cases, units))
    if shelter.forces:
        title = format_title("Shelter estimate: forces", "lb", result, units)
        sections.append(_build_section(title, shelter.forces, cases, units))
    return sections


def build_trace_sections(result: Calculation, units: UnitFormatter) -> list[TraceSection]:
    """Build the trace of each structure, the envelope procedure, reactions and the shelter."""
    sections = [
        section._replace(title=structure.add_name_prefix(section.title))
        for structure in split_structures(result)
        for section in _build_structure_sections(structure.result, units)
    ]
    if result.envelope:
        title = format_title("Envelope procedure, Chapter 28", "psf", result, units)
        sections.append(_build_section(title, result.envelope.rows, ["wind"], units))
    return (
        sections + _build_reaction_sections(result, units) + _build_shelter_sections(result, units)
    )
