"""Locate and read the source data that the builders use."""

from importlib import metadata
from pathlib import Path
from typing import Literal

import geopandas as gpd
import pandas as pd

from hazard.errors import HazardError

REPOSITORY_ROOT = Path(__file__).resolve().parents[2]
BUNDLED_PACK_DIRECTORY = REPOSITORY_ROOT / "data" / "hazard_data" / "pack"
_SOURCES_DIRECTORY = REPOSITORY_ROOT / "data" / "sources"


def read_source_table(name: str) -> pd.DataFrame:
    """Read `data/sources/{name}.csv`."""
    return pd.read_csv(_SOURCES_DIRECTORY / f"{name}.csv", encoding="utf-8")


def read_source_features(name: str) -> gpd.GeoDataFrame:
    """Read `data/sources/{name}.geojson`."""
    return gpd.read_file(_SOURCES_DIRECTORY / f"{name}.geojson")


def locate_census_shapefile(layer: Literal["state", "county"]) -> str:
    """Locate one of the Census Bureau's 1:500,000 cartographic boundary files.

    Args:
        layer: The boundaries to locate.

    Returns:
        The path of the shapefile in the plotly-geo package.

    Raises:
        HazardError: plotly-geo is not installed.
    """
    try:
        package = metadata.distribution("plotly-geo")
    except metadata.PackageNotFoundError as error:
        raise HazardError(
            'The Census boundaries (plotly-geo) are not installed. Run: pip install ".[layers]"'
        ) from error
    return str(package.locate_file(f"_plotly_geo/package_data/cb_2016_us_{layer}_500k.shp"))
