"""Build a pack in a staging directory, and replace the target only when the pack is complete."""

import os
import shutil
from pathlib import Path

from hazard.errors import HazardError, InputError, PackError
from hazard.io.atomic_output import OutputTransaction, is_read_only, translate_write_errors
from hazard.speed_maps.builder.pack_registry import register_pack
from hazard.speed_maps.catalog import ALL_MAPS
from hazard.speed_maps.pack.manifest import MANIFEST_FILE, Manifest, read_manifest, write_manifest
from hazard.speed_maps.pack.source import Pack

_OS_METADATA_FILES = {".DS_Store", "Thumbs.db", "desktop.ini"}


class PackStagingArea:
    """A staging directory next to a pack's target directory.

    Attributes:
        target: The pack's directory.
        directory: The staging directory.
        base_manifest: The manifest of an existing pack of the same type, which can be extended.
        obsolete_files: The layers of an existing pack of another type, which will be removed.
    """

    def __init__(self, target: Path, pack_type: str, overwrite: bool) -> None:
        """Validate the target. With `overwrite`, it may have other files or another type of pack.

        Raises:
            InputError: If the target must not or cannot be replaced.
            PackError: If it contains a corrupt manifest.
        """
        self.target = target.expanduser().resolve()
        self.directory = self.target.parent / f".{self.target.name}.{pack_type}-building"
        self._backup_directory = self.target.parent / f".{self.target.name}.replaced"
        self.base_manifest: Manifest | None = None
        self.obsolete_files: list[str] = []
        if self._backup_directory.is_dir():  # an earlier run was killed while swapping directories
            with translate_write_errors(self.target):
                self._finish_swap()
        self._existing_manifest = self._check_target(pack_type, overwrite)
        if self._existing_manifest and self._existing_manifest.kind == pack_type:
            self.base_manifest = self._existing_manifest
        elif self._existing_manifest:
            self.obsolete_files = list(self._existing_manifest.files)

    def create_directory(self, discard_existing: bool) -> None:
        """Create the staging directory, optionally deleting an interrupted run's files."""
        if discard_existing:
            self.discard()
        with translate_write_errors(self.target):
            self.directory.mkdir(parents=True, exist_ok=True)

    def discard(self) -> None:
        """Delete the staging directory."""
        shutil.rmtree(self.directory, ignore_errors=True)

    def publish(self, manifest: Manifest) -> None:
        """Write `manifest`, verify the staged files, and move the pack to the target.

        Raises:
            HazardError: If a file cannot be written or read back. An earlier pack is unchanged.
        """
        write_manifest(self.directory, manifest)
        file_names = [*manifest.files, MANIFEST_FILE]
        with translate_write_errors(self.target):
            self._verify_files(manifest)
            if self._existing_manifest is None:
                self._copy_files(file_names)
                self.discard()
            else:
                self._swap_directories(file_names)
        register_pack(self.target)

    def _check_target(self, pack_type: str, overwrite: bool) -> Manifest | None:
        """Return the manifest of the pack at the target, if there is one."""
        target = self.target
        if not target.exists():
            return None
        if not target.is_dir():
            raise InputError(f"{target} is a file. Give a directory for the pack.", "output")
        if not (target / MANIFEST_FILE).exists():
            has_files = any(path.name not in _OS_METADATA_FILES for path in target.iterdir())
            if has_files and not overwrite:
                raise InputError(
                    f"{target} contains other files. Give a new or empty directory, or set "
                    "overwrite to replace any that have a layer's name.",
                    "overwrite",
                )
            return None
        try:
            manifest = read_manifest(target)
        except PackError as error:
            raise PackError(
                f"{error} Delete that directory first, or give another.", "output"
            ) from error
        if manifest.kind == "bundled":
            raise InputError(
                f"{target} contains a pack of another kind (bundled), which is never replaced. "
                "Give a new directory.",
                "output",
            )
        if manifest.kind != pack_type and not overwrite:
            raise InputError(
                f"{target} contains a pack of another kind ({manifest.kind}). Give a new "
                "directory, or set overwrite to replace it.",
                "overwrite",
            )
        for path in (target, *(target / name for name in (MANIFEST_FILE, *manifest.files))):
            if is_read_only(path):
                raise InputError(
                    f"{path} is read-only. Give a new directory, or make it writable.", "output"
                )
        if Path.cwd().is_relative_to(target):
            raise InputError(
                f"{target} is about to be replaced. Run this from outside it.", "output"
            )
        return manifest

    def _verify_files(self, manifest: Manifest) -> None:
        """Parse each file, because a checksum computed after a truncated write still matches."""
        pack = Pack(self.directory)
        for file_name in manifest.files:
            with (self.directory / file_name).open("r+b") as file:
                os.fsync(file.fileno())
            try:
                if file_name.endswith(".tif"):
                    pack.read_grid(file_name)
                else:
                    pack.get_regions(file_name)
            except PackError as error:
                raise HazardError(
                    f"Could not write {self.target}: {file_name} does not read back. Any earlier "
                    "pack is unchanged. Check the free space."
                ) from error

    def _copy_files(self, file_names: list[str]) -> None:
        """Copy instead of moving, so that a sync that fails here can still resume."""
        with OutputTransaction() as transaction:
            # An existing directory is not replaced: it may be a mount or the working directory.
            if not self.target.exists():
                transaction.stage_directory(self.target)
            for name in file_names:
                shutil.copyfile(self.directory / name, transaction.stage_file(self.target / name))

    def _swap_directories(self, file_names: list[str]) -> None:
        for path in self.directory.iterdir():
            if path.name in file_names:
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
        self.target.rename(self._backup_directory)
        try:
            self.directory.rename(self.target)
        finally:
            self._finish_swap()

    def _finish_swap(self) -> None:
        """Restore the backup if the swap failed. Otherwise move the user's other files across."""
        if not self.target.exists():
            self._backup_directory.rename(self.target)
            return
        layer_files = {speed_map.file for speed_map in ALL_MAPS} | set(self.obsolete_files)
        for path in self._backup_directory.iterdir():
            if path.name not in layer_files and not (self.target / path.name).exists():
                path.rename(self.target / path.name)
        shutil.rmtree(self._backup_directory)
