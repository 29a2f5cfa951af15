"""Selecting result columns with `fields` skips work and changes no value."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hazard

FIELDS = ["vt_mph", "vt_low_mph", "vt_high_mph", "vt_source", "v_mph", "tornado_design", "warnings"]


@pytest.mark.parametrize(
    "options",
    [
        {"ae_ft2": 1},
        {"ae_ft2": 70_000, "exposure": "C"},
        {"ae_ft2": 70_000, "interpolate": True},
        {"ae_ft2": 9e6, "risk_category": "III"},
        {"ae_ft2": 5_000, "use": "school"},
        {},
    ],
)
def test_fewer_fields_have_the_same_values(options):
    lat, lon = np.random.default_rng(0).uniform((25, -110), (49, -70), (20_000, 2)).T
    frame = pd.DataFrame({"lat": lat, "lon": lon})
    if "use" not in options:
        options = {"risk_category": "IV"} | options
    selected = hazard.screen(frame, fields=FIELDS, **options)
    pd.testing.assert_frame_equal(
        selected[FIELDS], hazard.screen(frame, **options)[FIELDS], check_exact=True
    )


def test_county_fips_and_occupancy_class_are_last_columns():
    frame = pd.DataFrame(
        {"lat": [32.46, 36.15, 48.85], "lon": [-86.47, -95.99, 2.35], "use": ["jail", "xyz", None]}
    )
    result = hazard.screen(frame, "by-use").iloc[:, -2:]
    assert result.astype(object).where(result.notna(), None).to_dict("list") == {
        "county_fips": ["01001", "40143", None],
        "occupancy_class": ["detention", None, None],
    }
    assert hazard.screen(frame, "II", fields="county_fips").county_fips[0] == "01001"
    lookup = hazard.lookup(lat=32.46, lon=-86.47, use="jail").to_dict()
    assert (lookup["county_fips"], lookup["occupancy_class"]) == ("01001", "detention")


@pytest.mark.parametrize("columns", ["lat,lon,note", "lat,lon,facility_id"])
def test_screen_csv_does_not_import_pyogrio(tmp_path, columns):
    (tmp_path / "a.csv").write_text(f"{columns}\n36,-96,A\n36.001,-96.001,A\n")
    arguments = ["screen", "a.csv", "-o", "b.csv", "--risk", "IV", "--essential"]
    command = [sys.executable, "-X", "importtime", "-m", "hazard", *arguments]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert "pyarrow" in log and "pyogrio" not in log
    assert pd.read_csv(tmp_path / "b.csv").tornado_design.tolist() == ["required"] * 2
