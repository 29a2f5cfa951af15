"""Creation of a footprint source from the `footprints` input."""

import os
from functools import lru_cache
from pathlib import Path
from typing import Any

from hazard.errors import InputError
from hazard.io.paths import split_layer_source
from hazard.site.footprints import local_sources
from hazard.site.footprints.matching import FootprintSource
lazy from hazard.site.footprints.fema import FemaStructures


def open_footprints(source: Any) -> FootprintSource:
    """Open a footprint source.

    Args:
        source: A vector file's path with an optional `|layername=NAME`, a GeoDataFrame, an open
            source, or `fema` for the online service.

    Raises:
        InputError: The file is missing or unreadable, or contains no footprints.
    """
    if isinstance(source, FootprintSource):
        return source
    if hasattr(source, "geometry") and hasattr(source, "crs"):
        return local_sources.FrameFootprints(source)
    if isinstance(source, str) and source.strip().lower() == "fema":
        return FemaStructures()
    path, layer_name = split_layer_source(
        source if isinstance(source, os.PathLike) else str(source)
    )
    if not os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it accepts any name
        raise InputError(
            f"The file {path[:300]} does not exist. Set footprints to the path of a vector file, or to fema.",
            "footprints",
        )
    return _open_file(Path(path).absolute(), layer_name, _get_modified_time_ns(Path(path)))


def _get_modified_time_ns(path: Path) -> int:
    """Return the latest modification of `path`, its directory entries or its shapefile sidecars."""
    related = path.iterdir() if path.is_dir() else map(path.with_suffix, (".dbf", ".shx", ".prj"))
    return max(file.stat().st_mtime_ns for file in (path, *related) if file.exists())


@lru_cache(maxsize=2)
def _open_file(path: Path, layer_name: str | None, modified_ns: int) -> FootprintSource:
    """Cache the source with its index. `modified_ns` invalidates the entry if the file changes."""
    try:
        return local_sources.FileFootprints(path, layer_name)
    except InputError as error:
        error.field = "footprints"
        raise
