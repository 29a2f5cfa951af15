"""Resolve GCpi and qi from an enclosure classification (Sections 26.13 and 32.13)."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from hazard.asce7.coefficient import Coefficient, PressureSign
from hazard.loads.trace.design_cases import DesignCase, OpeningHeights
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.terms import Term
from hazard.results import Hazard

_SOLID_GCPI = Coefficient(0.0, "Solid, with no interior space")
_OPENINGS_AT_GRADE = OpeningHeights(0.0, None)


@dataclass(frozen=True)
class InteriorSpace:
    """The building segments that share one internal pressure."""

    segment_names: tuple[str, ...]
    interior: InternalPressure


@dataclass(frozen=True, eq=False)
class InternalPressure:
    """The internal pressure of the space behind a surface.

    Attributes:
        enclosure_classes: The enclosure classification for each hazard. "solid" has no internal pressure.
        reduction_factors: The large-volume reduction factor Ri, for each hazard that has one.
        opening_heights: The heights that set qi if the space is partially enclosed.
        may_be_open: Whether the inputs conflict on the building being open. If so, the free roof
            loads apply as well.
        spaces: The interior spaces, if there are several, by decreasing internal pressure. The
            other attributes are then those of the first.
    """

    enclosure_classes: dict[Hazard, str]
    reduction_factors: dict[Hazard, Coefficient] = field(default_factory=dict)
    opening_heights: OpeningHeights = _OPENINGS_AT_GRADE
    may_be_open: bool = False
    spaces: tuple[InteriorSpace, ...] = ()

    @classmethod
    def from_enclosure_class(cls, name: str) -> InternalPressure:
        """Create one from a single classification. For wind, "sealed" means enclosed."""
        wind_class = "enclosed" if name == "sealed" else name
        return cls({"wind": wind_class, "tornado": name})

    def select_segments(self, segment_names: Collection[str]) -> InternalPressure:
        """Return the internal pressure of the named segments, without the other spaces."""
        if not self.spaces:
            return self
        spaces = []
        for space in self.spaces:
            if names := tuple(name for name in space.segment_names if name in segment_names):
                spaces.append(InteriorSpace(names, space.interior))
        if len(spaces) == 1:
            return spaces[0].interior
        return replace(spaces[0].interior, spaces=tuple(spaces))

    def resolve_gcpi(self, factors: FactorResolver, case: DesignCase, sign: PressureSign) -> Term:
        """Resolve the internal pressure coefficient that adds to a net pressure.

        Args:
            factors: Applies the overrides.
            case: The design case.
            sign: "max" selects the negative coefficient, and "min" the positive one.

        Returns:
            GCpi or GCpiT, multiplied by Ri where that applies.
        """
        enclosure_class = self.enclosure_classes[case.hazard]
        symbol = f"GCpi{case.suffix}"
        override_name = f"{symbol.lower()}_{'negative' if sign == 'max' else 'positive'}"
        standard = (
            _SOLID_GCPI if enclosure_class == "solid" else case.get_gcpi(enclosure_class, sign)
        )
        gcpi = factors.resolve_factor(symbol, override_name, standard)
        has_ri = case.hazard in self.reduction_factors or "ri" in factors.overrides
        if enclosure_class == "partially_enclosed" and has_ri:
            ri = factors.resolve_factor("Ri", "ri", lambda: self.reduction_factors[case.hazard])
            return ri * gcpi
        return gcpi

    def compute_qi(
        self,
        factors: FactorResolver,
        case: DesignCase,
        sign: PressureSign,
        z_ft: float,
        h_ft: float,
    ) -> Term:
        """Compute the internal velocity pressure.

        Args:
            factors: Applies the overrides.
            case: The design case.
            sign: The sign of the net pressure.
            z_ft: The height of the surface.
            h_ft: The mean roof height.

        Returns:
            qi, in psf.
        """
        is_partially_enclosed = self.enclosure_classes[case.hazard] == "partially_enclosed"
        openings = self.opening_heights if is_partially_enclosed else None
        return factors.compute_q(case, case.select_qi_height_ft(sign, z_ft, h_ft, openings), "qi")
