"""Write the difference between two packs' versions of a map, as a PNG or a GeoTIFF."""

import math
from pathlib import Path

import numpy as np
import rasterio
import shapely
from PIL import Image, ImageColor, ImageDraw, ImageFont, PngImagePlugin

from hazard.errors import InputError
from hazard.io.atomic_output import OutputTransaction, check_outputs, translate_write_errors
from hazard.io.overwrite import PRODUCT_NAME, check_replaceable
from hazard.reports.pack_comparison.comparison import intersect_bounds, list_common_maps
from hazard.speed_maps.boundaries import get_state_boundaries, is_on_us_land
from hazard.speed_maps.builder.raster_grid import RasterGrid
from hazard.speed_maps.builder.speed_raster import Float32Array
from hazard.speed_maps.catalog import SpeedMap
from hazard.speed_maps.pack.source import Pack
from hazard.text import quote_value

_DEFAULT_MAP = SpeedMap(3000, 100_000)
_SOFTWARE_TAG = f"{PRODUCT_NAME} data compare"
_MAX_MAP_BYTES = 2**24
_WIDTH_PX = 1200
_LEGEND_HEIGHT_PX = 92
_MARGIN_PX = 16
_SWATCH_WIDTH_PX = 56
_LEVELS_MPH = (-20, -10, -5, -1, 1, 5, 10, 20)
# Orange to purple, which is distinguishable with color blindness. The last color is for nodata.
_COLORS = (
    "#8c4a04", "#d9801a", "#f7bc70", "#fde5c2", "#f4f4f4",
    "#dad8ec", "#b0a9d3", "#7f70ad", "#4d2a85", "#ffffff",
)  # fmt: skip
_LINE_COLOR = "#555555"


def write_difference_map(
    path: Path,
    first: Pack,
    second: Pack,
    layer: str | None,
    transaction: OutputTransaction,
    overwrite: bool,
) -> None:
    """Stage a map of the speeds in `first` minus those in `second`, in mph.

    Args:
        path: The output file, ending in .png, .tif or .tiff.
        first: A pack.
        second: The pack to subtract.
        layer: The map's name. The default is the 3,000-year map for 100,000 ft², if both have it.
        transaction: The transaction that will publish the file.
        overwrite: Whether to replace a file that this function did not write.

    Raises:
        InputError: If `path` is invalid or protected, or the packs do not both have `layer`.
    """
    check_outputs({"map": path}, [first.directory, second.directory])
    if path.suffix.lower() not in (".png", ".tif", ".tiff"):
        raise InputError(f"Cannot write {path.name}. End the map's name in .png or .tif.", "map")
    staged_path = transaction.stage_file(path, "map")
    check_replaceable(path, _has_software_tag, overwrite)

    maps = {speed_map.name: speed_map for speed_map in list_common_maps(first, second)}
    if not layer:
        layer = _DEFAULT_MAP.name if _DEFAULT_MAP.name in maps else next(iter(maps), "")
    bounds = None
    if layer in maps:
        first_grid = first.read_grid(maps[layer].file)
        second_grid = second.read_grid(maps[layer].file)
        bounds = intersect_bounds(first_grid, second_grid)
    if bounds is None:
        raise InputError(
            f"The two packs do not share {quote_value(layer)}. Choose a layer: "
            f"{', '.join(maps) or 'there is none'}.",
            "layer",
        )

    west, south, east, north = bounds
    raster_grid = RasterGrid.from_bounds(bounds, max(east - west, north - south) / _WIDTH_PX)
    lon, lat = (degrees.ravel() for degrees in raster_grid.compute_cell_centers())
    difference_mph = first_grid.sample(lat, lon)[:, 0] - second_grid.sample(lat, lon)[:, 0]
    cells_mph = np.where(is_on_us_land(lat, lon), difference_mph, np.nan).reshape(raster_grid.shape)
    with translate_write_errors(path):
        if path.suffix.lower() == ".png":
            title = f"{layer}: {first.manifest.name} minus {second.manifest.name}, mph"
            png_info = PngImagePlugin.PngInfo()
            png_info.add_text("Software", _SOFTWARE_TAG)
            _render_image(cells_mph, raster_grid, title).save(staged_path, pnginfo=png_info)
        else:
            _write_geotiff(staged_path, cells_mph, raster_grid)


def _has_software_tag(path: Path) -> bool:
    """Detect an unedited map: an image editor replaces or drops the Software tag when it saves."""
    with path.open("rb") as file:
        return _SOFTWARE_TAG.encode() in file.read(_MAX_MAP_BYTES)


def _write_geotiff(path: Path, cells_mph: Float32Array, raster_grid: RasterGrid) -> None:
    height, width = raster_grid.shape
    with rasterio.MemoryFile() as memory:
        with memory.open(
            "GTiff", width, height, 1, "EPSG:4326", raster_grid.transform, "float32", np.nan
        ) as dataset:
            dataset.write(cells_mph.astype(np.float32), 1)
            dataset.units = ("mph",)
            dataset.update_tags(TIFFTAG_SOFTWARE=_SOFTWARE_TAG)
        # GDAL raises no error if the last block cannot be written, so Python writes the file.
        path.write_bytes(memory.read())


def _render_image(cells_mph: Float32Array, raster_grid: RasterGrid, title: str) -> Image.Image:
    classes = np.where(np.isnan(cells_mph), len(_COLORS) - 1, np.digitize(cells_mph, _LEVELS_MPH))
    palette = np.array([ImageColor.getrgb(color) for color in _COLORS], np.uint8)
    row_count, width_px = raster_grid.shape
    y_scale = 1 / math.cos(math.radians((raster_grid.south + raster_grid.north) / 2))
    height_px = round(row_count * y_scale)
    map_image = Image.fromarray(palette[classes])
    map_image = map_image.resize((width_px, height_px), Image.Resampling.NEAREST)
    draw = ImageDraw.Draw(map_image)
    for ring in shapely.get_rings(shapely.get_parts(list(get_state_boundaries().values()))):
        row, column = raster_grid.to_fractional_indexes(*shapely.get_coordinates(ring).T)
        draw.line(np.column_stack([column, row * y_scale]).ravel().tolist(), _LINE_COLOR)

    image = Image.new("RGB", (_WIDTH_PX, height_px + _LEGEND_HEIGHT_PX), "white")
    image.paste(map_image, ((_WIDTH_PX - width_px) // 2, _LEGEND_HEIGHT_PX))
    _draw_legend(image, title)
    return image


def _draw_legend(image: Image.Image, title: str) -> None:
    draw = ImageDraw.Draw(image)
    font = ImageFont.load_default(16)
    draw.text((_MARGIN_PX, 10), title, "black", font)
    for index, color in enumerate(_COLORS[:-1]):
        left_px = _MARGIN_PX + _SWATCH_WIDTH_PX * index
        draw.rectangle((left_px, 40, left_px + _SWATCH_WIDTH_PX, 58), color, _LINE_COLOR)
    for index, level_mph in enumerate(_LEVELS_MPH, 1):
        x_px = _MARGIN_PX + _SWATCH_WIDTH_PX * index
        draw.text((x_px, 62), f"{level_mph:+}", "black", font, anchor="ma")
