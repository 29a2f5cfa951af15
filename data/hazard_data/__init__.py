"""Paths of the bundled data: map pack, place names, state building codes and elevation grid."""

from pathlib import Path

_DATA_DIR = Path(__file__).parent

PACK_DIR = _DATA_DIR / "pack"
TOWNS_FILE = _DATA_DIR / "names" / "towns.json.gz"
COUNTIES_FILE = _DATA_DIR / "names" / "counties.json.gz"
COUNTY_GRID_FILE = _DATA_DIR / "names" / "county_grid.npz"
NEARSHORE_FILE = _DATA_DIR / "names" / "nearshore.geojson"
GAZETTEER_FILE = _DATA_DIR / "names" / "gazetteer.tsv.gz"
STATE_CODES_FILE = _DATA_DIR / "states" / "codes.toml"
ELEVATION_GRID_FILE = _DATA_DIR / "terrain" / "elevation_grid.npz"
NAME_CLASSIFIER_FILE = _DATA_DIR / "occupancy" / "name_classifier.npz"
