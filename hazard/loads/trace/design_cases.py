"""The wind and tornado design cases: every rule that differs between Chapters 26-30 and 32."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, get_args

from hazard.asce7 import directionality, enclosure, equations, gust, velocity_pressure
from hazard.asce7.coefficient import Coefficient, PressureSign
from hazard.loads.trace.terms import Term, build_quantity_term, build_term
from hazard.results import Hazard

# Takes a factor's symbol, its key in an `overrides` table and the standard's value. Returns the
# override if there is one, and otherwise the standard's value.
ResolveFactor = Callable[[str, str, Coefficient | Callable[[], Coefficient]], Term]
_HAZARDS = get_args(Hazard)
_HALF_AIR_DENSITY = build_quantity_term(
    "ρ/2", velocity_pressure.HALF_AIR_DENSITY, "Standard air", "psf/mph²"
)
_KVT_NO_UPLIFT = build_term("KvT", directionality.KVT_NO_UPLIFT)


class OpeningHeights(NamedTuple):
    """The heights of the openings that set the internal pressure of a partially enclosed building."""

    lowest_ft: float
    highest_ft: float | None


@dataclass(frozen=True, eq=False)
class DesignCase(ABC):
    """A design speed with the rules that convert it to a pressure.

    A method's `resolve_factor` argument applies the building file's overrides. Its `sign` argument
    is "max" for the maximum net pressure and "min" for the minimum.

    Attributes:
        speed: V or VT, in mph.
        ke: The ground elevation factor.
        is_tabulated: Whether Kz or KzTor is interpolated from the table instead of calculated.
        hazard: The prefix of the result fields that this case fills.
        suffix: The suffix of this case's symbols: "" as in qh, or "T" as in qhT.
        has_minimum: Whether the minimum design loads apply.
        has_resonant_response: Whether a flexible structure has a resonant response, and so uses Gf.
        uses_qz_for_suction: Whether leeward and side walls use q at height z instead of qh.
    """

    speed: Coefficient
    ke: Coefficient
    is_tabulated: bool

    hazard: ClassVar[Hazard]
    suffix: ClassVar[str]
    has_minimum: ClassVar[bool]
    has_resonant_response: ClassVar[bool]
    uses_qz_for_suction: ClassVar[bool]
    _gcpi_table: ClassVar[dict[str, tuple[float, float]]]
    _gcpi_source: ClassVar[str]

    def select_equation(self, equation_names: tuple[str, str]) -> str:
        """Return this case's equation number from a (wind, tornado) pair."""
        return equation_names[_HAZARDS.index(self.hazard)]

    def get_gcpi(self, enclosure_class: str, sign: PressureSign) -> Coefficient:
        """Return the GCpi or GCpiT that adds to the net pressure: the negative one for "max"."""
        positive, negative = self._gcpi_table[enclosure_class]
        source = f"{self._gcpi_source}, {enclosure_class.replace('_', ' ')}"
        return Coefficient(negative if sign == "max" else positive, source)

    @abstractmethod
    def compute_velocity_pressure(self, resolve_factor: ResolveFactor, z_ft: float) -> Term:
        """Compute qz or qzT at height `z_ft`, in psf (Eq. 26.10-1 or 32.10-1)."""

    @abstractmethod
    def resolve_kd(
        self, resolve_factor: ResolveFactor, kd: Coefficient, kdt: Coefficient | None
    ) -> Term:
        """Select the directionality factor.

        Args:
            resolve_factor: Applies the overrides.
            kd: The structure's Kd, from Table 26.6-1.
            kdt: Its KdT, or None if Table 32.6-1 refers to Kd.

        Returns:
            Kd for wind, or KdT for a tornado.
        """

    @abstractmethod
    def apply_kvt(
        self, resolve_factor: ResolveFactor, external: Term, uplift: Coefficient | None
    ) -> Term:
        """Apply the tornado pressure coefficient adjustment factor KvT (Section 32.14).

        Args:
            resolve_factor: Applies the overrides.
            external: A roof's external pressure coefficient.
            uplift: KvT for uplift, or None when the downward load is being calculated.

        Returns:
            `external` for wind, or KvT × `external` for a tornado.
        """

    @abstractmethod
    def compute_rigid_g(self, is_calculated: bool, h_ft: float, b_ft: float) -> Coefficient:
        """Compute G or GT for a rigid structure.

        Args:
            is_calculated: Whether to use Section 26.11.4 instead of the default of 0.85.
            h_ft: The structure's height.
            b_ft: Its dimension normal to the wind.

        Returns:
            The gust-effect factor.
        """

    @abstractmethod
    def select_qi_height_ft(
        self, sign: PressureSign, z_ft: float, h_ft: float, openings: OpeningHeights | None
    ) -> float:
        """Select the height at which the internal velocity pressure qi is evaluated.

        Args:
            sign: The sign of the net pressure.
            z_ft: The height of the surface.
            h_ft: The mean roof height.
            openings: The opening heights, or None unless the building is partially enclosed.

        Returns:
            The height above ground, in ft.
        """

    @abstractmethod
    def compute_net_pressure(
        self, q: Term, kd: Term, external: Term, gcpi: Term, qi: Term | None = None
    ) -> Term:
        """Compute the external pressure minus the internal pressure.

        Args:
            q: The external velocity pressure, in psf.
            kd: The directionality factor.
            external: The external coefficient, with the gust-effect factor and any KvT.
            gcpi: The internal pressure coefficient.
            qi: The internal velocity pressure in psf, or None if it equals `q`.

        Returns:
            The net pressure in psf, positive toward the surface.
        """

    @abstractmethod
    def compute_internal_pressure(self, qi: Term, kd: Term, gcpi: Term) -> Term:
        """Compute the internal term of `compute_net_pressure`, in psf."""


