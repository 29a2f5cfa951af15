"""Convert result arrays to Arrow and pandas columns."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
lazy import pandas as pd

from hazard.array_types import MISSING
from hazard.asce7.speed_maps import MAPPED_AE_FT2
from hazard.io.column_names import make_unique_name
from hazard.notices.notice import NOTICE_LEVELS, sort_by_severity
from hazard.notices.row_notices import RowNotices
from hazard.portfolio.batch_screener import ScreenedBatch
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.result_fields import AREA_FIELDS, has_area_fields

FieldTypes = dict[str, Any]  # a subset of `RESULT_FIELD_TYPES`

_MAPPED_AE_FT2 = np.array(MAPPED_AE_FT2, np.int64)
_LABEL_TYPE = pa.dictionary(pa.int32(), pa.string())
_ARROW_TYPES: dict[Any, pa.DataType] = {float: pa.float64(), int: pa.int64(), bool: pa.bool_()}


class _EncodedWarnings(NamedTuple):
    texts: tuple[str, ...]  # distinct
    indices: NDArray[np.int32]  # each row's index into `texts`, or MISSING
    levels: NDArray[np.int32]  # each row's index into LEVELS, or MISSING


def resolve_result_names(input_names: Sequence[str], options: ScreeningOptions) -> dict[str, str]:
    """Return the output column name of each result field, prefixed if the input has that name."""
    return {name: make_unique_name(name, input_names) for name in options.result_fields}


def get_arrow_type(field_type: Any) -> pa.DataType:
    """Return the Arrow type for a result field's type. Labels are dictionary-encoded."""
    return _ARROW_TYPES.get(field_type, _LABEL_TYPE)


def to_arrow_columns(screened: ScreenedBatch, field_types: FieldTypes) -> dict[str, pa.Array]:
    """Return the result fields in `field_types` as Arrow arrays, with null for missing values."""
    columns = {}
    for name, field_type, values in _iter_columns(screened, field_types):
        if field_type is float:
            columns[name] = pa.array(values, from_pandas=True)
        elif field_type is int:
            columns[name] = pa.array(_decode_mapped_areas(values), mask=values < 0)
        elif field_type is bool:
            columns[name] = pa.array(values > 0, mask=values < 0)
        else:
            codes = pa.array(values.astype(np.int32), mask=values < 0)
            columns[name] = pa.DictionaryArray.from_arrays(codes, pa.array(field_type, pa.string()))
    return columns


def to_pandas_columns(screened: ScreenedBatch, field_types: FieldTypes) -> dict[str, Any]:
    """Return the result fields in `field_types` as float, nullable or categorical arrays."""
    columns: dict[str, Any] = {}
    for name, field_type, values in _iter_columns(screened, field_types):
        if field_type is float:
            columns[name] = values
        elif field_type is int:
            columns[name] = pd.arrays.IntegerArray(_decode_mapped_areas(values), values < 0)
        elif field_type is bool:
            columns[name] = pd.arrays.BooleanArray(values > 0, values < 0)
        else:
            columns[name] = pd.Categorical.from_codes(values, field_type, validate=False)
    return columns


def _decode_mapped_areas(codes: NDArray) -> NDArray[np.int64]:
    """Decode an integer field. Every such field is an index into the mapped areas."""
    return _MAPPED_AE_FT2.take(codes)


def _iter_columns(
    screened: ScreenedBatch, field_types: FieldTypes
) -> Iterator[tuple[str, Any, NDArray]]:
    """Yield each field's name, type and values. `warnings` and `problem` have per-batch labels."""
    columns = screened.results.get_columns()
    batch_labels = {}
    if "problem" in field_types:
        batch_labels["problem"] = tuple(screened.errors.messages)
    if field_types.keys() & {"warnings", "notice_level"}:
        warnings = _encode_warnings(screened.results.notices)
        batch_labels["warnings"] = warnings.texts
        columns["warnings"] = warnings.indices
        columns["notice_level"] = warnings.levels
    if has_area_fields(field_types):
        columns |= zip(AREA_FIELDS, screened.results.vt_by_area_mph.T, strict=True)
    for name, field_type in field_types.items():
        yield name, batch_labels.get(name, field_type), columns[name]


def _encode_warnings(notices: RowNotices) -> _EncodedWarnings:
    indices_by_text: dict[str, int] = {}
    indices, levels = np.full((2, len(notices.groups)), MISSING, np.int32)
    for code, group, _ in notices.iter_used_groups():
        if ordered := sort_by_severity(group):
            text = " ".join(notice.text for notice in ordered)
            indices[code] = indices_by_text.setdefault(text, len(indices_by_text))
            levels[code] = NOTICE_LEVELS.index(ordered[0].level)
    return _EncodedWarnings(
        tuple(indices_by_text), indices.take(notices.codes), levels.take(notices.codes)
    )
