"""Screening on a Dask cluster."""

import geopandas
import numpy as np
import pandas as pd
import psutil
import pytest
import shapely

import hazard

distributed = pytest.importorskip("distributed")
PART_COUNT = 12
ROWS_PER_PART = 2_000


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as local_cluster:
        yield local_cluster


@pytest.fixture
def parts(tmp_path):
    """Write a partitioned dataset in which each facility has a building in every part."""
    lon, lat = np.random.default_rng(0).uniform((-104, 33), (-82, 41), (ROWS_PER_PART, 2)).T
    for part in range(PART_COUNT):
        west = lon + part * 2e-4
        columns = {
            "id": np.arange(ROWS_PER_PART) + part * ROWS_PER_PART,
            "facility_id": np.arange(ROWS_PER_PART),
            "essential": np.arange(ROWS_PER_PART) < 50,
        }
        frame = geopandas.GeoDataFrame(
            columns, geometry=shapely.box(west, lat, west + 1e-4, lat + 1e-4), crs=4326
        )
        directory = tmp_path / "in" / f"zone={part}"
        directory.mkdir(parents=True)
        frame.to_parquet(directory / "part.parquet")
    return tmp_path / "in"


def test_cluster_matches_local_result_after_worker_is_killed(cluster, parts, tmp_path):
    killed_pids = []

    def kill_one_worker(done, total):
        if 0 < done < total and not killed_pids:
            killed_pids.append(cluster.workers[0].pid)
            psutil.Process(killed_pids[0]).kill()

    local_summary = hazard.screen_file(parts, tmp_path / "here.parquet", risk_category="IV")
    cluster_summary = hazard.screen_file(
        parts,
        tmp_path / "there.parquet",
        risk_category="IV",
        scheduler=cluster.scheduler_address,
        progress=kill_one_worker,
    )
    assert killed_pids and cluster_summary.to_dict() == local_summary.to_dict()
    result = geopandas.read_parquet(tmp_path / "there.parquet")
    pd.testing.assert_frame_equal(result, geopandas.read_parquet(tmp_path / "here.parquet"))
    assert result.id.tolist() == list(range(PART_COUNT * ROWS_PER_PART))
    assert result.ae_ft2[0] / result.ae_ft2[50] == pytest.approx(2 * PART_COUNT - 1, rel=0.12)


def test_cluster_writes_directory_of_parts(cluster, parts, cli, tmp_path):
    run = cli(
        "screen",
        parts,
        "-o",
        f"{tmp_path}/out/",
        "--risk",
        "IV",
        "--scheduler",
        cluster.scheduler_address,
    )
    assert run.status == 0, run.err
    result = geopandas.read_parquet(tmp_path / "out")
    assert (
        result.id.tolist() == list(range(PART_COUNT * ROWS_PER_PART))
        and result.zone.iloc[-1] == "11"
    )


def test_cluster_rejects_non_parquet_input(cluster, cli, tmp_path):
    (tmp_path / "a.csv").write_text("lat,lon\n36,-96")
    run = cli(
        "screen",
        tmp_path / "a.csv",
        "-o",
        tmp_path / "b.csv",
        "--risk",
        "IV",
        "--scheduler",
        cluster.scheduler_address,
    )
    assert run.status == 2 and "Parquet" in run.err


def test_cluster_matches_local_groups_brief_and_worklist(cluster, parts, tmp_path):
    outputs = []
    for scheduler in (None, cluster.scheduler_address):
        summary = hazard.screen_file(
            parts,
            tmp_path / "out.xlsx",
            risk_category="IV",
            where=["essential=yes", "zone!=3", "site_state!=TX"],
            group_by="site_county",
            sort=["vt_mph:desc", "id"],
            top=3,
            brief=tmp_path / "brief.html",
            scheduler=scheduler,
        )
        sheets = pd.read_excel(tmp_path / "out.xlsx", None, engine="openpyxl")
        texts = {name: sheet.to_csv() for name, sheet in sheets.items()}
        outputs.append((summary.to_dict(), (tmp_path / "brief.html").read_bytes(), texts))
    assert outputs[0] == outputs[1]
    assert (
        summary.rows + summary.left_out == PART_COUNT * ROWS_PER_PART
        and len(sheets["worklist"]) > PART_COUNT
    )
    assert {group["rows"] % (PART_COUNT - 1) for group in summary.groups} == {0}


def test_cluster_sorts_across_parts_of_directory(cluster, parts, tmp_path):
    hazard.screen_file(
        [parts / "zone=0", parts / "zone=1"],
        f"{tmp_path}/out/",
        risk_category="IV",
        sort="id:desc",
        scheduler=cluster.scheduler_address,
    )
    assert list(pd.read_parquet(tmp_path / "out").id) == list(range(2 * ROWS_PER_PART))[::-1]


def test_failed_report_publishes_no_parts(cluster, parts, tmp_path, monkeypatch):
    def raise_error(_):
        raise hazard.HazardError("The report failed.")

    monkeypatch.setattr("hazard.reports.portfolio.pages.render_portfolio_report", raise_error)
    with pytest.raises(hazard.HazardError, match="The report failed"):
        hazard.screen_file(
            parts / "zone=0",
            f"{tmp_path}/out/",
            risk_category="IV",
            report=tmp_path / "report.html",
            scheduler=cluster.scheduler_address,
        )
    assert list(tmp_path.iterdir()) == [parts]
