"""Synthetic DEMs and land cover, georeferenced by geodesics independently of the product."""

import math

import numpy as np
import pyproj
import rasterio
from rasterio.transform import from_origin
from scipy.interpolate import RectBivariateSpline

LAT, LON = 38.5, -97.5
FT = 0.3048
UTM, DEGREES, ALBERS, MERCATOR, KANSAS_FT = (f"EPSG:{n}" for n in (32614, 4326, 5070, 3857, 3419))
EARTH = pyproj.Geod(ellps="WGS84")

# Height as a fraction of H, at u = distance / Lh from the crest: 1 at u = 0, and 0.5 at u = 1.
CURVES = {
    "bell": lambda u: 0.5 ** (u**2),
    "cosine": lambda u: np.cos(np.pi / 4 * np.minimum(u, 2)) ** 2,
    "straight": lambda u: np.maximum(1 - u / 2, 0),
    "dome": lambda u: np.maximum(1 - u**2 / 2, 0),
    "witch": lambda u: 1 / (1 + u**2),
}
# Figure 26.8-1: K1/(H/Lh) in Exposures B, C and D; gamma; mu downwind.
KZT_PARAMETERS = {
    "ridge": ((1.30, 1.45, 1.55), 3, 1.5),
    "escarpment": ((0.75, 0.85, 0.95), 2.5, 4),
    "hill": ((0.95, 1.05, 1.15), 4, 1.5),
}


def compute_expected_kzt(shape, h_ft, lh_ft, x_ft=0, z_ft=30, exposure="C"):
    """Compute the expected Kzt from Figure 26.8-1."""
    k1_factors, gamma, mu = KZT_PARAMETERS[shape]
    lh_ft = max(lh_ft, 2 * h_ft)
    k1 = k1_factors["BCD".index(exposure)] * h_ft / lh_ft
    k2 = max(0, 1 - abs(x_ft) / (lh_ft * (mu if x_ft > 0 else 1.5)))
    return (1 + k1 * k2 * math.exp(-gamma * z_ft / lh_ft)) ** 2


def project_onto_bearing(bearing_deg, east_ft, north_ft):
    angle = math.radians(bearing_deg)
    return east_ft * math.sin(angle) + north_ft * math.cos(angle)


def build_landform(shape, h_ft, lh_ft, x_ft=0, wind_deg=270, curve="bell", base_ft=1000):
    """Build an elevation function in feet, with the site `x_ft` downwind of the crest."""

    def compute_elevations_ft(east_ft, north_ft):
        upwind_ft = project_onto_bearing(wind_deg, east_ft, north_ft) - x_ft
        distance_ft = {
            "ridge": abs(upwind_ft),
            "escarpment": np.maximum(upwind_ft, 0),
            "hill": np.hypot(upwind_ft, project_onto_bearing(wind_deg + 90, east_ft, north_ft)),
        }[shape]
        return base_ft + h_ft * CURVES[curve](distance_ft / lh_ft)

    return compute_elevations_ft


def build_shore(distance_ft, bearing_deg=90, land=42, water=11, width_ft=math.inf):
    """Build a land cover function with water from `distance_ft` toward `bearing_deg`."""

    def compute_classes(east_ft, north_ft):
        offshore_ft = project_onto_bearing(bearing_deg, east_ft, north_ft) - distance_ft
        return np.where((offshore_ft > 0) & (offshore_ft < width_ft), water, land)

    return compute_classes


def offset_location(east_ft, north_ft, lat=LAT, lon=LON):
    """Return the (lat, lon) at an offset from the site."""
    bearing_deg = math.degrees(math.atan2(east_ft, north_ft))
    return EARTH.fwd(lon, lat, bearing_deg, math.hypot(east_ft, north_ft) * FT)[1::-1]


def compute_cell_offsets_ft(lat, lon, crs, transform, shape):
    """Compute each cell's east and north offset from a site, by splines through a 9 x 9 grid."""
    rows, columns = (np.linspace(0, size, 9) for size in shape)
    column, row = np.meshgrid(columns, rows)
    a, b, c, d, e, f = transform[:6]
    to_wgs84 = pyproj.Transformer.from_crs(pyproj.CRS(crs).to_2d(), DEGREES, always_xy=True)
    lons, lats = to_wgs84.transform(a * column + b * row + c, d * column + e * row + f)
    bearing, _, distance_m = EARTH.inv(np.full_like(lons, lon), np.full_like(lats, lat), lons, lats)
    centers = [np.arange(size) + 0.5 for size in shape]
    return [
        RectBivariateSpline(rows, columns, component(np.radians(bearing)) * distance_m / FT)(
            *centers
        )
        for component in (np.sin, np.cos)
    ]


def write_raster(
    path, values, crs, cell_m, radius_ft, dtype, lat=LAT, lon=LON, band=None, **options
):
    """Write `values(east_ft, north_ft)` around a site. `band` holds attributes such as `units`."""
    from_wgs84 = pyproj.Transformer.from_crs(DEGREES, pyproj.CRS(crs).to_2d(), always_xy=True)
    x, y = from_wgs84.transform(lon, lat)
    cell = math.dist((x, y), from_wgs84.transform(*offset_location(0, cell_m / FT, lat, lon)[::-1]))
    aspect_ratio = 1 / math.cos(math.radians(lat)) if pyproj.CRS(crs).is_geographic else 1
    shape = [2 * math.ceil(radius_ft * FT / cell_m * factor) for factor in (1, aspect_ratio)]
    # The site is at neither a cell's center nor its corner.
    west, north = x - (shape[1] / 2 + 0.3) * cell, y + (shape[0] / 2 + 0.2) * cell
    transform = from_origin(west, north, cell, cell)
    cells = np.broadcast_to(
        values(*compute_cell_offsets_ft(lat, lon, crs, transform, shape)), shape
    )
    profile = {"crs": crs, "transform": transform, "dtype": dtype, **options}
    with rasterio.open(path, "w", "GTiff", *shape[::-1], 1, **profile) as raster:
        raster.write((cells.round() if "int" in dtype else cells).astype(dtype), 1)
        for name, value in (band or {}).items():
            setattr(raster, name, [value])
    return path


def write_dem(
    path, surface, crs=UTM, cell_m=10, radius_ft=8000, per_ft=FT, noise_ft=0, seed=1, **options
):
    def compute_values(east_ft, north_ft):
        noise = np.random.default_rng(seed).normal(0, noise_ft, east_ft.shape)
        return (surface(east_ft, north_ft) + noise) * per_ft

    defaults = {"dtype": "float32", "band": {"units": "metre"} if per_ft == FT else None}
    return write_raster(path, compute_values, crs, cell_m, radius_ft, **defaults | options)


def write_cover(path, classes, crs=ALBERS, cell_m=30, radius_ft=9000, **options):
    def compute_classes(east_ft, north_ft):
        return classes(east_ft, north_ft) if callable(classes) else classes

    return write_raster(
        path, compute_classes, crs, cell_m, radius_ft, **{"dtype": "uint8", **options}
    )
