"""Read the current counties and county equivalents."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from scripts.layers.sources import locate_census_shapefile, read_source_features

# Keyed by the Census Bureau's legal/statistical area description (LSAD) code.
_COUNTY_SUFFIXES = {"06": " County", "15": " Parish", "04": " Borough", "05": " Census Area"}
# The FIPS code prefixes of the 2016 counties that `counties_2023.geojson` replaces, by state.
_REPLACED_FIPS_PREFIXES = {"AK": "02261", "CT": "09"}


def read_counties() -> gpd.GeoDataFrame:
    """Read the detailed 2016 boundaries, with each later county cut from its predecessors' land.

    Returns:
        The columns `fips`, `name`, `state` and `geometry`, in order of FIPS code.
    """
    counties = _read_2016_counties()
    for state, successors in read_source_features("counties_2023").groupby("state"):
        is_replaced = counties.fips.str.startswith(_REPLACED_FIPS_PREFIXES[state])
        boundaries = _partition_land(counties[is_replaced].union_all(), successors.geometry.values)
        successors = gpd.GeoDataFrame(
            successors[["fips", "name", "state"]], geometry=boundaries, crs=counties.crs
        )
        counties = pd.concat([counties[~is_replaced], successors], ignore_index=True)
    return counties.sort_values("fips")


def _read_2016_counties() -> gpd.GeoDataFrame:
    states = gpd.read_file(locate_census_shapefile("state"), encoding="utf-8")
    counties = gpd.read_file(locate_census_shapefile("county"), encoding="utf-8")
    columns = {
        "fips": counties.GEOID,
        "name": counties.NAME + counties.LSAD.map(_COUNTY_SUFFIXES).fillna(""),
        "state": counties.STATEFP.map(states.set_index("STATEFP").STUSPS),
    }
    return gpd.GeoDataFrame(columns, geometry=counties.geometry)


def _partition_land(
    land: shapely.Geometry, coarse_boundaries: NDArray[np.object_]
) -> list[shapely.Geometry]:
    """Split `land` along `coarse_boundaries`. Land outside all of them joins the nearest one."""
    linework = shapely.union_all([land.boundary, *shapely.boundary(coarse_boundaries)])
    faces = shapely.get_parts(shapely.polygonize([linework]))
    faces = faces[shapely.contains(land, shapely.point_on_surface(faces))]
    owner_indexes = shapely.STRtree(coarse_boundaries).nearest(shapely.point_on_surface(faces))
    return [
        shapely.union_all(faces[owner_indexes == index]) for index in range(len(coarse_boundaries))
    ]
