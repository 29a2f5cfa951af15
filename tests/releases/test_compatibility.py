import json
import pkgutil
import tomllib
from pathlib import Path

import pytest

import hazard
from tests.releases.surface import describe_surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
BUILDINGS = [path for release in RELEASES for path in sorted(release.glob("*.toml"))]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_released_names_and_column_order_are_kept(release):
    released = json.loads((release / "surface.json").read_bytes())
    current = describe_surface(release)
    assert set(released["names"]) - set(current["names"]) == set()
    kept = {
        name: current["orders"][name][: len(order)] for name, order in released["orders"].items()
    }
    assert kept == released["orders"]


def _iter_leaves(value, path=()):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _iter_leaves(inner, (*path, key))
    else:
        is_zone = {"zone", "zones"} & set(path)  # read as text, since one is called 1'
        yield path, str(value) if is_zone else value


@pytest.mark.parametrize("path", BUILDINGS, ids=lambda path: path.name)
def test_released_building_file_loads_every_value(path):
    stored = dict(_iter_leaves(tomllib.loads(path.read_text(encoding="utf-8"))))
    loaded = dict(_iter_leaves(hazard.pressures(path).to_dict()["inputs"]))
    if stored.pop(("site", "footprint"), None):  # a result holds its hull instead
        assert hazard.pressures(path).site["located_by"] == "footprint"
    assert {key: loaded.get(key) for key in stored} == stored


def test_public_function_is_not_shadowed_by_module():
    modules = {module.name for module in pkgutil.iter_modules(hazard.__path__)}
    assert modules & set(hazard.__all__) == set()
