"""Convert result arrays to one dictionary of JSON values for each site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.asce7.speed_maps import MAPPED_AE_FT2
from hazard.assessment.results.lookup_result import FLAT_FIELDS
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.notices.notice import sort_by_severity
from hazard.notices.row_notices import RowNotices

type ResultRecord = dict[str, Any]

_VALUES_BY_TYPE: dict[object, tuple[object, ...]] = {int: MAPPED_AE_FT2, bool: (False, True)}


def _build_decoders() -> dict[str, NDArray[np.object_]]:
    """Return each coded field's values by code. The last value, None, is for MISSING."""
    decoders = {}
    for name, encoding in FLAT_FIELDS.items():
        values = encoding if isinstance(encoding, tuple) else _VALUES_BY_TYPE.get(encoding)
        if values:
            decoders[name] = np.array([*values, None], object)
    return decoders


_DECODERS = _build_decoders()


def build_records(results: ResultArrays, names: Sequence[str], rows: slice) -> list[ResultRecord]:
    """Return one record for each of `rows`.

    Args:
        results: The results.
        names: The keys of each record, in order: flat fields of `LookupResult`, or `notices`.
        rows: The sites to convert.
    """
    notice_columns = _build_notice_columns(results.notices[rows]) if "notices" in names else {}
    columns = []
    for name in names:
        if name in notice_columns:
            columns.append(notice_columns[name])
        elif name in _DECODERS:
            columns.append(_DECODERS[name].take(getattr(results, name)[rows]).tolist())
        else:
            columns.append(list_numbers(getattr(results, name)[rows]))
    return [dict(zip(names, row, strict=False)) for row in zip(*columns, strict=True)]


def list_numbers(column: NDArray[np.floating]) -> list[float | None]:
    """Return `column` as a list, with None for NaN."""
    # Only NaN differs from itself, and this test is faster than a call to `isnan`.
    return [None if number != number else number for number in column.tolist()]


def _build_notice_columns(notices: RowNotices) -> dict[str, list[Any]]:
    codes = notices.codes.tolist()
    sorted_groups = {code: sort_by_severity(notices.groups[code]) for code in set(codes)}
    groups = [sorted_groups[code] for code in codes]
    return {
        "warnings": [[notice.text for notice in group] for group in groups],
        "notice_level": [group[0].level if group else None for group in groups],
        "notices": [[notice.to_dict() for notice in group] for group in groups],
    }
