"""Read each row's location from its geometry, or else from its coordinate columns."""

import re
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyproj
import shapely
from numpy.typing import NDArray

from hazard.array_types import MISSING, FloatArray
from hazard.assessment.codes import AeBasis, LocationMethod
from hazard.assessment.sites import Sites
from hazard.errors import InputError
from hazard.io import value_parsing
from hazard.io.geometry.crs import to_lon_lat
from hazard.io.geometry.types import GeometryArray
from hazard.io.tables.batch import Batch
from hazard.notices import location as location_notices
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.row_parsing.cells import RowSelection, parse_distinct, read_numbers
from hazard.portfolio.row_parsing.geometries import read_geometries
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.site.footprints import effective_area
from hazard.site.footprints.hulls import measure_hulls
from hazard.site.geocoding.coordinates import extract_lat_lon, parse_coordinate
from hazard.text import quote_value

_DEGREE_RANGE = (-360, 360)
_PROJECTED_RANGE = (-998, 1e9)  # excludes nodata values such as -999


class FootprintGroup(NamedTuple):
    """The footprint polygons from one geometry column, and their row indices."""

    rows: NDArray[np.intp]
    polygons: GeometryArray
    crs: pyproj.CRS


@dataclass
class RowGeometries:
    """The geometries that were parsed from a batch.

    Attributes:
        footprint_column: The parsed `footprint` column, or None if there is none.
        footprints: The geometries that determined a row's effective plan area.
    """

    footprint_column: GeometryArray | None = None
    footprints: list[FootprintGroup] = field(default_factory=list)


def read_locations(
    batch: Batch, mapping: ColumnMapping, sites: Sites, errors: RowErrors
) -> RowGeometries:
    """Set each site's location, and its effective plan area if it has a footprint.

    Args:
        batch: The rows.
        mapping: The role of each column.
        sites: The sites, which are updated.
        errors: Receives the error of each row with an invalid location.

    Returns:
        The parsed geometries.
    """
    return _LocationReader(batch, mapping, sites, errors).read_all()


