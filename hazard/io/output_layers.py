"""Name the layers of an output, and recognize them when that output is an input again."""

from collections.abc import Sequence
from pathlib import Path

lazy import pyogrio

from hazard.io.column_names import make_unique_name

# By geometry dimension, for a format whose layers cannot mix geometry types.
SPLIT_LAYER_SUFFIXES = ("_points", "_lines", "_polygons")

_COUNTY_LAYER_NAME = "counties"
_COUNTY_LAYER_FIELDS = frozenset(("county_fips", "rows", "toss_up", "expected_required"))


def get_county_layer_name(row_layer_name: str) -> str:
    """Return the name of the layer of county totals that accompanies the layer `row_layer_name`."""
    return make_unique_name(_COUNTY_LAYER_NAME, [row_layer_name])


def exclude_county_totals(path: Path, layer_names: Sequence[str]) -> list[str]:
    """Return `layer_names`, the layers of the dataset `path`, without our county totals."""
    return [name for name in layer_names if not _has_county_totals(path, name)]


def is_split_layer(layer_names: Sequence[str]) -> bool:
    """Return whether `layer_names` are the parts of one layer that was split by geometry type."""
    base_names = {name.rpartition("_")[0] for name in layer_names}
    has_suffixes = all(name.endswith(SPLIT_LAYER_SUFFIXES) for name in layer_names)
    return len(layer_names) > 1 and len(base_names) == 1 and has_suffixes


def _has_county_totals(path: Path, layer_name: str) -> bool:
    if not layer_name.endswith(_COUNTY_LAYER_NAME):
        return False
    return _COUNTY_LAYER_FIELDS.issubset(pyogrio.read_info(path, layer=layer_name)["fields"])
