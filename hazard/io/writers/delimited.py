"""Write CSV and TSV."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from hazard.io.formula_escaping import escape_formula
from hazard.io.output_specification import (
    OutputSpecification,
    convert_geometry_to_wkt,
    convert_unsupported_columns,
    create_empty_batch,
)
from hazard.io.tables.column_escaping import escape_column
from hazard.io.tables.column_types import is_binary_type

_WRITE_BATCH_ROWS = 4096  # 20% faster than Arrow's default of 1,024


def write_csv(path: Path, output: OutputSpecification, batches: Iterator[pa.RecordBatch]) -> None:
    """Write `batches` as CSV with WKT geometry, or as TSV if `path` ends in .tsv."""

    def convert_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
        batch = convert_geometry_to_wkt(batch, output.geometry_name)
        batch = convert_unsupported_columns(batch, _is_supported_type)
        return _escape_batch(batch) if output.escape_formulas else batch

    delimiter = "\t" if path.suffix.lower() == ".tsv" else ","
    options = pa.csv.WriteOptions(delimiter=delimiter, batch_size=_WRITE_BATCH_ROWS)
    schema = convert_batch(create_empty_batch(output.schema)).schema
    with pa.csv.CSVWriter(str(path), schema, write_options=options) as writer:
        for batch in batches:
            writer.write_batch(convert_batch(batch))


def _escape_batch(batch: pa.RecordBatch) -> pa.RecordBatch:
    columns = [escape_column(column) for column in batch.columns]
    names = [escape_formula(name) for name in batch.schema.names]
    return pa.RecordBatch.from_arrays(columns, names=names)


def _is_supported_type(data_type: pa.DataType) -> bool:
    return not (
        is_binary_type(data_type)
        or pa.types.is_fixed_size_binary(data_type)
        or data_type == pa.string_view()
        or pa.types.is_nested(data_type)
        or isinstance(data_type, pa.BaseExtensionType)
    )
