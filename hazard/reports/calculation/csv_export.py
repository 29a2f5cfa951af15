"""Export a result as CSV: the pressure rows, and the story forces for an analysis program."""

import cmath
import csv
import io
import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from hazard.errors import InputError
from hazard.io.formula_escaping import escape_formula
from hazard.reports.calculation.assumptions import join_assumed_names
from hazard.reports.calculation.mwfrs_tables import group_story_cases
from hazard.reports.calculation.structures import StructureResult, split_structures
from hazard.reports.calculation.tables import NOT_COVERED, join_nonempty, list_hazards
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation, DiaphragmCase, PressureRow, StoryCase, UncoveredItem
from hazard.results.si_units import to_si

_ECCENTRICITY = "e"
# The components of a load case that can reverse: the name in a load pattern, and the field.
_REVERSIBLE_FIELDS = {
    "length": "shear_along_length_lb",
    "width": "shear_along_width_lb",
    _ECCENTRICITY: "eccentric_torque_lb_ft",
}
_LIST_FIELDS = ("marks", "overridden", "notes")
_STORY_COLUMN_UNITS = {
    "Fx": "kip",
    "Fy": "kip",
    "Mz": "kip-ft",
    "X": "ft",
    "Y": "ft",
    "Height": "ft",
}


class _LoadPattern(NamedTuple):
    """One sign combination of a load case, with ±1 for each of `_REVERSIBLE_FIELDS`."""

    name: str
    multipliers: list[int]


class _DiaphragmRow(NamedTuple):
    """The loads on one diaphragm of `floor`, or on the base, and the point at which they act."""

    story_name: str
    diaphragm_name: str
    loads: StoryCase | DiaphragmCase
    point_ft: list[float]
    floor: StoryCase


def _format_cell(value: Any, no_escape_formulas: bool) -> Any:
    if isinstance(value, float):
        return round(value, 3) + 0.0
    if isinstance(value, str) and not no_escape_formulas:
        return escape_formula(value)
    return value


def _format_csv(records: list[dict[str, Any]], no_escape_formulas: bool) -> str:
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(records[0]))
    writer.writeheader()
    for record in records:
        writer.writerow(
            {column: _format_cell(value, no_escape_formulas) for column, value in record.items()}
        )
    return buffer.getvalue()


def _build_uncovered_fields(item: UncoveredItem, result: Calculation) -> dict[str, Any]:
    """Return the fields of a pressure row for the loads of `item` that are not covered."""
    parts = [
        force.part for force in result.forces if force.name == item.name and force.wind_lb is None
    ]
    pressures = {
        f"{hazard}_{sign}_psf": NOT_COVERED
        for hazard in list_hazards(result)
        for sign in ("max", "min")
    }
    return {
        **dict.fromkeys(PressureRow.model_fields),
        **pressures,
        "name": item.name,
        "part": "; ".join(parts),
        "working": {},
        "marks": [],
        "overridden": [],
        "notes": [item.text],
    }


def _build_pressure_record(fields: dict[str, Any], result: Calculation, si: bool) -> dict[str, Any]:
    record: dict[str, Any] = to_si(fields) if si else dict(fields)
    del record["levels"]
    traces = record.pop("working")
    list_columns = {name: "; ".join(record.pop(name)) for name in _LIST_FIELDS}
    # Columns from later releases go last, so that the earlier columns keep their positions.
    shelter_names = [name for name in record if name.startswith("shelter_")]
    appended_columns = {name: record.pop(name) for name in ("level", "listed", *shelter_names)}
    return {
        **record,
        "wind_equation": traces.get("wind_max", {}).get("equation"),
        "tornado_equation": traces.get("tornado_max", {}).get("equation"),
        "tornado_design": result.site["tornado_design"],
        "vt_source": result.vt_source,
        **list_columns,
        "load_level": result.load_level,
        **appended_columns,
        "shelter_equation": traces.get("shelter_min", {}).get("equation"),
        "assumed_inputs": join_assumed_names(result),
    }


