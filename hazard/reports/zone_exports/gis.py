"""Export zones as GeoJSON or GeoPackage: in WGS 84 if georeferenced, or else in plan coordinates."""

import json
import tempfile
from pathlib import Path
from typing import Any

import pyarrow as pa
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from hazard.building.geometry.local_projection import from_local_ft
from hazard.io.atomic_output import translate_write_errors
from hazard.io.geometry.wkb import list_type_codes
from hazard.reports.calculation.tables import group_pairs
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.zone_exports.features import (
    build_attributes,
    list_cladding_features,
    list_envelope_features,
)
from hazard.results import BuildingPlan, Calculation
lazy from hazard.io.geopackage.layer_writer import write_layer

# The file declares this CRS, so that no reader interprets plan coordinates as degrees.
_LOCAL_CRS_WKT = 'LOCAL_CS["Building plan",UNIT[{unit}],AXIS["X",EAST],AXIS["Y",NORTH]]'
_NUMERIC_SUFFIXES = ("_psf", "_pa", "_ft", "_m", "_ft2", "_m2")


def _get_local_crs(plan: BuildingPlan, si: bool) -> str | None:
    """Return the WKT of the plan's coordinate system, or None if the plan is georeferenced."""
    if plan.origin_lat is not None:
        return None
    return _LOCAL_CRS_WKT.format(unit='"metre",1' if si else '"foot",0.3048')


def _transform_geometry(geometry: BaseGeometry, plan: BuildingPlan, si: bool) -> BaseGeometry:
    if plan.origin_lat is None or plan.origin_lon is None:
        units_per_ft = UnitFormatter(si).convert_value(1, "ft")
        return shapely.transform(geometry, lambda xy: (xy * units_per_ft).round(6))
    east_north = affinity.rotate(geometry, plan.x_axis_deg or 0.0, (0, 0))
    return from_local_ft(east_north, plan.origin_lat, plan.origin_lon)


def _build_records(result: Calculation, plan: BuildingPlan, si: bool) -> list[dict[str, Any]]:
    """Return one record per zone, all with the same columns and counterclockwise exterior rings."""
    features = list_cladding_features(result) + list_envelope_features(result)
    all_attributes = [build_attributes(feature, result, si) for feature in features]
    # The feature with the most attributes sets the column order.
    null_record = dict.fromkeys(
        name for attributes in sorted(all_attributes, key=len, reverse=True) for name in attributes
    )
    records = []
    for feature, attributes in zip(features, all_attributes, strict=True):
        geometry = shapely.orient_polygons(_transform_geometry(feature.geometry, plan, si))
        records.append({**null_record, **attributes, "geometry": geometry})
    return records


def export_geojson(result: Calculation, plan: BuildingPlan, si: bool) -> bytes:
    """Export the zones of `result` as one GeoJSON feature collection, in SI units if `si`."""
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if crs := _get_local_crs(plan, si):
        collection["crs"] = {"type": "name", "properties": {"name": crs}}
    features = []
    for record in _build_records(result, plan, si):
        geometry = record.pop("geometry").__geo_interface__
        features.append({"type": "Feature", "geometry": geometry, "properties": record})
    collection["features"] = features
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()


def _build_column(name: str, values: list[Any]) -> pa.Array:
    """Build an array that has a concrete type even if every value is null."""
    column = pa.array(values, pa.float64() if name.endswith(_NUMERIC_SUFFIXES) else None)
    return column.cast(pa.string()) if column.type == pa.null() else column


def _build_batch(records: list[dict[str, Any]]) -> pa.RecordBatch:
    columns = {
        name: _build_column(name, [record[name] for record in records])
        for name in records[0]
        if name != "geometry"
    }
    columns["geom"] = pa.array([record["geometry"].wkb for record in records])
    return pa.RecordBatch.from_pydict(columns)


def export_geopackage(result: Calculation, plan: BuildingPlan, si: bool) -> bytes:
    """Export the zones of `result` as a GeoPackage, in SI units if `si`.

    Each surface has its own layer, because a layer cannot mix polygons and lines.
    """
    records_by_layer = group_pairs(
        (f"{record['surface']}_zones", record) for record in _build_records(result, plan, si)
    )
    with (
        translate_write_errors(Path(tempfile.gettempdir(), "zones.gpkg")),
        tempfile.TemporaryDirectory() as temporary_directory,
    ):
        path = Path(temporary_directory) / "zones.gpkg"
        for layer_name, records in records_by_layer.items():
            batch = _build_batch(records)
            write_layer(
                path,
                layer_name,
                batch.schema,
                [batch],
                geometry_name="geom",
                shape_codes=set(list_type_codes(batch["geom"]).tolist()),
                crs=_get_local_crs(plan, si) or "EPSG:4326",
            )
        return path.read_bytes()
