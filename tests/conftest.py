import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from hazard.cli import main
from tests.stand_ins.fake_asce import FakeAsce
from tests.stand_ins.fake_census import FakeCensus
from tests.stand_ins.fake_server import FAST_HTTP_SETTINGS

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SAMPLES_DIRECTORY = Path(__file__).parents[2] / "shared" / "samples"


@pytest.fixture(autouse=True)
def isolated_settings(monkeypatch, tmp_path_factory):
    """Isolate each test from the developer's settings and cache, and from live services."""
    for name in [name for name in os.environ if name.startswith("HAZARD_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HAZARD_DEBUG", "1")
    monkeypatch.setenv("HAZARD_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("HAZARD_ASCE_URL", "no-server-started:")
    monkeypatch.setenv("HAZARD_CENSUS_URL", "no-server-started:")
    monkeypatch.setenv("HAZARD_USGS_URL", "no-server-started:")
    monkeypatch.setenv("HAZARD_FEMA_URL", "no-server-started:")
    monkeypatch.setenv("HAZARD_WORLDCOVER_URL", "no-server-started:")
    for name, value in FAST_HTTP_SETTINGS.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def asce(isolated_settings, monkeypatch):
    with FakeAsce() as server:
        monkeypatch.setenv("HAZARD_ASCE_URL", server.url)
        yield server


@pytest.fixture
def census(isolated_settings, monkeypatch):
    with FakeCensus() as server:
        monkeypatch.setenv("HAZARD_CENSUS_URL", server.url)
        yield server


@pytest.fixture
def samples():
    if not SAMPLES_DIRECTORY.is_dir():
        pytest.skip(f"sample directory {SAMPLES_DIRECTORY} not found")
    return SAMPLES_DIRECTORY


@dataclass
class CliResult:
    """The exit status, stdout and stderr of one `hazard` command."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run `hazard` in this process: cli("lookup", "--lat", 36, ...)."""

    def run_cli(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_info:
            main([str(argument) for argument in arguments])
        return CliResult(exit_info.value.code or 0, *capsys.readouterr())

    return run_cli
