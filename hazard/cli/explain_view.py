"""Terminal output of `hazard screen --explain`: the column mapping of each input."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.table import Table

from hazard.cli.console import print_line, sanitize_text, stdout_console
from hazard.cli.flags import append_flag
lazy from hazard import Explanation

# The lines about rejected columns already say what these notices say.
_REDUNDANT_NOTICE_CODES = ("values_do_not_fit", "maybe_floor_area")


def _format_sample(sample: Mapping[str, Any]) -> str:
    """Show a cell's text, and its parsed value if that differs."""
    if sample["text"] == sample["value"]:
        return str(sample["text"])
    return f"{sample['text']} -> {sample['value']}"


def _build_roles_table(roles: Sequence[Mapping[str, Any]]) -> Table:
    table = Table(box=None, pad_edge=False)
    for column_name in ("Role", "Column", "Unit", "First values"):
        table.add_column(column_name, overflow="fold")
    for role in roles:
        samples = "; ".join(map(_format_sample, role["samples"]))
        cells = (role["role"], role["column"], role["unit"] or "", samples)
        table.add_row(*map(sanitize_text, cells))
    return table


def show_explanation(explanation: Explanation) -> None:
    """Print each dataset's column roles, rejected columns, notices and missing inputs."""
    for dataset in explanation.datasets:
        crs = f" ({dataset['crs']})" if dataset["crs"] else ""
        print_line(dataset["title"] + crs, "bold")
        if dataset["layers"]:
            stdout_console.print(sanitize_text(f"Sheets or layers: {', '.join(dataset['layers'])}"))
        if dataset["roles"]:
            stdout_console.print(_build_roles_table(dataset["roles"]))
        for rejected in dataset["near_misses"]:
            print_line(
                f"Not used for {rejected['role']}: {rejected['column']}: {rejected['reason']}."
            )
        for notice in dataset["notices"]:
            if notice["code"] not in _REDUNDANT_NOTICE_CODES:
                text = append_flag(notice["text"], notice["field"])
                print_line(f"{notice['level'].title()}: {text}")
        for missing in dataset["missing"]:
            text = append_flag(missing["text"], missing["field"])
            print_line(f"Screening would fail: {text}", "bold red")
