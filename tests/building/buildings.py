"""A default test building, helpers that calculate variations of it, and result accessors."""

import tomllib
from pathlib import Path

import pytest

from hazard import pressures

EXAMPLES = Path(__file__).parents[2] / "examples"
CASES = Path(__file__).parents[1] / "loads" / "cases"
DEFAULT_SITE = {
    "risk_category": "III",
    "exposure": "C",
    "vt_mph": 100,
    "v_mph": 115,
    "ae_ft2": 40_000,
}
DEFAULT_BUILDING = {
    "length_ft": 200,
    "width_ft": 100,
    "mean_roof_height_ft": 30,
    "enclosure": "enclosed",
    "glazing_protected": True,
}
QT_PSF = 25.6  # 0.00256 × 100², up to 200 ft


def compute_q_psf(z_ft):
    """Compute qz for wind in Exposure C at 115 mph, independently of the product."""
    return 0.00256 * 2.41 * (max(z_ft, 15) / 2460) ** (2 / 9.8) * 115**2


QH_PSF = compute_q_psf(30)


def _apply_changes(table, changes):
    """Return `table` updated with `changes`. A value of None removes its key."""
    merged = table | (changes or {})
    return {key: value for key, value in merged.items() if value is not None}


def build_description(site=None, **tables):
    """Return a building file for the default site and building.

    `site` and `building` change their keys, and a value of None removes one. Other arguments are
    added as tables.
    """
    building = _apply_changes(DEFAULT_BUILDING, tables.pop("building", None))
    return {"site": _apply_changes(DEFAULT_SITE, site), "building": building, **tables}


def calculate_loads(site=None, **tables):
    """Calculate the building that `build_description` gives for the same arguments."""
    return pressures(build_description(site, **tables))


def calculate_component(surface, area_ft2=10, building=None, site=None, **component_keys):
    """Calculate the default building with one component, named "piece"."""
    component = {"name": "piece", "surface": surface, "area_ft2": area_ft2, **component_keys}
    return calculate_loads(site, building=building, components=[component])


def find_one(items, **attributes):
    """Return the only item that has all of `attributes`."""
    [match] = [
        item
        for item in items
        if all(getattr(item, name) == value for name, value in attributes.items())
    ]
    return match


def get_pressures(result, **attributes):
    """Return one row's wind max, wind min, tornado max and tornado min, in psf.

    Without `name`, only the rows of listed components are searched, if there are any.
    """
    listed = [row for row in result.rows if row.listed]
    row = find_one(result.rows if "name" in attributes else listed or result.rows, **attributes)
    return row.wind_max_psf, row.wind_min_psf, row.tornado_max_psf, row.tornado_min_psf


def get_forces(result, **attributes):
    """Return one force for wind and for a tornado, in lb."""
    force = find_one(result.forces, **attributes)
    return force.wind_lb, force.tornado_lb


def to_approx(*values):
    """Return `pytest.approx` of one value, or a tuple for several. None stays None."""
    expected = tuple(
        None if value is None else pytest.approx(value, rel=2e-4, abs=1e-3) for value in values
    )
    return expected if len(expected) > 1 else expected[0]


def calculate_case(name, site=None, **building):
    """Calculate a file in `CASES` with some keys changed. A value of None removes a key."""
    content = tomllib.loads((CASES / f"{name}.toml").read_text(encoding="utf-8"))
    for table, changes in (("site", site), ("building", building)):
        if changes:
            content[table] = _apply_changes(content[table], changes)
    return pressures(content)


def get_notice_levels(result):
    """Return the level of each notice, keyed by its code."""
    return {notice.code: notice.level for notice in result.notices}
