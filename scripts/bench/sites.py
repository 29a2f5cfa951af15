"""Generate reproducible random sites and footprints in the conterminous US."""

import geopandas
import numpy as np
import pandas as pd
import shapely

from hazard.speed_maps.boundaries import is_on_us_land

# An L-shaped plan with a bay, of about 11,000 ft².
_PLAN_VERTICES_DEG = 1e-4 * np.array(
    [(0, 0), (4, 0), (4, 2), (3, 2), (3, 2.5), (2, 2.5), (2, 4), (0, 4), (0, 0)]
)


def generate_sites(count: int, seed: int = 0) -> pd.DataFrame:
    """Generate sites in no spatial order.

    Args:
        count: The number of sites.
        seed: The random seed. Tables of equal `count` and different seeds share no IDs.

    Returns:
        A table with the columns `id`, `name`, `lat` and `lon`.
    """
    candidate_count = 2 * count + 100  # over half of the bounding box is in the US
    rng = np.random.default_rng(seed)
    lat, lon = rng.uniform((25, -125), (49, -67), (candidate_count, 2)).round(6).T
    indexes = np.flatnonzero(is_on_us_land(lat, lon))[:count]
    ids = np.arange(count) + seed * count
    names = "Building " + pd.Series(ids).astype(str)
    return pd.DataFrame({"id": ids, "name": names, "lat": lat[indexes], "lon": lon[indexes]})


def build_footprints(sites: pd.DataFrame) -> np.ndarray:
    """Return a randomly scaled polygon at the `lat` and `lon` of each site."""
    scales = np.random.default_rng(0).uniform(0.5, 3, (len(sites), 1, 2))
    origins_deg = sites[["lon", "lat"]].to_numpy()[:, None]
    return shapely.polygons(origins_deg + _PLAN_VERTICES_DEG * scales)


def generate_footprints(count: int, seed: int = 0) -> geopandas.GeoDataFrame:
    """Generate a randomly scaled footprint, with an `id` and a `name`, at each random site."""
    sites = generate_sites(count, seed)
    return geopandas.GeoDataFrame(sites[["id", "name"]], geometry=build_footprints(sites), crs=4326)
