"""A TypeScript client generated from the schema compiles in strict mode, and works."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

CLIENT = Path(__file__).parent / "client"
# The client's own TypeScript is an older version, which openapi-typescript requires.
COMPILER = Path(__file__).parents[2] / "node_modules/typescript/bin/tsc"
HAS_TOOLCHAIN = shutil.which("node") and (CLIENT / "node_modules").is_dir() and COMPILER.is_file()


def run_node(*arguments):
    run = subprocess.run(["node", *arguments], cwd=CLIENT, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


@pytest.mark.skipif(
    not (HAS_TOOLCHAIN or os.environ.get("CI")),
    reason="needs Node.js, and `npm ci` here and in tests/api/client",
)
def test_generated_client_compiles_and_runs(service, tmp_path):
    schema = tmp_path / "openapi.json"
    schema.write_bytes(service.http.get("/openapi.json").content)
    run_node("node_modules/openapi-typescript/bin/cli.js", schema, "--output", "build/schema.d.ts")
    run_node(COMPILER)
    call = f"callApi({json.dumps(service.url.rstrip('/'))})"
    script = (
        f"import {{ callApi }} from './build/client.js'; console.log(JSON.stringify(await {call}))"
    )
    result = json.loads(run_node("--input-type=module", "--eval", script))
    assert (
        result["verdict"] == result["designed"] == "required" and result["field"] == "risk_category"
    )
    assert result["verdicts"] == ["required", "not_required"]
    # The FEMA/NIST example for Tulsa.
    assert result["windMph"] == pytest.approx(120, abs=1)
    assert result["qhtPsf"] == pytest.approx(29.31, abs=0.01)
    assert result["qhtPa"] == pytest.approx(29.31 * 47.88, abs=1)
    assert result["report"].startswith("<!DOCTYPE html>")
