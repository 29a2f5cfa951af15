"""Split a result into one result per structure, so that each MWFRS is presented separately."""

from collections.abc import Callable
from typing import NamedTuple

from hazard.reports.calculation.tables import ReportTable
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.results import Calculation, Structure

TableBuilder = Callable[[Calculation, UnitFormatter], list[ReportTable]]


class StructureResult(NamedTuple):
    """A result whose MWFRS fields and plan describe one structure. The main one has no name."""

    name: str
    result: Calculation

    def add_name_prefix(self, title: str) -> str:
        """Prefix `title` with the structure's name, if it has one."""
        return f"{self.name}: {title}" if self.name else title


def _extract_structure(result: Calculation, structure: Structure | None) -> Calculation:
    """Return a copy of `result` for `structure`, or for the main structure if it is None."""
    separate_names = {separate.name for separate in result.structures}

    def is_included(segment_name: str) -> bool:
        if structure:
            return segment_name == structure.name
        return segment_name not in separate_names

    update = {name: value for name, value in structure or () if name in Calculation.model_fields}
    update["structures"] = []
    if plan := result.plan:
        update["plan"] = plan.model_copy(
            update={
                "levels": [segment for segment in plan.levels if is_included(segment.name)],
                "faces": [face for face in plan.faces if is_included(face.level)],
                "length_angle_deg": (structure or plan).length_angle_deg,
            }
        )
    return result.model_copy(update=update)


def split_structures(result: Calculation) -> list[StructureResult]:
    """Return the main structure, then each separate structure, then any attached shelter."""
    main_result = _extract_structure(result, None) if result.structures else result
    structures = [StructureResult("", main_result)]
    for structure in result.structures:
        structures.append(StructureResult(structure.name, _extract_structure(result, structure)))
    shelter = result.shelter
    if shelter and shelter.structure:
        freestanding = result.model_copy(update={"plan": shelter.plan, "structures": []})
        shelter_result = _extract_structure(freestanding, shelter.structure)
        structures.append(StructureResult(shelter.structure.name, shelter_result))
    return structures


def has_shelter_case(structure_result: Calculation) -> bool:
    """Return whether the MWFRS of one result from `split_structures` has shelter loads."""
    return any(case.hazard == "shelter" for case in structure_result.load_cases)


def repeat_per_structure(*builders: TableBuilder) -> TableBuilder:
    """Return a builder that runs `builders` on each structure and names it in the titles."""

    def build_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
        return [
            table._replace(title=structure.add_name_prefix(table.title))
            for structure in split_structures(result)
            for builder in builders
            for table in builder(structure.result, units)
        ]

    return build_tables
