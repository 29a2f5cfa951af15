"""Compute the gust-effect factor from a structure's natural frequency and damping ratio."""

from dataclasses import dataclass
from functools import cached_property

from hazard.asce7 import gust
from hazard.asce7.coefficient import Coefficient
from hazard.building.schema.items import Gust
from hazard.loads.trace.design_cases import DesignCase, WindCase
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.terms import Term
from hazard.notices import building as building_notices


@dataclass(frozen=True)
class DynamicProperties:
    """The inputs of Section 26.11 for one structure and wind direction.

    Attributes:
        key: The structure's key in the building file.
        gust_inputs: Its `gust` table.
        h_ft: Its height.
        b_ft: Its dimension normal to the wind.
        l_ft: Its dimension parallel to the wind.
        default_frequency_hz: The lower bound to use if the `gust` table gives no frequency.
        default_damping_ratio: The value to use if the `gust` table has none.
        is_low_rise: Whether Section 26.11.2 permits treating it as rigid.
        subject: The structure, as a notice names it.
    """

    key: str
    gust_inputs: Gust
    h_ft: float
    b_ft: float
    l_ft: float
    default_frequency_hz: float
    default_damping_ratio: float
    is_low_rise: bool = False
    subject: str = "the building"

    @property
    def is_frequency_assumed(self) -> bool:
        """Whether `default_frequency_hz` applies, because nothing else determines n1."""
        supplied = self.gust_inputs
        return not (
            self.is_low_rise or supplied.rigid or supplied.natural_frequency_hz or supplied.frame
        )

    @cached_property
    def flexible_frequency_hz(self) -> float | None:
        """The natural frequency, or None if the structure is rigid."""
        if self.is_low_rise or self.gust_inputs.rigid:
            return None
        if self.gust_inputs.frame:
            frequency_hz = gust.approximate_frequency_hz(
                self.gust_inputs.frame, self.h_ft, self.l_ft
            )
        else:
            frequency_hz = self.gust_inputs.natural_frequency_hz or self.default_frequency_hz
        return frequency_hz if frequency_hz < gust.MIN_RIGID_FREQUENCY_HZ else None

    @property
    def damping_ratio(self) -> float:
        """The supplied damping ratio, or the default."""
        return self.gust_inputs.damping_ratio or self.default_damping_ratio

    def report_assumptions(self, factors: FactorResolver) -> None:
        """Add a notice for an assumed frequency or damping ratio, unless G is overridden."""
        if "g" in factors.overrides:
            return
        if self.is_frequency_assumed and self.flexible_frequency_hz:
            notice = building_notices.FLEXIBLE_ASSUMED
        elif self.is_frequency_assumed:
            notice = building_notices.RIGID_ASSUMED
        elif self.flexible_frequency_hz and self.gust_inputs.damping_ratio is None:
            notice = building_notices.DAMPING_ASSUMED
        else:
            return
        factors.collector.notices.append(
            notice.fill_placeholders(
                what=self.subject,
                key=self.key,
                frequency_hz=self.flexible_frequency_hz or self.default_frequency_hz,
                damping_ratio=self.damping_ratio,
            )
        )

    def resolve_gust_factor(self, factors: FactorResolver, case: DesignCase) -> Term:
        """Return G, Gf or GT for `case`, or its override."""
        symbol = f"G{case.suffix}"
        return factors.resolve_factor(
            symbol, symbol.lower(), lambda: self._compute_g(case, factors.collector.wind)
        )

    def compute_flexible_response(self, wind: WindCase) -> gust.GustResponse:
        """Return the terms of Section 26.11.5 for a flexible structure."""
        return gust.compute_gust_response(*self._list_dynamic_inputs(wind))

    def _compute_g(self, case: DesignCase, wind: WindCase) -> Coefficient:
        rigid = case.compute_rigid_g(self.gust_inputs.calculate, self.h_ft, self.b_ft)
        if not (case.has_resonant_response and self.flexible_frequency_hz):
            return rigid
        flexible = gust.compute_flexible_g(*self._list_dynamic_inputs(wind))
        assumed_inputs = []
        if self.is_frequency_assumed:
            # The structure may actually be rigid, and Gf of a wide structure can be less than 0.85.
            if rigid.value >= flexible.value:
                return rigid
            assumed_inputs.append("n1")
        if self.gust_inputs.damping_ratio is None:
            assumed_inputs.append("β")
        if not assumed_inputs:
            return flexible
        source = f"{flexible.source}; {' and '.join(assumed_inputs)} assumed"
        return flexible._replace(source=source)

    def _list_dynamic_inputs(
        self, wind: WindCase
    ) -> tuple[str, float, float, float, float, float, float]:
        """Return the arguments of Section 26.11.5: exposure, h, B, L, V, n1 and β."""
        frequency_hz = self.flexible_frequency_hz or gust.MIN_RIGID_FREQUENCY_HZ
        return (
            wind.exposure,
            self.h_ft,
            self.b_ft,
            self.l_ft,
            wind.speed.value,
            frequency_hz,
            self.damping_ratio,
        )
