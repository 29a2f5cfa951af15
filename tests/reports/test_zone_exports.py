"""Test the zone exports by reading them with GDAL."""

import geopandas
import pandas as pd
import pyogrio
import pytest
import shapely

from tests.building.buildings import EXAMPLES, QH_PSF, QT_PSF, calculate_loads, to_approx

SCHOOL = EXAMPLES / "l-school.toml"
SCHOOL_FT2 = 200 * 70 + 170 * 70 + 100 * 120


def read_layers(path):
    layers = pyogrio.list_layers(path)[:, 0]
    return pd.concat(geopandas.read_file(path, layer=name) for name in layers)


@pytest.mark.parametrize("name", ["zones.geojson", "zones.GPKG"])
def test_zones_are_georeferenced_on_footprint(cli, tmp_path, name):
    assert cli("pressures", SCHOOL, "--zones", tmp_path / name).status == 0
    zones = read_layers(tmp_path / name)
    roof = zones[zones.surface == "roof"]
    assert roof.total_bounds == pytest.approx([-97.49, 35.34, -97.4889942, 35.3406593], abs=3e-6)
    assert (roof.to_crs(5070).area / 0.3048**2).tolist() == pytest.approx(
        roof.area_ft2.tolist(), rel=1e-3
    )
    assert roof.area_ft2.sum() == to_approx(SCHOOL_FT2)
    assert set(zones.surface) == {"roof", "step", "wall"} and set(zones.vt_source) == {"estimate"}


@pytest.mark.parametrize("file_format", ["geojson", "gpkg"])
def test_zones_without_footprint_use_plan_coordinates_and_have_pressures(tmp_path, file_format):
    path = tmp_path / f"zones.{file_format}"
    path.write_bytes(calculate_loads().to_zones(file_format))
    zones = read_layers(path)
    assert not zones.crs.is_geographic and zones.total_bounds.tolist() == [0, 0, 200, 100]
    [corner] = zones[zones.zone == "3"].itertuples()
    wind_psf = QH_PSF * 0.85 * (-3.2 - 0.18)
    tornado_psf = QT_PSF * (0.75 * 1.05 * -3.2 - 0.55)
    assert (corner.wind_min_psf, corner.tornado_min_psf) == to_approx(wind_psf, tornado_psf)
    assert corner.min_at_10ft2_psf == to_approx(min(wind_psf, tornado_psf))


@pytest.mark.parametrize(("flags", "units_per_ft"), [((), 1), (("--si",), 0.3048)])
def test_dxf_has_zone_layers_and_notes(cli, tmp_path, flags, units_per_ft):
    assert cli("pressures", SCHOOL, "--zones", tmp_path / "zones.dxf", *flags).status == 0
    entities = geopandas.read_file(tmp_path / "zones.dxf")
    fills = entities[
        entities.Layer.str.startswith("ROOF") & (shapely.get_dimensions(entities.geometry) == 2)
    ]
    assert fills.area.sum() == to_approx(SCHOOL_FT2 * units_per_ft**2)
    assert {"ROOF-ZONE-3", "WALL-ZONE-5", "STEP-ZONE-4"} <= set(entities.Layer)
    assert "VT is assumed" in " ".join(entities.Text.dropna())


def test_cli_rejects_unknown_format_before_writing(cli, tmp_path):
    outcome = cli("pressures", SCHOOL, "--zones", tmp_path / "z.shp", "--csv", tmp_path / "a.csv")
    assert outcome.status == 2 and ".geojson, .gpkg or .dxf" in outcome.err
    assert not list(tmp_path.iterdir())


def test_envelope_end_zones_are_exported_and_drawn(tmp_path):
    result = calculate_loads(options={"envelope": True})
    path = tmp_path / "zones.gpkg"
    path.write_bytes(result.to_zones("gpkg"))
    zones = geopandas.read_file(path, layer="envelope_roof_zones")
    [end] = zones[(zones.zone == "2E") & zones.extent.str.startswith("Case 1")].itertuples()
    assert (end.area_ft2, end.wind_min_psf) == to_approx(20 * 50, QH_PSF * 0.85 * (-1.07 - 0.18))
    assert result.to_html().count("2a = 20 ft. Scale") >= 1
    assert b"ENVELOPE-ZONE-3" in result.to_zones("dxf")
