"""The public names that a release's docs show. To record them, with that release installed:

python tests/releases/surface.py tests/releases/COMMIT CHECKOUT_OF_THAT_COMMIT

The match is by word, so then delete any name that the docs show only for another object.
"""

import csv
import inspect
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import pandas as pd
import typer.main

import hazard
from hazard.cli.app import app
from hazard_api.app import create_app

SITE = {"lat": 36.15, "lon": -95.99, "risk_category": "IV", "ae_ft2": 50_000}


def _iter_keys(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            if key not in ("working", "inputs", "warnings", "columns", "site"):
                yield from _iter_keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _iter_keys(inner, path)


def _iter_flags(command, path):
    for parameter in command.params:
        yield from (f"{path} {flag}" for flag in parameter.opts if flag.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield f"{path} {name}"
        yield from _iter_flags(inner, f"{path} {name}")


def _iter_routes():
    for path, methods in create_app().openapi()["paths"].items():
        for method, operation in methods.items():
            yield f"{method} {path}"
            yield from (f"{method} {path}?{p['name']}" for p in operation.get("parameters", ()))


def _iter_building_keys():
    schema = hazard.BuildingFile.model_json_schema()

    def walk_schema(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for inner in [*node.get("anyOf", ()), *filter(None, [node.get("items")])]:
            yield from walk_schema(inner, path)
        for key, inner in node.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from walk_schema(inner, f"{path}.{key}")

    return walk_schema(schema, "building file")


def describe_surface(buildings):
    """Return the public names, and the lists whose order is public."""
    names = {*hazard.__all__, *_iter_flags(typer.main.get_command(app), "hazard"), *_iter_routes()}
    names.update(_iter_building_keys())
    orders = {}
    for name in hazard.__all__:
        public = getattr(hazard, name)
        if inspect.isfunction(public):
            parameters = inspect.signature(public).parameters.values()
            names.update(f"{name}({parameter.name})" for parameter in parameters)
            orders[f"{name}()"] = [p.name for p in parameters if p.kind != p.KEYWORD_ONLY]
    names.update(_iter_keys(hazard.lookup(**SITE).to_dict(), "lookup"))
    orders["lookup_many"] = list(hazard.lookup_many([SITE])[0])
    for path in sorted(Path(buildings).glob("*.toml")):
        result = hazard.pressures(path)
        names.update(_iter_keys(result.to_dict(), "pressures"))
        orders["to_csv"] = next(csv.reader(io.StringIO(result.to_csv())))
    with tempfile.TemporaryDirectory() as directory:
        source, output = Path(directory, "in.csv"), Path(directory, "out.csv")
        pd.DataFrame([SITE]).to_csv(source, index=False)
        for all_areas in (False, True):
            summary = hazard.screen_file(source, output, all_areas=all_areas)
            orders[f"screen_file(all_areas={all_areas})"] = list(pd.read_csv(output))
    orders["screen"] = list(hazard.screen(pd.DataFrame([SITE])))
    names.update(f"summary.{key}" for key in summary.to_dict())
    return {"names": sorted(names), "orders": orders}


def select_documented_names(names, checkout):
    """Return the names whose last word is in a code span or a code block of the docs."""
    pages = [checkout / "README.md", *checkout.glob("docs/**/*.md")]
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages)
    code = " ".join(re.findall(r"```.*?```|`[^`\n]+`", text, re.DOTALL))
    documented_words = set(re.findall(r"[\w-]+", code))
    return [name for name in names if re.findall(r"[\w-]+", name)[-1] in documented_words]


if __name__ == "__main__":
    release_directory, checkout = map(Path, sys.argv[1:])
    surface = describe_surface(release_directory)
    surface["names"] = select_documented_names(surface["names"], checkout)
    text = json.dumps(surface, indent=0)
    (release_directory / "surface.json").write_text(text + "\n", encoding="utf-8")
