"""Build the summary table of governing loads, which opens the report."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hazard.asce7.coefficient import PressureSign
from hazard.loads.trace.load_collector import SIGNS
from hazard.reports.calculation.pressure_tables import list_applicable_cladding_rows
from hazard.reports.calculation.structures import has_shelter_case, split_structures
from hazard.reports.calculation.tables import (
    DESIGN_CASES,
    NOT_COVERED,
    ReportTable,
    TableCell,
    build_cells,
    build_flag_cell,
    capitalize_first,
    get_display_label,
    group_pairs,
    join_nonempty,
    list_design_cases,
    list_hazards,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.calculation.zone_pressures import (
    get_design_psf,
    is_standard_row,
    select_extreme,
)
from hazard.results import (
    DIRECTION_LABELS,
    BaseReaction,
    Calculation,
    DesignCaseName,
    Force,
    LoadCase,
    PressureRow,
    StoryForces,
)

_KIP_UNITS = {"lb": "kip", "lb-ft": "kip-ft"}
_SURFACE_LABELS = {"roof": "Roof C&C", "wall": "Wall C&C"}
_ROOF_SURFACES = ("roof", "overhang", "canopy")
_ROOF_SIGN_LABELS = {"max": "downward", "min": "uplift"}
_WALL_SIGN_LABELS = {"max": "pressure", "min": "suction"}
_BASE_SHEAR = "Base shear"
_ROOF_UPLIFT = "Roof uplift"
# The fields of a base reaction, with their labels and units.
_REACTION_FIELDS = {
    "shear_lb": ("base shear", "lb"),
    "overturning_lb_ft": ("overturning moment", "lb-ft"),
    "anchorage_uplift_lb": ("anchorage uplift", "lb"),
}


class _GoverningLoad(NamedTuple):
    """One row of the table.

    Attributes:
        name: The load's name.
        location: Where it acts, or its wind direction.
        unit: The US unit of `values`.
        values: The load for each design case that applies. None means not covered.
        sources: The results that it comes from, which determine its flags.
        include_minimum_flag: Whether a minimum load in `sources` applies to this row.
        uses_kips: Whether to show a force in kip, as for a building, instead of lb.
    """

    name: str
    location: str
    unit: str
    values: dict[DesignCaseName, float | None]
    sources: Sequence[PressureRow | Force | LoadCase | StoryForces | BaseReaction]
    include_minimum_flag: bool = True
    uses_kips: bool = True

    def add_name_prefix(self, prefix: str) -> _GoverningLoad:
        return self._replace(name=f"{prefix}: {self.name[0].lower()}{self.name[1:]}")


def _find_maximum(values: Sequence[float | None]) -> float | None:
    """Return the maximum, or None if any value is unknown."""
    known_values = [value for value in values if value is not None]
    return max(known_values) if known_values and len(known_values) == len(values) else None


def _summarize_forces(
    name: str, location: str, forces: list[Force], cases: Sequence[DesignCaseName]
) -> _GoverningLoad:
    values_lb = {
        case: _find_maximum([getattr(force, f"{case}_lb") for force in forces]) for case in cases
    }
    return _GoverningLoad(name, location, "lb", values_lb, forces)


def _iter_tower_loads(
    result: Calculation, cases: Sequence[DesignCaseName]
) -> Iterator[_GoverningLoad]:
    """Yield the greatest story shear of each diaphragm that shares a floor level with another."""
    stories_by_name = group_pairs(
        (diaphragm.name, diaphragm)
        for story in result.storeys
        if len(story.diaphragms) > 1
        for diaphragm in story.diaphragms
    )
    for name, stories in stories_by_name.items():
        shears_lb = {
            case: _find_maximum([getattr(story, f"{case}_shear_lb") for story in stories])
            for case in cases
        }
        shears_lb["wind"] = max(
            max(story.wind_shear_lb, story.minimum_shear_lb) for story in stories
        )
        yield _GoverningLoad(
            f"Story shear of {name}",
            "Maximum of its stories and both axes",
            "lb",
            shears_lb,
            stories,
        )


def _iter_mwfrs_loads(result: Calculation) -> Iterator[_GoverningLoad]:
    cases = list_design_cases(result, has_shelter_case(result))
    forces_by_part = group_pairs((force.part, force) for force in result.forces if force.direction)
    for force in forces_by_part.get("design shear", ()):
        location = f"Wind {DIRECTION_LABELS[force.direction or '']}"
        yield _summarize_forces(_BASE_SHEAR, location, [force], cases)

    for base in (story for story in result.storeys if story.height_ft == 0):
        moments_lb_ft = {case: getattr(base, f"{case}_overturning_lb_ft") for case in cases}
        moments_lb_ft["wind"] = max(base.wind_overturning_lb_ft, base.minimum_overturning_lb_ft)
        location = f"Wind {DIRECTION_LABELS[base.direction]}, excluding uplift"
        yield _GoverningLoad("Overturning moment", location, "lb-ft", moments_lb_ft, [base])

    yield from _iter_tower_loads(result, cases)

    if not result.load_cases:
        return
    load_cases = group_pairs((load_case.hazard, load_case) for load_case in result.load_cases)
    uplifts_lb: dict[DesignCaseName, float | None] = {
        case: max(load_case.uplift_lb for load_case in load_cases[case]) for case in cases
    }
    location = "Entire roof, maximum of load cases 1 to 4"
    yield _GoverningLoad(_ROOF_UPLIFT, location, "lb", uplifts_lb, forces_by_part["roof uplift"])

    if downward_forces := forces_by_part.get("roof downward"):
        yield _summarize_forces(
            "Roof, downward", "Entire roof, load case 1", downward_forces, cases
        )

    torsion_cases = [load_case for load_case in result.load_cases if load_case.torque_lb_ft != 0]
    if torsion_cases:
        torsions_lb_ft = {
            case: _find_maximum([load_case.torque_lb_ft for load_case in load_cases[case]])
            for case in cases
        }
        location = "Governing load case, about the reference point"
        yield _GoverningLoad("Torsional moment", location, "lb-ft", torsions_lb_ft, torsion_cases)


def _get_surface_label(surface: str) -> str:
    return _SURFACE_LABELS.get(surface, surface.capitalize())


def _summarize_rows(
    surface: str,
    sign: PressureSign,
    rows: list[PressureRow],
    result: Calculation,
    units: UnitFormatter,
) -> _GoverningLoad:
    """Return each design case's extreme pressure, with the location of the governing one."""
    # A tie goes to the standard table, and then to the highest zone, which is the corner zone.
    governing_row = max(
        rows, key=lambda row: (abs(get_design_psf(row, sign)), not row.listed, row.zone or "")
    )
    location = join_nonempty(
        governing_row.name if governing_row.listed else None,
        governing_row.level,
        f"zone {governing_row.zone}" if governing_row.zone else None,
        get_display_label(governing_row.part),
        units.format_quantity(governing_row.area_ft2 or 0, "ft²"),
    )
    starts_with_user_text = governing_row.listed or governing_row.level
    if not starts_with_user_text:
        location = capitalize_first(location)
    values_psf: dict[DesignCaseName, float | None] = {
        case: select_extreme((getattr(row, f"{case}_{sign}_psf") for row in rows), sign)
        for case in list_design_cases(result, governing_row.shelter_max_psf is not None)
    }
    sign_labels = _ROOF_SIGN_LABELS if surface in _ROOF_SURFACES else _WALL_SIGN_LABELS
    name = f"{_get_surface_label(surface)}, {sign_labels[sign]}"
    is_minimum = governing_row.working[f"wind_{sign}"].minimum is not None
    return _GoverningLoad(name, location, "psf", values_psf, [governing_row], is_minimum)


