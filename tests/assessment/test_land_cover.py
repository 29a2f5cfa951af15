import numpy as np
import pandas as pd
import pytest
import rasterio

import hazard
from hazard.notices import area as area_notices
from hazard.notices import terrain as terrain_notices

LAT, LON = 35.34, -97.49
CROPS, FOREST, WATER = 82, 41, 11


@pytest.fixture
def land_cover(tmp_path):
    """Bands 0.1° wide: forest around the site, then crops, then water, to the east."""
    cells = np.repeat(np.array([FOREST, CROPS, WATER], np.uint8), 400)[None].repeat(400, axis=0)
    transform = rasterio.Affine(0.00025, 0, LON - 0.05, 0, -0.00025, LAT + 0.05)
    path = tmp_path / "nlcd.tif"
    with rasterio.open(path, "w", "GTiff", 1200, 400, 1, "EPSG:4326", transform, "uint8") as raster:
        raster.write(cells, 1)
    return path


def test_land_cover_exposure_decides_verdict(land_cover):
    site = {
        "risk_category": "IV",
        "ae_ft2": 10_000,
        "vt_mph": 70,
        "v_mph": 120,
        "verified": "vt_mph",
    }
    assert hazard.lookup(LAT, LON, **site).tornado_design == "confirm"
    for offset_deg, exposure, verdict in ((0, "B", "required"), (0.1, "C", "not_required")):
        result = hazard.lookup(LAT, LON + offset_deg, **site, land_cover=land_cover)
        assert (result.exposure, result.exposure_basis) == (exposure, f"land cover: {exposure}")
        assert result.tornado_design == verdict


def test_lookup_widens_exposure_that_is_rougher_than_land_cover(land_cover):
    site = {"risk_category": "IV", "exposure": "B", "land_cover": land_cover}
    result = hazard.lookup(LAT, LON + 0.2, **site)
    assert (result.exposure, result.notices[0].code) == (None, "own_exposure_rough")
    verified = hazard.lookup(LAT, LON + 0.2, **site, verified=["exposure"])
    assert (verified.exposure, verified.exposure_basis) == ("B", "stated")


def test_recorded_exposure_range_does_not_hide_conflicting_land_cover(land_cover):
    read_for = {"exposure": {"exposure_low": "B"}}
    site = {"risk_category": "IV", "exposure": "C", "land_cover": land_cover, "read_for": read_for}
    # VT = 75 mph is over 0.6V = 72 mph in Exposure C, and under 0.67V = 80 mph in D.
    speeds = {"ae_ft2": 10_000, "vt_mph": 75, "v_mph": 120, "verified": "vt_mph"}
    result = hazard.lookup(LAT, LON + 0.2, **site, **speeds)
    assert (result.tornado_design, result.notices[0].code) == ("confirm", "own_exposure_rough")
    # VT = 65 mph is over 0.5V = 60 mph only in Exposure B.
    result = hazard.lookup(LAT, LON + 0.2, **site, **speeds | {"vt_mph": 65})
    assert result.tornado_design == "confirm"


def test_screen_applies_land_cover_only_to_precise_covered_locations(land_cover):
    table = pd.DataFrame(
        {
            "lat": [LAT, LAT, LAT, LAT + 1, None],
            "lon": [LON, LON + 0.1, LON + 0.2, LON, None],
            "zip": [None, None, None, None, "73160"],
        }
    )
    screened = hazard.screen(table, "IV", 50_000, land_cover=land_cover)
    assert screened.exposure.astype(object).fillna("-").tolist() == ["B", "C", "D", "-", "-"]
    assert (
        terrain_notices.NO_LAND_COVER_HERE.fill_placeholders(radius_ft=5_600).text
        in screened.warnings[3]
    )
    assert (
        area_notices.APPROXIMATE_LOCATION.fill_placeholders(evidence="land cover").text
        in screened.warnings[4]
    )