@dataclass
class _LocationReader:
    batch: Batch
    mapping: ColumnMapping
    sites: Sites
    errors: RowErrors
    geometries: RowGeometries = field(default_factory=RowGeometries)

    def read_all(self) -> RowGeometries:
        batch = self.batch
        if batch.geometry is not None and batch.crs is not None:
            geometries = batch.geometry
            if isinstance(geometries, pa.Array):
                geometries = read_geometries(geometries, batch.crs, self.errors)
            self._apply_geometries(geometries, batch.crs)
        if "footprint" in self.mapping.columns:
            column = batch.columns[self.mapping.columns["footprint"]]
            geometries = read_geometries(column, self.mapping.crs, self.errors)
            self.geometries.footprint_column = geometries
            self._apply_geometries(geometries, self.mapping.crs)
        readers = {"lat": self._read_lat_lon, "x": self._read_x_y, "coordinates": self._read_pairs}
        for role, read_coordinates in readers.items():
            if role not in self.mapping.columns:
                continue
            # An invalid location is an error: it is never replaced by a less precise one.
            needs_location = np.isnan(self.sites.lat) & (self.errors.codes == MISSING)
            if needs_location.any():
                rows = slice(None) if needs_location.all() else np.flatnonzero(needs_location)
                self._set_coordinates(rows, *read_coordinates(rows))
        return self.geometries

    def _get_cells(self, role: str, rows: RowSelection) -> pa.Array:
        column = self.batch.columns[self.mapping.columns[role]]
        return column if isinstance(rows, slice) else column.take(rows)

    def _set_coordinates(self, rows: RowSelection, lat: FloatArray, lon: FloatArray) -> None:
        sites = self.sites
        # Geocoders and databases write 0, 0 for a missing location.
        is_unusable = (np.isnan(lat) != np.isnan(lon)) | ((lat == 0) & (lon == 0))
        if is_unusable.any():
            lat = np.where(is_unusable, np.nan, lat)
            lon = np.where(is_unusable, np.nan, lon)
            if self.mapping.columns.keys() & {"address", "city", "zip"}:
                unusable_rows = np.arange(len(sites))[rows][is_unusable]
                sites.notices.add(location_notices.UNUSABLE_COORDINATES, unusable_rows)
        sites.lat[rows] = lat
        sites.lon[rows] = lon
        sites.location_method[rows] = LocationMethod.COORDINATES

    def _read_lat_lon(self, rows: RowSelection) -> tuple[FloatArray, FloatArray]:
        def read_axis(role: str) -> FloatArray:
            parse = partial(parse_coordinate, field=role)
            return read_numbers(
                self._get_cells(role, rows), parse, _DEGREE_RANGE, self.errors, rows
            )

        return read_axis("lat"), read_axis("lon")

    def _read_x_y(self, rows: RowSelection) -> tuple[FloatArray, FloatArray]:
        crs = self.mapping.crs
        parse = parse_coordinate if crs.is_geographic else value_parsing.parse_number
        valid_range = _DEGREE_RANGE if crs.is_geographic else _PROJECTED_RANGE

        def read_axis(role: str, error_field: str) -> FloatArray:
            cells = self._get_cells(role, rows)
            return read_numbers(
                cells, partial(parse, field=error_field), valid_range, self.errors, rows
            )

        x = read_axis("x", "lon")
        y = read_axis("y", "lat")
        lon, lat = to_lon_lat(x, y, crs)
        is_missing = np.isnan(x + y) | ((x == 0) & (y == 0))
        return np.where(is_missing, np.nan, lat), np.where(is_missing, np.nan, lon)

    def _read_pairs(self, rows: RowSelection) -> tuple[FloatArray, FloatArray]:
        # An unreadable cell is an error only if this column is the primary source of locations.
        is_fallback = "lat" in self.mapping.columns or self.batch.geometry is not None
        parse = extract_lat_lon if is_fallback else _parse_coordinate_pair
        pairs, indices = parse_distinct(
            self._get_cells("coordinates", rows), parse, self.errors, rows
        )
        lat, lon = np.array([pair or (np.nan, np.nan) for pair in pairs])[indices].T
        return lat, lon

    def _apply_geometries(self, geometries: GeometryArray, crs: pyproj.CRS) -> None:
        type_ids = shapely.get_type_id(geometries)
        is_point = type_ids == shapely.GeometryType.POINT
        rows = np.flatnonzero(is_point & np.isnan(self.sites.lat))
        if len(rows):
            points = geometries if len(rows) == len(geometries) else geometries[rows]
            x, y, _, _ = shapely.bounds(points).T
            lon, lat = to_lon_lat(x, y, crs)
            is_empty = np.isnan(x)
            self._set_coordinates(
                rows, np.where(is_empty, np.nan, lat), np.where(is_empty, np.nan, lon)
            )

        has_extent = type_ids > shapely.GeometryType.POINT
        rows = np.flatnonzero(has_extent & (self.sites.location_method != LocationMethod.FOOTPRINT))
        rows = rows[~shapely.is_empty(geometries[rows])]
        if len(rows):
            self._apply_footprints(rows, geometries[rows], crs)

    def _apply_footprints(
        self, rows: NDArray[np.intp], geometries: GeometryArray, crs: pyproj.CRS
    ) -> None:
        sites = self.sites
        hulls = measure_hulls(geometries, crs)
        is_degenerate = (hulls.area_ft2 == 0) & (shapely.get_dimensions(geometries) == 2)
        is_finite = np.isfinite(hulls.lat + hulls.lon)
        for is_invalid, message in (
            (hulls.too_large, effective_area.TOO_LARGE_MESSAGE),
            (~is_finite, effective_area.INVALID_COORDINATES_MESSAGE),
            (is_degenerate, effective_area.NO_AREA_MESSAGE),
        ):
            self.errors.add_errors(rows[is_invalid], InputError(message, "footprint"))
        is_valid = is_finite & ~hulls.too_large
        self._set_coordinates(rows[is_valid], hulls.lat[is_valid], hulls.lon[is_valid])
        sites.notices.add(location_notices.COORDINATES_SWAPPED, rows[hulls.swapped])

        has_area = is_valid & (hulls.area_ft2 > 0)
        footprint_rows = rows[has_area]
        sites.location_method[footprint_rows] = LocationMethod.FOOTPRINT
        sites.ae_ft2[footprint_rows] = hulls.area_ft2[has_area]
        sites.ae_basis[footprint_rows] = AeBasis.FOOTPRINT
        self.geometries.footprints.append(FootprintGroup(footprint_rows, geometries[has_area], crs))


def _parse_coordinate_pair(value: object) -> tuple[float, float] | None:
    pair = extract_lat_lon(value)
    text = value_parsing.clean_text(value)
    # Open data portals write only the address in a cell that they could not geocode.
    if pair or text is None or re.search(r"[A-Za-z]{2},? +\d{5}|, *[A-Z]{2}\b|^{", text):
        return pair
    raise InputError(
        f"Cannot parse {quote_value(value)} as coordinates. Use the form 36.15, -95.99, or an MGRS "
        "reference with a precision of 100 m or better.",
        "lat",
    )
