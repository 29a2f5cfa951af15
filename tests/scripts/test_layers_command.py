"""The pack builder's command, `python -m scripts.layers`."""

import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from hazard.speed_maps.builder.raster_grid import RasterGrid
from hazard.speed_maps.pack import manifest
from hazard.speed_maps.pack.source import Pack, get_bundled_pack
from scripts.layers import __main__ as command
from scripts.layers import build, outlines, tornado_grids
from scripts.layers.doc_tables import sample_speeds_mph
from tests.scripts.synthetic_tracks import generate_tracks, to_spc_format


@pytest.fixture
def tracks_server(tmp_path, monkeypatch):
    """Serve `tmp_path` on loopback as a mock of NOAA's site, and yield its URL."""
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(command, "SPC_URL", f"{url}/tracks.csv")
    yield url
    server.shutdown()
    server.server_close()


@pytest.fixture
def coarse_build(monkeypatch):
    """Speed up the build with simplified outlines, coarse_build wind grids and few bootstrap samples."""
    pytest.importorskip("_plotly_geo")
    states = outlines.read_states().simplify_coverage(0.3)
    monkeypatch.setattr(outlines, "read_states", lambda: states)
    monkeypatch.setattr(tornado_grids, "_BOOTSTRAP_SAMPLE_COUNT", 5)
    monkeypatch.setattr(tornado_grids, "_MODEL_VARIANTS", tornado_grids._MODEL_VARIANTS[:1])
    monkeypatch.setattr(build, "V_GRID", RasterGrid(-126, 24, -66, 50, 0.25))
    monkeypatch.setattr(build, "ALASKA_GRID", RasterGrid(-188, 50, -129, 72, 0.5))


def test_downloaded_and_local_tracks_build_identical_packs(tmp_path, tracks_server, coarse_build):
    tracks = tmp_path / "tracks.csv"
    to_spc_format(generate_tracks(per_year=60)).to_csv(tracks, index=False)
    assert command.main(["--out", str(tmp_path / "first")]) == 0
    assert command.main(["--tracks", str(tracks), "--out", str(tmp_path / "second")]) == 0

    first = manifest.read_manifest(tmp_path / "first")
    assert first == manifest.read_manifest(tmp_path / "second")
    assert first.files.keys() == get_bundled_pack().manifest.files.keys()
    # The synthetic_tracks tracks cover Missouri evenly and never reach New York.
    pack = Pack(tmp_path / "first")
    name = manifest.format_vt_file_name(3000, 4_000_000)
    assert sample_speeds_mph(pack, name, 37, -93)[0] == pytest.approx(138, abs=4)
    assert sample_speeds_mph(pack, name, 43, -74)[0] == 50


def test_failed_download_suggests_tracks_option(tmp_path, tracks_server, capsys):
    assert command.main(["--out", str(tmp_path / "pack")]) == 1
    message = capsys.readouterr().err
    assert "404" in message
    assert "--tracks" in message


def test_build_rejects_missing_tracks_file(tmp_path, capsys):
    assert command.main(["--tracks", str(tmp_path / "none.csv"), "--out", str(tmp_path)]) == 2
    assert "none.csv" in capsys.readouterr().err


def test_build_does_not_overwrite_synced_pack(tmp_path, tracks_server, capsys):
    synced = manifest.Manifest("asce", "1", "asce", "sync", "2026-01-01", {})
    manifest.write_manifest(tmp_path, synced)
    assert command.main(["--out", str(tmp_path)]) == 2
    assert "'asce'" in capsys.readouterr().err
    assert manifest.read_manifest(tmp_path) == synced


def test_build_rejects_file_as_output_directory(tmp_path, tracks_server, capsys):
    (tmp_path / "notes").touch()
    assert command.main(["--out", str(tmp_path / "notes")]) == 2
    assert f"directory {tmp_path / 'notes'}" in capsys.readouterr().err
