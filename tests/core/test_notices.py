import ast
import importlib
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import hazard
from hazard import notices
from hazard.cli.app import app
from hazard.notices.notice import Notice, create_info
from hazard.notices.row_notices import RowNotices

MOORE = {"lat": 35.34, "lon": -97.49, "risk_category": "IV", "ae_ft2": 100_000, "exposure": "C"}
TULSA = {"lat": 36.15, "lon": -95.99, "risk_category": "IV", "ae_ft2": 100_000, "exposure": "C"}


def list_dangers(**site):
    return [notice for notice in hazard.lookup(**site).notices if notice.level == "danger"]


def test_low_vt_notice_names_both_values():
    mapped = hazard.lookup(**MOORE)
    supplied = hazard.lookup(**MOORE, vt_mph=55)
    assert (supplied.tornado_design, supplied.notice_level) == ("confirm", "danger")
    assert supplied.notices[0].field == "vt_mph"
    assert "55 mph" in supplied.notices[0].text
    assert f"{round(mapped.vt_low_mph, 1):g} mph" in supplied.notices[0].text
    assert supplied.warnings == [notice.text for notice in supplied.notices]


def test_speed_tolerances_are_5_mph_and_5_percent():
    mapped = hazard.lookup(**MOORE)
    for name, min_mph in (("vt_mph", mapped.vt_low_mph - 5), ("v_mph", mapped.v_mph * 0.95)):
        assert not list_dangers(**MOORE, **{name: min_mph})
        assert [notice.field for notice in list_dangers(**MOORE, **{name: min_mph - 0.1})] == [name]


def test_official_speeds_raise_nothing():
    assert not list_dangers(**TULSA, vt_mph=107, v_mph=120)


@pytest.mark.parametrize(
    ("address", "expected"), [("Miami, FL", True), ("Tulsa, OK", False), ("Atlanta, GA", False)]
)
def test_debris_notice_applies_only_in_debris_region(address, expected):
    codes = [notice.code for notice in hazard.lookup(address=address, risk_category=4).notices]
    assert ("debris_region" in codes) == expected


def test_cli_prints_danger_before_speeds():
    arguments = "lookup --lat 35.34 --lon -97.49 --risk IV --area 100000 --vt 55"
    lines = CliRunner().invoke(app, arguments.split()).stdout.splitlines()
    assert lines[1].startswith("DANGER")
    assert lines[1].endswith("(--vt)")


def test_notice_codes_are_unique():
    catalog = {
        notice
        for module in pkgutil.iter_modules(notices.__path__)
        for notice in vars(importlib.import_module(f"{notices.__name__}.{module.name}")).values()
        if isinstance(notice, Notice)
    }
    codes = [notice.code for notice in catalog]
    assert len(codes) > 31
    assert sorted(codes) == sorted(set(codes))


def test_row_holds_any_number_of_notices():
    rows = RowNotices.create_empty(3)
    for number in range(100):
        rows.add(create_info(str(number), "text"), np.array([True, number % 2 == 0, False]))
    assert [len(rows.groups[code]) for code in rows.codes] == [100, 50, 0]


def test_library_text_names_no_flag():
    package = Path(hazard.__file__).parent
    named = [
        f"{path.relative_to(package)}: {node.value}"
        for path in package.rglob("*.py")
        if "cli" not in path.relative_to(package).parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant)
        and isinstance(node.value, str)
        and re.search(r"(^|[\s(`])--[a-z]", node.value)
    ]
    assert named == []
