"""Build the bundled pack from NOAA's tornado tracks and the inputs in data/sources."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hazard.errors import HazardError, InputError
from hazard.io.atomic_output import write_text_atomically
from hazard.speed_maps.pack.manifest import MANIFEST_FILE, read_manifest
from hazard.speed_maps.pack.source import Pack
from scripts.layers.build import build_pack
from scripts.layers.doc_tables import DOCS_PAGE, regenerate_tables
from scripts.layers.sources import BUNDLED_PACK_DIRECTORY, REPOSITORY_ROOT
from scripts.layers.tracks import SPC_URL, download_tracks, read_tracks
lazy from scripts.layers.figures import draw_figures

_IMAGES_DIRECTORY = REPOSITORY_ROOT / "docs" / "images"


def main(arguments: Sequence[str] | None = None) -> int:
    """Build a pack, and update the docs' tables and figures if it is the bundled pack.

    Args:
        arguments: The command-line arguments. The default is `sys.argv[1:]`.

    Returns:
        The exit status: 0 on success, 2 for invalid input and 1 for any other error.
    """
    parser = argparse.ArgumentParser(prog="python -m scripts.layers", description=__doc__)
    parser.add_argument(
        "--tracks",
        metavar="FILE",
        default=SPC_URL,
        help="path or URL of SPC's actual_tornadoes CSV (default: download %(default)s)",
    )
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=BUNDLED_PACK_DIRECTORY,
        help="output directory (default: the bundled pack, which also updates the docs' tables and figures)",
    )
    options = parser.parse_args(arguments)
    try:
        _prepare_output_directory(options.out)
        build_pack(_load_tracks(options.tracks), options.out)
        if options.out.resolve() == BUNDLED_PACK_DIRECTORY:
            _update_docs()
    except HazardError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    print(f"Wrote {options.out}")
    return 0


def _prepare_output_directory(directory: Path) -> None:
    """Create `directory`, unless it contains a pack that a user synced or imported."""
    if (directory / MANIFEST_FILE).exists():
        pack_type = read_manifest(directory).kind
        if pack_type != "bundled":
            raise InputError(
                f"{directory} already contains a pack of type {pack_type!r}. Pass another directory to --out.",
                "out",
            )
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Could not create the directory {directory}: {error.strerror}. Pass another directory to --out.",
            "out",
        ) from error


def _update_docs() -> None:
    pack = Pack(BUNDLED_PACK_DIRECTORY)
    write_text_atomically(DOCS_PAGE, regenerate_tables(DOCS_PAGE.read_text(encoding="utf-8"), pack))
    draw_figures(pack, _IMAGES_DIRECTORY)


def _load_tracks(path_or_url: str) -> pd.DataFrame:
    if not path_or_url.startswith(("http://", "https://")):
        return read_tracks(Path(path_or_url))
    print(f"Downloading {path_or_url}", file=sys.stderr)
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory) / "actual_tornadoes.csv"
        download_tracks(path_or_url, path)
        return read_tracks(path)


if __name__ == "__main__":
    sys.exit(main())
