"""Decide whether an existing File Geodatabase may be replaced.

A geodatabase is replaced as one directory, so it must hold nothing but our feature classes. One that
we write has a signature file, with a checksum of its tables.
"""

import hashlib
import re
from pathlib import Path

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from hazard.errors import InputError
from hazard.io.atomic_output import is_read_only
from hazard.io.geodatabase.fields import get_feature_class_name
from hazard.io.layers.gdal import GEODATABASE_CATALOG
from hazard.io.output_layers import SPLIT_LAYER_SUFFIXES, exclude_county_totals
from hazard.io.overwrite import PRODUCT_NAME, create_overwrite_error
from hazard.text import quote_value

_SIGNATURE_FILE_NAME = f"{PRODUCT_NAME}.txt"
_MEMBER_NAME = re.compile(rf"a[0-9a-f]{{8}}\..+|gdb|timestamps|{re.escape(_SIGNATURE_FILE_NAME)}")


def sign_geodatabase(path: Path) -> None:
    """Sign a geodatabase as this package's output. Call this after its last change."""
    (path / _SIGNATURE_FILE_NAME).write_bytes(_compute_signature(path))


def check_geodatabase_replaceable(path: Path, overwrite: bool) -> None:
    """Reject an output geodatabase that may hold the user's work.

    Args:
        path: The output directory, which need not exist.
        overwrite: Whether our feature classes may be replaced even if they were edited.

    Raises:
        InputError: `path` is locked, read-only or edited, or holds other data.
    """
    if not path.exists():
        return
    if not path.is_dir():
        raise InputError(f"{path} is a file, not a geodatabase. Choose another name.", "output")
    members = list(path.iterdir())
    if not members:
        return
    if any(member.suffix == ".lock" for member in members):
        raise InputError(
            f"{path} is open in ArcGIS. Close it there, or choose another name. If nothing has it "
            "open, delete its .lock files.",
            "output",
        )
    for member in members:
        if not (_MEMBER_NAME.fullmatch(member.name) and member.is_file()):
            raise _create_other_data_error(path, member.name)
    if any(map(is_read_only, [path, *members])):
        raise InputError(
            f"{path} is read-only. Choose another name, or make it writable.", "output"
        )
    signature_path = path / _SIGNATURE_FILE_NAME
    if signature_path.exists() and signature_path.read_bytes() == _compute_signature(path):
        return
    base_name = get_feature_class_name(path).casefold()
    replaced_names = {base_name + suffix for suffix in ("", *SPLIT_LAYER_SUFFIXES)}
    for name in _list_user_tables(path):
        if name.casefold() not in replaced_names:
            raise _create_other_data_error(path, name)
    if not overwrite:
        raise create_overwrite_error(str(path))


def _list_user_tables(path: Path) -> list[str]:
    """List the tables, rasters included, but not the system tables or our county totals."""
    error = InputError(f"{path} is not a valid geodatabase. Choose another name.", "output")
    if not (path / GEODATABASE_CATALOG).is_file():
        raise error
    try:
        *_, [names] = pyogrio.raw.read(path, layer="GDB_SystemCatalog", columns=["Name"])
        return exclude_county_totals(path, [name for name in names if not name.startswith("GDB_")])
    except (DataSourceError, DataLayerError) as gdal_error:
        raise error from gdal_error


def _create_other_data_error(path: Path, name: str) -> InputError:
    return InputError(
        f"{path} contains {quote_value(name)}, which would be lost, because a geodatabase is "
        "replaced as a whole. Choose another name.",
        "output",
    )


def _compute_signature(path: Path) -> bytes:
    checksum = hashlib.sha256()
    for table_path in sorted(path.glob("*.gdbtabl[ex]")):
        with table_path.open("rb") as file:
            checksum.update(hashlib.file_digest(file, "sha256").digest())
    return f"Written by {PRODUCT_NAME}, checksum {checksum.hexdigest()[:12]}.\n".encode()