def _is_cladding_uncovered(
    result: Calculation, surface: str, rows: list[PressureRow], on_shelter: bool
) -> bool:
    """Return whether a segment on or off the shelter has `surface`, but no standard row for it."""
    if not result.plan:
        return False
    segment_names = {face.level for face in result.plan.faces if face.surface == surface}
    shelter = result.shelter
    if shelter and shelter.plan:
        segment_names = {name for name in segment_names if (name == shelter.level) == on_shelter}
    covered_names = {row.level for row in rows if is_standard_row(row) and row.surface == surface}
    # A row with no segment applies to all of them.
    return None not in covered_names and not segment_names <= covered_names


def _iter_cladding_loads(
    result: Calculation, units: UnitFormatter, on_shelter: bool
) -> Iterator[_GoverningLoad]:
    """Yield the C&C loads, with listed components, of the surfaces on or off the shelter."""
    # The low roof at a step is part of the roof.
    rows_by_surface = group_pairs(
        ("roof" if row.surface == "step" else row.surface, row)
        for row in list_applicable_cladding_rows(result)
        if (row.shelter_max_psf is not None) == on_shelter
    )
    for surface in dict.fromkeys(["roof", "wall", *rows_by_surface]):
        surface_rows = rows_by_surface.get(surface, [])
        for sign in reversed(SIGNS):
            rows = [row for row in surface_rows if getattr(row, f"governs_{sign}")]
            if rows:
                yield _summarize_rows(surface, sign, rows, result, units)
        if _is_cladding_uncovered(result, surface, surface_rows, on_shelter):
            unknown_values = dict.fromkeys(list_design_cases(result, on_shelter))
            yield _GoverningLoad(_get_surface_label(surface), "", "psf", unknown_values, [])


