"""The load combinations that include W or WT (Sections 2.3.1 and 2.4.1)."""

from collections.abc import Mapping
from typing import NamedTuple

from hazard.asce7.coefficient import PressureSign

# The factor on W and WT in allowable stress design.
ASD_FACTOR = 0.6


class LoadCombination(NamedTuple):
    """One load combination.

    Attributes:
        method: "strength" or "allowable_stress".
        number: Its number in the standard.
        terms: The terms of the sum. Each maps its alternative loads to their load factors.
        applies_to_tornado: Whether WT may replace W.
    """

    method: str
    number: str
    terms: tuple[dict[str, float], ...]
    applies_to_tornado: bool = True


LOAD_COMBINATIONS = (
    LoadCombination(
        "strength",
        "3a",
        ({"D": 1.2}, {"Lr": 1.6, "S": 1.0, "R": 1.6}, {"L": 1.0, "W": 0.5}),
        applies_to_tornado=False,
    ),
    LoadCombination(
        "strength", "4a", ({"D": 1.2}, {"W": 1.0}, {"L": 1.0}, {"Lr": 0.5, "S": 0.3, "R": 0.5})
    ),
    LoadCombination("strength", "5a", ({"D": 0.9}, {"W": 1.0})),
    LoadCombination("allowable_stress", "5a", ({"D": 1.0}, {"W": 0.6})),
    LoadCombination(
        "allowable_stress",
        "6a",
        ({"D": 1.0}, {"L": 0.75}, {"W": 0.45}, {"Lr": 0.75, "S": 0.525, "R": 0.75}),
    ),
    LoadCombination("allowable_stress", "7a", ({"D": 0.6}, {"W": 0.6})),
)


def combine_loads(
    combination: LoadCombination, loads: Mapping[str, float], sign: PressureSign
) -> float:
    """Compute the governing sum of a combination. Any load but D may be taken as zero.

    Args:
        combination: The load combination.
        loads: The unfactored loads in one unit, keyed by symbol. A missing load is zero.
        sign: "max" for the greatest sum over the alternatives, or "min" for the least.

    Returns:
        The factored load, in the unit of `loads`.
    """
    select = max if sign == "max" else min
    total = 0.0
    for term in combination.terms:
        effects = [factor * loads.get(symbol, 0.0) for symbol, factor in term.items()]
        if "D" not in term:
            effects.append(0.0)
        total += select(effects)
    return total


def _format_term(term: dict[str, float]) -> str:
    alternatives = [
        symbol if factor == 1 else f"{factor:g}{symbol}" for symbol, factor in term.items()
    ]
    text = " or ".join(alternatives)
    return f"({text})" if len(alternatives) > 1 else text


def format_combination(combination: LoadCombination) -> str:
    """Format a combination as the standard writes it, such as "0.9D + W"."""
    return " + ".join(_format_term(term) for term in combination.terms)
