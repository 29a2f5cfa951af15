"""Run the JavaScript unit tests of the page's store."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.mark.skipif(not (shutil.which("node") or os.environ.get("CI")), reason="needs Node.js")
def test_store_unit_tests_pass():
    tests = Path(__file__).with_name("store.test.js")
    run = subprocess.run(["node", "--test", tests], capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout + run.stderr
