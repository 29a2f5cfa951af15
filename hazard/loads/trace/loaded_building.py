"""The building-wide inputs and factors that every load procedure shares."""

from dataclasses import dataclass, replace

from hazard.asce7 import directionality, gust
from hazard.asce7.coefficient import PressureSign
from hazard.building.geometry.building_geometry import BuildingGeometry, WindDirection
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.polygons import build_key_error
from hazard.building.roofs.base import RoofShape
from hazard.building.schema.building_file import Building, BuildingFile, Options
from hazard.building.schema.items import BuildingItem
from hazard.loads.trace.design_cases import DesignCase, TornadoCase, WindCase
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.free_roof_limits import find_free_roof_error
from hazard.loads.trace.gust_effect import DynamicProperties
from hazard.loads.trace.internal_pressure import InternalPressure
from hazard.loads.trace.load_collector import LoadCollector
from hazard.loads.trace.terms import Term, cache_method


@dataclass(frozen=True)
class LoadedBuilding:
    """A building with everything that a load procedure needs.

    Attributes:
        factors: The factors in effect, with their load collector.
        building: The file's `building` table.
        shape: The geometry to load.
        interior: The internal pressure.
        file: The whole building file.
    """

    factors: FactorResolver
    building: Building
    shape: BuildingGeometry
    interior: InternalPressure
    file: BuildingFile

    @property
    def options(self) -> Options:
        """The file's `options` table."""
        return self.file.options

    @property
    def collector(self) -> LoadCollector:
        """The collector that receives this building's loads."""
        return self.factors.collector

    @property
    def is_open(self) -> bool:
        """Whether the building is classified as open."""
        return self.interior.enclosure_classes["wind"] == "open"

    @property
    def has_free_roof_case(self) -> bool:
        """Whether a building with walls is also loaded as an open building."""
        return self.interior.may_be_open and find_free_roof_error(self.shape) is None

    @property
    def flow_conditions(self) -> tuple[str, ...]:
        """The wind flow conditions under a free roof: both, unless the file specifies one."""
        return (self.building.flow,) if self.building.flow else ("clear", "obstructed")

    @property
    def free_roof_type(self) -> str:
        """The free roof type that corresponds to this roof, or "" if there is none."""
        return self.shape.roof_shape.free_roof or ""

    def get_segment(self, name: str, key: str) -> BuildingSegment:
        """Return a building segment by name.

        Args:
            name: The segment's name.
            key: The key of the building file that refers to it, for the error.

        Returns:
            The segment.

        Raises:
            InputError: No segment has that name.
        """
        for segment in self.shape.segments:
            if segment.name == name:
                return segment
        names = ", ".join(f'"{segment.name}"' for segment in self.shape.segments)
        raise build_key_error(key, f'there is no level "{name}". Use {names}.')

    def with_item_overrides(self, key: str, item: BuildingItem) -> LoadedBuilding:
        """Return this building with the overrides of `item`, the file's table at `key`."""
        factors = self.factors.with_overrides(key, item.overrides)
        return self if factors is self.factors else replace(self, factors=factors)

    def with_segment(self, segment: BuildingSegment) -> LoadedBuilding:
        """Return this building as it applies to a segment's C&C and equipment."""
        interior = self.interior.select_segments([segment.name])
        return replace(self, shape=self.shape.with_cladding_segment(segment), interior=interior)

    def with_new_collector(
        self, wind: WindCase, tornado: TornadoCase | None = None
    ) -> LoadedBuilding:
        """Return this building with an empty collector whose notices still reach the result."""
        collector = self.collector.create_sibling(wind, tornado)
        return replace(self, factors=replace(self.factors, collector=collector))

    @cache_method
    def compute_qh(self, case: DesignCase) -> Term:
        """Compute the velocity pressure at mean roof height, in psf."""
        return self.factors.compute_q(case, self.shape.h_ft, "qh")

    @cache_method
    def compute_qi(self, case: DesignCase, sign: PressureSign, z_ft: float) -> Term:
        """Compute the internal velocity pressure behind a surface at `z_ft`, in psf."""
        return self.interior.compute_qi(self.factors, case, sign, z_ft, self.shape.h_ft)

    @cache_method
    def resolve_gcpi(self, case: DesignCase, sign: PressureSign) -> Term:
        """Resolve the internal pressure coefficient that adds to a net pressure of this sign."""
        return self.interior.resolve_gcpi(self.factors, case, sign)

    @cache_method
    def resolve_mwfrs_kd(self, case: DesignCase, roof: RoofShape | None = None) -> Term:
        """Resolve the MWFRS directionality factor for `roof`, or for the walls if it is None."""
        # The base class holds the values for an ordinary building.
        roof_type = roof or RoofShape
        return case.resolve_kd(self.factors.resolve_factor, roof_type.kd, roof_type.mwfrs_kdt)

    @cache_method
    def resolve_cladding_kd(
        self, case: DesignCase, zone: str | None = None, on_roof: bool = False
    ) -> Term:
        """Resolve the C&C directionality factor.

        Args:
            case: The design case.
            zone: The C&C zone, on which KdT may depend (Table 32.6-1).
            on_roof: Whether the roof type's own factors apply.

        Returns:
            Kd or KdT.
        """
        is_essential = self.factors.essential
        if on_roof:
            roof = self.shape.roof_shape
            return case.resolve_kd(
                self.factors.resolve_factor, roof.kd, roof.get_cladding_kdt(is_essential, zone)
            )
        return self.factors.resolve_kd(
            case, "building", directionality.get_cladding_kdt(is_essential, zone)
        )

    def build_dynamic_properties(self, direction: WindDirection) -> DynamicProperties:
        """Build the inputs of Section 26.11 for one wind direction."""
        h_ft = self.shape.h_ft
        least_width_ft = self.shape.min_width_ft
        gust_table = self.building.gust
        # The definition of a low-rise building excludes an open one, so its frequency applies.
        has_open_frequency = self.is_open and gust_table.natural_frequency_hz is not None
        return DynamicProperties(
            "building",
            gust_table,
            h_ft,
            direction.b_ft,
            direction.l_ft,
            default_frequency_hz=gust.estimate_building_frequency_hz(h_ft, least_width_ft),
            default_damping_ratio=gust.BUILDING_DAMPING_RATIO,
            is_low_rise=gust.is_low_rise(h_ft, least_width_ft) and not has_open_frequency,
        )

    def resolve_gust_factor(self, case: DesignCase, direction: WindDirection) -> Term:
        """Resolve the gust-effect factor G, Gf or GT for one wind direction."""
        return self.build_dynamic_properties(direction).resolve_gust_factor(self.factors, case)
