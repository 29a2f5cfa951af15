"""One headless QGIS process, with the plugin's zip installed, that the tests call."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

_DRIVER_PATH = Path(__file__).with_name("driver.py")
_BUILD_SCRIPT_PATH = Path(__file__).parents[2] / "api" / "qgis_plugin" / "build_zip.py"


def _build_environment(prefix, directory):
    """Return what activating the conda environment `prefix` would set, and an empty home."""
    python_directory = prefix / "share" / "qgis" / "python"
    return {
        "PATH": os.pathsep.join([str(prefix / "bin"), os.defpath]),
        "PYTHONPATH": os.pathsep.join(map(str, (python_directory, python_directory / "plugins"))),
        "QGIS_PREFIX_PATH": str(prefix),
        "PROJ_DATA": str(prefix / "share" / "proj"),
        "PROJ_NETWORK": "OFF",
        "GDAL_DATA": str(prefix / "share" / "gdal"),
        "QT_PLUGIN_PATH": str(prefix / "plugins"),
        "QT_QPA_PLATFORM": "offscreen",
        "LANG": "C.UTF-8",
        "HOME": str(directory),
        "TMPDIR": str(directory),
    }


@pytest.fixture(scope="session")
def qgis_directory(tmp_path_factory):
    return tmp_path_factory.mktemp("qgis")


@pytest.fixture(scope="session")
def call_qgis(qgis_directory):
    """Call a function of driver.py in QGIS: call_qgis("render_file", path=...)."""
    if not (os.environ.get("QGIS_CONDA_PREFIX") or os.environ.get("CI")):
        pytest.skip("needs QGIS: set QGIS_CONDA_PREFIX to a conda environment that has it")
    prefix = Path(os.environ["QGIS_CONDA_PREFIX"])
    zip_path = qgis_directory / "plugin.zip"
    subprocess.run([sys.executable, _BUILD_SCRIPT_PATH, zip_path], check=True)
    log_path = qgis_directory / "stderr.log"
    with (
        log_path.open("w") as log,
        subprocess.Popen(
            [prefix / "bin" / "python", _DRIVER_PATH, zip_path],
            env=_build_environment(prefix, qgis_directory),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        ) as process,
    ):

        def call_function(name, /, **arguments):
            print(json.dumps([name, arguments], default=str), file=process.stdin, flush=True)
            line = process.stdout.readline()
            assert line, log_path.read_text()
            result, traceback = json.loads(line)
            assert not traceback, traceback
            return result

        try:
            yield call_function
        finally:
            process.kill()
