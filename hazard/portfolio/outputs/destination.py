"""Check and stage a run's outputs: a file, a geodatabase or GeoParquet parts, and the reports."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

import pyarrow as pa

from hazard.errors import InputError
from hazard.io.atomic_output import (
    OutputTransaction,
    check_output_directory,
    check_outputs,
    is_read_only,
    translate_write_errors,
)
from hazard.io.formats import WRITERS, get_output_format
from hazard.io.output_layers import get_county_layer_name
from hazard.io.overwrite import check_replaceable, is_generated_report
from hazard.portfolio.options import PathLike, ScreeningOptions
from hazard.portfolio.outputs.previous_output import (
    has_result_columns,
    is_unedited_screening_output,
)
from hazard.portfolio.outputs.specification import ScreeningSpecification
lazy from hazard.io.geodatabase.replacement import check_geodatabase_replaceable
lazy from hazard.io.geopackage.layer_replacement import (
    copy_without_layers,
    find_replaced_layers,
    list_signed_layers,
)
lazy from hazard.io.writers.flatgeobuf import read_written_columns
lazy from hazard.io.writers.geopackage import get_layer_name

_PART_NAME = re.compile(r"part-\d{5,}\.parquet")


def format_part_name(index: int) -> str:
    """Return the file name of the GeoParquet part with the zero-based `index`."""
    return f"part-{index:05d}.parquet"


@dataclass
class StagedDestination:
    """The temporary file or directory to which a run writes its rows."""

    path: Path
    format_name: str  # the name of the format in the registry
    is_directory: bool

    def write_parts(
        self, output: ScreeningSpecification, parts: Sequence[Iterator[pa.RecordBatch]]
    ) -> None:
        """Write the batches of every part to one file, or to one file per part in a directory."""
        if self.is_directory:
            for index, batches in enumerate(parts):
                WRITERS[self.format_name](self.path / format_part_name(index), output, batches)
        else:
            WRITERS[self.format_name](self.path, output, chain.from_iterable(parts))


class OutputDestination:
    """The output of a screening run. Creating it checks and stages every output file.

    Args:
        output: The output file, or a directory for GeoParquet parts if it ends with a slash.
        input_paths: The input files, which no output may replace.
        options: The options of the run, which may name a report and a brief.
        transaction: Publishes the outputs when the run succeeds.

    Raises:
        InputError: An output cannot be written, or would replace an input or the user's work.
    """

    def __init__(
        self,
        output: PathLike,
        input_paths: Sequence[Path],
        options: ScreeningOptions,
        transaction: OutputTransaction,
    ) -> None:
        self.path = Path(output)
        # A shell completes the name of an existing geodatabase with a slash.
        is_geodatabase = self.path.suffix.lower() == ".gdb"
        self.is_directory = os.fspath(output).endswith(("/", os.sep)) and not is_geodatabase
        self.format_name = "parquet" if self.is_directory else get_output_format(self.path).name
        self._replaced_layers: list[str] | None = None
        named_reports = {"report": options.report, "brief": options.brief}
        reports = {field: Path(name) for field, name in named_reports.items() if name is not None}
        inputs = [*input_paths, *options.input_paths]
        if self.is_directory:
            check_outputs(reports, inputs)
            self._check_directory(list(reports.values()), inputs, options.overwrite)
            self._staged_path = transaction.stage_directory(self.path)
        elif is_geodatabase:
            check_outputs(reports, inputs)
            check_output_directory(
                self.path, [*inputs, *(path.parent for path in reports.values())]
            )
            self._staged_path = transaction.stage_directory(self.path)
            with translate_write_errors(self.path):
                check_geodatabase_replaceable(self.path.resolve(), options.overwrite)
        else:
            check_outputs({"output": self.path} | reports, inputs)
            self._staged_path = transaction.stage_file(self.path)
            self._check_file(options)
        for field, path in reports.items():
            transaction.stage_file(path, field)
            check_replaceable(path, is_generated_report, options.overwrite)

    def _check_file(self, options: ScreeningOptions) -> None:
        if self.format_name == "gpkg":
            with translate_write_errors(self.path):
                self._replaced_layers = self._find_replaced_layers(options)
            return
        if self.format_name == "fgb":
            check_replaceable(
                self.path,
                lambda path: has_result_columns(read_written_columns(path), options.result_fields),
                options.overwrite,
            )
            return
        check_replaceable(
            self.path,
            partial(
                is_unedited_screening_output,
                output_format=self.format_name,
                run_fields=options.result_fields,
            ),
            options.overwrite,
            "a filled-in worklist or an added sheet" if self.format_name == "xlsx" else "",
        )

    def _find_replaced_layers(self, options: ScreeningOptions) -> list[str] | None:
        layer = get_layer_name(self.path)
        county_layer = get_county_layer_name(layer)
        replaced = find_replaced_layers(
            self.path,
            [layer, county_layer] if options.groups_by_county else [layer],
            "screen",
            partial(has_result_columns, run_fields=options.result_fields),
            options.overwrite,
        )
        # The totals of an earlier run would contradict the new rows.
        if replaced and county_layer in list_signed_layers(self.path, "screen"):
            return list({*replaced, county_layer})
        return replaced

    def _check_directory(self, reports: list[Path], inputs: list[object], overwrite: bool) -> None:
        """Check that the directory contains only outputs, because it is replaced as a whole."""
        if not os.path.exists(self.path):  # noqa: PTH110 - it accepts any name
            return
        if not self.path.is_dir():
            raise InputError(
                f"{self.path} is not a new or empty directory. Choose another.", "output"
            )
        directory = self.path.resolve()
        if Path.cwd() == directory:
            raise InputError(
                "The output cannot be the working directory. Choose another.", "output"
            )
        report_names = {path.name for path in reports if path.parent.resolve() == directory}
        entries = list(self.path.iterdir())
        for entry in entries:
            is_output = _PART_NAME.fullmatch(entry.name) or entry.name in report_names
            if not (is_output and entry.is_file()) or is_read_only(entry):
                raise InputError(
                    f"{self.path} is not a new or empty directory: it contains {entry.name}, which is "
                    "never replaced. Choose another.",
                    "output",
                )
        check_output_directory(self.path, inputs)
        if entries and not overwrite:
            raise InputError(
                f"{self.path} is not a new or empty directory. Choose another, or set overwrite to "
                "replace its parts.",
                "overwrite",
            )

    @contextmanager
    def stage_output(self) -> Iterator[StagedDestination]:
        """Yield the staged output. A GeoPackage starts as a copy with its other layers."""
        with translate_write_errors(self.path):
            if self._replaced_layers is not None:
                copy_without_layers(self.path, self._staged_path, self._replaced_layers)
            yield StagedDestination(self._staged_path, self.format_name, self.is_directory)
