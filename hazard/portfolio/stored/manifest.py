"""The metadata of a stored result: what its views need besides the rows."""

from importlib.metadata import version
from typing import Any

import pyarrow as pa
import pyproj
from pydantic import BaseModel, ConfigDict

from hazard.io.dataset import Dataset
from hazard.notices.notice import Notice
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.inputs.parts import PortfolioPart
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.run_record import RunRecord

# The options of a run that also apply to its views.
_VIEW_OPTIONS = (
    "fields",
    "all_areas",
    "pressures",
    "no_escape_formulas",
    "sort",
    "top",
    "group_by",
)


class StoredPart(BaseModel):
    """The properties of an input that determine the columns and the metadata of an output."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    display_name: str
    layer: str | None
    arrow_schema: bytes
    geometry_name: str | None
    geometry_crs: str | None  # PROJJSON
    notices: list[Notice]
    feature_id_column: str | None
    number_formats: dict[str, str]
    geo_columns: dict[str, Any]
    role_columns: dict[str, str]
    column_crs: str  # PROJJSON
    decimal_comma: bool | None

    @classmethod
    def from_part(cls, part: PortfolioPart) -> StoredPart:
        """Return the properties of `part`."""
        dataset = part.dataset
        return cls(
            display_name=dataset.display_name,
            layer=dataset.layer,
            arrow_schema=pa.schema(dataset.column_types).serialize().to_pybytes(),
            geometry_name=dataset.geometry_name,
            geometry_crs=dataset.crs.to_json() if dataset.crs else None,
            notices=dataset.notices,
            feature_id_column=dataset.feature_id_column,
            number_formats=dataset.number_formats,
            geo_columns=dataset.geo_columns,
            role_columns=part.column_mapping.columns,
            column_crs=part.column_mapping.crs.to_json(),
            decimal_comma=part.column_mapping.decimal_comma,
        )

    def to_part(self) -> PortfolioPart:
        """Return a part with these properties and no rows."""
        schema = pa.ipc.read_schema(pa.py_buffer(self.arrow_schema))
        dataset = Dataset(
            self.display_name,
            dict(zip(schema.names, schema.types, strict=True)),
            iter_batches=lambda: iter(()),
            row_count=0,
            geometry_name=self.geometry_name,
            crs=pyproj.CRS(self.geometry_crs) if self.geometry_crs else None,
            notices=self.notices,
            feature_id_column=self.feature_id_column,
            layer=self.layer,
            number_formats=self.number_formats,
            geo_columns=self.geo_columns,
        )
        mapping = ColumnMapping(self.role_columns, pyproj.CRS(self.column_crs), self.decimal_comma)
        return PortfolioPart(dataset, mapping)


class Manifest(BaseModel):
    """The metadata of a stored result.

    Attributes:
        library_version: The version that wrote it. The stored codes index that version's tables.
        record: How the rows were screened.
        view_options: The default arguments of `ScreeningOptions` for a view.
        parts: The inputs.
        part_indices: For each row group, the index of its part.
    """

    library_version: str
    record: RunRecord
    view_options: dict[str, Any]
    parts: list[StoredPart]
    part_indices: list[int]


def get_library_version() -> str:
    """Return the version of this library."""
    return version("tornado-hazard")


def collect_view_options(options: ScreeningOptions) -> dict[str, Any]:
    """Return the options that also apply to the views of a stored result, as JSON values."""
    output_crs = options.output_crs.to_json() if options.output_crs else None
    return {name: getattr(options, name) for name in _VIEW_OPTIONS} | {"output_crs": output_crs}
