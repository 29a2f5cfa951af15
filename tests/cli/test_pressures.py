"""`hazard pressures`."""

import json
import shutil

import pytest

from hazard.cli.console import stdout_console
from tests.building.buildings import EXAMPLES, build_description

TULSA = EXAMPLES / "tulsa-hospital.toml"


@pytest.fixture(autouse=True)
def narrow_terminal(monkeypatch):
    monkeypatch.setattr(stdout_console, "_width", 80)


def test_pressures_prints_json_and_writes_files(cli, tmp_path):
    report, rows = tmp_path / "report.html", tmp_path / "rows.csv"
    result = cli("pressures", TULSA, "--json", "--report", report, "--csv", rows).json
    assert result["qht_psf"] == pytest.approx(29.31, abs=0.005)
    assert "Tulsa hospital" in report.read_text(encoding="utf-8")
    assert rows.read_text(encoding="utf-8-sig").startswith("system,name,surface,zone")


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
@pytest.mark.parametrize("units", [[], ["--si"]])
def test_tables_fit_80_columns_without_truncation(cli, example, units):
    run = cli("pressures", example, *units)
    assert run.status == 0
    # A notice is one line, which the terminal wraps.
    assert max(len(line) for line in run.out.splitlines() if "DANGER" not in line) <= 80
    assert "…" not in run.out


def test_governing_value_is_starred(cli):
    lines = [line.split() for line in cli("pressures", TULSA).out.splitlines()]
    assert ["window", "5", "70", "80", "25.7", "27.9*", "-44.3", "-58.8*"] in lines


def test_estimated_vt_is_labeled_on_every_load_table(cli):
    run = cli("pressures", EXAMPLES / "school-gym.toml")
    titles = [line for line in run.out.splitlines() if "(psf)" in line or "(lb)" in line]
    assert titles
    assert all("estimated VT" in title for title in titles)
    assert "--source asce" in run.err


def test_component_name_is_not_parsed_as_markup(cli, tmp_path):
    content = build_description(
        components=[{"name": "[red]x[/]", "surface": "wall", "area_ft2": 10}]
    )
    (tmp_path / "b.json").write_text(json.dumps(content), encoding="utf-8")
    assert "[red]x[/]" in cli("pressures", tmp_path / "b.json").out


def test_missing_file_exits_2(cli, tmp_path):
    run = cli("pressures", tmp_path / "absent.toml")
    assert (run.status, run.out) == (2, "")
    assert "absent.toml" in run.err


def test_pressures_rejects_output_that_is_input_or_duplicate(cli, tmp_path):
    building = shutil.copy(TULSA, tmp_path / "b.toml")
    run = cli("pressures", building, "--report", building)
    assert run.status == 2 and "(--report)" in run.err
    assert building.read_bytes() == TULSA.read_bytes()

    output = tmp_path / "x"
    run = cli("pressures", building, "--report", output, "--csv", output)
    assert run.status == 2 and str(output) in run.err
    assert not output.exists()


def test_compare_codes_fits_the_terminal(cli, tmp_path):
    building = tmp_path / "b.json"
    building.write_text(json.dumps(build_description()), encoding="utf-8")
    assert "NBCC" not in cli("pressures", building).out
    lines = cli("pressures", building, "--compare-codes").out.splitlines()
    assert sum(line.startswith("Base shear, kip") for line in lines) == 4
    assert max(map(len, lines)) <= 80


def test_errors_are_reported_together_when_output_is_requested(cli, tmp_path):
    path = tmp_path / "building.json"
    member = {"name": "member", "applies_to": "typo", "dead": 3}
    path.write_text(json.dumps(build_description({"exposur": "C"}, loads=[member])))
    run = cli("pressures", path, "--csv", tmp_path / "rows.csv")
    assert run.status == 2
    assert "site.exposur" in run.err
    assert "loads[0].applies_to" in run.err
