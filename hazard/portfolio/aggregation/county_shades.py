"""The classes of the county map, which the brief and the `counties` layer share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.assessment.codes import Outlook
from hazard.portfolio.aggregation.completed_run import OUTLOOK_COLORS
from hazard.portfolio.aggregation.overview import PortfolioOverview


class CountyShade(NamedTuple):
    """One class of the county map's legend."""

    label: str
    color: str


# By the mean probability that a building requires tornado design.
COUNTY_SHADES = (
    CountyShade("All required", OUTLOOK_COLORS["required"]),
    CountyShade("80% or more", OUTLOOK_COLORS["likely"]),
    CountyShade("50–80%", "#f2ab2e"),
    CountyShade("20–50%", "#f5d65f"),
    CountyShade("Up to 20%", OUTLOOK_COLORS["unlikely"]),
    CountyShade("None required", "#8fbcd9"),
    CountyShade("Not assessed", "#b9bcc5"),
)


def compute_mean_percents(overview: PortfolioOverview) -> NDArray[np.float64]:
    """Return each county's mean probability in percent, or NaN if it has no row in scope."""
    with np.errstate(invalid="ignore"):
        return overview.county_percent_sums / overview.county_in_scope_counts


def classify_counties(overview: PortfolioOverview) -> NDArray[np.int64]:
    """Return each county's index into `COUNTY_SHADES`, in the order of `overview.by_county`."""
    mean_percents = compute_mean_percents(overview)
    counts = overview.by_county
    is_all_not_required = counts[:, Outlook.NOT_REQUIRED] == counts.sum(axis=1)
    conditions = [
        mean_percents == 100,
        mean_percents >= 80,
        mean_percents >= 50,
        mean_percents > 20,
        mean_percents > 0,
        is_all_not_required,
    ]
    return np.select(conditions, range(len(conditions)), default=len(conditions))