def export_pressure_csv(result: Calculation, si: bool, no_escape_formulas: bool) -> str:
    """Format every pressure row as CSV, and then a row for each item that is not covered.

    Each row repeats the verdict, the source of VT and the load level, so that filtering in a
    spreadsheet cannot lose them.

    Args:
        result: The calculation.
        si: Write SI units.
        no_escape_formulas: Leave text that a spreadsheet would read as a formula unescaped.

    Returns:
        The CSV text, with a header.
    """
    rows = list(result.rows)
    for structure in split_structures(result)[1:]:
        rows += [row.model_copy(update={"level": structure.name}) for row in structure.result.rows]
    if result.envelope:
        rows += result.envelope.rows
    row_fields = [row.model_dump(mode="json") for row in rows]
    row_fields += [_build_uncovered_fields(item, result) for item in result.uncovered_items]
    records = [_build_pressure_record(fields, result, si) for fields in row_fields]
    return _format_csv(records, no_escape_formulas)


def _list_sign_options(
    component: str, floors: list[StoryCase], is_one_way: bool
) -> list[tuple[str, int]]:
    """Return the label and the multiplier of each direction in which `component` can act."""
    field_name = _REVERSIBLE_FIELDS[component]
    is_shear = component != _ECCENTRICITY
    if is_shear and getattr(floors[0], field_name) is None:
        # A shear that is not covered has no sign, but its label keeps the pattern's name unique.
        return [(component, 1)]
    total = sum(getattr(floor, field_name) or 0 for floor in floors)
    if not total:
        return [("", 1)]
    positive_multiplier = 1 if total > 0 else -1
    options = [(f"+{component}", positive_multiplier), (f"-{component}", -positive_multiplier)]
    if is_shear and is_one_way:
        return [(label, multiplier) for label, multiplier in options if multiplier == 1]
    return options


def _iter_load_patterns(
    floors: list[StoryCase], directions: set[str | None]
) -> Iterator[_LoadPattern]:
    # A monoslope roof has a separate load case for the reversed direction, so neither case reverses.
    axis = str(floors[0].direction).removesuffix("_reversed")
    is_one_way = f"{axis}_reversed" in directions
    options = [_list_sign_options(name, floors, is_one_way) for name in _REVERSIBLE_FIELDS]
    for combination in product(*options):
        labels, multipliers = zip(*combination, strict=True)
        yield _LoadPattern(join_nonempty(*labels, separator=" "), list(multipliers))


def _sum_shear_components_kip(
    floor: StoryCase | DiaphragmCase, multipliers: list[int], cosines: tuple[float, float]
) -> float | None:
    """Project the length and width shears onto one plan axis, given their direction cosines."""
    shears_lb = (floor.shear_along_length_lb, floor.shear_along_width_lb)
    total_kip = 0.0
    for shear_lb, multiplier, cosine in zip(shears_lb, multipliers[:2], cosines, strict=True):
        if abs(cosine) < 1e-9:
            continue
        # A shear that is not covered makes only the components that it contributes to unknown.
        if shear_lb is None:
            return None
        total_kip += multiplier * cosine * shear_lb / 1000
    return total_kip


def _compute_diaphragm_loads(
    floor: StoryCase | DiaphragmCase, multipliers: list[int], length_angle_deg: float
) -> list[float | None]:
    """Return Fx and Fy in kip and Mz in kip-ft, on the plan axes. None means not covered."""
    length_axis = cmath.rect(1, math.radians(length_angle_deg))
    width_axis = 1j * length_axis
    fx_kip = _sum_shear_components_kip(floor, multipliers, (length_axis.real, width_axis.real))
    fy_kip = _sum_shear_components_kip(floor, multipliers, (length_axis.imag, width_axis.imag))
    if floor.torque_lb_ft is None:
        return [fx_kip, fy_kip, None]
    moments_lb_ft = (
        floor.length_torque_lb_ft,
        floor.width_torque_lb_ft,
        floor.eccentric_torque_lb_ft,
    )
    mz_lb_ft = sum(
        multiplier * (moment_lb_ft or 0)
        for multiplier, moment_lb_ft in zip(multipliers, moments_lb_ft, strict=True)
    )
    return [fx_kip, fy_kip, mz_lb_ft / 1000]


