"""Ground-mounted fixed-tilt solar panels: Section 29.4.5, extended to tornado loads."""

import math
from dataclasses import dataclass
from functools import partial

from hazard.asce7 import ground_solar as standard
from hazard.asce7.coefficient import Coefficient, PressureSign
from hazard.asce7.equations import MINIMUM_NET_PSF
from hazard.building.schema.items import SolarArray
from hazard.loads.components_cladding.coefficients import select_zones
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.item_loads import require_limits_or_overrides
from hazard.loads.trace.load_collector import STRUCTURE_MINIMUM_SECTION
from hazard.loads.trace.terms import Term, build_area_term
from hazard.notices import methods as methods_notices
from hazard.results import ForceLabel, RowLabel

_NORMAL_FORCE_EQUATIONS = ("Eq. 29.4-8", "Eq. 29.4-8, extended")
_MOMENT_EQUATIONS = ("Eq. 29.4-9", "Eq. 29.4-9, extended")
_KD = Coefficient(0.85, "Table 26.6-1, ground-mounted solar panels")
_LIMITED_FACTORS = ("gcgn_static", "gcgn_dynamic", "gcgm_static", "gcgm_dynamic")
_NOTES = (
    "Zone 1 is the shielded interior of an array, and zone 2 is its perimeter. Fig. 29.4-9 gives "
    "their extent and the limits on gaps and aisles. Framing may block up to 8% of the area under "
    "the low edge.",
    "The normal force and the moment act together, each with either sign. Design posts and "
    "footings for a horizontal force of at least 0.1 times the vertical force.",
)
_MOMENT_NOTE = "The moment about the panels' centerline is the couple's force times the chord."


@dataclass(frozen=True)
class _GroundArrayCalculator:
    """Computes the loads on one ground-mounted array."""

    factors: FactorResolver
    array: SolarArray
    chord_ft: float
    tilt_deg: float

    @property
    def h_ft(self) -> float:
        """The mean height of the panels."""
        return self.array.high_edge_ft - self.chord_ft * math.sin(math.radians(self.tilt_deg)) / 2

    @property
    def _ground_coverage_ratio(self) -> float:
        return self.chord_ft / (self.array.row_pitch_ft or math.inf)

    def find_exceeded_limit(self) -> str | None:
        """Describe the first limit of Section 29.4.5 that the array exceeds, if any."""
        row_count = self.array.rows or 0
        if row_count < standard.MIN_ROW_COUNT:
            return f"Section 29.4.5 requires rows to be {standard.MIN_ROW_COUNT} or more, not {row_count}."
        row_length_ft = self.array.shortest_row_ft or self.array.row_length_ft or 0
        # In the order of the limits.
        values = (
            self.chord_ft,
            self.tilt_deg,
            row_length_ft / self.chord_ft,
            self.h_ft / self.chord_ft,
            self._ground_coverage_ratio,
        )
        for (name, (lower, upper)), value in zip(standard.LIMITS.items(), values, strict=True):
            if not lower - 1e-9 <= value <= upper + 1e-9:
                limits = f"{lower:g} or more" if upper == math.inf else f"{lower:g} to {upper:g}"
                return f"Section 29.4.5 covers {name} of {limits}, not {value:.3g}."
        return None

    @property
    def zones(self) -> tuple[str, ...]:
        """The array's zones. Widely spaced rows and rows on a hill have no shielded interior."""
        is_widely_spaced = self._ground_coverage_ratio < standard.MIN_SHIELDED_CHORD_OVER_PITCH
        is_on_hill = self.factors.collector.wind.kzt(self.h_ft).value > 1
        return standard.ZONES[1:] if is_widely_spaced or is_on_hill else standard.ZONES

    def compute_pressure(
        self, symbol: str, zone: str, case: DesignCase, pressure_sign: PressureSign = "max"
    ) -> Term:
        """Return qh Kd GC in psf, where `symbol` is GCgn (Eq. 29.4-8) or GCgm (Eq. 29.4-9)."""
        factors = self.factors
        area_ft2 = self.array.area_ft2
        frequency_hz = self.array.gust.natural_frequency_hz or 0
        damping_ratio = self.array.gust.damping_ratio or standard.TABULATED_DAMPING
        reduced_frequency = standard.compute_reduced_frequency(
            frequency_hz, self.chord_ft, case.speed.value
        )
        static_gc = standard.compute_static_gc(symbol, zone, self.tilt_deg, area_ft2)
        dynamic_gc = standard.compute_dynamic_gc(
            symbol, zone, self.tilt_deg, area_ft2, self.chord_ft, reduced_frequency, damping_ratio
        )
        gc = factors.resolve_factor(f"{symbol},static", f"{symbol.lower()}_static", static_gc)
        gc += factors.resolve_factor(f"{symbol},dynamic", f"{symbol.lower()}_dynamic", dynamic_gc)
        pressure = (
            factors.compute_q(case, self.h_ft, "qh")
            * case.resolve_kd(factors.resolve_factor, _KD, None)
            * gc
        )
        return pressure if pressure_sign == "max" else -pressure

    def compute_force(self, symbol: str, zone: str, case: DesignCase) -> Term:
        """Return the normal force (Eq. 29.4-8) or the moment over the chord (Eq. 29.4-9), in lb."""
        effective_area = build_area_term(self.array.area_ft2, "Effective wind area")
        return self.compute_pressure(symbol, zone, case) * effective_area


def add_ground_solar_loads(factors: FactorResolver, key: str, array: SolarArray) -> None:
    """Add the normal force and moment on a ground-mounted array (Eq. 29.4-8 and 29.4-9).

    Args:
        factors: The array's factors, whose collector receives the loads.
        key: Its key in the building file.
        array: The array.

    Raises:
        InputError: It is outside the limits of Section 29.4.5, or lacks a requested zone.
    """
    collector = factors.collector
    calculator = _GroundArrayCalculator(
        factors, array, array.chord_ft or 0.0, array.tilt_deg or 0.0
    )
    require_limits_or_overrides(factors, calculator.find_exceeded_limit(), _LIMITED_FACTORS)
    if collector.tornado:
        subject = "ground-mounted solar panels"
        collector.notices.append(
            methods_notices.TORNADO_BY_EXTENSION.fill_placeholders(subject=subject)
        )
    if not array.gust.damping_ratio:
        collector.notices.append(
            methods_notices.GROUND_SOLAR_DAMPING.fill_placeholders(name=array.name, key=key)
        )
    build_force_label = partial(ForceLabel, name=array.name, height_ft=calculator.h_ft)
    for zone in select_zones(calculator.zones, array.zones):
        label = RowLabel(
            system="solar",
            name=array.name,
            surface="panel",
            zone=zone,
            part="normal",
            area_ft2=array.area_ft2,
        )
        collector.add_row(
            label,
            _NORMAL_FORCE_EQUATIONS,
            partial(calculator.compute_pressure, "GCgn", zone),
            minimum=STRUCTURE_MINIMUM_SECTION,
            notes=_NOTES,
        )
        collector.add_force(
            build_force_label(part=f"zone {zone}, normal force"),
            _NORMAL_FORCE_EQUATIONS,
            partial(calculator.compute_force, "GCgn", zone),
            minimum=(MINIMUM_NET_PSF * array.area_ft2, STRUCTURE_MINIMUM_SECTION),
        )
        collector.add_force(
            build_force_label(part=f"zone {zone}, couple across the chord"),
            _MOMENT_EQUATIONS,
            partial(calculator.compute_force, "GCgm", zone),
            notes=[_MOMENT_NOTE],
        )
