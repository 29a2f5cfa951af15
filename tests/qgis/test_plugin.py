"""The plugin's zip, in headless QGIS, against a server on loopback."""

import shutil
import socket
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import hazard
from tests.api.server import run_server, wait_until
from tests.qgis.images import list_colors

API_KEY = "plugin-test-key-0123456789abcdef"
TULSA_FOOTPRINT = shapely.box(-95.9935, 36.1537, -95.9927, 36.1543)
OKLAHOMA_NORTH_FT = "EPSG:2267"
CENTRAL_US_BOUNDS = (-104, 30, -90, 44)


@pytest.fixture(scope="module")
def job_directory(tmp_path_factory):
    return tmp_path_factory.mktemp("jobs")


@pytest.fixture(scope="module")
def server(call_qgis, job_directory, tmp_path_factory):
    directory = tmp_path_factory.mktemp("server")
    with run_server(directory, api_keys=API_KEY, job_dir=job_directory) as running_server:
        yield running_server


@pytest.fixture(scope="module")
def auth_config(call_qgis):
    return call_qgis("store_api_key", api_key=API_KEY)


@pytest.fixture
def run_algorithm(call_qgis, server, auth_config):
    def run_with_server(name, parameters, **options):
        parameters = {"SERVER_URL": server.url, "AUTH_CONFIG": auth_config} | parameters
        outcome = call_qgis("run_algorithm", name=name, parameters=parameters, **options)
        assert API_KEY not in outcome["log"]
        return outcome

    return run_with_server


@pytest.fixture
def screen_layer(run_algorithm, job_directory, tmp_path):
    """Screen three sites in a projected CRS: a footprint, an invalid footprint and a ZIP code."""
    bowtie = shapely.Polygon(
        [(-97.49, 35.34), (-97.489, 35.341), (-97.489, 35.34), (-97.49, 35.341)]
    )
    columns = {
        "name": ["Mercy", "Depot", "Año"],
        "use": ["hospital", "warehouse", "fire station"],
        "zip": [None, None, "73160"],
    }
    frame = gpd.GeoDataFrame(columns, geometry=[TULSA_FOOTPRINT, bowtie, None], crs=4326)
    frame.to_crs(OKLAHOMA_NORTH_FT).to_file(tmp_path / "sites.gpkg")

    def run_screen(parameters=None, **options):
        defaults = {"INPUT": tmp_path / "sites.gpkg", "OUTPUT": tmp_path / "out.gpkg"}
        outcome = run_algorithm("screenlayer", defaults | (parameters or {}), **options)
        wait_until(lambda: not list(job_directory.glob("*/*")))  # the plugin deletes its job
        return outcome

    return run_screen


def list_rows(outcome):
    """Return the screened rows, without the county totals."""
    assert outcome["is_successful"], outcome["log"]
    return [row for layer in outcome["layers"] for row in layer["rows"] if "rows" not in row]


def assert_failure(outcome, message):
    assert not outcome["is_successful"] and not outcome["layers"]
    assert message in outcome["log"] and "Traceback" not in outcome["log"]


def test_screen_layer_adds_styled_layers_in_input_crs(screen_layer):
    outcome = screen_layer({"COUNTIES": True, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert outcome["is_successful"], outcome["log"]
    *site_layers, county_layer = outcome["layers"]
    assert {layer["crs"] for layer in outcome["layers"]} == {OKLAHOMA_NORTH_FT}
    assert [layer["legend"][0][0] for layer in site_layers] == ["Required", "Required"]
    assert {row["county_fips"]: row["rows"] for row in county_layer["rows"]} == {
        "40027": 2,
        "40143": 1,
    }
    rows = {row["name"]: row for row in list_rows(outcome)}
    assert rows.keys() == {"Mercy", "Depot", "Año"} and outcome["results"]["ROW_COUNT"] == 3
    # 0.0008° of longitude by 0.0006° of latitude is 236.2 ft by 218.4 ft at Tulsa.
    assert rows["Mercy"]["ae_ft2"] == pytest.approx(236.2 * 218.4, rel=0.002)
    assert rows["Mercy"]["tornado_design"] == "required"
    assert rows["Depot"]["tornado_design"] == "not_required"
    assert "VT is an estimate" in outcome["log"]
    assert outcome["progress"] == sorted(outcome["progress"]) and outcome["progress"][-1] == 100


def test_screen_layer_uploads_only_selection(screen_layer):
    parameters = {"EXPOSURE": "B", "OPTIONS": "fields = tornado_design,exposure\n"}
    outcome = screen_layer(parameters, selection="name = 'Mercy'")
    [row] = list_rows(outcome)
    assert (row["name"], row["exposure"]) == ("Mercy", "B") and "vt_mph" not in row


def test_screen_layer_accepts_table_with_duplicate_fid(screen_layer, tmp_path):
    (tmp_path / "table.csv").write_text("fid,name,Q7,zip\nA,One,hospital,74103\nA,Two,barn,73160\n")
    outcome = screen_layer({"INPUT": tmp_path / "table.csv", "USE_FIELD": "Q7"})
    assert [(row["fid"], row["site_state"]) for row in list_rows(outcome)] == [("A", "OK")] * 2


def test_screen_layer_combines_use_field_with_columns_option(screen_layer, tmp_path):
    (tmp_path / "table.csv").write_text("name,Q7,Q8,zip\nOne,hospital,20000,74103\n")
    parameters = {"USE_FIELD": "Q7", "OPTIONS": 'columns={"area": "Q8"}'}
    [row] = list_rows(screen_layer(parameters | {"INPUT": tmp_path / "table.csv"}))
    assert (row["occupancy_class"], row["ae_ft2"]) == ("hospital", 20_000)


def test_screen_layer_uploads_coded_value_domains(screen_layer, tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "io/cases/domains.gpkg.zip", tmp_path)
    outcome = screen_layer({"INPUT": tmp_path / "domains.gpkg"}, selection="use in (1, 2)")
    assert [row["use"] for row in list_rows(outcome)] == ["Hospital", "Warehouse"]


@pytest.mark.parametrize("percent", [1, 33], ids=["export", "job"])
def test_screen_layer_cancels(screen_layer, tmp_path, percent):
    assert_failure(screen_layer(cancel_at_percent=percent), "Canceled")
    assert not (tmp_path / "out.gpkg").exists()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"AE_FT2": "large"}, "large"),
        ({"OPTIONS": "no_such_option=1"}, "no_such_option"),
        ({"OPTIONS": "pressures"}, "NAME=VALUE"),
        ({"SERVER_URL": "127.0.0.1"}, "must start with http"),
        ({"SERVER_URL": "http://127.0.0.1/?api_key=x"}, "no credentials"),
    ],
)
def test_screen_layer_reports_invalid_input(screen_layer, parameters, message):
    assert_failure(screen_layer(parameters), message)


