"""`hazard lookup`."""

import subprocess
import sys

import pytest

from hazard.assessment.messages import SOURCE_NAMES

TULSA = ("lookup", "--address", "Tulsa, OK", "--risk", "IV", "--area", 50000, "--exposure", "B")


def test_lookup_matches_design_guide_hospital(cli):
    result = cli(*TULSA, "--json").json
    assert (result["ae_mapped_ft2"], result["tornado_design"]) == (100_000, "required")
    assert result["vt_mph"] == pytest.approx(107, abs=2)
    assert result["v_mph"] == pytest.approx(120, abs=1)
    assert (len(result["vt_by_area"]), len(result["steps"]), result["pack_name"]) == (
        8,
        4,
        "bundled",
    )


def test_lookup_labels_estimate_and_names_source_flag(cli):
    run = cli(*TULSA)
    assert run.out.startswith("Tornado design: required")
    assert SOURCE_NAMES["estimate"] in " ".join(run.out.split())
    assert "--source asce" in run.err


def test_verified_speeds_replace_mapped_speeds(cli):
    result = cli(*TULSA, "--vt", 59, "--v", 115, "--verified", "vt_mph", "--json").json
    assert (result["vt_low_mph"], result["vt_high_mph"], result["v_mph"]) == (59, 59, 115)
    assert (result["vt_source"], result["v_source"], result["tornado_design"]) == (
        "user",
        "user",
        "not_required",
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("--lat", 21.3, "--lon", -157.86),
        ("--vt", 107, "--v", 120),
        ("--address", "80202"),
        ("--lat", 36, "--lon", -96, "--area", 9e6),
    ],
)
@pytest.mark.parametrize("risk", ["II", "IV"])
def test_terminal_view_handles_missing_values(cli, arguments, risk):
    run = cli("lookup", "--risk", risk, *arguments)
    assert run.status == 0 and "Section 32.5.2" in run.out and "None" not in run.out


def test_invalid_input_exits_2_without_markup_or_control_characters(cli):
    run = cli("lookup", "--address", "[red]x\x1b[2J", "--risk", "IV")
    assert (run.status, run.out) == (2, "")
    assert "[red]x" in run.err and "\x1b" not in run.err


def test_lookup_by_coordinates_imports_no_large_library():
    code = (
        "import sys, hazard, hazard.cli; hazard.lookup(36, -96, risk_category=4); "
        "print(*{'pandas', 'pyarrow', 'scipy', 'pydantic', 'httpx', 'zipcodes'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_lookup_command_imports_neither_pydantic_nor_other_commands():
    code = (
        "import atexit, sys, hazard.cli; "
        "atexit.register(lambda: print({'pydantic', 'hazard.cli.screen'} & sys.modules.keys())); "
        "hazard.cli.main(['lookup', 'Tulsa, OK', '--risk', 'IV', '--verified', 'vt_mph'])"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).splitlines()[-1] == b"set()"
