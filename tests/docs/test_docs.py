"""The docs agree with the code: references are current, links resolve and tutorials run."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import geopandas
import pytest

from scripts.generate_reference import REFERENCE_DIRECTORY, render_page
from tests.api.server import run_server

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
CODE_BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)


def read_prose(path):
    return CODE_BLOCK.sub("", path.read_text(encoding="utf-8"))


def list_anchors(path):
    headings = re.findall(r"^#+ (.+)", read_prose(path), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def iterate_commands(tutorial):
    """Yield a tutorial's commands, saving each titled block as a file when it is reached."""
    text = (ROOT / "docs" / "tutorials" / tutorial).read_text(encoding="utf-8")
    for language, file_name, content in CODE_BLOCK.findall(text):
        if file_name:
            Path(file_name).write_text(content, encoding="utf-8")
        elif language == "sh":
            yield from map(shlex.split, content.splitlines())


@pytest.fixture
def working_directory(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", ["cli.md", "python.md", "http.md", "building-file.md"])
def test_reference_page_is_current(name):
    path = REFERENCE_DIRECTORY / name
    assert path.read_text(encoding="utf-8") == render_page(path), "Run `make reference`."


def test_relative_links_resolve():
    broken_links = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", read_prose(page)):
            relative_path, _, anchor = link.partition("#")
            target = page.parent / relative_path if relative_path else page
            if not target.exists() or (anchor and anchor not in list_anchors(target)):
                broken_links.append(f"{page.relative_to(ROOT)}: {link}")
    assert broken_links == []


def test_engineer_tutorial_produces_final_report(cli, working_directory):
    is_preliminary = []
    for _, *arguments in iterate_commands("engineer.md"):
        result = cli(*arguments)
        assert result.status == 0, result.err
        if "--report" in arguments:
            report = Path(arguments[arguments.index("--report") + 1]).read_text(encoding="utf-8")
            is_preliminary.append("Not for construction documents" in report)
    assert is_preliminary == [True, False, False]
    assert "Calculation trace" not in Path("school.html").read_text(encoding="utf-8")
    assert "Calculation trace" in Path("school-full.html").read_text(encoding="utf-8")
    assert Path("school.dxf").is_file()
    assert Path("school.csv").is_file()


def test_analyst_tutorial_produces_map_layer(cli, working_directory):
    for _, *arguments in iterate_commands("analyst.md"):
        result = cli(*arguments)
        assert result.status == 0, result.err
    facilities = geopandas.read_file("priorities.gpkg", layer="priorities")
    counties = geopandas.read_file("priorities.gpkg", layer="counties")
    expected_counts = counties.set_index("county_fips")["rows"].clip(upper=10)
    assert facilities.county_fips.value_counts().to_dict() == expected_counts.to_dict()
    assert counties["rows"].sum() == 118
    assert not facilities.NAME.str.contains("Virtual").any()
    assert "Closed" not in set(facilities.STATUS)
    assert "Of 118 buildings" in Path("brief.html").read_text(encoding="utf-8")


@pytest.mark.skipif(shutil.which("curl") is None, reason="curl is not installed")
def test_api_tutorial_returns_documented_verdicts(working_directory):
    outputs = []
    with run_server(working_directory) as server:
        for command in iterate_commands("api.md"):
            command = [
                word.replace("http://127.0.0.1:8000", server.url.rstrip("/")) for word in command
            ]
            process = subprocess.run([*command, "--noproxy", "*"], capture_output=True, check=True)
            outputs.append(process.stdout)
    assert json.loads(outputs[0])["tornado_design"] == "required"
    verdicts = [result["tornado_design"] for result in json.loads(outputs[1])["results"]]
    assert verdicts == ["required", "not_required", "unknown"]
    assert not geopandas.read_file("screened.gpkg").empty
