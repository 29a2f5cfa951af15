"""Creation of terrain sources from the `dem` and `land_cover` inputs."""

import os
from functools import lru_cache
from pathlib import Path

from hazard.errors import InputError
from hazard.site.terrain.declared_units import parse_user_unit_m
from hazard.site.terrain.dem import Dem, DemFile
from hazard.site.terrain.land_cover import LandCover, LandCoverFile
from hazard.site.terrain.raster import resolve_local_path
lazy from hazard.site.terrain.usgs import UsgsDem
lazy from hazard.site.terrain.worldcover import WorldCover

DemLike = str | os.PathLike[str] | Dem
LandCoverLike = str | os.PathLike[str] | LandCover


def open_dem(source: DemLike, unit: str | None = None) -> Dem:
    """Open a DEM.

    Args:
        source: A raster's path, an open DEM, or `usgs` for the online service.
        unit: The vertical unit, ft or m. None determines it from the data.

    Raises:
        InputError: The file is missing or is not a DEM, or `unit` is invalid.
    """
    if isinstance(source, Dem):
        return source
    if isinstance(source, str) and source.strip().lower() == "usgs":
        if parse_user_unit_m(unit) not in (None, 1.0):
            raise InputError(
                f"dem_unit is {unit}, but USGS elevations are in meters. Omit dem_unit.", "dem_unit"
            )
        return UsgsDem()
    return DemFile(resolve_local_path(source, "dem", "usgs"), unit)


def open_land_cover(source: LandCoverLike) -> LandCover:
    """Open land cover.

    Args:
        source: A raster's path, an open source, or `worldcover` for the online service.

    Raises:
        InputError: The file is missing, or has neither NLCD nor WorldCover classes.
    """
    if isinstance(source, LandCover):
        return source
    if isinstance(source, str) and source.strip().lower() == "worldcover":
        return WorldCover()
    path = resolve_local_path(source, "land_cover", "worldcover")
    return _open_file(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=8)
def _open_file(path: Path, modified_ns: int) -> LandCoverFile:
    """Cache the detected legend. `modified_ns` invalidates the entry if the file changes."""
    return LandCoverFile(path)
