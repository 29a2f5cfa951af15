"""Terminal output of `hazard screen`. It all goes to stderr, which leaves stdout for `--json`."""

from rich.table import Table
from rich.text import Text

from hazard.cli.console import VERDICT_STYLES, format_data_source, sanitize_text, stderr_console
from hazard.text import quote_value
lazy from hazard import ScreenSummary

# The values of `outlook` that divide the verdict "confirm".
_CONFIRM_LIKELIHOODS = ("likely", "toss_up", "unlikely")
_MAX_GROUPS_SHOWN = 15


def show_column_mappings(summary: ScreenSummary) -> None:
    """Print the column used for each role. Datasets with the same mapping share one line."""
    datasets_by_mapping: dict[str, list[str]] = {}
    for dataset, columns in summary.columns.items():
        units = {role: f" ({unit})" for role, unit in summary.units.get(dataset, {}).items()}
        mapping = ", ".join(
            f"{role}={name.strip()}{units.get(role, '')}" for role, name in columns.items()
        )
        datasets_by_mapping.setdefault(mapping, []).append(dataset)
    for mapping, (first, *others) in datasets_by_mapping.items():
        datasets = f"{first} and {len(others):,} more" if others else first
        stderr_console.print(
            sanitize_text(f"Columns used in {datasets}: {mapping}"), soft_wrap=True
        )


def _build_verdict_table(summary: ScreenSummary) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(justify="left")
    table.add_column(justify="right")
    table.add_column(justify="right")

    def add_count(label: Text | str, row_count: int) -> None:
        table.add_row(label, f"{row_count:,}", f"{row_count / summary.rows:.1%}")

    for verdict, row_count in summary.verdicts.items():
        add_count(Text(verdict, VERDICT_STYLES[verdict]), row_count)
        if verdict == "confirm" and row_count and summary.outlooks:
            for likelihood in _CONFIRM_LIKELIHOODS:
                add_count(f"  {likelihood}", summary.outlooks[likelihood])
    for cause, row_count in summary.problems.items():
        table.add_row(f"  {cause}", f"{row_count:,}")
    return table


def show_counts(summary: ScreenSummary, output: str) -> None:
    """Print the number of rows written to `output`, by verdict and by the source of VT."""
    heading = f"Wrote {summary.rows:,} rows to {output}"
    if summary.rows_written is not None:
        heading = (
            f"Wrote the top {summary.rows_written:,} rows to {output}. "
            f"The counts cover all {summary.rows:,}"
        )
    if summary.left_out:
        heading += f" ({summary.left_out:,} excluded by --where)"
    stderr_console.print(sanitize_text(heading), style="bold", soft_wrap=True)
    stderr_console.print(_build_verdict_table(summary))
    if summary.unrecognised_uses:
        occupancies = ", ".join(
            f"{quote_value(text)} {row_count:,}"
            for text, row_count in summary.unrecognised_uses.items()
        )
        stderr_console.print(
            f"Unrecognized occupancies, with row counts (map them with --use-map): {occupancies}"
        )
    sources = ", ".join(f"{name} {row_count:,}" for name, row_count in summary.vt_sources.items())
    stderr_console.print(
        sanitize_text(f"Data: {format_data_source(summary)}. VT by source: {sources or 'none'}.")
    )


def show_groups(summary: ScreenSummary, group_column: str | None) -> None:
    """Print the row counts of the first groups of `--group-by`, by likelihood."""
    if not summary.groups:
        return
    likelihoods = [likelihood for likelihood, row_count in summary.outlooks.items() if row_count]
    table = Table(sanitize_text(group_column), box=None, pad_edge=False, padding=(0, 0, 0, 1))
    for column_name in ("rows", *likelihoods):
        table.add_column(column_name, justify="right", no_wrap=True)
    for group in summary.groups[:_MAX_GROUPS_SHOWN]:
        counts = [group["rows"], *(group["outlooks"][likelihood] for likelihood in likelihoods)]
        table.add_row(sanitize_text(group["name"][:60]), *(f"{count:,}" for count in counts))
    stderr_console.print(table)
    if len(summary.groups) > _MAX_GROUPS_SHOWN:
        stderr_console.print(
            f"Only the first {_MAX_GROUPS_SHOWN} groups are shown. Use --json or an .xlsx output "
            "to list the others."
        )
