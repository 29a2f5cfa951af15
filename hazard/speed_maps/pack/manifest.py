"""The pack format: its file names, and the manifest that lists them."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hazard.errors import PackError
from hazard.io.atomic_output import write_text_atomically
from hazard.io.json_depth import parse_json

FORMAT_VERSION = 1
MANIFEST_FILE = "manifest.json"
PACK_TYPES = ("bundled", "asce", "imported")
LAYER_SOURCES = ("estimate", "digitised", "asce", "imported")

TORNADO_PRONE_FILE = "tornado_prone.geojson"
TORNADO_PRONE_MARGIN_FILE = "tornado_prone_margin.geojson"
SPECIAL_WIND_FILE = "special_wind_regions.geojson"
HURRICANE_PRONE_FILE = "hurricane_prone.geojson"
US_FILE = "us.geojson"
STATES_FILE = "states.geojson"

# Areas too distant to share the main grid of V. Each may have a separate grid.
INSETS = ("alaska", "marianas", "samoa")

_REBUILD_ADVICE = "Copy or build the pack again."


def format_vt_file_name(mri_yr: int, ae_ft2: int) -> str:
    """Return the file name of the tornado speed grid for a return period and a mapped Ae."""
    return f"vt_{mri_yr}yr_{ae_ft2}ft2.tif"


def format_v_file_name(mri_yr: int, inset: str = "") -> str:
    """Return the file name of the basic wind speed grid for a return period, or of its inset."""
    return f"v_{mri_yr}yr_{inset}.tif" if inset else f"v_{mri_yr}yr.tif"


@dataclass(frozen=True)
class PackLayer:
    """The manifest's entry for one file.

    Attributes:
        sha256: The file's checksum, in hexadecimal.
        source: One of `LAYER_SOURCES`.
        tolerance_mph: The ± uncertainty of a grid that has no low and high bands.
    """

    sha256: str
    source: str
    tolerance_mph: float = 0.0


@dataclass(frozen=True)
class Manifest:
    """The contents of manifest.json. The field names are its keys."""

    name: str
    version: str
    kind: str
    origin: str
    date: str
    files: dict[str, PackLayer]


def describe_layer(path: Path, source: str, tolerance_mph: float = 0.0) -> PackLayer:
    """Build the manifest entry for the file at `path`, with its checksum."""
    return PackLayer(hashlib.sha256(path.read_bytes()).hexdigest(), source, tolerance_mph)


def write_manifest(directory: Path, manifest: Manifest) -> None:
    """Write a pack's manifest atomically."""
    document = {"format_version": FORMAT_VERSION, **asdict(manifest)}
    write_text_atomically(directory / MANIFEST_FILE, json.dumps(document, indent=2) + "\n")


def read_manifest(directory: Path) -> Manifest:
    """Read and validate a pack's manifest.

    Raises:
        PackError: If the manifest is missing or corrupt, or its format is newer than this release.
    """
    path = directory / MANIFEST_FILE
    if not path.is_file():
        raise PackError(
            f"{directory} is not a pack: it has no {MANIFEST_FILE}. Use 'bundled', 'asce', or a "
            "directory created by 'hazard data sync' or 'hazard data import'.",
            "source",
        )
    try:
        document = parse_json(path.read_bytes(), path.name)
        format_version = document["format_version"]
        if format_version <= FORMAT_VERSION:
            return _parse_manifest(document)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise PackError(f"{path} is corrupt: {cause}. {_REBUILD_ADVICE}", "source") from error
    raise PackError(
        f"{directory} is a pack of format {format_version}, newer than this release reads "
        f"(up to {FORMAT_VERSION}). Upgrade tornado-hazard.",
        "source",
    )


def read_verified_file(directory: Path, manifest: Manifest, file_name: str) -> bytes:
    """Read one of a pack's files, and verify its checksum.

    Raises:
        PackError: If the file is unreadable, or does not match the checksum in `manifest`.
    """
    try:
        content = (directory / file_name).read_bytes()
    except OSError as error:
        raise PackError(
            f"The pack {directory} is corrupt: {file_name} cannot be read ({error.strerror}). "
            f"{_REBUILD_ADVICE}",
            "source",
        ) from error
    if hashlib.sha256(content).hexdigest() != manifest.files[file_name].sha256:
        raise PackError(
            f"The pack {directory} is corrupt: {file_name} does not match its checksum. "
            f"{_REBUILD_ADVICE}",
            "source",
        )
    return content


def _parse_manifest(document: dict[str, Any]) -> Manifest:
    if document["kind"] not in PACK_TYPES:
        raise ValueError(f"its kind is {document['kind']!r}")
    files = {}
    for file_name, entry in document["files"].items():
        if Path(file_name).name != file_name or "\\" in file_name:
            raise ValueError(f"{file_name!r} is not a plain file name")
        if entry["source"] not in LAYER_SOURCES:
            raise ValueError(f"the source of {file_name} is {entry['source']!r}")
        tolerance_mph = float(entry.get("tolerance_mph", 0))
        files[file_name] = PackLayer(entry["sha256"], entry["source"], tolerance_mph)
    return Manifest(
        name=str(document["name"]),
        version=str(document["version"]),
        kind=document["kind"],
        origin=str(document["origin"]),
        date=str(document["date"]),
        files=files,
    )
