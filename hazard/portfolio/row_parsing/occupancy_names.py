"""Apply the evidence in each row's names. It can widen a range, but never proves a category."""

from functools import partial

from hazard.io.tables.batch import Batch
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.column_detection.occupancy_names import NameColumn
from hazard.portfolio.row_parsing.cells import to_filled_text
from hazard.portfolio.row_parsing.interpretations import Interpretation, RowInterpretations
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.name_evidence import NameEvidence, classify_names, find_head_types
from hazard.site.occupancy.occupancy_types import (
    II,
    III,
    IV,
    UNKNOWN_OCCUPANCY,
    Occupancy,
    OccupancyType,
    is_explained_by,
)

# A name is more specific than these types.
_VAGUE_TYPES = (occupancy_types.UNKNOWN, occupancy_types.BROAD_CLASS, occupancy_types.GOVERNMENT)


def apply_names(interpretations: RowInterpretations, batch: Batch, mapping: ColumnMapping) -> None:
    """Merge the name columns into `interpretations`. Only the rows that can change are scored."""
    has_enrollment = not mapping.columns.keys().isdisjoint(("pupils", "grade"))
    for column in mapping.name_columns:
        rows = interpretations.find_rows(_is_open_to_name)
        evidence, evidence_indices = classify_names(
            to_filled_text(batch.columns[column.name].take(rows))
        )
        interpretations.merge_rows(
            rows, evidence, evidence_indices, partial(_apply_evidence, column)
        )
        if column.has_building_names and not has_enrollment:
            interpretations.merge_rows(rows, evidence, evidence_indices, _refine_school_type)

    # The classifier has no class for a warehouse or a mall, but the vocabulary does.
    for column in mapping.name_columns:
        if not column.fills_blanks:
            continue
        rows = interpretations.find_rows(lambda current: current.is_blank)
        head_types, type_indices = find_head_types(
            to_filled_text(batch.columns[column.name].take(rows))
        )
        probable_types = [head_type or column.dominant_type for head_type in head_types]
        interpretations.merge_rows(rows, probable_types, type_indices, _fill_blank)


def _is_open_to_name(current: Interpretation) -> bool:
    """Return False if the probable type is specific and already allows Risk Category IV."""
    probable_type = (current.occupancy or UNKNOWN_OCCUPANCY).probable_type
    is_vague = probable_type in (*_VAGUE_TYPES, occupancy_types.MIXED)
    return is_vague or min(probable_type.max_category, current.max_category) < IV


def _apply_evidence(
    column: NameColumn, current: Interpretation, evidence: NameEvidence | None
) -> Interpretation:
    if evidence is None or not (evidence.is_probable or column.has_building_names):
        return current
    name_type = evidence.occupancy_type
    if current.is_blank:
        if not evidence.is_probable:
            return current
        return _fill_blank(current, name_type, _select_name_range(column, evidence))

    occupancy = current.occupancy or UNKNOWN_OCCUPANCY
    if _is_expected_name(evidence, occupancy.confirmed_type):
        return current
    is_probably_category_iv = evidence.is_probable and name_type.max_category == IV
    # A weak name disputes only an exemption, so that it does not flag schools and churches.
    is_wider = current.max_category <= II or (
        current.max_category == III and is_probably_category_iv
    )
    is_more_specific = evidence.is_probable and occupancy.probable_type in _VAGUE_TYPES
    if is_wider:
        name_range = occupancy_types.NAMED_NONESSENTIAL
        if evidence.allows_category_iv:
            name_range = occupancy_types.CONTRADICTED
        occupancy = occupancy._replace(confirmed_type=name_range)
        current = current._replace(contradicting_column=column.name)
    if is_probably_category_iv or is_more_specific or (is_wider and evidence.is_probable):
        occupancy = occupancy._replace(
            probable_type=name_type, shelter=occupancy.shelter or name_type.shelter
        )
        current = current._replace(type_is_from_name=True)
    return current._replace(occupancy=occupancy)


def _refine_school_type(current: Interpretation, evidence: NameEvidence | None) -> Interpretation:
    """Make a school a high school if it is named as one. Only its typical size changes."""
    high_school = occupancy_types.HIGH_SCHOOL
    if not (evidence and evidence.is_probable and evidence.occupancy_type is high_school):
        return current
    if not current.occupancy or current.occupancy.confirmed_type is not occupancy_types.SCHOOL:
        return current
    occupancy = current.occupancy._replace(confirmed_type=high_school, probable_type=high_school)
    return current._replace(occupancy=occupancy)


def _is_expected_name(evidence: NameEvidence, occupancy_type: OccupancyType) -> bool:
    """Return whether a building of `occupancy_type` often has a name with this evidence."""
    name_type = evidence.occupancy_type
    if occupancy_type is occupancy_types.PARKING:
        # A hospital's garage is ordinary, but a fire station's is essential.
        return name_type not in (occupancy_types.EMERGENCY, occupancy_types.DETENTION)
    if occupancy_type is occupancy_types.HOTEL and name_type is occupancy_types.NURSING_HOME:
        return not evidence.is_probable  # Prairie Grand
    return is_explained_by(name_type, occupancy_type)


def _select_name_range(column: NameColumn, evidence: NameEvidence) -> OccupancyType:
    """Return the type that has the range of risk categories of a row with only a name."""
    if evidence.allows_category_iv or not column.has_building_names:
        return occupancy_types.NAMED
    if evidence.occupancy_type.category_iii_load == occupancy_types.SCHOOL.category_iii_load:
        return occupancy_types.NAMED_SCHOOL
    return occupancy_types.NAMED_NONESSENTIAL


def _fill_blank(
    current: Interpretation,
    probable_type: OccupancyType | None,
    name_range: OccupancyType = occupancy_types.NAMED,
) -> Interpretation:
    if probable_type is None:
        return current
    occupancy = Occupancy(name_range, probable_type, probable_type.shelter)
    return current._replace(occupancy=occupancy, type_is_from_name=True)
