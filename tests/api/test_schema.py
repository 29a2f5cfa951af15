"""The OpenAPI document."""

import json
import subprocess
import sys
from pathlib import Path


def test_published_operation_ids_and_component_names_are_stable(service):
    """Generated clients depend on these names."""
    expected = json.loads(Path(__file__).with_name("openapi_names.json").read_text("utf-8"))
    document = service.http.get("/openapi.json").json()
    operation_ids = {
        f"{method} {path}": operation["operationId"]
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
    }
    assert expected["operations"].items() <= operation_ids.items()
    assert set(expected["components"]) <= document["components"]["schemas"].keys()


def test_schemathesis_finds_no_server_error_or_undocumented_response(service, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}openapi.json"]
    command += [
        "--checks",
        checks,
        "--phases",
        "examples,fuzzing",
        "--max-examples",
        "30",
        "--seed",
        "1",
    ]
    command += ["--suppress-health-check", "all", "--generation-database", "none"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout
    assert "status=500" not in service.log_path.read_text()
