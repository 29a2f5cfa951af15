import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_wheel_is_complete_and_runs_outside_checkout(tmp_path):
    build_command = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        ROOT,
    ]
    subprocess.run(build_command, check=True, capture_output=True)
    install_directory = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(install_directory)
    packages = {path.name for path in install_directory.iterdir() if path.suffix != ".dist-info"}
    assert packages == {"hazard", "hazard_api", "hazard_data"}
    for directory in ("hazard/reports/templates", "api/hazard_api/page", "data/hazard_data/pack"):
        packaged_directory = install_directory / directory.removeprefix("api/").removeprefix(
            "data/"
        )
        expected_names = {path.name for path in (ROOT / directory).rglob("*")}
        assert {path.name for path in packaged_directory.rglob("*")} == expected_names

    script = (
        "import hazard, hazard_data, json; "
        "result = hazard.lookup(36.15, -95.99, risk_category='IV', ae_ft2=50000, exposure='B'); "
        "print(json.dumps([result.tornado_design, hazard.__file__, hazard_data.__file__]))"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(install_directory)},
    )
    verdict, *module_paths = json.loads(output)
    assert verdict == "required"
    assert all(Path(path).is_relative_to(install_directory) for path in module_paths)
