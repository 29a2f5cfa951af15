"""The query and response types of the job routes."""

from datetime import datetime
from typing import Annotated, Any, Literal, TypedDict

from pydantic import BaseModel, Field

import hazard
from hazard_api.models.geojson import GeoJsonGeometry
from hazard_api.models.problems import Problem
from hazard_api.models.requests import OutputFormat, RowSelectionInputs
from hazard_api.models.result_types import create_object_type, derive_object_type

JobStatus = Literal["queued", "running", "succeeded", "failed"]

_MAX_PAGE_ROWS = 10_000


class SelectionQuery(RowSelectionInputs):
    """The rows of a job's result to use, and their order."""

    search: str | None = Field(
        None, max_length=200, description="Keep the rows whose name has each of these words."
    )
    bbox: str | None = Field(
        None, description="Keep the rows located in `west,south,east,north`, in degrees."
    )


class RowsQuery(SelectionQuery):
    """A page of the selected rows."""

    limit: int = Field(100, ge=1, le=_MAX_PAGE_ROWS, description="The number of rows in the page.")
    offset: int = Field(0, ge=0, le=2**53, description="The number of selected rows to skip.")


class ResultQuery(SelectionQuery):
    """The selected rows, as a file."""

    format: OutputFormat | None = Field(None, description="The default is the job's `format`.")


ScreenSummaryResponse = derive_object_type("ScreenSummary", hazard.ScreenSummary, map_points=None)


class JobProgress(BaseModel):
    """The number of rows read so far, and the expected total once the files have been opened."""

    rows: int
    total_rows: int | None


class JobColumn(TypedDict):
    """A column of the result, with its result `field`, or the `role` of an input column."""

    name: str
    field: str | None
    role: str | None
    is_numeric: bool


class Job(BaseModel):
    """A screening job. `summary` and `columns` are null unless it succeeded."""

    job_id: str
    status: JobStatus
    progress: JobProgress
    created_at: datetime
    expires_at: datetime | None = Field(description="Null until the job has finished.")
    summary: ScreenSummaryResponse | None  # type: ignore[valid-type]
    columns: list[JobColumn] | None
    error: Problem | None = Field(description="The cause, if the job failed.")


_RowFeature = create_object_type(
    "RowFeature",
    {
        "type": Literal["Feature"],
        "id": Annotated[int, Field(description="The row's index in the stored result.")],
        "geometry": Annotated[GeoJsonGeometry | None, Field(description="In WGS 84.")],
        "properties": Annotated[dict[str, Any], Field(description="The input and result columns.")],
        "input": Annotated[str, Field(description="The name of the row's file or worksheet.")],
        "input_row": Annotated[int, Field(description="1 is the first data row of `input`.")],
        "name": str | None,
        "site": Annotated[dict[str, Any], Field(description="The inputs read from the row.")],
    },
)
RowFeatureCollection = create_object_type(
    "RowFeatures",
    {
        "type": Literal["FeatureCollection"],
        "features": list[_RowFeature],  # type: ignore[valid-type]
        "numberMatched": Annotated[int, Field(description="The number of rows in all pages.")],
        "numberReturned": int,
    },
)
