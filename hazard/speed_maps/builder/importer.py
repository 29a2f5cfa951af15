"""Build a pack, or add to one, from user-supplied files."""

import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pyproj
import shapely

from hazard.errors import InputError
from hazard.io.atomic_output import check_output_file, translate_write_errors
from hazard.io.paths import SIDECAR_SUFFIXES
from hazard.speed_maps.builder.map_identity import REGION_FILES, MapIdentity
from hazard.speed_maps.builder.raster_import import RASTER_SUFFIXES, read_raster
from hazard.speed_maps.builder.staging import PackStagingArea
from hazard.speed_maps.builder.vector_import import (
    Contour,
    extract_contours,
    extract_region,
    interpolate_grid,
    read_features,
)
from hazard.speed_maps.catalog import SpeedMap
from hazard.speed_maps.grid import SpeedGrid
from hazard.speed_maps.pack.manifest import (
    INSETS,
    MANIFEST_FILE,
    Manifest,
    describe_layer,
    read_verified_file,
)
from hazard.speed_maps.pack.writer import write_features, write_grid

_MAX_ORIGIN_LENGTH = 400


@dataclass(frozen=True)
class ImportOptions:
    """The options of `hazard data import`.

    Attributes:
        label: Which map the files contain. It takes precedence over their names.
        unit: `mph` or `m/s`, or None to detect the unit.
        crs: The CRS to use instead of the files' CRS.
        layer: The layer of a vector file.
        field: The attribute that contains a contour's speed.
        band: The raster band that contains the speeds, from 1.
        extend: Whether to extrapolate contours over the conterminous US.
    """

    label: MapIdentity
    unit: str | None
    crs: pyproj.CRS | None
    layer: str | None
    field: str | None
    band: int | None
    extend: bool


def import_pack(
    paths: Sequence[Path], directory: Path, options: ImportOptions, overwrite: bool = False
) -> dict[str, str]:
    """Convert rasters, contours and regions to the layers of a pack.

    Args:
        paths: The input files.
        directory: The pack's directory. An existing imported pack keeps its other layers.
        options: How to interpret the files.
        overwrite: Whether to replace other files, or a pack of another type.

    Returns:
        The names of the input files, by the file name of each layer that was written.

    Raises:
        InputError: If a file is invalid or ambiguous, or `directory` is protected.
    """
    # A glob also matches the sidecar files of a dataset.
    paths = [path for path in paths if path.suffix.lower() not in SIDECAR_SUFFIXES] or paths
    staging = PackStagingArea(directory, "imported", overwrite)
    staging.create_directory(discard_existing=True)
    try:
        with translate_write_errors(staging.target):
            origins = _write_layers(paths, staging.directory, options)
            files = {name: describe_layer(staging.directory / name, "imported") for name in origins}
            origin = ", ".join(path.name for path in paths)
            if staging.target.exists():
                for name in (*origins, *staging.obsolete_files, MANIFEST_FILE):
                    check_output_file(staging.target / name, paths)
            base_manifest = staging.base_manifest
            if base_manifest:
                for name in base_manifest.files.keys() - origins:
                    read_verified_file(staging.target, base_manifest, name)
                    shutil.copyfile(staging.target / name, staging.directory / name)
                files = base_manifest.files | files
                origin = f"{origin}, {base_manifest.origin}"
        today = date.today().isoformat()
        origin = origin[:_MAX_ORIGIN_LENGTH]
        staging.publish(Manifest(staging.target.name, today, "imported", origin, today, files))
    finally:
        staging.discard()
    return origins


def _write_layers(paths: Sequence[Path], directory: Path, options: ImportOptions) -> dict[str, str]:
    origins: dict[str, str] = {}
    for file_name, origin, layer in _read_layers(paths, options):
        if file_name in origins:
            raise InputError(
                f"{origins[file_name]} and {origin} would both be {file_name}. Import only one, or "
                "rename each for the map that it contains."
            )
        origins[file_name] = origin
        if not isinstance(layer, SpeedGrid):
            write_features(directory / file_name, [(layer, {})])
        elif np.isnan(layer.cells_mph).all():
            raise InputError(f"{origin} has no speeds within the US. Check its CRS.", "crs")
        else:
            write_grid(directory / file_name, layer.cells_mph[..., 0], layer.transform)
    return origins


def _read_layers(
    paths: Sequence[Path], options: ImportOptions
) -> Iterator[tuple[str, str, SpeedGrid | shapely.Geometry]]:
    """Yield each layer's file name, the names of its input files, and its grid or polygons."""
    contours_by_map: dict[SpeedMap, list[Contour]] = defaultdict(list)
    file_names_by_map: dict[SpeedMap, list[str]] = defaultdict(list)
    for path in paths:
        label = options.label.with_defaults(MapIdentity.from_name(path.stem))
        if path.suffix.lower() in RASTER_SUFFIXES:
            speed_map = label.resolve_map(path.name)
            inset_maps = (speed_map._replace(inset=inset) for inset in INSETS)
            speed_map = next((inset for inset in inset_maps if inset.name == path.stem), speed_map)
            grid = read_raster(path, speed_map, options.unit, options.crs, options.band)
            yield speed_map.file, path.name, grid
            continue
        frame = read_features(path, options.layer, options.crs)
        if label.layer_type in REGION_FILES:
            yield REGION_FILES[label.layer_type], path.name, extract_region(frame, path.name)
            continue
        file_contours = extract_contours(frame, path, label, options.field, options.unit)
        for speed_map, contours in file_contours.items():
            contours_by_map[speed_map] += contours
            file_names_by_map[speed_map].append(path.name)
    # Contours come last, because one map's lines and points may be in several files.
    for speed_map, contours in contours_by_map.items():
        grid = interpolate_grid(contours, speed_map, options.extend)
        yield speed_map.file, " + ".join(file_names_by_map[speed_map]), grid
