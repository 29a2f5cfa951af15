"""Carry the GeoParquet metadata of the inputs over to an output, where it remains true."""

from typing import Any

from hazard.io.dataset import Dataset
from hazard.io.output_specification import OutputSpecification
from hazard.io.tables.column_types import MIXED_TYPE

_CRS_INDEPENDENT_KEYS = ("geometry_types", "edges")
_CRS_DEPENDENT_KEYS = ("covering", "bbox", "orientation", "epoch")
_ROW_DEPENDENT_KEYS = ("geometry_types", "covering", "bbox")


def merge_geo_columns(
    datasets: list[Dataset], output: OutputSpecification, may_add_points: bool
) -> dict[str, Any]:
    """Merge the GeoParquet column metadata of `datasets`.

    Args:
        datasets: The inputs whose rows are written.
        output: The output's schema and CRS.
        may_add_points: Whether a row with no geometry can get a point from its other columns.

    Returns:
        By geometry column, the metadata on which the inputs agree and that holds for `output`.
    """
    merged: dict[str, Any] = {}
    for name in dict.fromkeys(name for dataset in datasets for name in dataset.geo_columns):
        columns = [
            dataset.geo_columns.get(name, {})
            for dataset in datasets
            if name in dataset.column_types
        ]
        # An omitted `crs` means WGS 84, so the column is described only if every CRS agrees.
        encodings = [(column.get("encoding"), column.get("crs", "default")) for column in columns]
        if (
            columns
            and _is_preserved(name, output)
            and encodings.count(encodings[0]) == len(columns)
        ):
            merged[name] = {"geometry_types": []} | _intersect_metadata(columns)

    primary_column = _intersect_metadata(
        [dataset.geo_columns.get(dataset.geometry_name or "", {}) for dataset in datasets]
    )
    keys: tuple[str, ...] = _CRS_INDEPENDENT_KEYS
    if all(
        dataset.crs and dataset.crs.equals(output.crs, ignore_axis_order=True)
        for dataset in datasets
    ):
        keys += _CRS_DEPENDENT_KEYS
    if may_add_points:
        keys = tuple(key for key in keys if key not in _ROW_DEPENDENT_KEYS)
    merged[output.geometry_name or ""] = {
        key: primary_column[key] for key in keys if key in primary_column
    }
    for column in merged.values():
        if "covering" in column and not _is_covering_preserved(column["covering"], output):
            del column["covering"]
    return merged


def _intersect_metadata(columns: list[dict[str, Any]]) -> dict[str, Any]:
    first, *others = columns
    return {
        key: value
        for key, value in first.items()
        if all(other.get(key) == value for other in others)
    }


def _is_preserved(name: str, output: OutputSpecification) -> bool:
    return name in output.schema.names and output.schema.field(name).type != MIXED_TYPE


def _is_covering_preserved(covering: Any, output: OutputSpecification) -> bool:
    try:
        return all(_is_preserved(path[0], output) for path in covering["bbox"].values())
    except LookupError, TypeError, AttributeError:
        return False
