"""Arithmetic that records its formula, so the report prints the equation that was evaluated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, cast

from hazard.asce7.coefficient import Coefficient
from hazard.results import CalculationTrace, Factor


def cache_method[Method: Callable[..., Any]](method: Method) -> Method:
    """Cache a method of an immutable object, per instance and per tuple of positional arguments.

    Unlike `functools.cache`, this needs no hashable instance and does not keep the instance alive.
    """
    cache_attribute = f"_{method.__name__}_cache"

    @wraps(method)
    def call_cached(self: Any, *arguments: Any) -> Any:
        try:
            return self.__dict__[cache_attribute][arguments]
        except KeyError:
            pass
        result = method(self, *arguments)
        self.__dict__.setdefault(cache_attribute, {})[arguments] = result
        return result

    return cast(Method, call_cached)


@dataclass(slots=True)
class Term:
    """A value with the formula and factors that produced it. It supports `*`, `/`, `+` and `-`.

    Attributes:
        value: The numeric result.
        formula: The expression, written with the factors' symbols.
        factors: The factors that appear in `formula`.
        is_sum: Whether `formula` needs parentheses inside a product.
        flagged_factors: The overridden and low-confidence factors, including those inside an
            intermediate result, such as Kz inside qz.
    """

    value: float
    formula: str
    factors: tuple[Factor, ...]
    is_sum: bool = False
    flagged_factors: tuple[Factor, ...] = ()

    def __mul__(self, other: Term) -> Term:
        # This is a hot path, so `_format_operand` is inlined.
        left = f"({self.formula})" if self.is_sum else self.formula
        right = f"({other.formula})" if other.is_sum else other.formula
        factors = self.factors + other.factors
        flagged_factors = self.flagged_factors + other.flagged_factors
        return Term(self.value * other.value, f"{left} × {right}", factors, False, flagged_factors)

    def __truediv__(self, other: Term) -> Term:
        """Divide by a term that has a single factor."""
        formula = f"{self._format_operand()} ÷ {other.formula}"
        factors = self.factors + other.factors
        flagged_factors = self.flagged_factors + other.flagged_factors
        return Term(self.value / other.value, formula, factors, False, flagged_factors)

    def __add__(self, other: Term) -> Term:
        formula = f"{self.formula} + {other.formula}"
        return self._build_sum(other, self.value + other.value, formula)

    def __sub__(self, other: Term) -> Term:
        formula = f"{self.formula} − {other._format_operand()}"
        return self._build_sum(other, self.value - other.value, formula)

    def __neg__(self) -> Term:
        return replace(self, value=-self.value, formula=f"−{self._format_operand()}", is_sum=False)

    def to_square(self) -> Term:
        """Return the square of a term that has a single factor."""
        return replace(self, value=self.value**2, formula=f"{self.formula}²")

    def to_factor(self, symbol: str, source: str, unit: str = "") -> Term:
        """Collapse this term into a single factor, for use in a later equation.

        Args:
            symbol: The new factor's symbol.
            source: The equation or section that defines it.
            unit: Its unit, or "" if it is dimensionless.

        Returns:
            A term with the same value and flagged factors, whose formula is `symbol`.
        """
        factor = Factor(symbol=symbol, value=self.value, unit=unit, source=source)
        return Term(self.value, symbol, (factor,), False, self.flagged_factors)

    def to_trace(self, equation: str, unit: str) -> CalculationTrace:
        """Return this term as a calculation trace for `equation`, with its value in `unit`."""
        unique_factors = list({factor.symbol: factor for factor in self.factors}.values())
        return CalculationTrace(
            equation=equation,
            formula=self.formula,
            factors=unique_factors,
            value=self.value + 0.0,  # Adding zero turns -0.0 into 0.0.
            unit=unit,
        )

    def _format_operand(self) -> str:
        return f"({self.formula})" if self.is_sum else self.formula

    def _build_sum(self, other: Term, value: float, formula: str) -> Term:
        flagged_factors = self.flagged_factors + other.flagged_factors
        return Term(value, formula, self.factors + other.factors, True, flagged_factors)


def build_term(
    symbol: str, coefficient: Coefficient, unit: str = "", overridden: bool = False
) -> Term:
    """Build a term from one coefficient.

    Args:
        symbol: The factor's symbol. It must contain no space, operator or parenthesis, because the report
            splits a formula on those to substitute the values.
        coefficient: The value, with its source and source confidence.
        unit: The unit, or "" if it is dimensionless.
        overridden: Whether the value comes from an `overrides` table of the building file.

    Returns:
        A term with a single factor.
    """
    value, source, confidence = coefficient
    factor = Factor(
        symbol=symbol, value=value, unit=unit, source=source, mark=confidence, overridden=overridden
    )
    flagged_factors = (factor,) if confidence or overridden else ()
    return Term(value, symbol, (factor,), False, flagged_factors)


def build_quantity_term(symbol: str, value: float, source: str, unit: str = "") -> Term:
    """Build a term from a number, such as a dimension, and a description of its source."""
    return build_term(symbol, Coefficient(value, source), unit)


def build_area_term(area_ft2: float, source: str, symbol: str = "A") -> Term:
    """Build a term for an area in ft²."""
    return build_quantity_term(symbol, area_ft2, source, "ft²")


def sum_terms(terms: list[Term]) -> Term:
    """Sum a list of one or more terms."""
    return sum(terms[1:], terms[0])