@dataclass(frozen=True, eq=False)
class WindCase(DesignCase):
    """The wind design case of Chapters 26 to 30.

    Attributes:
        exposure: The exposure category.
        kzt: Returns the topographic factor at a height in ft.
    """

    exposure: str
    kzt: Callable[[float], Coefficient]

    hazard = "wind"
    suffix = ""
    has_minimum = True
    has_resonant_response = True
    uses_qz_for_suction = False
    _gcpi_table = enclosure.GCPI
    _gcpi_source = "Table 26.13-1"

    def compute_kz(self, z_ft: float) -> Coefficient:
        """Compute the velocity pressure exposure coefficient at `z_ft` (Table 26.10-1)."""
        if self.is_tabulated:
            return velocity_pressure.interpolate_kz(z_ft, self.exposure)
        return velocity_pressure.compute_kz(z_ft, self.exposure)

    def compute_velocity_pressure(self, resolve_factor: ResolveFactor, z_ft: float) -> Term:
        """Compute qz at height `z_ft`, in psf (Eq. 26.10-1)."""
        kz = resolve_factor("Kz", "kz", lambda: self.compute_kz(z_ft))
        kzt = build_term("Kzt", self.kzt(z_ft))
        ke = resolve_factor("Ke", "ke", self.ke)
        v_squared = build_term("V", self.speed, "mph").to_square()
        return equations.compute_wind_velocity_pressure(_HALF_AIR_DENSITY, kz, kzt, ke, v_squared)

    def resolve_kd(
        self, resolve_factor: ResolveFactor, kd: Coefficient, kdt: Coefficient | None
    ) -> Term:
        """Return `kd`, or its override."""
        return resolve_factor("Kd", "kd", kd)

    def apply_kvt(
        self, resolve_factor: ResolveFactor, external: Term, uplift: Coefficient | None
    ) -> Term:
        """Return `external` unchanged, because KvT does not apply to wind."""
        return external

    def compute_rigid_g(self, is_calculated: bool, h_ft: float, b_ft: float) -> Coefficient:
        """Compute G for the site's exposure (Section 26.11)."""
        if is_calculated:
            return gust.compute_rigid_g(self.exposure, h_ft, b_ft)
        return Coefficient(gust.DEFAULT_G, "Section 26.11.1, rigid")

    def select_qi_height_ft(
        self, sign: PressureSign, z_ft: float, h_ft: float, openings: OpeningHeights | None
    ) -> float:
        """Return the highest opening for positive internal pressure, if known, and otherwise h."""
        if openings and sign == "min" and openings.highest_ft is not None:
            return openings.highest_ft
        return h_ft

    def compute_net_pressure(
        self, q: Term, kd: Term, external: Term, gcpi: Term, qi: Term | None = None
    ) -> Term:
        """Compute the net wind pressure, in psf. Kd applies to both pressures."""
        if qi is None:
            return equations.compute_wind_pressure_single_q(q, kd, external, gcpi)
        return equations.compute_wind_pressure(q, kd, external, qi, gcpi)

    def compute_internal_pressure(self, qi: Term, kd: Term, gcpi: Term) -> Term:
        """Compute the internal pressure of Eq. 27.3-1, in psf."""
        return qi * kd * gcpi


