"""Build a pack from ASCE's map service. An interrupted run resumes at its current map."""

import json
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hazard.errors import InputError
from hazard.io.atomic_output import stage_output_file, write_text_atomically
from hazard.io.cache import format_utc_date
from hazard.io.http import RequestRejectedError
from hazard.speed_maps.asce_service.client import AsceClient
from hazard.speed_maps.asce_service.paths import SPECIAL_WIND, TORNADO_PRONE
from hazard.speed_maps.builder.download import MapDownloader
from hazard.speed_maps.builder.staging import PackStagingArea
from hazard.speed_maps.catalog import CHAPTER_32_MAPS, WIND_MAPS, list_tornado_maps, validate_mri
from hazard.speed_maps.pack.manifest import Manifest, describe_layer
from hazard.speed_maps.pack.writer import write_features, write_grid
from hazard.text import quote_value

CONTERMINOUS_BOUNDS = (-125.2, 24.2, -66.6, 49.8)

_JOURNAL_FILE = "journal.json"
_MAX_JOURNAL_AGE_S = 30 * 86_400
_MAX_BOUNDS_AREA_DEG2 = 2_000


class SyncResult(NamedTuple):
    """The result of a download.

    Attributes:
        manifest: The new pack's manifest.
        max_error_mph: The largest difference from the service's point values.
        resumed_map_count: The number of maps that an interrupted run had already downloaded.
        special_wind_error: Why the pack has no special wind regions, if it has none.
    """

    manifest: Manifest
    max_error_mph: float
    resumed_map_count: int
    special_wind_error: str | None


class _CompletedMap(NamedTuple):
    sha256: str
    max_error_mph: float


class _Journal:
    """The record of completed maps, stored in the staging directory."""

    def __init__(self, directory: Path, request: list[Any]) -> None:
        """Load the journal of a recent, identical request, keeping the maps that are intact."""
        self._path = directory / _JOURNAL_FILE
        self._request = request
        self.started_s = time.time()
        self.completed: dict[str, _CompletedMap] = {}
        # A missing or corrupt journal leaves nothing to resume.
        with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
            document = json.loads(self._path.read_bytes())
            is_recent = self.started_s - document["started_s"] < _MAX_JOURNAL_AGE_S
            if document["request"] == request and is_recent:
                self.completed = {
                    file_name: _CompletedMap(sha256, float(error_mph))
                    for file_name, (sha256, error_mph) in document["finished"].items()
                    if describe_layer(directory / file_name, "asce").sha256 == sha256
                }
                self.started_s = document["started_s"]

    def record_map(self, path: Path, max_error_mph: float) -> None:
        self.completed[path.name] = _CompletedMap(
            describe_layer(path, "asce").sha256, max_error_mph
        )
        document = {
            "request": self._request,
            "started_s": self.started_s,
            "finished": self.completed,
        }
        write_text_atomically(self._path, json.dumps(document))


def parse_bounds(text: str | None) -> tuple[float, ...]:
    """Parse west, south, east and north in degrees. None gives the conterminous US.

    Raises:
        InputError: If `text` is not a valid bounding box, or is too large.
    """
    if text is None:
        return CONTERMINOUS_BOUNDS
    with suppress(ValueError):
        west, south, east, north = map(float, text.replace(",", " ").split())
        is_valid = -180 <= west < east <= 180 and -15 <= south < north <= 72
        if is_valid and (east - west) * (north - south) <= _MAX_BOUNDS_AREA_DEG2:
            return west, south, east, north
    raise InputError(
        f"{quote_value(text)} is not a bounding box within the US and no larger than the conterminous "
        "US. Give west, south, east and north in degrees, as in -103,33.5,-94,37.",
        "bbox",
    )


def sync_pack(
    directory: Path,
    bounds: Sequence[float],
    appendix_g_yr: Sequence[int],
    progress: Callable[[int, int], None],
    overwrite: bool = False,
) -> SyncResult:
    """Download the tornado maps, the wind maps and the regions, and publish them as a pack.

    Args:
        directory: The pack's directory.
        bounds: West, south, east and north, in degrees.
        appendix_g_yr: The Appendix G return periods to add, in years.
        progress: A callback that receives the numbers of completed maps and of all maps.
        overwrite: Whether to replace other files, or a pack of another type.

    Returns:
        The manifest, and statistics of the download.

    Raises:
        InputError: If a return period is invalid, or `directory` is protected.
        ServiceError: If a download fails or disagrees with the service's point values.
    """
    maps = [*CHAPTER_32_MAPS, *WIND_MAPS]
    for mri_yr in dict.fromkeys(appendix_g_yr):
        validate_mri(mri_yr)
        maps += list_tornado_maps(mri_yr)
    client = AsceClient()
    staging = PackStagingArea(directory, "asce", overwrite)
    journal = _Journal(staging.directory, [client.url, *bounds])
    staging.create_directory(discard_existing=not journal.completed)
    pending_maps = [speed_map for speed_map in maps if speed_map.file not in journal.completed]
    resumed_map_count = len(maps) - len(pending_maps)
    progress(resumed_map_count, len(maps))

    regions = {TORNADO_PRONE.file: client.fetch_region_geometry(TORNADO_PRONE)}
    special_wind_error = None
    try:
        regions[SPECIAL_WIND.file] = client.fetch_region_geometry(SPECIAL_WIND)
    except RequestRejectedError as error:
        special_wind_error = str(error)

    downloader = MapDownloader(client, bounds)
    for completed_count, speed_map in enumerate(pending_maps, resumed_map_count + 1):
        grid, error_mph = downloader.fetch_map(speed_map)
        path = staging.directory / speed_map.file
        with stage_output_file(path) as temporary_path:
            write_grid(temporary_path, grid.cells_mph[..., 0], grid.transform)
        journal.record_map(path, error_mph)
        progress(completed_count, len(maps))
    for file_name, geometry in regions.items():
        with stage_output_file(staging.directory / file_name) as temporary_path:
            write_features(temporary_path, [(geometry, {})])

    file_names = [*(speed_map.file for speed_map in maps), *regions]
    files = {name: describe_layer(staging.directory / name, "asce") for name in file_names}
    manifest = Manifest(
        "asce", "7-22", "asce", client.url, format_utc_date(journal.started_s), files
    )
    staging.publish(manifest)
    max_error_mph = max(journal.completed[speed_map.file].max_error_mph for speed_map in maps)
    return SyncResult(manifest, max_error_mph, resumed_map_count, special_wind_error)
