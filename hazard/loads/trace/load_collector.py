"""Collect pressures and forces, apply the minimum loads, and select the governing hazard."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from hazard.asce7.coefficient import NotCoveredError, PressureSign
from hazard.asce7.equations import MINIMUM_NET_PSF
from hazard.loads.trace.design_cases import DesignCase, TornadoCase, WindCase
from hazard.loads.trace.terms import Term
from hazard.notices.notice import Notice
from hazard.results import (
    BaseReaction,
    CalculationTrace,
    Force,
    ForceLabel,
    Hazard,
    LoadCase,
    PressureRow,
    PressureSet,
    RowLabel,
    Story,
    StoryCase,
    UncoveredItem,
    WallBand,
    Zone,
)

SIGNS: tuple[PressureSign, ...] = ("max", "min")
# The sections that set the minimum wind load on C&C and on other structures.
CLADDING_MINIMUM_SECTION = "Section 30.2.2"
STRUCTURE_MINIMUM_SECTION = "Section 29.7"
# The numbers of one equation in the standard: (wind, tornado).
EquationNumbers = tuple[str, str]


def select_governing_hazard(
    wind: float | None, tornado: float | None, sign: PressureSign
) -> Hazard | None:
    """Select the hazard with the more severe load.

    Args:
        wind: The wind load, or None if there is none.
        tornado: The tornado load in the same unit, or None.
        sign: "max" compares positive loads, and "min" compares negative loads.

    Returns:
        The governing hazard, which is wind in a tie. None if neither load has that sign.
    """
    multiplier = 1 if sign == "max" else -1
    wind_magnitude = multiplier * (wind or 0.0)
    tornado_magnitude = multiplier * (tornado or 0.0)
    if tornado_magnitude > wind_magnitude:
        return "tornado" if tornado_magnitude > 0 else None
    return "wind" if wind_magnitude > 0 else None


def collect_factor_flags(terms: Iterable[Term]) -> dict[str, Any]:
    """Return the `marks` and `overridden` fields of a result that is computed from `terms`."""
    factors = [factor for term in terms for factor in term.flagged_factors]
    if not factors:
        return {"marks": [], "overridden": []}
    marks = (
        f"[{factor.mark}] {factor.symbol}: {factor.source}" for factor in factors if factor.mark
    )
    overridden = (factor.symbol for factor in factors if factor.overridden)
    return {"marks": list(dict.fromkeys(marks)), "overridden": list(dict.fromkeys(overridden))}


def _get_design_values(traces: dict[str, CalculationTrace]) -> dict[str, float]:
    return {key: trace.minimum or trace.value for key, trace in traces.items()}


def _apply_minimum(trace: CalculationTrace, minimum: float, source: str) -> None:
    """Record a signed `minimum` on `trace` if its value is smaller or has the opposite sign."""
    if trace.value / minimum < 1:
        trace.minimum = minimum
        trace.minimum_source = source


@dataclass
class LoadCollector:
    """A mutable collection of the loads for one pair of design cases.

    The lists have the names and meanings of the result's fields.

    Attributes:
        wind: The design case that fills the `wind_*` fields.
        tornado: The design case that fills the `tornado_*` fields, if any.
        is_summary: Whether only the rows and forces are needed, as for a comparison of speeds. The
            default C&C tables then have only their smallest effective wind area.
        heights_ft: The heights to list in the table of velocity pressures.
        unused_overrides: For the key of each override, whether no equation has used it yet.
    """

    wind: WindCase
    tornado: TornadoCase | None = None
    is_summary: bool = False
    rows: list[PressureRow] = field(default_factory=list)
    forces: list[Force] = field(default_factory=list)
    load_cases: list[LoadCase] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    pressure_sets: list[PressureSet] = field(default_factory=list)
    storeys: list[Story] = field(default_factory=list)
    storey_cases: list[StoryCase] = field(default_factory=list)
    wall_bands: list[WallBand] = field(default_factory=list)
    base_reactions: list[BaseReaction] = field(default_factory=list)
    not_covered: list[str] = field(default_factory=list)
    uncovered_items: list[UncoveredItem] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    heights_ft: set[float] = field(default_factory=set)
    unused_overrides: dict[str, bool] = field(default_factory=dict)

    @property
    def cases(self) -> tuple[DesignCase, ...]:
        """The wind case, followed by the tornado case if there is one."""
        return (self.wind, self.tornado) if self.tornado else (self.wind,)

    def create_sibling(self, wind: WindCase, tornado: TornadoCase | None) -> LoadCollector:
        """Create an empty collector that shares `not_covered`, `notices` and `unused_overrides`."""
        return LoadCollector(
            wind,
            tornado,
            self.is_summary,
            not_covered=self.not_covered,
            notices=self.notices,
            unused_overrides=self.unused_overrides,
        )

    def add_row(
        self,
        label: RowLabel,
        equations: EquationNumbers,
        compute_pressure: Callable[[DesignCase, PressureSign], Term],
        *,
        minimum: str | None = None,
        only: PressureSign | None = None,
        notes: Sequence[str] = (),
    ) -> dict[tuple[DesignCase, PressureSign], Term]:
        """Add the maximum and minimum pressure on one surface, for each design case.

        Args:
            label: Identifies the surface.
            equations: The equation numbers to cite.
            compute_pressure: Returns the pressure in psf for a design case and a sign.
            minimum: The section that sets a 16 psf minimum, if any. It applies only to wind.
            only: The sign of a load that acts in one direction. Its maximum equals its minimum.
            notes: Notes to print with the row.

        Returns:
            The pressure for each design case and sign, before the minimum is applied.
        """
        terms = {
            (case, sign): compute_pressure(case, only or sign)
            for case in self.cases
            for sign in SIGNS
        }
        traces = {}
        for (case, sign), term in terms.items():
            trace = term.to_trace(case.select_equation(equations), "psf")
            if minimum and case.has_minimum:
                minimum_psf = MINIMUM_NET_PSF if (only or sign) == "max" else -MINIMUM_NET_PSF
                _apply_minimum(trace, minimum_psf, minimum)
            traces[f"{case.hazard}_{sign}"] = trace
        design_psf = _get_design_values(traces)
        wind_max_psf = design_psf["wind_max"]
        wind_min_psf = design_psf["wind_min"]
        tornado_max_psf = design_psf.get("tornado_max")
        tornado_min_psf = design_psf.get("tornado_min")
        self.rows.append(
            PressureRow(
                **vars(label),
                wind_max_psf=wind_max_psf,
                wind_min_psf=wind_min_psf,
                tornado_max_psf=tornado_max_psf,
                tornado_min_psf=tornado_min_psf,
                governs_max=select_governing_hazard(wind_max_psf, tornado_max_psf, "max"),
                governs_min=select_governing_hazard(wind_min_psf, tornado_min_psf, "min"),
                notes=list(notes),
                working=traces,
                **collect_factor_flags(terms.values()),
            )
        )
        return terms

    def add_force(
        self,
        label: ForceLabel,
        equations: EquationNumbers,
        compute_force: Callable[[DesignCase], Term | None],
        *,
        minimum: tuple[float, str] | None = None,
        notes: Sequence[str] = (),
    ) -> dict[DesignCase, Term]:
        """Add one force for each design case. Nothing is added if no case has a value.

        Args:
            label: Identifies the force.
            equations: The equation numbers to cite.
            compute_force: Returns the force in lb for a design case, or None if it has none.
            minimum: The minimum wind force in lb, with the section that sets it.
            notes: Notes to print with the force.

        Returns:
            The force for each design case that has one, before the minimum is applied.
        """
        terms = {}
        traces: dict[str, CalculationTrace] = {}
        for case in self.cases:
            term = compute_force(case)
            if term is not None:
                terms[case] = term
                traces[case.hazard] = term.to_trace(case.select_equation(equations), "lb")
        if not terms:
            return terms
        minimum_lb, minimum_source = minimum or (0.0, "")
        if minimum_lb:
            _apply_minimum(traces["wind"], minimum_lb, minimum_source)
        design_lb = _get_design_values(traces)
        wind_lb = design_lb.get("wind")
        tornado_lb = design_lb.get("tornado")
        has_all_cases = len(terms) == len(self.cases)
        self.forces.append(
            Force(
                **vars(label),
                wind_lb=wind_lb,
                tornado_lb=tornado_lb,
                governs=select_governing_hazard(wind_lb, tornado_lb, "max")
                if has_all_cases
                else None,
                notes=list(notes),
                working=traces,
                **collect_factor_flags(terms.values()),
            )
        )
        return terms

    def add_uncovered_force(self, label: ForceLabel) -> None:
        """Add a force that acts but cannot be calculated, so that it is not mistaken for 0."""
        note = "A force with no value is not covered by this calculation. It is not 0."
        self.forces.append(
            Force(**vars(label), wind_lb=None, tornado_lb=None, governs=None, notes=[note])
        )

    def add_uncovered_item(self, key: str, name: str, reason: str) -> None:
        """List an item of the building file that lacks some or all of its loads."""
        text = f'{key}, "{name}": {reason}'
        self.not_covered.append(text)
        self.uncovered_items.append(UncoveredItem(field=key, name=name, text=text))

    @contextmanager
    def skip_if_not_covered(self, subject: str) -> Iterator[None]:
        """Catch a `NotCoveredError`, and list it in `not_covered` under `subject`.

        Use this for a load that is calculated by default. `calculate_items` handles the items
        that the building file lists.
        """
        try:
            yield
        except NotCoveredError as error:
            self.not_covered.append(f"{subject}: {error}")


@contextmanager
def attach_error_field(key: str) -> Iterator[None]:
    """Attribute a `NotCoveredError` that has no `field` to the building file's `key`."""
    try:
        yield
    except NotCoveredError as error:
        if error.field:
            raise
        raise NotCoveredError(f"{key}: {error}", key) from None
