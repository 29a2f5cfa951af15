"""Measure the product's decisions on names that were left out of training."""

import zlib
from pathlib import Path
from unittest import mock

import pandas as pd

import hazard
from hazard.site.occupancy import name_classifier, occupancy_types

# No threshold, feature or template was chosen by the results on these rows.
_TEST_SOURCES = (
    "seattle_bench",
    "snap_pittsburgh",
    "nces_wa",
    "hifld_private_schools",
    "mecklenburg_fire_stations",
    "mecklenburg_police_stations",
)
_DEVELOPMENT_SOURCES = ("chicago_bench", "fsis_plants", "nces_ca")
# Each is nearly all the data for its label, so only one fold of its names can be left out.
_SOLE_SOURCES = ("hifld_police", "usfa_stations", "hifld_hospitals", "cms_nursing")
_FOLD_COUNT = 5
_CRITICAL_LABELS = ("school", "police", "fire_ems", "hospital", "nursing_home")
_EXPECTED_TYPES = {
    "school": (occupancy_types.SCHOOL, occupancy_types.HIGH_SCHOOL, occupancy_types.DAY_CARE),
    "police": (occupancy_types.EMERGENCY,),
    "fire_ems": (occupancy_types.EMERGENCY,),
    "hospital": (occupancy_types.HOSPITAL,),
    "nursing_home": (occupancy_types.NURSING_HOME,),
}
_MOORE_OK = {"lat": 35.34, "lon": -97.49}  # only Risk Category I or II is exempt here


def select_held_out(names: pd.DataFrame, is_development: bool) -> pd.Series:
    """Return a mask of the test rows, or of the development rows, which are for tuning."""
    folds = names.name.map(lambda name: zlib.crc32(name.lower().encode()) % _FOLD_COUNT)
    sources = _DEVELOPMENT_SOURCES if is_development else _TEST_SOURCES
    is_in_fold = folds == int(is_development)
    return names.source.isin(sources) | (names.source.isin(_SOLE_SOURCES) & is_in_fold)


def screen_names(names: pd.DataFrame, model_path: Path) -> pd.DataFrame:
    """Screen `names` with the weights in `model_path`, as offices and with no occupancy.

    Returns:
        `names` with the columns is_cleared (as an office), and occupancy_class and risk_category
        (with no occupancy).
    """
    sites = pd.DataFrame({"name": names.name, **_MOORE_OK})
    model = name_classifier.load_name_model(model_path)
    fields = ["tornado_design", "occupancy_class", "risk_category"]
    with mock.patch.object(name_classifier, "load_name_model", return_value=model):
        as_offices = hazard.screen(sites.assign(use="Office"), "by-use", fields=fields)
        # With a blank occupancy column, no name takes the class of the other rows.
        by_name = hazard.screen(sites.assign(use=""), "by-use", fields=fields)
    return names.assign(
        is_cleared=as_offices.tornado_design == "not_required",
        occupancy_class=by_name.occupancy_class,
        risk_category=by_name.risk_category,
    )


def format_tables(results: pd.DataFrame) -> str:
    """Format the output of `screen_names` as the Markdown tables of the docs."""
    critical = results[results.label.isin(_CRITICAL_LABELS)]
    lines = [
        "| Critical names | Left out | Names | Cleared as `Office` | Right class with no occupancy |",
        "|---|---|--:|--:|--:|",
    ]
    is_sole_source = critical.source.isin(_SOLE_SOURCES)
    for scope, names in (
        ("Whole sources", critical[~is_sole_source]),
        ("One fifth of the source", critical[is_sole_source]),
    ):
        for (source, label), group in names.groupby(["source", "label"]):
            lines.append(_format_critical_row(f"`{source}`, {label}", scope, group))
        lines.append(_format_critical_row("**All**", f"**{scope}**", names))

    ordinary = results[results.label == "ordinary"]
    lines += ["", "| Ordinary names | Names | Flagged as `Office` |", "|---|--:|--:|"]
    groups = [(f"`{source}`", group) for source, group in ordinary.groupby("source")]
    for title, group in [*groups, ("**All**", ordinary)]:
        lines.append(f"| {title} | {len(group):,} | {1 - group.is_cleared.mean():.1%} |")

    essential = critical[critical.label != "school"]
    limited_fraction = (essential.risk_category != "IV").mean()
    lines += ["", f"Essential facilities that a name alone limits to III: {limited_fraction:.2%}."]
    return "\n".join(lines)


def _format_critical_row(title: str, scope: str, names: pd.DataFrame) -> str:
    right_count = sum(
        occupancy_class in [expected.name for expected in _EXPECTED_TYPES[label]]
        for label, occupancy_class in zip(names.label, names.occupancy_class, strict=True)
    )
    return (
        f"| {title} | {scope} | {len(names):,} | {names.is_cleared.mean():.1%} "
        f"| {right_count / len(names):.1%} |"
    )
