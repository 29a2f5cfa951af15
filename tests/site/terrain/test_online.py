"""The `usgs` and `worldcover` sources, against local mock servers."""

import pickle

import numpy as np
import pytest

import hazard
from hazard.site.terrain.analysis import analyze_terrain
from hazard.site.terrain.source_factory import open_land_cover
from tests.site.terrain.synthetic_rasters import LAT, LON, build_landform, compute_expected_kzt
from tests.stand_ins.fake_server import Response, build_esri_error
from tests.stand_ins.fake_terrain import FakeUsgs, FakeWorldCover, build_partial_tile

MANGROVES, TOWN, GRASS, CROPS = 95, 50, 30, 40
IN_TOWN = (38.9, -96.1)


@pytest.fixture
def usgs(monkeypatch):
    with FakeUsgs(build_landform("ridge", 200, 600)) as server:
        monkeypatch.setenv("HAZARD_USGS_URL", server.url)
        yield server


@pytest.fixture(scope="module")
def tiles():
    """Three tiles meet at 39 N, 96 W: town, crops east of it and crops to the northeast."""
    return {
        "N36W099": build_partial_tile(-96.2, 39, 0.2, (MANGROVES, TOWN, 95)),
        "N36W096": build_partial_tile(-96, 39, 0.1, (GRASS, CROPS)),
        "N39W096": build_partial_tile(-96, 39.05, 0.05, (GRASS, CROPS)),
        "S15W171": build_partial_tile(-170.75, -14.25, 0.05, (MANGROVES,)),
        "N51E177": build_partial_tile(179.95, 51.55, 0.05, (MANGROVES,)),
        "N51W180": build_partial_tile(-180, 51.55, 0.05, (GRASS,)),
    }


@pytest.fixture
def worldcover(monkeypatch, tiles):
    with FakeWorldCover(tiles) as server:
        monkeypatch.setenv("HAZARD_WORLDCOVER_URL", server.url)
        yield server


def format_sector_exposures(lat, lon):
    sectors = analyze_terrain(lat, lon, 30, land_cover="worldcover").sectors
    return " ".join(f"{sector.exposure_low}{sector.exposure_high}" for sector in sectors)


def test_services_are_not_queried_by_default(usgs, worldcover):
    hazard.survey(LAT, LON)
    assert usgs.requests == worldcover.requests == []


def test_usgs_uses_returned_extent_and_caches_image(usgs):
    usgs.shift_deg = 0.004
    usgs.inject_error(503, times=1)
    usgs.inject_error(build_esri_error(500), times=1)
    result = hazard.survey(LAT, LON, dem="usgs", exposure="C")
    assert result.kzt == pytest.approx(compute_expected_kzt("ridge", 200, 600), rel=0.03)
    assert result.elevation_ft == pytest.approx(1200, abs=1)
    assert "Geological Survey" in result.credits[0]
    assert not [notice for notice in result.notices if notice.code.startswith("dem_")]
    assert hazard.survey(LAT, LON, dem="USGS", exposure="C") == result
    assert len(usgs.requests) == 3
    assert usgs.requests[0].headers["User-Agent"].startswith("tornado-hazard/")


@pytest.mark.parametrize(
    ("failure", "pattern"),
    [
        (build_esri_error(400, "Invalid size"), "Invalid size"),
        (502, "HTTP.*502"),
        (b"<html>Sign in to the network</html>", "not a GeoTIFF"),
        (b"<VRTDataset/>", "not a GeoTIFF"),
        (b"II*\0" + bytes(50), "GeoTIFF.*corrupt"),
        (build_partial_tile(-97.51, 38.51, 0.02, (MANGROVES,)), "uint8"),
    ],
    ids=range(6),
)
def test_invalid_usgs_response_raises_and_is_not_cached(usgs, failure, pattern):
    usgs.inject_error(failure)
    for _ in range(2):
        usgs.requests.clear()
        with pytest.raises(hazard.ServiceError, match=pattern):
            hazard.survey(LAT, LON, dem="usgs")
        assert usgs.requests


