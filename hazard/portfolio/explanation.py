"""Explain how input files would be read, without screening them."""

import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pyarrow as pa
import shapely

from hazard.array_types import MISSING
from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.dataset import Dataset
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.notices.notice import NoticeLevel, sort_by_severity
from hazard.portfolio.column_detection.mapping import (
    ROLES,
    SAMPLE_ROW_COUNT,
    ColumnMapping,
    get_base_role,
)
from hazard.portfolio.column_detection.units import UNITS_BY_ROLE, get_default_unit
from hazard.portfolio.default_occupancies import InputTable, resolve_default_occupancies
from hazard.portfolio.inputs.loader import PortfolioInput, find_input_files, open_datasets
from hazard.portfolio.inputs.parts import collect_column_names, create_part
from hazard.portfolio.options import PathLike, ScreeningOptions
from hazard.portfolio.row_parsing.geometries import read_geometries
from hazard.portfolio.row_parsing.measures import read_measure
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.geocoding.coordinates import extract_lat_lon, parse_coordinate
from hazard.site.geocoding.states import parse_state_code
from hazard.site.geocoding.zip_codes import parse_zip_code

_MAX_SAMPLE_COUNT = 3
_MAX_SAMPLE_LENGTH = 60
# An error about one of these options is part of the explanation, and is not raised.
_EXPLAINED_ERROR_FIELDS = ("layer", "encoding", "crs")


class CellSample(TypedDict):
    """A cell's `text` in the file, and the `value` that it is parsed as."""

    text: str
    value: str


class RoleExplanation(TypedDict):
    """The column for one role. `chosen` is true if the user selected it."""

    role: str
    column: str
    unit: str | None
    chosen: bool
    samples: list[CellSample]


class RejectionExplanation(TypedDict):
    """A column that was a candidate for a role, and the reason that it is not used."""

    column: str
    role: str
    reason: str


class NoticeExplanation(TypedDict):
    """A notice about an input file or its columns."""

    code: str
    level: NoticeLevel
    text: str
    field: str | None


class ErrorExplanation(TypedDict):
    """An error that would stop a run, and the option that can correct it."""

    field: str | None
    text: str


class DatasetExplanation(TypedDict):
    """How one table would be read. `layers` lists the file's layers or worksheets, if several."""

    title: str
    layers: list[str]
    columns: list[str]
    crs: str | None
    roles: list[RoleExplanation]
    near_misses: list[RejectionExplanation]
    notices: list[NoticeExplanation]
    missing: list[ErrorExplanation]


@dataclass(frozen=True)
class Explanation:
    """How input files would be read.

    Attributes:
        datasets: One explanation for each table.
        roles: The roles that the `columns` option accepts.
        units: For each numeric role, the units that NAME:UNIT accepts.
    """

    datasets: list[DatasetExplanation]
    roles: list[str]
    units: dict[str, list[str]]

    def to_dict(self) -> dict[str, Any]:
        """Return the explanation as JSON-compatible values."""
        return dict(vars(self))


def explain_files(inputs: PathLike | Iterable[PathLike], options: ScreeningOptions) -> Explanation:
    """Detect the columns of each input, and parse a few cells of each.

    Args:
        inputs: Files, directories or glob patterns.
        options: The screening options, with `explaining` set.

    Returns:
        The explanation, including the errors that options could correct.

    Raises:
        InputError: An input is missing or unreadable.
    """
    entries: list[Dataset | DatasetExplanation] = []
    tables = []  # one for each entry
    with tempfile.TemporaryDirectory(prefix="hazard-") as temporary_directory:
        for path, title in find_input_files(inputs, options.verified):
            try:
                datasets = open_datasets(
                    PortfolioInput(path, title, options, Path(temporary_directory))
                )
            except InputError as error:
                if error.field not in _EXPLAINED_ERROR_FIELDS:
                    raise
                entries.append(_explain_error(title, error))
                tables.append(InputTable(path, title))
                continue
            # The parts of a large Parquet file have the same columns, so the first represents all.
            datasets = [dataset for dataset in datasets if not dataset.first_row]
            entries += datasets
            tables += [
                InputTable(path, dataset.display_name, dataset.layer) for dataset in datasets
            ]
        names = collect_column_names([entry for entry in entries if isinstance(entry, Dataset)])
        explanations = []
        default_uses = resolve_default_occupancies(options.use, tables)
        for entry, default_use in zip(entries, default_uses, strict=True):
            if isinstance(entry, Dataset):
                explanations.append(_explain_dataset(entry, options, names, default_use))
            else:
                explanations.append(entry)
    units = {role: list(factors) for role, factors in UNITS_BY_ROLE.items()}
    return Explanation(explanations, list(ROLES), units)


def _explain_error(title: str, error: InputError) -> DatasetExplanation:
    return DatasetExplanation(
        title=title,
        layers=list(getattr(error, "choices", ())),
        columns=[],
        crs=None,
        roles=[],
        near_misses=[],
        notices=[],
        missing=[ErrorExplanation(field=error.field, text=str(error))],
    )


