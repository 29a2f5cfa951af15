"""Compare the predicted probabilities of `confirm` verdicts with the observed outcomes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import BoolArray, FloatArray

# The `outlook`, and the minimum and maximum probability in percent, of each bin.
_PROBABILITY_BINS = (
    ("likely", 95, 99),
    ("likely", 80, 94),
    ("toss_up", 60, 79),
    ("toss_up", 41, 59),
    ("toss_up", 21, 40),
    ("unlikely", 6, 20),
    ("unlikely", 1, 5),
)


@dataclass(frozen=True)
class CalibrationBin:
    """One probability bin. The field names are JSON keys.

    Attributes:
        outlook: The likelihood label of the bin.
        least_chance: Its minimum probability.
        greatest_chance: Its maximum probability.
        cases: The number of cases in it.
        mean_chance: Their mean predicted probability, or None if there are none.
        required: The fraction of them that did require tornado design, or None.
    """

    outlook: str
    least_chance: float
    greatest_chance: float
    cases: int
    mean_chance: float | None
    required: float | None


def count_by_probability(probability: FloatArray, is_required: BoolArray) -> NDArray[np.int64]:
    """Count cases by predicted probability.

    Args:
        probability: The predicted probability of each case, from 0 to 1.
        is_required: Whether each case did require tornado design.

    Returns:
        Shape (2, 101): all cases at each percent, and the cases that required tornado design.
    """
    percent = np.rint(100 * probability).astype(np.intp)
    all_counts = np.bincount(percent, minlength=101)
    required_counts = np.bincount(percent[is_required], minlength=101)
    return np.array([all_counts, required_counts])


def build_calibration_table(counts: NDArray[np.int64]) -> list[CalibrationBin]:
    """Aggregate the result of `count_by_probability` into bins, in descending order."""
    bins = []
    for outlook, min_percent, max_percent in _PROBABILITY_BINS:
        all_counts, required_counts = counts[:, min_percent : max_percent + 1]
        case_count = int(all_counts.sum())
        mean_probability = None
        required_fraction = None
        if case_count:
            total_percent = float(all_counts @ np.arange(min_percent, max_percent + 1))
            mean_probability = round(total_percent / 100 / case_count, 3)
            required_fraction = round(int(required_counts.sum()) / case_count, 3)
        bins.append(
            CalibrationBin(
                outlook,
                min_percent / 100,
                max_percent / 100,
                case_count,
                mean_probability,
                required_fraction,
            )
        )
    return bins