def test_screen_layer_rejects_empty_selection(screen_layer):
    assert_failure(screen_layer(selection="name = 'Nobody'"), "no features")


def test_screen_layer_keeps_existing_output(screen_layer, tmp_path):
    (tmp_path / "out.gpkg").write_text("the user's work")
    assert_failure(screen_layer(), "exists")
    assert (tmp_path / "out.gpkg").read_text() == "the user's work"
    outcome = screen_layer({"OUTPUT": tmp_path / "sites.gpkg", "OVERWRITE": True})
    assert_failure(outcome, "is the input")
    assert len(list_rows(screen_layer({"OVERWRITE": True}))) == 3


def test_stopped_server_is_reported(screen_layer):
    with socket.socket() as unused:  # bound but not listening, so it refuses connections
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}"
        assert_failure(screen_layer({"SERVER_URL": url}), "that the server is running")


def test_saved_key_is_used_only_for_its_server_url(run_algorithm, server):
    assert run_algorithm("addspeedmaps", {})["is_successful"]
    assert run_algorithm("addspeedmaps", {"AUTH_CONFIG": None})["is_successful"]
    other_url = server.url.replace("127.0.0.1", "localhost")
    outcome = run_algorithm("addspeedmaps", {"AUTH_CONFIG": None, "SERVER_URL": other_url})
    assert_failure(outcome, "API Header")


def test_look_up_site_transforms_point(run_algorithm):
    [point] = gpd.GeoSeries([shapely.Point(-95.99, 36.15)], crs=4326).to_crs(OKLAHOMA_NORTH_FT)
    parameters = {"POINT": f"{point.x},{point.y} [{OKLAHOMA_NORTH_FT}]", "OUTPUT": "memory:"}
    outcome = run_algorithm("lookupsite", parameters | {"USE": "hospital", "AE_FT2": "4645 m2"})
    expected = hazard.lookup(36.15, -95.99, use="hospital", ae_ft2="4645 m2")
    results = outcome["results"]
    assert (results["VT_MPH"], results["VT_SOURCE"]) == (expected.vt_mph, "estimate")
    [row] = outcome["layers"][0]["rows"]
    assert row["tornado_design"] == results["TORNADO_DESIGN"] == "required"
    assert row["site_lat"] == pytest.approx(36.15, abs=1e-4)
    assert_failure(run_algorithm("lookupsite", parameters), "risk")


def test_speed_maps_draw_from_saved_project_without_key(
    call_qgis, run_algorithm, server, qgis_directory, tmp_path
):
    layers = run_algorithm("addspeedmaps", {"RISK_CATEGORY": "IV"})["layers"]
    vt_legend, _, *tile_layers = layers
    assert [layer["is_visible"] for layer in tile_layers] == [True] + [False] * 8
    assert all("estimate" in layer["name"] for layer in tile_layers[:8])

    project_path, image_path = tmp_path / "project.qgs", tmp_path / "map.png"
    messages = call_qgis(
        "reopen_project", path=project_path, bounds=CENTRAL_US_BOUNDS, image_path=image_path
    )
    assert len(list_colors(image_path) & {color for _, color in vt_legend["legend"]}) >= 3
    assert API_KEY not in project_path.read_text() + str(messages) + server.log_path.read_text()
    for path in filter(Path.is_file, qgis_directory.rglob("*")):
        assert API_KEY.encode() not in path.read_bytes(), path
