"""The service reads a building file as the command does."""

import json
import tomllib
from pathlib import Path

import pytest

import hazard
from tests.api.server import assert_problem

EXAMPLE_TOML = (Path(__file__).parents[2] / "examples" / "tulsa-hospital.toml").read_text("utf-8")
NON_ASCII_TOML = (
    EXAMPLE_TOML + '\n[[components]]\nname = "façade"\nsurface = "wall"\narea_ft2 = 20\n'
)
NON_ASCII_JSON = json.dumps(tomllib.loads(NON_ASCII_TOML), ensure_ascii=False)
ENCODED_BODIES = {
    "no-break spaces": NON_ASCII_TOML.replace(" = ", "\xa0=\xa0").encode(),
    "Windows-1252": NON_ASCII_TOML.encode("cp1252", "ignore"),
    "UTF-16 and CR": NON_ASCII_TOML.replace("\n", "\r").encode("utf-16"),
    "JSON in Windows-1252": NON_ASCII_JSON.encode("cp1252"),
}


@pytest.mark.parametrize("variant", ENCODED_BODIES)
def test_body_encoding_is_detected(service, tmp_path, variant):
    file_format = "json" if "JSON" in variant else "toml"
    path = tmp_path / f"body.{file_format}"
    path.write_bytes(ENCODED_BODIES[variant])
    headers = {"Content-Type": f"application/{file_format}"}
    response = service.http.post("/v1/pressures", content=ENCODED_BODIES[variant], headers=headers)
    assert response.is_success and "façade" in response.text
    assert response.json() == json.loads(json.dumps(hazard.pressures(path).to_dict()))
    assert ("encoding_guessed" in response.text) == ("1252" in variant)


@pytest.mark.parametrize("body", [b"", b"[1]", b"\xff\xfe\x00", b'{"a":' * 50_000], ids=range(4))
def test_invalid_building_body_is_rejected(service, body):
    response = service.http.post("/v1/pressures", content=body)
    assert_problem(response, 413 if len(body) > 100 else 422, "body")
