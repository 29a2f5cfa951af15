"""Rename the stale result columns of a worklist that is screened again."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from hazard.io.dataset import Dataset
from hazard.io.tables.batch import Batch
from hazard.portfolio.result_fields import PREVIOUS_WORKLIST_NAMES

_WORKLIST_MARKERS = {"next_step", "official_vt_mph"}


def rename_previous_results(dataset: Dataset) -> Dataset:
    """Return a worklist with `previous_` before its result columns, or any other dataset as it is.

    The new results then take the unprefixed names, which `sort` and `where` refer to.
    """
    names = dataset.column_types.keys()
    is_screened = not names.isdisjoint(("tornado_design", *PREVIOUS_WORKLIST_NAMES.values()))
    if is_screened or not names >= _WORKLIST_MARKERS:
        return dataset
    return replace(
        dataset,
        column_types=_rename_keys(dataset.column_types),
        number_formats=_rename_keys(dataset.number_formats),
        iter_batches=partial(_iter_renamed_batches, dataset.iter_batches),
    )


def _iter_renamed_batches(iter_batches: Callable[[], Iterator[Batch]]) -> Iterator[Batch]:
    for batch in iter_batches():
        yield replace(batch, columns=_rename_keys(batch.columns))


def _rename_keys[Value](values_by_name: dict[str, Value]) -> dict[str, Value]:
    return {
        PREVIOUS_WORKLIST_NAMES.get(name, name): value for name, value in values_by_name.items()
    }
