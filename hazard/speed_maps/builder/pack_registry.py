"""The list of packs that this user has built, for `hazard data list`."""

from contextlib import suppress
from pathlib import Path

from hazard.errors import HazardError
from hazard.io.atomic_output import write_text_atomically
from hazard.io.cache import get_cache_directory
from hazard.speed_maps.pack.manifest import MANIFEST_FILE


def list_registered_packs() -> list[Path]:
    """List the directories of the registered packs that still exist."""
    try:
        lines = _get_registry_path().read_text(encoding="utf-8").splitlines()
        directories = [Path(line) for line in dict.fromkeys(lines)]
        return [directory for directory in directories if (directory / MANIFEST_FILE).is_file()]
    except OSError, ValueError:
        return []


def register_pack(directory: Path) -> None:
    """Add a pack to the list. Errors are ignored, because a pack works without being listed."""
    directories = dict.fromkeys([*list_registered_packs(), directory])
    with suppress(OSError, UnicodeError, HazardError):
        _get_registry_path().parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_text_atomically(_get_registry_path(), "".join(f"{path}\n" for path in directories))


def _get_registry_path() -> Path:
    return get_cache_directory() / "packs.txt"