class TornadoCase(DesignCase):
    """The tornado design case of Chapter 32."""

    hazard = "tornado"
    suffix = "T"
    has_minimum = False
    has_resonant_response = False
    uses_qz_for_suction = True
    _gcpi_table = enclosure.GCPI_T
    _gcpi_source = "Table 32.13-1"

    def compute_velocity_pressure(self, resolve_factor: ResolveFactor, z_ft: float) -> Term:
        """Compute qzT at height `z_ft`, in psf (Eq. 32.10-1)."""
        if self.is_tabulated:
            standard_kztor = velocity_pressure.interpolate_kztor(z_ft)
        else:
            standard_kztor = velocity_pressure.compute_kztor(z_ft)
        kztor = resolve_factor("KzTor", "kztor", standard_kztor)
        ke = resolve_factor("Ke", "ke", self.ke)
        vt_squared = build_term("VT", self.speed, "mph").to_square()
        return equations.compute_tornado_velocity_pressure(_HALF_AIR_DENSITY, kztor, ke, vt_squared)

    def resolve_kd(
        self, resolve_factor: ResolveFactor, kd: Coefficient, kdt: Coefficient | None
    ) -> Term:
        """Return KdT. Where Table 32.6-1 refers to Kd, an override of Kd applies too."""
        resolved_kdt = resolve_factor("KdT", "kdt", kdt or kd)
        if kdt or resolved_kdt.factors[0].overridden:
            return resolved_kdt
        structure_type = kd.source.partition(", ")[2]
        source = f"Table 32.6-1: Kd, {structure_type}"
        return resolve_factor("KdT", "kd", kd._replace(source=source))

    def apply_kvt(
        self, resolve_factor: ResolveFactor, external: Term, uplift: Coefficient | None
    ) -> Term:
        """Multiply `external` by KvT, which is 1 unless the coefficient causes uplift."""
        if uplift and external.value < 0:
            return resolve_factor("KvT", "kvt", uplift) * external
        return _KVT_NO_UPLIFT * external

    def compute_rigid_g(self, is_calculated: bool, h_ft: float, b_ft: float) -> Coefficient:
        """Compute GT, which does not depend on the site's exposure (Section 32.11)."""
        if is_calculated:
            return gust.compute_rigid_g(gust.TORNADO_GUST_EXPOSURE, h_ft, b_ft)
        return Coefficient(gust.DEFAULT_G, "Section 32.11")

    def select_qi_height_ft(
        self, sign: PressureSign, z_ft: float, h_ft: float, openings: OpeningHeights | None
    ) -> float:
        """Return the lowest opening of a partially enclosed building, and otherwise `z_ft`."""
        return openings.lowest_ft if openings else z_ft

    def compute_net_pressure(
        self, q: Term, kd: Term, external: Term, gcpi: Term, qi: Term | None = None
    ) -> Term:
        """Compute the net tornado pressure, in psf. KdT applies to the external pressure only."""
        if qi is None:
            return equations.compute_tornado_pressure_single_q(q, kd, external, gcpi)
        return equations.compute_tornado_pressure(q, kd, external, qi, gcpi)

    def compute_internal_pressure(self, qi: Term, kd: Term, gcpi: Term) -> Term:
        """Compute the internal pressure of Eq. 32.15-1, in psf. KdT does not apply to it."""
        return qi * gcpi
