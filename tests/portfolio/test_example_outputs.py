"""The example portfolio, its report and the QGIS styles."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_example_portfolio_has_summary_and_report(cli, tmp_path):
    run = cli(
        "screen",
        EXAMPLES / "portfolio.csv",
        "-o",
        tmp_path / "out.gpkg",
        "--report",
        tmp_path / "r.html",
    )
    assert run.status == 0 and "lat=latitude" in run.err
    assert re.search(r"minus sign.* +1", run.err)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.search(r"Oklahoma</th><td[^>]*>2<", page) and "Example water plant" in page
    assert "ASCE" in page and not re.search(r"(src|href)=", page)


@pytest.mark.parametrize("coordinates", ["40.44,-80", "21.3,-157.86"])
def test_report_escapes_html_in_names(cli, tmp_path, coordinates):
    (tmp_path / "a&b.csv").write_text(
        f"name,lat,lon\n<script>x</script>,{coordinates}\n<script>,40.5,-80"
    )
    cli(
        "screen",
        tmp_path / "a&b.csv",
        "-o",
        tmp_path / "o.csv",
        "--risk",
        "IV",
        "--report",
        tmp_path / "r.html",
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<script>" not in page and "&lt;script&gt;" in page and "a&amp;b.csv" in page


@pytest.mark.parametrize("geometry_type", ["points", "polygons"])
def test_qgis_styles_cover_every_likelihood(geometry_type):
    renderer = ElementTree.parse(EXAMPLES / f"verdicts-{geometry_type}.qml").find("renderer-v2")
    assert renderer.get("attr") == "outlook"
    assert {category.get("value") for category in renderer.iter("category")} == {
        "required",
        "likely",
        "toss_up",
        "unlikely",
        "not_required",
        "unknown",
    }
