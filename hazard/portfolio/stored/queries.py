"""Read features, map points and distinct values from a stored result, as JSON values."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hazard.assessment.messages import OUTLOOKS
from hazard.io.formats import WRITERS
from hazard.portfolio.job import ScreeningJob
from hazard.portfolio.screened_rows import (
    EXACT_INPUTS,
    NAME,
    ROW_NUMBER,
    RowIndices,
    get_result_key,
)
from hazard.portfolio.selection.columns import encode_texts
from hazard.portfolio.stored.result_file import ResultFile
from hazard.portfolio.stored.view import ResultView, create_view_options, read_rows_by_id

_MAX_POINTS = 250_000
_POINT_DECIMALS = 5  # about 1 m


def read_features(file: ResultFile, ids: RowIndices) -> list[dict[str, Any]]:
    """Return the rows with `ids` as GeoJSON features in WGS 84, in that order."""
    options = create_view_options(file, {})
    options.output_crs = None
    job = ScreeningJob.create(file.parts, "geojson", options)
    batches = []
    members: list[dict[str, Any]] = []
    for group, group_ids, columns in read_rows_by_id(file, ids):
        part = file.get_part(group)
        batches.append(job.build_output_batch(part, columns))
        members += pa.table(
            {
                "id": group_ids,
                "input": pa.repeat(part.dataset.display_name, len(group_ids)),
                "input_row": columns[ROW_NUMBER],
                "name": columns[NAME],
                "site": columns[EXACT_INPUTS],
            }
        ).to_pylist()
    with tempfile.TemporaryDirectory(prefix="hazard-") as directory:
        path = Path(directory, "page.geojson")
        WRITERS["geojson"](path, job.output_plan.specification, iter(batches))
        features = json.loads(path.read_bytes())["features"]
    features_by_id = {
        extra["id"]: feature | extra for feature, extra in zip(features, members, strict=True)
    }
    return [features_by_id[row_id] for row_id in ids.tolist()]


def list_points(view: ResultView) -> dict[str, Any]:
    """Return the ID, the location and the outlook of each located row of a view, by column."""
    keys = [get_result_key(field) for field in ("site_lon", "site_lat", "outlook")]
    points: dict[str, list[Any]] = {"id": [], "lon": [], "lat": [], "outlook": []}
    selected_ids = view.list_ids()
    step = math.ceil(len(selected_ids) / _MAX_POINTS) or 1
    for _, ids, columns in read_rows_by_id(view.file, selected_ids[::step], keys):
        lon, lat, outlooks = (columns[key] for key in keys)
        is_located = lon.is_valid().to_numpy(False)
        points["id"] += ids[is_located].tolist()
        points["lon"] += lon.to_numpy(False)[is_located].round(_POINT_DECIMALS).tolist()
        points["lat"] += lat.to_numpy(False)[is_located].round(_POINT_DECIMALS).tolist()
        codes = pc.index_in(outlooks, pa.array(OUTLOOKS))
        points["outlook"] += codes.to_numpy(False)[is_located].tolist()
    return points | {"outlooks": list(OUTLOOKS), "step": step}


def count_values(view: ResultView, column_name: str, limit: int) -> dict[str, Any]:
    """Return a column's most frequent values in a view, each with its commonest spelling."""
    key = view.job.selection.catalog.find_column(column_name, "column").key
    tables = [pa.schema({"value": pa.string(), "count": pa.int64()}).empty_table()]
    for _, _, columns in view.iter_columns([key]):
        texts, indices = encode_texts(columns[key])
        counts = np.bincount(indices, minlength=len(texts))
        tables.append(pa.table({"value": texts, "count": counts}).filter(counts > 0))
    order = [("count", "descending"), ("value", "ascending")]
    spellings = pa.concat_tables(tables).group_by("value").aggregate([("count", "sum")])
    spellings = spellings.rename_columns({"count_sum": "count"}).sort_by(order)
    values = (
        spellings.append_column("lowercase", pc.utf8_lower(spellings["value"]))
        .group_by("lowercase", use_threads=False)  # which `first` requires
        .aggregate([("value", "first"), ("count", "sum")])
        .rename_columns({"value_first": "value", "count_sum": "count"})
        .select(["value", "count"])
    )
    return {"values": values.sort_by(order)[:limit].to_pylist(), "distinct_count": len(values)}
