"""Draw the figures of docs/methods/bundled-maps.md."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike
from PIL import Image

from hazard.asce7.speed_maps import WIND_MRI_YR
from hazard.io.atomic_output import stage_output_file
from hazard.speed_maps.builder.raster_grid import (
    Float64Array,
    RasterGrid,
    project_geometry,
    project_to_albers,
)
from hazard.speed_maps.pack import manifest
from hazard.speed_maps.pack.source import Pack
from scripts.layers.outlines import OUTLYING_STATES
from scripts.layers.tornado_grids import VT_GRID
from scripts.layers.wind_grids import ALASKA_ALBERS, ALASKA_GRID, V_GRID

# Return period in years, Ae in ft², band index and caption.
_VT_PANELS = (
    (1700, 10_000, 0, "estimate"),
    (1700, 250_000, 0, "estimate"),
    (3000, 100_000, 0, "estimate"),
    (3000, 4_000_000, 0, "estimate"),
    (3000, 100_000, 1, "low end of the band"),
    (3000, 100_000, 2, "high end of the band"),
)
_VT_LEVELS_MPH = np.array([50.05, *range(60, 141, 10)])
_V_LEVELS_MPH = np.array([*range(85, 130, 5), *range(130, 211, 10)])
# File name, legend label and color.
_REGIONS = (
    (manifest.TORNADO_PRONE_FILE, "Tornado-prone (approximate)", "#fdd9a0"),
    (manifest.TORNADO_PRONE_MARGIN_FILE, "Within 150 km of its edge", "#e08214"),
    (manifest.HURRICANE_PRONE_FILE, "Hurricane-prone", "#4393c3"),
    (manifest.SPECIAL_WIND_FILE, "Special wind region", "#762a83"),
)
_SIMPLIFY_TOLERANCE_M = 2_000


def draw_figures(pack: Pack, directory: Path) -> None:
    """Write PNG figures of the VT, V and region layers of `pack` to `directory`."""
    states = gpd.read_file(pack.directory / manifest.STATES_FILE)
    alaska = project_geometry(states.geometry[states.state == "AK"].item(), ALASKA_ALBERS)
    _save_figure(
        _draw_alaska_figure(pack, alaska.simplify(_SIMPLIFY_TOLERANCE_M)),
        directory / "layers-v-alaska.png",
    )
    states = states.geometry[~states.state.isin(OUTLYING_STATES)]
    outlines = gpd.GeoSeries([project_geometry(state) for state in states]).simplify_coverage(
        _SIMPLIFY_TOLERANCE_M
    )
    _save_figure(_draw_tornado_figure(pack, outlines), directory / "layers-vt.png")
    _save_figure(_draw_wind_figure(pack, outlines), directory / "layers-v.png")


def _draw_tornado_figure(pack: Pack, states: gpd.GeoSeries) -> Figure:
    figure = Figure(figsize=(11, 10.6), layout="constrained")
    panels = figure.subplots(3, 2)
    for axes, (mri_yr, ae_ft2, band, label) in zip(panels.flat, _VT_PANELS, strict=True):
        speeds_mph = pack.read_grid(manifest.format_vt_file_name(mri_yr, ae_ft2)).cells_mph[
            ..., band
        ]
        contours = _draw_speeds(axes, VT_GRID, speeds_mph, _VT_LEVELS_MPH, "YlOrRd")
        _draw_basemap(axes, states, f"{mri_yr:,} years, {ae_ft2:,} ft²: {label}")
    label = "VT in mph (white: 50). An estimate, not ASCE's maps."
    figure.colorbar(contours, ax=panels, location="bottom", shrink=0.5, label=label, format="%.0f")
    return figure


def _draw_wind_figure(pack: Pack, states: gpd.GeoSeries) -> Figure:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    wind_axes, region_axes = figure.subplots(1, 2)
    speeds_mph = pack.read_grid(manifest.format_v_file_name(WIND_MRI_YR["IV"])).cells_mph[..., 0]
    contours = _draw_speeds(wind_axes, V_GRID, speeds_mph, _V_LEVELS_MPH, "YlGnBu")
    figure.colorbar(contours, ax=wind_axes, location="bottom", shrink=0.8, label="V in mph")
    _draw_basemap(wind_axes, states, "Basic wind speed, Risk Category IV: digitised")
    for name, _, color in _REGIONS:
        region = project_geometry(gpd.read_file(pack.directory / name).geometry[0])
        gpd.GeoSeries([region]).plot(ax=region_axes, color=color)
    legend_handles = [Patch(color=color, label=label) for _, label, color in _REGIONS]
    figure.legend(handles=legend_handles, loc="lower right", ncols=2, frameon=False)
    _draw_basemap(region_axes, states, "Regions")
    return figure


def _draw_alaska_figure(pack: Pack, outline: shapely.Geometry) -> Figure:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    panels = figure.subplots(1, 2)
    x, y = ALASKA_ALBERS(*ALASKA_GRID.compute_cell_centers())
    for axes, risk_category in zip(panels, ("II", "IV"), strict=True):
        speeds_mph = pack.read_grid(
            manifest.format_v_file_name(WIND_MRI_YR[risk_category], "alaska")
        ).cells_mph[..., 0]
        # The quantized increment gives one color to an area whose speed equals a contour level.
        contours = axes.contourf(x, y, speeds_mph + 0.01, levels=range(110, 181, 10), cmap="YlGnBu")
        _draw_basemap(
            axes, gpd.GeoSeries([outline]), f"Alaska, Risk Category {risk_category}: digitised"
        )
    figure.colorbar(contours, ax=panels, location="bottom", shrink=0.4, label="V in mph")
    return figure


def _draw_speeds(
    axes: Axes, grid: RasterGrid, speeds_mph: ArrayLike, levels_mph: Float64Array, colormap: str
) -> QuadContourSet:
    return axes.contourf(
        *project_to_albers(*grid.compute_cell_centers()),
        speeds_mph,
        levels=levels_mph,
        cmap=colormap,
    )


def _draw_basemap(axes: Axes, states: gpd.GeoSeries, title: str) -> None:
    """Mask everything outside `states`, and draw their boundaries and the title."""
    land = states.union_all()
    sea = shapely.box(*land.buffer(100_000).bounds).difference(land)
    gpd.GeoSeries([sea]).plot(ax=axes, color="white", zorder=2)
    states.boundary.plot(ax=axes, color="0.3", linewidth=0.35, zorder=3)
    west, south, east, north = land.bounds
    axes.set(xlim=(west, east), ylim=(south, north), title=title)
    axes.set_axis_off()


def _save_figure(figure: Figure, path: Path) -> None:
    with stage_output_file(path) as temporary_path:
        figure.savefig(temporary_path, dpi=110)
        with Image.open(temporary_path) as image:
            quantized = image.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
        quantized.save(temporary_path, optimize=True)
