"""Build the basic wind speed grids from the digitized contours and point values."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.speed_maps.builder.contours import (
    build_land_area,
    extend_contour_ends,
    interpolate_speeds,
)
from hazard.speed_maps.builder.raster_grid import ALBERS, Float64Array, RasterGrid, project_geometry

V_GRID = RasterGrid(west=-125.2, south=24.2, east=-66.6, north=49.8, cell_size=0.02)
V_TOLERANCE_MPH = 2.0

# The western Aleutians get longitudes below -180, so that one grid covers the whole state.
ALASKA_GRID = RasterGrid(west=-188.0, south=50.8, east=-129.6, north=71.8, cell_size=0.04)
ALASKA_ALBERS = pyproj.Proj("EPSG:3338")
ALASKA_TOLERANCE_MPH = 4.0

_MARGIN_CELLS = 4


class IslandInset(NamedTuple):
    """Islands for which Figure 26.5-1 gives one speed for each of Risk Categories I to IV."""

    grid: RasterGrid
    v_mph: tuple[int, int, int, int]


ISLAND_INSETS = {
    "marianas": IslandInset(RasterGrid(144, 13, 147, 21, cell_size=1), (180, 195, 210, 220)),
    "samoa": IslandInset(RasterGrid(-172, -15, -168, -10, cell_size=1), (150, 160, 170, 180)),
}


def build_wind_grids(
    contours: gpd.GeoDataFrame,
    outline: shapely.Geometry,
    grid: RasterGrid,
    projection: pyproj.Proj = ALBERS,
) -> Float64Array:
    """Interpolate the contours of Figures 26.5-1A to D onto a grid.

    Args:
        contours: Lines and points in degrees, with the columns `risk_category` and `v_mph`.
        outline: The land to cover, in degrees.
        grid: The output grid, in degrees.
        projection: The projection in which to interpolate.

    Returns:
        V in mph, with the shape (risk category, row, column). Cells away from `outline` are NaN.
    """
    is_covered = grid.rasterize_mask(_unwrap_longitudes(outline), _MARGIN_CELLS)
    lon, lat = grid.compute_cell_centers()
    x, y = projection(lon[is_covered], lat[is_covered])
    land = build_land_area(outline, projection)
    v_mph = np.full((len(RISK_CATEGORIES), *grid.shape), np.nan)
    for category_v_mph, risk_category in zip(v_mph, RISK_CATEGORIES, strict=True):
        category_contours = contours[contours.risk_category == risk_category]
        geometries = [
            extend_contour_ends(project_geometry(geometry, projection), land)
            for geometry in category_contours.geometry
        ]
        contour_speeds_mph = category_contours.v_mph.to_numpy(float)
        category_v_mph[is_covered] = interpolate_speeds(geometries, contour_speeds_mph, land, x, y)
    # The printed contours of adjacent categories sometimes cross, but V must not decrease.
    return np.maximum.accumulate(v_mph).round(1)


def _unwrap_longitudes(geometry: shapely.Geometry) -> shapely.Geometry:
    """Subtract 360° from longitudes in the eastern hemisphere."""
    return shapely.transform(
        geometry, lambda lon, lat: (np.where(lon > 0, lon - 360, lon), lat), interleaved=False
    )