@pytest.mark.parametrize("blank", [0.0, -3.4e38])
def test_blank_usgs_image_is_nodata(usgs, blank):
    usgs.compute_elevations_ft = lambda east, _: np.full(east.shape, blank)
    result = hazard.survey(LAT, LON, dem="usgs")
    assert (result.elevation_ft, result.ke, result.kzt) == (None, None, None)
    assert "no_dem_here" in [notice.code for notice in result.notices]


def test_arctic_request_respects_size_limit(usgs):
    usgs.inject_error(400)
    with pytest.raises(hazard.ServiceError):
        hazard.survey(71.28, -156.76, dem="usgs")
    assert np.prod([int(size) for size in usgs.requests[0].query["size"].split(",")]) < 8e6


def test_worldcover_reads_partial_tile_and_caches_it(worldcover, tiles):
    worldcover.inject_error(503, times=1, after=1)
    worldcover.inject_error("truncate", times=1, after=2)
    assert format_sector_exposures(*IN_TOWN) == " ".join(["BB"] * 8)
    assert worldcover.sent_bytes < len(tiles["N36W099"]) / 3
    worldcover.inject_error(500)
    assert "ESA WorldCover" in hazard.survey(*IN_TOWN, land_cover="worldcover").to_html()


def test_server_without_range_support_is_requested_once(worldcover):
    worldcover.supports_ranges = False
    assert format_sector_exposures(*IN_TOWN) == " ".join(["BB"] * 8)
    assert len(worldcover.requests) == 1


def test_fetch_extends_into_adjacent_tile(worldcover):
    assert format_sector_exposures(38.95, -96.00001) == "CC CC CC CC CC BB BB BB"


def test_fetch_crosses_antimeridian(worldcover):
    assert format_sector_exposures(51.525, 179.99999) == "CC CC CC CC CC BB BB BB"


def test_missing_adjacent_tile_is_open_water(worldcover):
    assert format_sector_exposures(38.9995, -96.1) == "DD DD DD BB BB BB DD DD"


def test_site_without_tile_has_no_exposure(worldcover):
    worldcover.files.clear()
    result = hazard.survey(*IN_TOWN, land_cover="worldcover")
    assert result.exposure_high is None
    assert "no_land_cover_here" in [notice.code for notice in result.notices]


def test_worldcover_preserves_site_order(worldcover):
    sites = [IN_TOWN, (38.95, -95.95), (30, -60), (np.nan, 0), (-14.275, -170.725), IN_TOWN]
    cover = pickle.loads(pickle.dumps(open_land_cover("worldcover")))
    low, high = cover.compute_exposure_range(*np.transpose(sites))
    assert low.tolist() == high.tolist() == [0, 1, -1, -1, 0, 0]


@pytest.mark.parametrize(
    ("failure", "after", "pattern"),
    [
        (403, 0, "HTTP.*403"),
        (b"<html>Sign in</html>", 0, "not a GeoTIFF"),
        (b"<html>Sign in</html>", 1, "20 bytes"),
        (404, 1, "HTTP.*404"),
        (Response(b"", 429, (("Retry-After", "3600"),)), 1, "HTTP.*429"),
    ],
)
def test_service_failure_is_not_read_as_water(worldcover, failure, after, pattern):
    worldcover.inject_error(failure, after=after)
    with pytest.raises(hazard.ServiceError, match=pattern):
        format_sector_exposures(*IN_TOWN)
    worldcover.clear_errors()
    assert format_sector_exposures(*IN_TOWN) == " ".join(["BB"] * 8)


def test_corrupt_block_raises_and_is_not_cached(worldcover, tiles):
    name, content = next(iter(worldcover.files.items()))
    worldcover.files[name] = content[: 2**18].ljust(len(content), b"x")
    with pytest.raises(hazard.ServiceError, match=r"GeoTIFF.*corrupt"):
        format_sector_exposures(*IN_TOWN)
    worldcover.files[name] = content
    assert format_sector_exposures(*IN_TOWN) == " ".join(["BB"] * 8)
