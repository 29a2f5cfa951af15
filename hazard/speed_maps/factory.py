"""Open a source of speeds by its name or path."""

import os
from functools import lru_cache
from pathlib import Path

from hazard.speed_maps.pack.manifest import MANIFEST_FILE
from hazard.speed_maps.pack.source import Pack, get_bundled_pack
from hazard.speed_maps.source import SpeedSource
lazy from hazard.speed_maps.asce_service.source import AsceSource

SourceLike = str | os.PathLike[str] | SpeedSource | None


def open_source(source: SourceLike = None) -> SpeedSource:
    """Open a source of speeds, for use as `source=` in many calls.

    Args:
        source: `bundled`, `asce`, a pack's directory, or a source that is already open. The default
            is the value of `HAZARD_SOURCE`, or else `bundled`.

    Returns:
        The source, which any thread may use.

    Raises:
        PackError: If the directory is not a valid pack.
    """
    if isinstance(source, SpeedSource):
        return source.start_run()
    source = source or os.environ.get("HAZARD_SOURCE") or "bundled"
    if source == "bundled":
        return get_bundled_pack()
    if source == "asce":
        return AsceSource()
    directory = Path(source).expanduser().absolute()
    manifest_path = directory / MANIFEST_FILE
    modified_ns = manifest_path.stat().st_mtime_ns if manifest_path.is_file() else None
    return _open_pack(directory, modified_ns)


@lru_cache(maxsize=4)
def _open_pack(directory: Path, modified_ns: int | None) -> Pack:
    """Open a pack. `modified_ns` is part of the cache key, so a rebuilt pack is read again."""
    return Pack(directory, fallback=get_bundled_pack())
