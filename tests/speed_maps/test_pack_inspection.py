import json
import shutil
from pathlib import Path

import pytest
import rasterio
from PIL import Image

import hazard
from tests.speed_maps.pack_files import write_raster

VT = "vt_3000yr_100000ft2"
SITE = ("--lat", 36, "--lon", -96, "--risk", "IV", "--area", 100_000)


@pytest.fixture
def make_pack(cli, tmp_path):
    def import_pack(name, **base_mph):
        files = [write_raster(tmp_path / f"{layer}.tif", mph) for layer, mph in base_mph.items()]
        assert cli("data", "import", *files, "--units", "mph", "-o", tmp_path / name).status == 0
        return tmp_path / name

    return import_pack


def test_format_1_pack_opens_completely(cli):
    pack_directory = Path(__file__).parents[1] / "releases" / "7214a42" / "pack"
    result = hazard.lookup(36.5, -97, risk_category="IV", ae_ft2=100_000, source=pack_directory)
    assert (result.vt_mph, result.v_mph) == pytest.approx((98.5, 118.5), abs=0.01)
    assert (result.vt_source, result.v_source, result.tornado_prone) == (
        "imported",
        "imported",
        True,
    )
    assert cli("data", "verify", pack_directory).status == 0


def test_list_shows_the_packs_that_were_built_and_the_default(cli, make_pack, monkeypatch):
    first, _, deleted = (make_pack(name, v_700yr=110) for name in ("first", "second", "gone"))
    shutil.rmtree(deleted)
    monkeypatch.setenv("HAZARD_SOURCE", str(first))
    packs = cli("data", "list", "--json").json["packs"]
    assert [(item["name"], item["default"]) for item in packs] == [
        ("bundled", False),
        ("first", True),
        ("second", False),
    ]
    assert "1 of 4 maps, imported: v_700yr" in cli("data", "list").out


def test_bundled_pack_is_valid(cli):
    assert "is valid" in cli("data", "verify").out


@pytest.mark.parametrize("lower", ["vt_3000yr_2000ft2", "vt_1700yr_100000ft2"])
def test_verify_detects_decreasing_speeds(cli, make_pack, lower):
    run = cli("data", "verify", make_pack("pack", **{VT: 100, lower: 103}))
    assert run.status == 2 and f"{VT} is 3.0 mph below {lower}" in run.err


def update_manifest(pack, **changes):
    path = pack / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


PACK_CORRUPTIONS = {
    "does not match its checksum": lambda pack: (pack / f"{VT}.tif").write_bytes(b"x"),
    "cannot be read": lambda pack: (pack / f"{VT}.tif").unlink(),
    "is corrupt": lambda pack: (pack / "manifest.json").write_text("{"),
    "is not a pack": lambda pack: (pack / "manifest.json").unlink(),
    "Upgrade tornado-hazard": lambda pack: update_manifest(pack, format_version=2),
    "not a plain file name": lambda pack: update_manifest(pack, files={"../x.tif": {}}),
}


@pytest.mark.parametrize("expected_message", PACK_CORRUPTIONS)
def test_corrupt_or_newer_pack_gets_clear_error(cli, make_pack, expected_message):
    pack = make_pack("pack", **{VT: 100})
    PACK_CORRUPTIONS[expected_message](pack)
    for run in (cli("data", "verify", pack), cli("lookup", *SITE, "--source", pack)):
        assert (run.status, run.out) == (2, "") and expected_message in run.err


def test_compare_measures_speeds_and_verdicts(cli, make_pack, tmp_path):
    # With V near 120, a VT of 42 to 56 never requires design and one of 92 to 106 always does.
    low, high = make_pack("low", **{VT: 50}), make_pack("high", **{VT: 100})
    comparison = cli("data", "compare", low, high, "--json", "--map", tmp_path / "map.tif").json
    [speeds] = comparison["maps"]
    assert (speeds["mean_mph"], speeds["rms_mph"], speeds["worst_mph"]) == pytest.approx(
        (-50, 50, -50), abs=0.02
    )
    assert speeds["band_holds"] is None
    assert comparison["verdicts"]["not_required"]["required"] == 3 * speeds["points"]
    with rasterio.open(tmp_path / "map.tif") as difference:
        assert next(difference.sample([(-96, 36)]))[0] == pytest.approx(-50, abs=0.02)


def test_compare_reports_coverage_of_estimated_range(cli, make_pack, tmp_path):
    # On the plateau the range is about 100-110 mph. The test rasters span 72-86 and 96-110 mph.
    coverage_fractions = []
    for mph in (80, 104):
        pack = make_pack(str(mph), **{VT: mph})
        comparison = cli("data", "compare", pack, "--json").json
        coverage_fractions.append(comparison["maps"][0]["band_holds"])
    assert coverage_fractions[0] == 0 and 0.6 < coverage_fractions[1] < 1
    run = cli("data", "compare", tmp_path / "80", "--map", tmp_path / "map.png")
    assert "They differ in" in run.out
    with Image.open(tmp_path / "map.png") as image:
        assert image.getpixel((600, 700)) == (0x4D, 0x2A, 0x85)  # over 20 mph higher


def test_compare_needs_two_packs_with_a_map_in_common(cli, make_pack):
    run = cli("data", "compare", make_pack("a", v_700yr=110), make_pack("b", **{VT: 100}))
    assert run.status == 2 and "no map in common" in run.err
    assert "live service" in cli("data", "compare", "asce").err
