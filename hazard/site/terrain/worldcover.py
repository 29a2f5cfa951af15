"""Land cover from the public tiles of ESA WorldCover."""

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import FloatArray
from hazard.io.http import get_service_client
from hazard.site.terrain.land_cover import CoverSample, LandCover, sample_classes
from hazard.site.terrain.legends import WORLDCOVER, WORLDCOVER_WATER
from hazard.site.terrain.raster import compute_degrees_per_m
from hazard.site.terrain.remote_tiff import open_remote_tiff
from hazard.site.terrain.tiff_response import open_tiff_response

DEFAULT_URL = "https://esa-worldcover.s3.eu-central-1.amazonaws.com/v200/2021/map"
_TILE_DEG = 3

_TileOrigin = tuple[int, int]  # the latitude and longitude of a tile's southwest corner


class WorldCover(LandCover):
    """The online land cover `worldcover`."""

    name = "ESA WorldCover 2021"
    legend = WORLDCOVER

    def sample(
        self, lat: FloatArray, lon: FloatArray, offsets_m: NDArray[np.float32]
    ) -> CoverSample:
        """Sample the land cover at `offsets_m` from each site, from the cache or the server.

        Raises:
            ServiceError: A request fails, or a tile is invalid.
        """
        service = get_service_client(
            "The ESA WorldCover server", "HAZARD_WORLDCOVER_URL", DEFAULT_URL
        )
        classes = np.zeros((len(lat), offsets_m.shape[1]), np.uint8)
        cell_m = np.full(len(lat), np.nan)
        site_tiles = np.column_stack(_compute_tile_origins(lat, lon))
        radius_m = float(np.hypot(*offsets_m).max())
        for tile, rows in _group_rows_by_tile(lat, lon, radius_m).items():
            with open_remote_tiff(service, _format_file_name(tile)) as remote:
                if not remote.header:  # Open ocean has no tiles.
                    for row in rows:
                        classes[row, _is_in_tile(tile, lat[row], lon[row], offsets_m)] = (
                            WORLDCOVER_WATER
                        )
                    continue
                with open_tiff_response(remote.header) as dataset:
                    sample = sample_classes(
                        dataset, lat[rows], lon[rows], offsets_m, remote.read_window
                    )
            classes[rows] = np.maximum(classes[rows], sample.classes)
            # A site whose tile is missing keeps NaN. Otherwise a wrong URL would give all water.
            contains_site = (site_tiles[rows] == tile).all(axis=1)
            cell_m[rows] = np.where(contains_site, sample.cell_m, cell_m[rows])
        return CoverSample(classes, cell_m)


def _compute_tile_origins(
    lat: FloatArray, lon: FloatArray
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    wrapped_lon = (lon + 180) % 360 - 180
    south = lat // _TILE_DEG * _TILE_DEG
    west = wrapped_lon // _TILE_DEG * _TILE_DEG
    return south.astype(np.intp), west.astype(np.intp)


def _group_rows_by_tile(
    lat: FloatArray, lon: FloatArray, radius_m: float
) -> dict[_TileOrigin, list[int]]:
    """List the sites within `radius_m` of each tile."""
    east_deg, north_deg = (radius_m * deg_per_m for deg_per_m in compute_degrees_per_m(lat))
    tiles: dict[_TileOrigin, set[int]] = {}
    for north_sign, east_sign in ((-1, -1), (-1, 1), (1, -1), (1, 1), (0, 0)):
        south, west = _compute_tile_origins(
            lat + north_sign * north_deg, lon + east_sign * east_deg
        )
        for row, tile in enumerate(zip(south.tolist(), west.tolist(), strict=True)):
            tiles.setdefault(tile, set()).add(row)
    return {tile: sorted(rows) for tile, rows in tiles.items()}


def _is_in_tile(
    tile: _TileOrigin, lat: float, lon: float, offsets_m: NDArray[np.float32]
) -> NDArray[np.bool_]:
    lon_deg_per_m, lat_deg_per_m = compute_degrees_per_m(np.array(lat))
    south, west = _compute_tile_origins(
        lat + lat_deg_per_m * offsets_m[1], lon + lon_deg_per_m * offsets_m[0]
    )
    return (south == tile[0]) & (west == tile[1])


def _format_file_name(tile: _TileOrigin) -> str:
    south, west = tile
    lat_hemisphere = "S" if south < 0 else "N"
    lon_hemisphere = "W" if west < 0 else "E"
    origin = f"{lat_hemisphere}{abs(south):02}{lon_hemisphere}{abs(west):03}"
    return f"ESA_WorldCover_10m_2021_v200_{origin}_Map.tif"
