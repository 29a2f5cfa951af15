"""Resolve each factor of a load equation to the standard's value or to the user's override."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hazard.asce7 import directionality
from hazard.asce7.coefficient import Coefficient
from hazard.building.schema.overrides import Overrides
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.load_collector import LoadCollector
from hazard.loads.trace.terms import Term, build_term

VELOCITY_PRESSURE_EQUATIONS = ("Eq. 26.10-1", "Eq. 32.10-1")


class FactorOverride(NamedTuple):
    """A user-supplied factor, with the key of the building file that set it."""

    value: float
    key: str


@dataclass(frozen=True)
class FactorResolver:
    """The factors in effect for one table of the building file.

    Attributes:
        collector: The collector that receives the loads and records which overrides are used.
        essential: Whether the building is an essential facility.
        overrides: The overrides in effect, by factor name.
    """

    collector: LoadCollector
    essential: bool
    overrides: dict[str, FactorOverride] = field(default_factory=dict)
    # Copies share this cache. The next two depend on the overrides, so each copy starts empty.
    _standard_term_cache: dict[tuple[str, Coefficient], Term] = field(default_factory=dict)
    _q_equation_cache: dict[tuple[DesignCase, float], Term] = field(
        default_factory=dict, init=False
    )
    _q_factor_cache: dict[tuple[DesignCase, float, str], Term] = field(
        default_factory=dict, init=False
    )

    def with_overrides(
        self, key: str, overrides: Overrides, inherit: Collection[str] | None = None
    ) -> FactorResolver:
        """Return the resolver for a nested table of the building file.

        Args:
            key: The table's key, such as `components[0]`, or "" for the top level.
            overrides: The table's overrides. They take precedence over inherited ones.
            inherit: The names of the overrides to inherit, or None to inherit all.

        Returns:
            A resolver with the merged overrides, or this one if they are unchanged.
        """
        merged = {
            name: override
            for name, override in self.overrides.items()
            if inherit is None or name in inherit
        }
        for name, value in overrides.model_dump(exclude_none=True, exclude_unset=True).items():
            override_key = f"{key}.overrides.{name}".lstrip(".")
            merged[name] = FactorOverride(value, override_key)
            self.collector.unused_overrides.setdefault(override_key, True)
        return self if merged == self.overrides else replace(self, overrides=merged)

    def has_overrides(self, names: Collection[str]) -> bool:
        """Return whether every factor in `names` is overridden."""
        return all(name in self.overrides for name in names)

    def resolve_factor(
        self, symbol: str, name: str, standard: Coefficient | Callable[[], Coefficient]
    ) -> Term:
        """Return a factor's override if it has one, and otherwise the standard's value.

        Args:
            symbol: The factor's symbol in formulas.
            name: Its key in an `overrides` table.
            standard: The standard's value. Pass a function if the standard may have no value, so
                that it is called only when there is no override.

        Returns:
            A term with a single factor.
        """
        if name in self.overrides:
            value, key = self.overrides[name]
            self.collector.unused_overrides[key] = False
            return build_term(symbol, Coefficient(value, f"Overridden by {key}"), overridden=True)
        coefficient = standard() if callable(standard) else standard
        standard_term = self._standard_term_cache.get((symbol, coefficient))
        if standard_term is None:
            standard_term = build_term(symbol, coefficient)
            self._standard_term_cache[symbol, coefficient] = standard_term
        return standard_term

    def compute_velocity_pressure(self, case: DesignCase, z_ft: float) -> Term:
        """Compute the full velocity pressure equation at `z_ft`, without listing that height."""
        equation = self._q_equation_cache.get((case, z_ft))
        if equation is None:
            equation = case.compute_velocity_pressure(self.resolve_factor, z_ft)
            self._q_equation_cache[case, z_ft] = equation
        return equation

    def compute_q_psf(self, case: DesignCase, z_ft: float) -> float:
        """Compute the velocity pressure at `z_ft` as a number, without listing that height."""
        return self.compute_velocity_pressure(case, z_ft).value

    def compute_q(self, case: DesignCase, z_ft: float, symbol: str = "qz") -> Term:
        """Compute the velocity pressure as a single factor, and list its height in the result.

        Args:
            case: The design case.
            z_ft: The height above ground.
            symbol: The symbol for wind. The tornado case appends "T".

        Returns:
            The velocity pressure, in psf.
        """
        cache_key = (case, z_ft, symbol)
        q = self._q_factor_cache.get(cache_key)
        if q is None:
            self.collector.heights_ft.add(round(z_ft, 6))
            source = case.select_equation(VELOCITY_PRESSURE_EQUATIONS)
            q = self.compute_velocity_pressure(case, z_ft).to_factor(
                symbol + case.suffix, source, "psf"
            )
            self._q_factor_cache[cache_key] = q
        return q

    def resolve_kd(
        self, case: DesignCase, structure: str, tornado: Coefficient | None = None
    ) -> Term:
        """Return the directionality factor Kd or KdT.

        Args:
            case: The design case.
            structure: The structure type in Table 26.6-1.
            tornado: KdT from Table 32.6-1, or None if it equals Kd.

        Returns:
            The factor, or its override.
        """
        return case.resolve_kd(self.resolve_factor, directionality.get_kd(structure), tornado)

    def apply_kvt(self, case: DesignCase, external: Term, uplift: Coefficient | None) -> Term:
        """Multiply a roof's `external` coefficient by KvT, if `case` is a tornado."""
        return case.apply_kvt(self.resolve_factor, external, uplift)
