"""Terminal output of `hazard data list` and `hazard data compare`."""

from collections import Counter
from typing import Any

from rich.table import Table

from hazard.cli.console import print_line, sanitize_text, stdout_console
from hazard.speed_maps.catalog import APPENDIX_G_MAPS, CHAPTER_32_MAPS, WIND_MAPS

_MAP_GROUPS = {"VT": CHAPTER_32_MAPS, "V": WIND_MAPS, "Appendix G": APPENDIX_G_MAPS}


def _build_pack_table(pack: dict[str, Any]) -> Table:
    table = Table.grid(padding=(0, 1, 0, 2), pad_edge=True)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    table.add_row("Directory", sanitize_text(pack["folder"]))
    table.add_row("Origin", sanitize_text(f"{pack['origin']} ({pack['date']})"))
    files = pack["files"]
    for group, speed_maps in _MAP_GROUPS.items():
        included = [speed_map for speed_map in speed_maps if speed_map.file in files]
        sources = sorted({files[speed_map.file]["source"] for speed_map in included})
        text = ", ".join([f"{len(included)} of {len(speed_maps)} maps", *sources])
        if 0 < len(included) < min(len(speed_maps), 8):
            text += ": " + ", ".join(speed_map.name for speed_map in included)
        table.add_row(group, text)
    layers = [name.removesuffix(".geojson") for name in files if name.endswith(".geojson")]
    table.add_row("Vectors", sanitize_text(", ".join(layers) or "none"))
    return table


def show_listing(listing: dict[str, Any]) -> None:
    """Print the packs and the cache, from the JSON form of `hazard data list`."""
    for pack in listing["packs"]:
        suffix = " (the default)" if pack["default"] else ""
        print_line(f"{pack['name']} {pack['version']}{suffix}", "bold")
        stdout_console.print(_build_pack_table(pack))
    cache = listing["cache"]
    print_line(f"Cache: {cache['answers']:,} responses in {cache['file']}")


def _build_numeric_table(label_column: str, *numeric_columns: str) -> Table:
    table = Table(label_column, box=None, pad_edge=False, header_style="dim")
    for column_name in numeric_columns:
        table.add_column(column_name, justify="right")
    return table


def show_comparison(comparison: dict[str, Any]) -> None:
    """Print the differences between two packs, from the JSON form of `hazard data compare`."""
    first = sanitize_text(comparison["first"])
    second = sanitize_text(comparison["second"])
    stdout_console.print(f"Speeds in mph: {first} minus {second}", style="bold", soft_wrap=True)
    speeds = _build_numeric_table("Map", "Points", "Mean", "RMS", "Largest", "In range")
    for statistics in comparison["maps"]:
        speeds.add_row(
            statistics["layer"],
            f"{statistics['points']:,}",
            f"{statistics['mean_mph']:+.1f}",
            f"{statistics['rms_mph']:.1f}",
            f"{statistics['worst_mph']:+.1f}",
            "no range" if statistics["band_holds"] is None else f"{statistics['band_holds']:.1%}",
        )
    stdout_console.print(speeds)

    verdicts = comparison["verdicts"]
    cases = Counter(
        {
            (first_verdict, second_verdict): count
            for first_verdict in verdicts
            for second_verdict, count in verdicts[first_verdict].items()
        }
    )
    total = cases.total()
    if not total:
        return
    stdout_console.print(
        f"\nVerdicts: {first} in rows, {second} in columns", style="bold", soft_wrap=True
    )
    table = _build_numeric_table("", *verdicts)
    for first_verdict, row in verdicts.items():
        table.add_row(first_verdict, *(f"{count:,}" for count in row.values()))
    stdout_console.print(table)
    differing_count = sum(
        count
        for (first_verdict, second_verdict), count in cases.items()
        if first_verdict != second_verdict
    )
    stdout_console.print(
        f"They differ in {differing_count:,} of {total:,} cases ({differing_count / total:.1%}). A case is one point, VT map and exposure."
    )
    missed_count = cases["not_required", "required"]
    stdout_console.print(
        f"In {missed_count:,} ({missed_count / total:.2%}), the first gives not_required and the second gives required."
    )
    _show_calibration([row for row in comparison["outlooks"] if row["cases"]], first, second)


def _show_calibration(rows: list[dict[str, Any]], first: str, second: str) -> None:
    if not rows:
        return
    stdout_console.print(
        f"\nLikelihoods: uncertain verdicts of {first} that {second} resolves",
        style="bold",
        soft_wrap=True,
    )
    table = _build_numeric_table(
        "Likelihood", "Probability", "Cases", "Mean probability", "Required"
    )
    for row in rows:
        table.add_row(
            row["outlook"],
            f"{row['least_chance']:.2f} to {row['greatest_chance']:.2f}",
            f"{row['cases']:,}",
            f"{row['mean_chance']:.0%}",
            f"{row['required']:.0%}",
        )
    stdout_console.print(table)
