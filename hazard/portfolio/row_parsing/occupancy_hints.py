"""Widen each row's range of risk categories by the vocabulary phrases in its other columns."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.io import value_parsing
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.column_detection.measures import RISK_SCORE_ROLE
from hazard.portfolio.column_detection.occupancy import DISPLACED_USE, is_owner_column
from hazard.portfolio.row_parsing.cells import parse_distinct, to_filled_text
from hazard.portfolio.row_parsing.interpretations import Indices, Interpretation, RowInterpretations
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_parsing import parse_occupancy
from hazard.site.occupancy.occupancy_types import (
    II,
    III,
    IV,
    UNKNOWN_OCCUPANCY,
    Occupancy,
    is_explained_by,
)
from hazard.site.occupancy.phrase_search import select_texts_with_phrase
from hazard.site.occupancy.text_classification import (
    classify_description,
    classify_hint,
    list_mentioned_types,
)


def apply_hints(interpretations: RowInterpretations, batch: Batch, mapping: ColumnMapping) -> None:
    """Merge the hint columns, any column of risk scores and the free text into `interpretations`."""
    if DISPLACED_USE in mapping.ambiguous_roles:
        defaults = [parse_occupancy(mapping.default_use)]
        interpretations.merge_column(defaults, np.zeros(batch.row_count, np.intp), _apply_default)
    for name in mapping.get_role_columns("clue"):
        max_categories = interpretations.map_rows(lambda current: current.max_category)
        hints, indices = _parse_hints(batch.columns[name], max_categories)
        interpretations.merge_column(hints, indices, partial(_apply_hint, name))
    if score_column := mapping.columns.get(RISK_SCORE_ROLE):
        scores, indices = parse_distinct(
            batch.columns[score_column], value_parsing.parse_risk_range, RowErrors(batch.row_count)
        )
        interpretations.merge_column(scores, indices, partial(_apply_risk_score, score_column))
    text_columns = {
        name: batch.columns[name] for name in mapping.free_text_columns if name in batch.columns
    }
    if text_columns:
        rows = interpretations.find_rows(lambda current: current.max_category < IV)
        for name, hints, indices in _iter_free_text_hints(text_columns, rows, batch.row_count):
            interpretations.merge_column(hints, indices, partial(_apply_hint, name))


def _apply_default(current: Interpretation, default: Occupancy) -> Interpretation:
    """Make the `use` option the probable type of a row whose occupancy is lower or is vague."""
    row_type = (current.occupancy or UNKNOWN_OCCUPANCY).confirmed_type
    is_vague = row_type in (occupancy_types.UNKNOWN, occupancy_types.BROAD_CLASS)
    if current.mapped or not (
        is_vague or row_type.max_category < default.probable_type.max_category
    ):
        return current
    return current._replace(occupancy=default._replace(confirmed_type=occupancy_types.UNCONFIRMED))


def _apply_hint(
    column_name: str, current: Interpretation, hint: Occupancy | None
) -> Interpretation:
    """Widen the range if `hint` allows a higher risk category than the occupancy does."""
    if hint is None or hint.confirmed_type.max_category <= current.max_category:
        return current
    occupancy: Occupancy = current.occupancy or UNKNOWN_OCCUPANCY
    if occupancy.confirmed_type is occupancy_types.HOUSING and is_owner_column(column_name):
        return current
    if is_explained_by(hint.probable_type, occupancy.confirmed_type):
        return current
    probable_type = hint.probable_type
    if current.max_category == III and probable_type is occupancy_types.MIXED:
        if occupancy.confirmed_type not in occupancy_types.NAME_RANGES:
            return current  # only a specific occupancy contradicts a school or an assembly hall
        probable_type = occupancy.probable_type
    shelter = occupancy.shelter or hint.shelter
    if current.type_is_from_name and not current.contradicting_column:  # nothing to contradict
        return current._replace(occupancy=Occupancy(occupancy_types.NAMED, probable_type, shelter))
    widened = Occupancy(hint.confirmed_type, probable_type, shelter)
    return current._replace(occupancy=widened, contradicting_column=column_name)


def _apply_risk_score(
    column_name: str, current: Interpretation, score: tuple[int, int] | None
) -> Interpretation:
    """Widen the range if `score`, read as a range of risk categories, is above the occupancy's."""
    if score is None or score[1] <= max(current.max_category, II):
        return current
    occupancy: Occupancy = current.occupancy or UNKNOWN_OCCUPANCY
    widened = occupancy._replace(confirmed_type=occupancy_types.CONTRADICTED)
    return current._replace(occupancy=widened, contradicting_column=column_name)


def _parse_hints(
    column: pa.Array, max_categories: Indices
) -> tuple[list[Occupancy | None], Indices]:
    """Return the occupancies that a hint column names, and each row's index into them.

    Names seldom repeat, so a vectorized search first finds those that could raise the category.
    """
    max_categories = np.maximum(max_categories, II)
    hints: list[Occupancy | None] = [None]
    indices = np.zeros(len(max_categories), np.intp)
    for category in (II, III):
        rows = np.flatnonzero(max_categories == category)
        if not len(rows):
            continue
        texts = to_filled_text(column.take(rows))
        is_match = select_texts_with_phrase(texts, category + 1)
        parsed, parsed_indices = parse_distinct(texts.filter(is_match), _parse_hint, RowErrors(0))
        indices[rows[is_match]] = parsed_indices + len(hints)
        hints += parsed
    return hints, indices


def _parse_hint(text: str) -> Occupancy | None:
    return classify_hint(value_parsing.clean_text(text) or "")


def _iter_free_text_hints(
    columns: dict[str, pa.Array], rows: Indices, row_count: int
) -> Iterator[tuple[str, list[Occupancy | None], Indices]]:
    """Yield the name, distinct hints and row indices of each free-text column that has hints.

    Free text can be about anything, so it counts only if it proves Risk Category III or IV.
    """
    if not len(rows):
        return
    text_arrays = [
        convert_to_text(column.take(rows)).cast(pa.string()) for column in columns.values()
    ]
    distinct = pa.chunked_array(text_arrays).unique().drop_null()
    matches = distinct.filter(select_texts_with_phrase(distinct, IV, lowest_at_least=III))
    high_risk_classes = {}
    owner_classes = {}
    for text in matches.to_pylist():
        occupancy = classify_description(value_parsing.clean_text(text) or "")
        if occupancy and occupancy.confirmed_type.min_category >= III:
            high_risk_classes[text] = occupancy.confirmed_type
        # An owner is evidence only if it is a fire or police service, whose garage is its station.
        if occupancy_types.EMERGENCY in list_mentioned_types(text[:500]):
            owner_classes[text] = occupancy_types.MIXED
    for name, texts in zip(columns, text_arrays, strict=True):
        classes = owner_classes if is_owner_column(name) else high_risk_classes
        if not classes:
            continue
        indices = np.zeros(row_count, np.intp)  # 0 is no hint
        indices[rows] = pc.index_in(texts, pa.array(list(classes))).fill_null(-1).to_numpy() + 1
        if indices.any():
            hints = [
                Occupancy(occupancy_types.CONTRADICTED, probable, probable.shelter)
                for probable in classes.values()
            ]
            yield name, [None, *hints], indices
