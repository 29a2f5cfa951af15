"""Tabulate the MWFRS: concurrent pressures, forces and load cases."""

from typing import NamedTuple

from hazard.reports.calculation.tables import (
    NOT_COVERED,
    ReportTable,
    TableCell,
    build_case_cells,
    build_cells,
    build_flag_cell,
    collect_notes,
    format_case_name,
    format_title,
    get_display_label,
    group_pairs,
    join_nonempty,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import (
    DIRECTION_LABELS,
    Calculation,
    Force,
    ForceLabel,
    LoadCase,
    PressureSet,
    RoofLevel,
    StoryCase,
    SurfacePressure,
)

# The surfaces whose pressure depends on the roof case.
_ROOF_CASE_SURFACES = ("roof", "overhang", "underside")
# The building forces for which the table highlights the governing design case.
_COMPARED_FORCE_PARTS = ("design shear", "roof uplift", "roof downward")


class StoryCaseGroup(NamedTuple):
    """One load case's name, with its forces at each floor from the base up."""

    name: str
    floors: list[StoryCase]


class _SurfaceKey(NamedTuple):
    """Identifies a row of a pressure table. `roof_case` is empty for a wall."""

    roof_case: str
    name: str
    start_ft: float
    end_ft: float


def _build_surface_key(pressure: SurfacePressure, roof_case: str) -> _SurfaceKey:
    if pressure.surface not in _ROOF_CASE_SURFACES:
        name = join_nonempty(pressure.name, pressure.level)
        return _SurfaceKey("", name, pressure.start_ft, pressure.end_ft)
    zone = None if pressure.surface == "overhang" else get_display_label(pressure.zone)
    name = join_nonempty(pressure.name, pressure.level, zone)
    return _SurfaceKey(roof_case.partition(", by ")[0], name, pressure.start_ft, pressure.end_ft)


def _format_set_column_name(pressure_set: PressureSet) -> str:
    case_name = pressure_set.shelter_form or pressure_set.hazard
    label = case_name.replace("chapter_", "Ch. ").capitalize()
    return label if pressure_set.internal == "none" else f"{label}\n{pressure_set.gcpi:+.2f}"


def _build_direction_table(
    title: str, pressure_sets: list[PressureSet], notes: list[str], units: UnitFormatter
) -> ReportTable:
    """Build one direction's table, with a column for each design case and internal pressure."""
    value_columns: dict[tuple[str, str], str] = {}
    pressures_psf: dict[_SurfaceKey, dict[tuple[str, str], float]] = {}
    for pressure_set in pressure_sets:
        column = (format_case_name(pressure_set), pressure_set.internal)
        value_columns[column] = _format_set_column_name(pressure_set)
        for pressure in pressure_set.pressures:
            key = _build_surface_key(pressure, pressure_set.roof_case)
            pressures_psf.setdefault(key, {})[column] = pressure.pressure_psf

    # Walls come first. Roof cases with identical pressures on a surface share a row.
    roof_cases_by_row: dict[tuple[_SurfaceKey, tuple[float | None, ...]], list[str]] = {}
    for key in sorted(pressures_psf, key=lambda key: bool(key.roof_case)):
        values_psf = tuple(pressures_psf[key].get(column) for column in value_columns)
        row_key = (key._replace(roof_case=""), values_psf)
        roof_cases_by_row.setdefault(row_key, []).append(key.roof_case)

    flag_cell = build_flag_cell(*pressure_sets)
    rows = []
    for (key, values_psf), roof_cases in roof_cases_by_row.items():
        cells = build_cells(
            join_nonempty(key.name, " or ".join(roof_cases)),
            units.format_length(key.start_ft),
            units.format_length(key.end_ft),
            *(units.format_number(value_psf, "psf") for value_psf in values_psf),
        )
        rows.append([*cells, flag_cell])
    length_unit = units.get_label("ft")
    column_names = [
        "Surface",
        f"From\n{length_unit}",
        f"To\n{length_unit}",
        *value_columns.values(),
        "",
    ]
    return ReportTable(title, column_names, rows, 1, notes).drop_empty_columns()


def _describe_set_columns(result: Calculation, is_open: bool) -> str:
    gcpi_note = "" if is_open else "Each column heading gives its GCpi or GCpiT. "
    if result.enclosure and result.enclosure.segments:
        gcpi_note = (
            "Each column heading gives the most severe GCpi or GCpiT. Each segment uses its own. "
        )
    return (
        f"{gcpi_note}The pressures in a column act concurrently, with one roof case at a time. "
        "From and To are heights on a wall, and distances from the windward edge on a roof. Apply "
        "each column from both sides of the building."
    )


def _build_direction_tables(
    subject: str, pressure_sets: list[PressureSet], result: Calculation, units: UnitFormatter
) -> list[ReportTable]:
    sets_by_direction = group_pairs(
        (pressure_set.direction, pressure_set) for pressure_set in pressure_sets
    )
    tables: list[ReportTable] = []
    for direction, direction_sets in sets_by_direction.items():
        notes = collect_notes((row for row in result.rows if row.direction == direction), units)
        if result.shelter and direction_sets[0].hazard != "shelter":
            notes = [note for note in notes if note != result.shelter.label]
        if direction == next(reversed(sets_by_direction)):
            notes.append(
                _describe_set_columns(result, is_open=direction_sets[0].internal == "none")
            )
        title = format_title(f"{subject}, wind {DIRECTION_LABELS[direction]}", "psf", result, units)
        table = _build_direction_table(title, direction_sets, notes, units)
        if tables and tables[-1].rows == table.rows and len(sets_by_direction) == 2:
            title = format_title(f"{subject}, wind parallel to either axis", "psf", result, units)
            tables[-1] = table._replace(title=title)
        else:
            tables.append(table)
    return tables


def build_pressure_set_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the MWFRS pressure tables: the shelter's, if any, then those for wind and tornado."""
    shelter_sets = []
    ordinary_sets = []
    for pressure_set in result.pressure_sets:
        if pressure_set.hazard == "shelter":
            shelter_sets.append(pressure_set)
        else:
            ordinary_sets.append(pressure_set)
    ordinary_subject = "MWFRS under ordinary loads" if shelter_sets else "MWFRS"
    return [
        *_build_direction_tables("Shelter MWFRS", shelter_sets, result, units),
        *_build_direction_tables(ordinary_subject, ordinary_sets, result, units),
    ]


def group_forces(result: Calculation) -> dict[str, list[Force]]:
    """Group the forces by the title of their table."""

    def get_title(force: Force) -> str:
        if force.direction:
            return f"Building forces, wind {DIRECTION_LABELS[force.direction]}"
        return "Forces on equipment and other structures"

    return group_pairs((get_title(force), force) for force in result.forces)


def format_force_name(force: ForceLabel) -> str:
    """Return a force's label within its table."""
    if not force.direction:
        return f"{force.name}, {force.part}"
    if force.part.startswith("roof "):
        return f"{force.part}, load case 1"
    return force.part


def _build_force_row(force: Force, result: Calculation, units: UnitFormatter) -> list[TableCell]:
    is_compared = not force.direction or force.part in _COMPARED_FORCE_PARTS
    governing_case = force.governs if is_compared else None
    values_lb = (force.wind_lb, force.tornado_lb, force.shelter_lb)
    wind_cell, tornado_cell, shelter_cell = build_case_cells(values_lb, governing_case, "lb", units)
    if not force.working:
        has_tornado_case = result.vt_mph and force.part != "minimum shear"
        wind_cell = TableCell(NOT_COVERED)
        tornado_cell = TableCell(NOT_COVERED if has_tornado_case else "")
    label_cells = build_cells(format_force_name(force), units.format_length(force.height_ft))
    return [*label_cells, wind_cell, tornado_cell, shelter_cell, build_flag_cell(force)]


def build_force_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build a table of forces for each wind direction, and one for other structures."""
    column_names = ["Force", f"z, {units.get_label('ft')}", "Wind", "Tornado", "Shelter", ""]
    tables = []
    for subject, forces in group_forces(result).items():
        title = format_title(subject, "lb", result, units)
        rows = [_build_force_row(force, result, units) for force in forces]
        table = ReportTable(title, column_names, rows, notes=collect_notes(forces, units))
        tables.append(table.drop_empty_columns())
    return tables


def build_item_force_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of forces on equipment and other structures, without the building's."""
    forces = [force for force in result.forces if not force.direction]
    return build_force_tables(result.model_copy(update={"forces": forces}), units)


def format_wind_axis(case: LoadCase) -> str:
    """Return the axis of a load case's wind, or "both"."""
    return case.direction.removeprefix("along_").replace("_", ", ") if case.direction else "both"


def describe_reference_point(result: Calculation, units: UnitFormatter) -> str:
    """Return a sentence that locates the point about which torsional moments are taken."""
    if not result.reference_point_ft:
        return ""
    x, y = (units.format_quantity(value_ft, "ft") for value_ft in result.reference_point_ft)
    return f"The torsional moment MT is about the plan's reference point, at x = {x}, y = {y}."


def _list_tower_case_notes(result: Calculation) -> list[str]:
    """Return the note on the cases that load towers unequally, if the result has any."""
    if not any(case.loaded_diaphragms for case in result.load_cases):
        return []
    return [
        'In a case marked "only", the named towers and the shared floors take the full load of '
        "case 1, and the other towers take none. These cases are in addition to Fig. 27.3-8. In "
        "cases 2 and 4, a floor that supports several towers takes 0.15 of its own width on its "
        "whole story shear."
    ]


def group_story_cases(result: Calculation) -> list[StoryCaseGroup]:
    """Split `result.storey_cases` by load case. A new case starts where the height resets."""
    groups: list[StoryCaseGroup] = []
    for floor in result.storey_cases:
        if not groups or floor.height_ft <= groups[-1].floors[-1].height_ft:
            groups.append(StoryCaseGroup(f"{format_case_name(floor)} {floor.case}", []))
        groups[-1].floors.append(floor)
    return groups


def _build_segment_row(segment: RoofLevel, units: UnitFormatter) -> list[TableCell]:
    roof_description = join_nonempty(
        segment.roof.replace("_", " "),
        f"{segment.roof_slope_deg:.3g}°" if segment.roof_slope_deg else None,
        "separate structure" if segment.separate_structure else None,
    )
    rise_ft = (segment.ridge_height_ft or 0) - (segment.eave_height_ft or 0)
    return build_cells(
        segment.name,
        roof_description,
        units.format_length(segment.roof_height_ft),
        units.format_length(segment.eave_height_ft if rise_ft else None),
        units.format_length(rise_ft or None),
        units.format_length(segment.parapet_height_ft or None),
        f"{units.convert_value(segment.area_ft2, 'ft²'):,.0f}",
    )


def build_segment_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of building segments as they were calculated, if there is a building."""
    if not (result.plan and result.plan.levels):
        return []
    rows = [_build_segment_row(segment, units) for segment in result.plan.levels]
    length_columns = [
        f"{name}\n{units.get_label('ft')}" for name in ("h", "Eave", "Rise", "Parapet")
    ]
    column_names = ["Segment", "Roof", *length_columns, f"Area\n{units.get_label('ft²')}"]
    return [ReportTable("Building segments", column_names, rows, 2).drop_empty_columns()]


def _format_reversible_moment(moment_lb_ft: float | None, units: UnitFormatter) -> str:
    if moment_lb_ft is None:
        return NOT_COVERED
    text = units.format_number(moment_lb_ft, "lb-ft")
    return f"±{text}" if moment_lb_ft else text


def build_load_case_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of the load cases of Fig. 27.3-8, if the result has any."""
    if not result.load_cases:
        return []
    rows = []
    for case in result.load_cases:
        cells = build_cells(
            f"{format_case_name(case)} {case.case}",
            format_wind_axis(case),
            units.format_number(case.shear_along_width_lb, "lb") or NOT_COVERED,
            units.format_number(case.shear_along_length_lb, "lb") or NOT_COVERED,
            _format_reversible_moment(case.torque_lb_ft, units),
            units.format_number(case.uplift_lb, "lb"),
        )
        rows.append([*cells, build_flag_cell(case)])
    column_names = [
        "Case",
        "Wind\naxis",
        "Shear,\nwidth axis",
        "Shear,\nlength axis",
        f"MT\n{units.get_label('lb-ft')}",
        "Roof\nuplift",
        "",
    ]
    title = format_title("Load cases of Fig. 27.3-8", "lb", result, units)
    note = (
        "The forces in a row act concurrently, with wind from either side. "
        + describe_reference_point(result, units)
    )
    notes = [note, *_list_tower_case_notes(result)]
    return [ReportTable(title, column_names, rows, 2, notes).drop_empty_columns()]
