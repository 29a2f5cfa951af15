"""Tabulate the story forces of a structure and, where it has towers, of each diaphragm."""

from collections.abc import Sequence

from hazard.reports.calculation.mwfrs_tables import (
    describe_reference_point,
    format_wind_axis,
    group_story_cases,
)
from hazard.reports.calculation.structures import has_shelter_case
from hazard.reports.calculation.tables import (
    NOT_COVERED,
    ReportTable,
    TableCell,
    build_cells,
    build_flag_cell,
    format_title,
    group_pairs,
    list_design_cases,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import DIRECTION_LABELS, Calculation, DiaphragmCase, StoryCase, StoryForces

_STORY_NOTE = (
    "A floor's tributary height runs from mid-height of the story below to mid-height of the "
    "story above. The story shear acts just below the floor. The overturning moment is about "
    "the floor, and excludes roof uplift."
)
_SUMMARY_NOTE = (
    "W and L are wind parallel to the width and to the length, from the more severe side. MT is "
    "the floor's greatest torsional moment in any load case, and is not concurrent with the "
    "forces in its row."
)
_AXIS_LABELS = {"along_width": "W", "along_length": "L"}


def has_towers(result: Calculation) -> bool:
    """Return whether any floor of a structure has more than one diaphragm."""
    return any(len(story.diaphragms) > 1 for story in result.storeys)


def _group_stories(result: Calculation) -> dict[str, Sequence[StoryForces]]:
    """Return the totals under "", then the stories of each diaphragm if there are towers."""
    groups: dict[str, Sequence[StoryForces]] = {"": result.storeys} if result.storeys else {}
    if has_towers(result):
        groups |= group_pairs(
            (diaphragm.name, diaphragm)
            for story in result.storeys
            for diaphragm in story.diaphragms
        )
    return groups


def _format_subject(result: Calculation, diaphragm_name: str) -> str:
    if diaphragm_name:
        return f"Story forces on diaphragm {diaphragm_name}"
    return "Total story forces" if has_towers(result) else "Story forces"


def _list_cases(stories: Sequence[StoryForces], result: Calculation) -> list[str]:
    """Return the design cases, and the minimum wind load only if it exceeds wind."""
    cases: list[str] = list(list_design_cases(result, has_shelter_case(result)))
    if any(story.minimum_shear_lb > story.wind_shear_lb for story in stories):
        cases.append("minimum")
    return cases


def _get_case_label(case: str) -> str:
    return "wind minimum" if case == "minimum" else case


def _build_force_cells(
    floor_stories: Sequence[StoryForces],
    case: str,
    cases: list[str],
    units: UnitFormatter,
    *,
    uses_kips: bool,
) -> list[TableCell]:
    """Return the greatest story force, shear and overturning moment among one floor's directions."""

    def find_maximum(field_name: str) -> float:
        return max(getattr(story, field_name) for story in floor_stories)

    force_unit, moment_unit, divisor = ("kip", "kip-ft", 1000) if uses_kips else ("lb", "lb-ft", 1)
    governing_case = max(cases, key=lambda name: find_maximum(f"{name}_shear_lb"))
    force = units.format_number(find_maximum(f"{case}_lb") / divisor, force_unit)
    shear = units.format_number(find_maximum(f"{case}_shear_lb") / divisor, force_unit)
    moment = units.format_number(find_maximum(f"{case}_overturning_lb_ft") / divisor, moment_unit)
    governs = len(cases) > 1 and case == governing_case
    return [TableCell(force), TableCell(shear, governs), TableCell(moment)]


def _build_direction_rows(
    stories: list[StoryForces], result: Calculation, units: UnitFormatter
) -> list[list[TableCell]]:
    """Build each case's rows for one wind direction, from the roof down."""
    cases = _list_cases(stories, result)
    return [
        [
            TableCell(_get_case_label(case) if story is stories[-1] else ""),
            TableCell(units.format_length(story.height_ft)),
            *_build_force_cells([story], case, cases, units, uses_kips=False),
            build_flag_cell(story),
        ]
        for case in cases
        for story in reversed(stories)
    ]


def build_story_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build a table of story forces, shears and overturning moments for each wind direction."""
    column_names = [
        "Load",
        f"Height\n{units.get_label('ft')}",
        "Story\nforce",
        "Story\nshear",
        f"Overturning\n{units.get_label('lb-ft')}",
        "",
    ]
    tables = []
    for diaphragm_name, all_stories in _group_stories(result).items():
        stories_by_direction = group_pairs((story.direction, story) for story in all_stories)
        for direction, stories in stories_by_direction.items():
            subject = (
                f"{_format_subject(result, diaphragm_name)}, wind {DIRECTION_LABELS[direction]}"
            )
            title = format_title(subject, "lb", result, units)
            rows = _build_direction_rows(stories, result, units)
            tables.append(ReportTable(title, column_names, rows).drop_empty_columns())
    if tables:
        tables[-1] = tables[-1]._replace(notes=[_STORY_NOTE])
    return tables


def _group_torsions_lb_ft(result: Calculation) -> dict[tuple[str, str, float], list[float | None]]:
    """Group every MT by diaphragm name ("" for the total), design case and height."""
    pairs = []
    for floor in result.storey_cases:
        pairs.append((("", floor.hazard, floor.height_ft), floor.torque_lb_ft))
        pairs += [
            ((diaphragm.name, floor.hazard, floor.height_ft), diaphragm.torque_lb_ft)
            for diaphragm in floor.diaphragms
        ]
    return group_pairs(pairs)


def _format_max_torsion(torsions_lb_ft: list[float | None], units: UnitFormatter) -> str:
    if not torsions_lb_ft:
        return ""
    magnitudes_lb_ft = [abs(torsion) for torsion in torsions_lb_ft if torsion is not None]
    if len(magnitudes_lb_ft) < len(torsions_lb_ft):
        return NOT_COVERED
    return units.format_number(max(magnitudes_lb_ft) / 1000, "kip-ft")


def _describe_reference_points(
    result: Calculation, diaphragm_name: str, units: UnitFormatter
) -> str:
    if not diaphragm_name:
        return describe_reference_point(result, units)
    points_ft = dict.fromkeys(
        tuple(diaphragm.reference_point_ft)
        for story in reversed(result.storeys)
        for diaphragm in story.diaphragms
        if diaphragm.name == diaphragm_name
    )
    points = (
        f"x = {units.format_quantity(x_ft, 'ft')}, y = {units.format_quantity(y_ft, 'ft')}"
        for x_ft, y_ft in points_ft
    )
    return f"MT of {diaphragm_name} is about {'; lower floors use '.join(points)}."


def build_story_summary_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build one table with both axes and the maximum torsion, and one for each diaphragm."""
    moment_unit = units.get_label("kip-ft")
    column_names = ["Load", f"Height\n{units.get_label('ft')}"]
    for label in _AXIS_LABELS.values():
        column_names += [
            f"{label}: story\nforce",
            f"{label}: story\nshear",
            f"{label}: overturning\n{moment_unit}",
        ]
    column_names += [f"MT\n{moment_unit}", ""]
    torsions_lb_ft = _group_torsions_lb_ft(result)
    tables = []
    for diaphragm_name, stories in _group_stories(result).items():
        cases = _list_cases(stories, result)
        stories_by_height = group_pairs((story.height_ft, story) for story in stories)
        rows = []
        for case in cases:
            for index, height_ft in enumerate(sorted(stories_by_height, reverse=True)):
                floor_stories = stories_by_height[height_ft]
                row = build_cells(
                    "" if index else _get_case_label(case), units.format_length(height_ft)
                )
                for axis in _AXIS_LABELS:
                    axis_stories = [
                        story for story in floor_stories if story.direction.startswith(axis)
                    ]
                    if axis_stories:
                        row += _build_force_cells(axis_stories, case, cases, units, uses_kips=True)
                    else:
                        row += build_cells(NOT_COVERED, "", "")
                torsion = _format_max_torsion(
                    torsions_lb_ft.get((diaphragm_name, case, height_ft), []), units
                )
                rows.append([*row, TableCell(torsion), build_flag_cell(*floor_stories)])
        title = format_title(_format_subject(result, diaphragm_name), "kip", result, units)
        notes = [_describe_reference_points(result, diaphragm_name, units)]
        if not diaphragm_name:
            notes += [_SUMMARY_NOTE, _STORY_NOTE]
            if has_towers(result):
                notes.append("The load cases include those that load the towers unequally.")
        tables.append(ReportTable(title, column_names, rows, 1, notes).drop_empty_columns())
    return tables


def _is_loaded(load: DiaphragmCase) -> bool:
    """Return false for a tower in a case that loads only the other towers."""
    return (load.shear_along_length_lb, load.shear_along_width_lb, load.torque_lb_ft) != (0, 0, 0)


def _build_case_table(
    result: Calculation, diaphragm_name: str, units: UnitFormatter
) -> ReportTable:
    """Build the load cases of one diaphragm, or the totals if `diaphragm_name` is ""."""
    rows = []
    for case_name, floors in group_story_cases(result):
        label = f"{case_name}, {format_wind_axis(floors[0])}"
        for floor in reversed(floors):
            loads: Sequence[StoryCase | DiaphragmCase] = [floor]
            if diaphragm_name:
                loads = [
                    load
                    for load in floor.diaphragms
                    if load.name == diaphragm_name and _is_loaded(load)
                ]
            for load in loads:
                cells = build_cells(
                    label,
                    units.format_length(floor.height_ft),
                    units.format_number(load.shear_along_length_lb, "lb") or NOT_COVERED,
                    units.format_number(load.shear_along_width_lb, "lb") or NOT_COVERED,
                    units.format_number(load.torque_lb_ft, "lb-ft") or NOT_COVERED,
                )
                rows.append([*cells, build_flag_cell(floor)])
                label = ""
    column_names = [
        "Case",
        f"Height\n{units.get_label('ft')}",
        "Parallel to\nlength",
        "Parallel to\nwidth",
        f"MT\n{units.get_label('lb-ft')}",
        "",
    ]
    note = (
        "Story forces are positive in the direction of the plan's arrows, and have the signs that "
        f"maximize torsion. {_describe_reference_points(result, diaphragm_name, units)} Positive "
        "MT is counterclockwise from above. The story force CSV lists every sign combination."
    )
    subject = (
        f"Load cases on diaphragm {diaphragm_name}"
        if diaphragm_name
        else "Load cases at each floor"
    )
    title = format_title(subject, "lb", result, units)
    return ReportTable(title, column_names, rows, 1, [note]).drop_empty_columns()


def build_story_case_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of each load case's forces at each floor, by diaphragm if there are towers."""
    if not result.storey_cases:
        return []
    names = [name for name in _group_stories(result) if name] or [""]
    return [_build_case_table(result, name, units) for name in names]