def _explain_dataset(
    dataset: Dataset, options: ScreeningOptions, run_names: list[str], default_use: str | None
) -> DatasetExplanation:
    layers = list(dataset.layer_names) if len(dataset.layer_names) > 1 else []
    columns = list(dataset.column_types)
    try:
        mapping = create_part(dataset, options, run_names, default_use).column_mapping
    except InputError as error:
        explanation = _explain_error(dataset.display_name, error)
        explanation["layers"] = layers
        explanation["columns"] = columns
        return explanation

    first_batch = dataset.read_first_batch() or Batch(0, {name: pa.nulls(0) for name in columns})
    roles = []
    if dataset.geometry_name:
        geometries = pa.nulls(0)
        if first_batch.geometry is not None:
            geometries = first_batch.geometry[:SAMPLE_ROW_COUNT]
        geometry_batch = Batch(len(geometries), {dataset.geometry_name: geometries})
        geometry_mapping = replace(mapping, columns={"geometry": dataset.geometry_name})
        roles.append(_explain_role("geometry", geometry_batch, geometry_mapping))
    sample_batch = Batch(
        min(first_batch.row_count, SAMPLE_ROW_COUNT),
        {name: first_batch.columns[name][:SAMPLE_ROW_COUNT] for name in mapping.columns.values()},
    )
    for role in mapping.columns:
        if get_base_role(role) in ROLES:
            roles.append(_explain_role(role, sample_batch, mapping))

    crs = dataset.crs
    if not crs and mapping.columns.keys() & {"x", "lat", "footprint"}:
        crs = mapping.crs
    has_crs_error = any(error.field == "crs" for error in mapping.errors)
    return DatasetExplanation(
        title=dataset.display_name,
        layers=layers,
        columns=columns,
        crs=crs.name if crs and not has_crs_error else None,
        roles=roles,
        near_misses=[
            RejectionExplanation(column=column, role=role, reason=reason)
            for column, role, reason in mapping.rejected_columns
        ],
        notices=[
            NoticeExplanation(
                code=notice.code, level=notice.level, text=notice.text, field=notice.field
            )
            for notice in sort_by_severity(dataset.notices + mapping.notices)
        ],
        missing=[ErrorExplanation(field=error.field, text=str(error)) for error in mapping.errors],
    )


def _explain_role(role: str, batch: Batch, mapping: ColumnMapping) -> RoleExplanation:
    column_name = mapping.columns[role]
    texts = convert_to_text(batch.columns[column_name]).to_pylist()
    rows_by_text = {text: row for row, text in enumerate(texts) if value_parsing.clean_text(text)}
    samples = []
    for text, row in list(rows_by_text.items())[:_MAX_SAMPLE_COUNT]:
        row_batch = Batch(1, {name: cells[row : row + 1] for name, cells in batch.columns.items()})
        try:
            value = _describe_cell(role, row_batch, mapping, value_parsing.clean_text(text) or "")
        except InputError as error:
            value = str(error)
        # A geometry's text is WKB, which is unreadable.
        samples.append(
            CellSample(text=_shorten_text(value if role == "geometry" else text), value=value)
        )
    return RoleExplanation(
        role=role,
        column=column_name,
        unit=mapping.unit_descriptions.get(role),
        chosen=role in mapping.user_roles,
        samples=samples,
    )


def _describe_cell(role: str, row_batch: Batch, mapping: ColumnMapping, text: str) -> str:
    """Return the value or error that a run would get from the one row in `row_batch`."""
    errors = RowErrors(1)
    description = ""
    if role in UNITS_BY_ROLE:
        [number] = read_measure(row_batch, mapping, role, errors)
        if not np.isnan(number):
            description = f"{round(number, 1):,.10g} {get_default_unit(role)}"
    elif role in ("footprint", "geometry"):
        [geometry] = read_geometries(row_batch.columns[mapping.columns[role]], mapping.crs, errors)
        if geometry is not None:
            description = _shorten_text(shapely.to_wkt(geometry, 5))
    else:
        value = _parse_text(role, text)
        description = f"{value:.10g}" if isinstance(value, float) else value or ""
    if errors.codes[0] != MISSING:
        return errors.get_message(int(errors.codes[0]))
    return description or "blank"


def _parse_text(role: str, text: str) -> str | float | None:
    match role:
        case "lat":
            return parse_coordinate(text, "lat")
        case "lon":
            return parse_coordinate(text, "lon")
        case "coordinates":
            return ", ".join(map(str, extract_lat_lon(text) or ()))
        case "state":
            return parse_state_code(text) or "not a US state"
        case "zip":
            return parse_zip_code(text) or text
        case "risk_category":
            bounds = dict.fromkeys(value_parsing.parse_risk_range(text) or ())
            return " to ".join(RISK_CATEGORIES[bound] for bound in bounds)
        case "exposure":
            return value_parsing.parse_exposure(text)
        case "essential":
            return "yes" if value_parsing.parse_yes_no(text) else "no"
        case "storeys":
            return value_parsing.parse_story_count(text)
    return _shorten_text(text)


def _shorten_text(text: str) -> str:
    line = " ".join(text[: 2 * _MAX_SAMPLE_LENGTH].split())
    if len(line) <= _MAX_SAMPLE_LENGTH:
        return line
    return f"{line[: _MAX_SAMPLE_LENGTH - 3]}..."
