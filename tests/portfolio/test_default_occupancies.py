"""The `use` option, for all inputs or for each one."""

from pathlib import Path

import pandas as pd
import pytest

import hazard
from hazard.portfolio.default_occupancies import InputTable, resolve_default_occupancies

TABLES = [
    InputTable(Path("data/Schools.csv"), "Schools.csv"),
    InputTable(Path("state=OK/part.0.parquet"), "state=OK/part.0.parquet"),
    InputTable(Path("city.gpkg"), "city.gpkg (stations)", "stations"),
]


@pytest.mark.parametrize(
    ("use", "expected"),
    [
        ("schools.csv=jail", ["schools.csv=jail"] * 3),
        (["amenity=school"], ["amenity=school"] * 3),
        (["schools.csv=school"], ["school", None, None]),
        (["./data/Schools.csv=amenity=school", "office"], ["amenity=school", "office", "office"]),
        (["schools=school", "stations = fire station"], ["school", None, "fire station"]),
        (["state=OK/=jail", "data/*.csv=school"], ["school", "jail", None]),
        ({"*": "office", Path("city.gpkg"): "jail"}, ["office", "office", "jail"]),
    ],
)
def test_use_selects_inputs(use, expected):
    assert resolve_default_occupancies(use, TABLES) == expected


@pytest.mark.parametrize(
    ("use", "pattern"),
    [
        (["shcools.csv=school"], "'shcools.csv'.*'Schools.csv'"),
        (["schools=school", "station=fire station"], "'station'"),
        ({"other": "school"}, "'other'"),
        (["schools.csv="], "no occupancy"),
        (["school", "fire station"], "FILE=TEXT"),
    ],
)
def test_invalid_use_is_rejected(use, pattern):
    with pytest.raises(hazard.InputError, match=pattern) as raised:
        resolve_default_occupancies(use, TABLES)
    assert raised.value.field == "use"


def test_each_file_has_its_own_occupancy(screen, tmp_path):
    paths = [tmp_path / "schools.csv", tmp_path / "stations.csv"]
    paths[0].write_text("name,lat,lon\nLincoln,35.34,-97.49\n")
    paths[1].write_text("name,lat,lon\nStation 4,35.35,-97.49\n")
    use = {"schools.csv": "school", "stations.csv": "fire station"}
    result = screen(paths, None, use=use)
    assert result.occupancy_class.tolist() == ["school", "emergency services"]
    assert result.risk_category.tolist() == ["III", "IV"]
    assert not any(table["missing"] for table in hazard.explain_file(paths, use=use).datasets)


def test_use_flag_repeats(cli, tmp_path):
    paths = [tmp_path / "schools.csv", tmp_path / "stations.csv"]
    for path in paths:
        path.write_text("name,lat,lon\nLincoln,35.34,-97.49\n")
    flags = ["--use", f"{paths[0]}=school", "--use", "fire station", "--brief", tmp_path / "b.html"]
    assert cli("screen", *paths, "-o", tmp_path / "out.csv", *flags).status == 0
    assert pd.read_csv(tmp_path / "out.csv").risk_category.tolist() == ["III", "IV"]
    assert "fire station" in (tmp_path / "b.html").read_text(encoding="utf-8")


def test_frame_rejects_use_by_file():
    with pytest.raises(hazard.InputError, match="one occupancy"):
        hazard.screen(pd.DataFrame({"lat": [35.3], "lon": [-97.5]}), use={"a.csv": "school"})


@pytest.mark.parametrize(
    ("header", "values", "columns", "expected"),
    [
        ("Facility Type", ["Residential", "Skilled Nursing"], {}, ["confirm", "required"]),
        ("Facility Type", ["Residential", None], {}, ["not_required", "required"]),
        ("Use", ["Residential", "Skilled Nursing"], {}, ["not_required", "required"]),
        ("Type", ["Residential"], {"use": "Type"}, ["not_required"]),
        ("Type", ["Residential"], {"use": ""}, ["required"]),
    ],
)
def test_generic_column_without_blanks_does_not_overrule_use(header, values, columns, expected):
    frame = pd.DataFrame({header: values, "lat": 35.34, "lon": -97.49})
    result = hazard.screen(frame, use="nursing home", columns=columns)
    assert list(result.tornado_design) == expected


def test_unrecognized_school_level_takes_class_from_use():
    levels = ["Elementary", "Elementary", "Middle"]
    frame = pd.DataFrame({"Building Type": levels, "lat": 35.34, "lon": -97.49})
    assert list(hazard.screen(frame, use="school").occupancy_class) == ["school"] * 3
