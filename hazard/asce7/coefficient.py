"""A coefficient with its source, and interpolation in the standard's tables."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from hazard.errors import InputError

# "single": found in one secondary source only. "unconfirmed": no source could be checked.
SourceConfidence = Literal["single", "unconfirmed"]
# The bound of a pressure range: "max" acts toward the surface, and "min" away from it.
PressureSign = Literal["max", "min"]
# (x, y) points in ascending order of x.
Curve = Sequence[tuple[float, float]]


class Coefficient(NamedTuple):
    """A value with its provenance, for the calculation trace.

    Attributes:
        value: The value.
        source: The table, figure or equation that it comes from.
        mark: The source confidence, or None if the value is confirmed.
    """

    value: float
    source: str
    mark: SourceConfidence | None = None


class NotCoveredError(InputError):
    """The input is outside the scope of the implemented provisions."""


def select_governing(candidates: Sequence[Coefficient], sign: PressureSign) -> Coefficient:
    """Return the greatest candidate for "max", or the least for "min". The first wins a tie."""
    select = max if sign == "max" else min
    return select(candidates, key=lambda candidate: candidate.value)


def interpolate_linear(x: float, curve: Curve) -> float:
    """Interpolate `curve` linearly at `x`. Beyond either end, return the end value."""
    x0, y0 = curve[0]
    for x1, y1 in curve:
        if x < x1:
            return float(y0 if x <= x0 else y0 + (y1 - y0) * (x - x0) / (x1 - x0))
        x0, y0 = x1, y1
    return float(y0)


def interpolate_log_linear(x: float, curve: Curve) -> float:
    """Interpolate `curve` on the logarithm of `x`. Beyond either end, return the end value."""
    return interpolate_linear(
        math.log(x), [(math.log(point_x), point_y) for point_x, point_y in curve]
    )


def interpolate_bilinear(
    row: float, column: float, table: Mapping[float, Sequence[float]], columns: Sequence[float]
) -> float:
    """Interpolate a table linearly in both directions. Beyond an edge, use the edge values.

    Args:
        row: The value of the row variable.
        column: The value of the column variable.
        table: The cells of each row, keyed by the row variable.
        columns: The column variable of each cell, in ascending order.

    Returns:
        The interpolated value.
    """
    column_curve = [
        (row_key, interpolate_linear(column, list(zip(columns, table[row_key], strict=True))))
        for row_key in sorted(table)
    ]
    return interpolate_linear(row, column_curve)