def _iter_reaction_loads(
    name: str, reactions: list[BaseReaction], result: Calculation
) -> Iterator[_GoverningLoad]:
    """Yield a freestanding structure's greatest reactions among its load cases."""
    reactions_by_hazard = group_pairs((reaction.hazard, reaction) for reaction in reactions)
    for field_name, (label, unit) in _REACTION_FIELDS.items():
        governing = max(reactions, key=lambda reaction: getattr(reaction, field_name) or 0)
        lacks_anchor_spacing = (
            getattr(governing, field_name) is None and governing.uplift_lb is not None
        )
        if lacks_anchor_spacing:
            continue
        values: dict[DesignCaseName, float | None] = {
            hazard: _find_maximum(
                [getattr(reaction, field_name) for reaction in reactions_by_hazard[hazard]]
            )
            for hazard in list_hazards(result)
        }
        yield _GoverningLoad(
            f"{name}: {label}",
            capitalize_first(governing.part),
            unit,
            values,
            [governing],
            uses_kips=False,
        )


def _iter_item_loads(result: Calculation) -> Iterator[_GoverningLoad]:
    """Yield each item's base reactions or else its greatest force, then what is not covered."""

    def get_max_force_lb(force: Force) -> float:
        return max(getattr(force, f"{case}_lb") or 0 for case in DESIGN_CASES)

    reactions_by_name = group_pairs((reaction.name, reaction) for reaction in result.base_reactions)
    forces_by_name = group_pairs(
        (force.name, force) for force in result.forces if not force.direction
    )
    for name, forces in forces_by_name.items():
        if name in reactions_by_name:
            yield from _iter_reaction_loads(name, reactions_by_name[name], result)
        elif covered_forces := [force for force in forces if force.working]:
            force = max(covered_forces, key=get_max_force_lb)
            cases = list_design_cases(result, force.shelter_lb is not None)
            load = _summarize_forces(name, capitalize_first(force.part), [force], cases)
            yield load._replace(uses_kips=False)
        if uncovered_parts := [force.part for force in forces if not force.working]:
            location = capitalize_first(", ".join(uncovered_parts))
            yield _GoverningLoad(name, location, "", dict.fromkeys(list_hazards(result)), [])


def _list_building_loads(result: Calculation, units: UnitFormatter) -> list[_GoverningLoad]:
    """Return the building's loads. If one segment is a shelter, its loads come first."""
    shelter = result.shelter
    is_shelter_segment = shelter is not None and shelter.plan is not None
    shelter_loads: list[_GoverningLoad] = []
    loads: list[_GoverningLoad] = []
    for structure in split_structures(result):
        mwfrs_loads = _iter_mwfrs_loads(structure.result)
        if is_shelter_segment and has_shelter_case(structure.result):
            shelter_loads += mwfrs_loads
        elif structure.name:
            loads += [
                load.add_name_prefix(structure.name)
                for load in mwfrs_loads
                if load.name in (_BASE_SHEAR, _ROOF_UPLIFT)
            ]
        else:
            loads += mwfrs_loads
    if is_shelter_segment:
        shelter_loads += _iter_cladding_loads(result, units, on_shelter=True)
    is_entirely_shelter = shelter is not None and not is_shelter_segment
    loads += _iter_cladding_loads(result, units, on_shelter=is_entirely_shelter)
    return [load.add_name_prefix("Shelter") for load in shelter_loads] + loads


def _list_shelter_notes(result: Calculation, units: UnitFormatter) -> list[str]:
    shelter = result.shelter
    if not shelter:
        return []
    speed = units.format_quantity(shelter.speed_mph, "mph")
    note = f"The shelter loads at {speed} are an estimate."
    if shelter.plan:
        note += f' Only rows with a shelter value apply to "{shelter.level}".'
    return [note]


def _build_load_row(
    load: _GoverningLoad, cases: Sequence[DesignCaseName], units: UnitFormatter
) -> list[TableCell]:
    magnitudes = {case: abs(value) for case, value in load.values.items() if value is not None}
    governing_case = None
    if len(magnitudes) > 1 and len(magnitudes) == len(load.values):
        governing_case = max(magnitudes, key=magnitudes.__getitem__)
    unit = _KIP_UNITS.get(load.unit, load.unit) if load.uses_kips else load.unit
    divisor = 1 if unit == load.unit else 1000
    texts = {
        case: NOT_COVERED if value is None else units.format_number(value / divisor, unit)
        for case, value in load.values.items()
    }
    return [
        *build_cells(load.name, load.location, units.get_label(unit)),
        *(TableCell(texts.get(case, ""), case == governing_case) for case in cases),
        build_flag_cell(*load.sources, include_minimum=load.include_minimum_flag),
    ]


def build_governing_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of governing MWFRS, C&C and equipment loads, if there are any."""
    loads = [*_list_building_loads(result, units), *_iter_item_loads(result)]
    if not loads:
        return []
    cases = list_design_cases(result, result.shelter is not None)
    is_asd = result.load_level == "allowable_stress"
    title = f"Governing loads, {'allowable stress (ASD)' if is_asd else 'strength'} level"
    column_names = ["Load", "Location", "Unit", *map(str.capitalize, cases), ""]
    rows = [_build_load_row(load, cases, units) for load in loads]
    notes = _list_shelter_notes(result, units)
    return [ReportTable(title, column_names, rows, 3, notes).drop_empty_columns()]
