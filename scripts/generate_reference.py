"""Generate the parts of docs/reference that describe commands, functions, routes and keys."""

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer.main

import hazard
from hazard.cli.app import app
from hazard_api.app import create_app

REFERENCE_DIRECTORY = Path(__file__).parents[1] / "docs" / "reference"

_GENERATED_BLOCK = re.compile(r"<!-- generated: (\w+) -->\n.*?<!-- end -->", re.DOTALL)
_JSON_TYPE_NAMES = {"string": "text", "boolean": "true or false", "object": "table"}


def render_page(path: Path) -> str:
    """Return the text of the page at `path`, with its generated block up to date."""
    generators = {
        "commands": lambda: _describe_commands(typer.main.get_command(app), "hazard"),
        "functions": _describe_functions,
        "routes": _describe_routes,
        "keys": _describe_building_keys,
    }

    def render_block(match: re.Match[str]) -> str:
        paragraphs = [f"<!-- generated: {match[1]} -->", *generators[match[1]](), "<!-- end -->"]
        return "\n\n".join(paragraphs)

    return _GENERATED_BLOCK.sub(render_block, path.read_text(encoding="utf-8"))


def _format_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(header) + " |", "|" + "---|" * len(header)]
    for row in rows:
        cells = [" ".join(cell.split()).replace("|", "\\|") for cell in row]
        lines.append("| " + " | ".join(cells) + " |")
    return "\n".join(lines)


def _describe_commands(group: Any, prefix: str) -> Iterator[str]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _describe_commands(command, f"{prefix} {name}")
            continue
        rows = [
            (f"`{_format_usage(parameter)}`", parameter.help or "")
            for parameter in command.params
            if not parameter.hidden
        ]
        yield f"## {prefix} {name}"
        yield inspect.cleandoc(command.help)
        yield _format_table(("Parameter", "Description"), rows)


def _format_usage(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar or parameter.name.upper()
    flags = ", ".join([*parameter.opts, *parameter.secondary_opts])
    if parameter.is_flag:
        return flags
    return f"{flags} {parameter.metavar or parameter.name.upper()}"


def _describe_functions() -> Iterator[str]:
    for name in hazard.__all__:
        function = getattr(hazard, name)
        if inspect.isfunction(function):
            yield f"## hazard.{name}"
            yield f"```text\n{_format_signature(name, function)}\n\n{inspect.getdoc(function)}\n```"


def _format_signature(name: str, function: Any) -> str:
    """Show the positional parameters. The docstring lists the keyword-only ones."""
    parameters = inspect.getfullargspec(function)
    names = list(parameters.args)
    if parameters.kwonlyargs or parameters.varkw:
        names.append("**options")
    return f"{name}({', '.join(names)})"


def _describe_routes() -> Iterator[str]:
    rows = []
    for path, operations in create_app().openapi()["paths"].items():
        for method, operation in operations.items():
            summary = operation["description"].partition("\n\n")[0]
            rows.append((f"`{method.upper()} {path}`", summary))
    yield _format_table(("Route", "Purpose"), rows)


def _describe_building_keys() -> Iterator[str]:
    schema = hazard.BuildingFile.model_json_schema()
    yield from _describe_toml_table(schema, "", "Top level", schema["$defs"], {})


def _describe_toml_table(
    schema: dict[str, Any],
    path: str,
    heading: str,
    definitions: dict[str, Any],
    headings_by_definition: dict[str, str],
) -> Iterator[str]:
    """Describe a table's keys, and then each nested table that has not been described yet."""
    rows = []
    nested_tables = []
    for key, field in schema["properties"].items():
        value_type = _format_type(field)
        reference = re.search(r"#/\$defs/(\w+)", str(field))
        if reference:
            definition = reference[1]
            key_path = f"{path}.{key}" if path else key
            if definition not in headings_by_definition:
                brackets = "`[[{}]]`" if value_type.startswith("list") else "`[{}]`"
                headings_by_definition[definition] = brackets.format(key_path)
                nested_tables.append((definition, key_path))
            value_type = headings_by_definition[definition]
        label = f"**`{key}`**" if key in schema.get("required", ()) else f"`{key}`"
        description = field.get("description", "")
        rows.append((label, value_type, _format_default(field.get("default")), description))
    yield f"## {heading}"
    yield _format_table(("Key", "Value", "Default", "Description"), rows)
    for definition, key_path in nested_tables:
        yield from _describe_toml_table(
            definitions[definition],
            key_path,
            headings_by_definition[definition],
            definitions,
            headings_by_definition,
        )


def _format_type(field: dict[str, Any]) -> str:
    if "anyOf" in field:
        options = [
            _format_type(option) for option in field["anyOf"] if option.get("type") != "null"
        ]
        return " or ".join(dict.fromkeys(options))
    if "enum" in field:
        return ", ".join(f"`{value}`" for value in field["enum"])
    json_type = field.get("type", "object")
    if json_type == "array":
        return f"list of {_format_type(field['items'])}" if field.get("items") else "list"
    return _JSON_TYPE_NAMES.get(json_type, json_type)


def _format_default(default: Any) -> str:
    if isinstance(default, bool):
        return f"`{str(default).lower()}`"
    if isinstance(default, str | int | float) and default != "":
        return f"`{default}`"
    return ""


def main() -> None:
    """Rewrite the reference pages."""
    for path in REFERENCE_DIRECTORY.glob("*.md"):
        path.write_text(render_page(path), encoding="utf-8")


if __name__ == "__main__":
    main()