def _build_story_columns(
    values: list[float | None], units: UnitFormatter
) -> dict[str, float | str]:
    columns: dict[str, float | str] = {}
    for (name, unit), value in zip(_STORY_COLUMN_UNITS.items(), values, strict=True):
        column = f"{name} ({units.get_label(unit)})"
        columns[column] = NOT_COVERED if value is None else units.convert_value(float(value), unit)
    return columns


def _list_diaphragm_rows(
    floors: list[StoryCase], base_point_ft: list[float]
) -> list[_DiaphragmRow]:
    """Return a row for each diaphragm from the top down, and then one for the base."""
    rows = [
        _DiaphragmRow(
            f"Story{number}", diaphragm.name, diaphragm, diaphragm.reference_point_ft, floor
        )
        for number, floor in reversed(list(enumerate(floors)))
        for diaphragm in floor.diaphragms
    ]
    return [*rows, _DiaphragmRow("Base", "", floors[0], base_point_ft, floors[0])]


def _iter_story_records(
    structure: StructureResult, units: UnitFormatter
) -> Iterator[dict[str, Any]]:
    result = structure.result
    if not (result.plan and result.reference_point_ft):
        return
    dangers = " ".join(notice.text for notice in result.notices if notice.level == "danger")
    directions = {floor.direction for floor in result.storey_cases}
    assumed_names = join_assumed_names(result)
    for case_name, floors in group_story_cases(result):
        rows = _list_diaphragm_rows(floors, result.reference_point_ft)
        for pattern in _iter_load_patterns(floors, directions):
            for row in rows:
                floor = row.floor
                loads = _compute_diaphragm_loads(
                    row.loads, pattern.multipliers, result.plan.length_angle_deg
                )
                values = [*loads, *row.point_ft, floor.height_ft]
                is_first_row = row is rows[0]
                yield {
                    "Name": join_nonempty(structure.name, case_name, pattern.name, separator=" "),
                    "Story": row.story_name,
                    "Diaphragm": row.diaphragm_name,
                    **_build_story_columns(values, units),
                    "hazard": floor.hazard,
                    "case": floor.case,
                    "load_level": result.load_level,
                    "vt_source": result.vt_source,
                    "marks": "; ".join(floor.marks),
                    "overridden": "; ".join(floor.overridden),
                    "dangers": dangers,
                    "assumed_inputs": assumed_names,
                    # ETABS has a pattern's own fields only in its first row.
                    "NumberSets": 1 if is_first_row else "",
                    "Reversible": "No" if is_first_row else "",
                    "SetNumber": 1,
                }


def export_story_csv(result: Calculation, si: bool, no_escape_formulas: bool) -> str:
    """Format the story forces as CSV, with the fields of ETABS's "Auto Wind - User Loads".

    Args:
        result: The calculation.
        si: Write SI units.
        no_escape_formulas: Leave text that a spreadsheet would read as a formula unescaped.

    Returns:
        The CSV text: every sign combination of every load case, from the roof down.

    Raises:
        InputError: The result has no story forces.
    """
    units = UnitFormatter(si)
    records = [
        record
        for structure in split_structures(result)
        for record in _iter_story_records(structure, units)
    ]
    if not records:
        raise InputError(
            "There are no story forces to write. They require a building with walls and "
            "building.storey_heights_ft, the height of each story from the ground up.",
            "storeys",
        )
    return _format_csv(records, no_escape_formulas)
