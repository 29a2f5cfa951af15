"""Build every layer of the bundled pack and write it with its manifest."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from hazard.asce7.speed_maps import RISK_CATEGORIES, WIND_MRI_YR
from hazard.io.atomic_output import stage_output_file
from hazard.speed_maps.builder.raster_grid import Float64Array, RasterGrid
from hazard.speed_maps.pack import manifest
from hazard.speed_maps.pack.writer import write_features, write_grid
from scripts.layers import outlines, regions
from scripts.layers.sources import read_source_features, read_source_table
from scripts.layers.tornado_grids import VT_GRID, build_tornado_grids, calibrate_curves
from scripts.layers.tracks import FIRST_YEAR, LAST_YEAR
from scripts.layers.wind_grids import (
    ALASKA_ALBERS,
    ALASKA_GRID,
    ALASKA_TOLERANCE_MPH,
    ISLAND_INSETS,
    V_GRID,
    V_TOLERANCE_MPH,
    build_wind_grids,
)

# Update both whenever a layer changes, because results cite the version.
_PACK_VERSION = "1.1"
_PACK_DATE = "2026-12-22"
_PACK_ORIGIN = (
    f"VT estimated from NOAA Storm Prediction Center tornado tracks ({FIRST_YEAR}-{LAST_YEAR}); "
    "V digitised from ASCE 7-22 Figures 26.5-1A to D; outlines from the US Census Bureau"
)

# Pairs of a geometry and its GeoJSON properties.
_Features = Iterable[tuple[shapely.Geometry, Mapping[str, str]]]


class _LayerWriter:
    """Writes layers to a directory, and collects their manifest entries in `layers`."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.layers: dict[str, manifest.PackLayer] = {}

    def add_grid(
        self,
        name: str,
        bands_mph: Float64Array,
        grid: RasterGrid,
        source: str,
        tolerance_mph: float = 0.0,
    ) -> None:
        path = self.directory / name
        with stage_output_file(path) as temporary_path:
            write_grid(temporary_path, bands_mph, grid.transform, level=9)
        self.layers[name] = manifest.describe_layer(path, source, tolerance_mph)

    def add_features(self, name: str, features: _Features, source: str) -> None:
        path = self.directory / name
        with stage_output_file(path) as temporary_path:
            write_features(temporary_path, features)
        self.layers[name] = manifest.describe_layer(path, source)


def build_pack(tracks: pd.DataFrame, directory: Path) -> None:
    """Build the pack. Every layer is computed before the first file is written.

    Args:
        tracks: The tornado record, from `read_tracks`.
        directory: An existing output directory.
    """
    states = outlines.read_states()
    conterminous = outlines.build_conterminous_outline(states)
    outlying = outlines.build_outlying_outlines(states)

    calibration = calibrate_curves(read_source_table("vt_published"))
    vt_mph = build_tornado_grids(tracks, calibration, conterminous)
    conterminous_v_mph = build_wind_grids(
        read_source_features("wind_contours"), conterminous, V_GRID
    )
    v_mph = dict(zip(RISK_CATEGORIES, conterminous_v_mph, strict=True))
    alaska_v_mph = build_wind_grids(
        read_source_features("wind_contours_alaska"), outlying["AK"], ALASKA_GRID, ALASKA_ALBERS
    )

    hurricane_prone = {
        "Atlantic and Gulf coasts": regions.build_hurricane_coast(V_GRID, v_mph["II"]),
        **regions.build_hurricane_islands(outlying),
    }
    digitized_layers: dict[str, _Features] = {
        manifest.US_FILE: [
            (conterminous, {"part": "conterminous"}),
            (shapely.union_all(list(outlying.values())), {"part": "other"}),
        ],
        manifest.STATES_FILE: [
            (geometry, {"state": code, "name": name})
            for (code, name), geometry in outlines.simplify_states(states).items()
        ],
        manifest.SPECIAL_WIND_FILE: [(regions.build_special_wind_regions(), {})],
        manifest.HURRICANE_PRONE_FILE: [
            (geometry, {"name": name}) for name, geometry in hurricane_prone.items()
        ],
    }
    divide = regions.read_continental_divide()
    estimated_layers: dict[str, _Features] = {
        manifest.TORNADO_PRONE_FILE: [(regions.build_tornado_prone_region(divide), {})],
        manifest.TORNADO_PRONE_MARGIN_FILE: [(regions.build_tornado_prone_margin(divide), {})],
    }

    writer = _LayerWriter(directory)
    for (mri_yr, ae_ft2), bands_mph in vt_mph.items():
        writer.add_grid(
            manifest.format_vt_file_name(mri_yr, ae_ft2), bands_mph, VT_GRID, "estimate"
        )
    for risk_category, speeds_mph in v_mph.items():
        name = manifest.format_v_file_name(WIND_MRI_YR[risk_category])
        writer.add_grid(name, speeds_mph, V_GRID, "digitised", V_TOLERANCE_MPH)
    _add_wind_insets(writer, alaska_v_mph)
    for name, features in digitized_layers.items():
        writer.add_features(name, features, "digitised")
    for name, features in estimated_layers.items():
        writer.add_features(name, features, "estimate")
    pack_manifest = manifest.Manifest(
        "bundled", _PACK_VERSION, "bundled", _PACK_ORIGIN, _PACK_DATE, writer.layers
    )
    manifest.write_manifest(directory, pack_manifest)


def _add_wind_insets(writer: _LayerWriter, alaska_v_mph: Float64Array) -> None:
    for category_index, mri_yr in enumerate(WIND_MRI_YR.values()):
        writer.add_grid(
            manifest.format_v_file_name(mri_yr, "alaska"),
            alaska_v_mph[category_index],
            ALASKA_GRID,
            "digitised",
            ALASKA_TOLERANCE_MPH,
        )
        for name, inset in ISLAND_INSETS.items():
            speeds_mph = np.full(inset.grid.shape, inset.v_mph[category_index], float)
            writer.add_grid(
                manifest.format_v_file_name(mri_yr, name), speeds_mph, inset.grid, "digitised"
            )
