"""The governing C&C pressures on each segment's walls, story by story."""

from itertools import pairwise, product
from typing import NamedTuple

from hazard.asce7.coefficient import PressureSign
from hazard.asce7.equations import MINIMUM_NET_PSF
from hazard.building.geometry.building_geometry import FLOOR_TOLERANCE_FT, BuildingGeometry
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.schema.items import Component
from hazard.loads.components_cladding.coefficients import WALL_ZONES
from hazard.loads.components_cladding.components import ComponentCalculator
from hazard.loads.mwfrs_directional.surface_pressures import DEFAULT_WALL_HEIGHTS_FT
from hazard.loads.trace.load_collector import select_governing_hazard
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.results import Hazard, WallBand


class _GoverningPressure(NamedTuple):
    psf: float
    hazard: Hazard | None


def _list_band_limits_ft(
    shape: BuildingGeometry, segment: BuildingSegment, is_height_dependent: bool
) -> list[tuple[float, float]]:
    """Return the bottom and top of each story of a segment's walls, or of the whole wall."""
    bottom_ft = max(shape.wall_bases_ft[segment.name], shape.underside_ft)
    top_ft = segment.eave_ft + segment.edge_rise_ft
    if not is_height_dependent:
        return [(bottom_ft, top_ft)]
    [structure] = (
        structure
        for structure in shape.mwfrs_structures
        if any(member.name == segment.name for member in structure.segments)
    )
    floors_ft = [
        z_ft
        for z_ft in structure.floors_ft or DEFAULT_WALL_HEIGHTS_FT
        if bottom_ft + FLOOR_TOLERANCE_FT < z_ft < top_ft - FLOOR_TOLERANCE_FT
    ]
    return list(pairwise([bottom_ft, *floors_ft, top_ft]))


def _compute_governing_pressure(
    calculator: ComponentCalculator,
    zone: str,
    bottom_ft: float,
    top_ft: float,
    pressure_sign: PressureSign,
) -> _GoverningPressure:
    factors = calculator.loaded.factors
    select = max if pressure_sign == "max" else min
    minimum_psf = MINIMUM_NET_PSF if pressure_sign == "max" else -MINIMUM_NET_PSF
    pressures_psf = {}
    for case in calculator.loaded.collector.cases:
        # q decreases with height above 200 ft in a tornado, and can do so for wind on a hill.
        is_decreasing = factors.compute_q_psf(case, bottom_ft) > factors.compute_q_psf(case, top_ft)
        z_ft = bottom_ft if is_decreasing else top_ft
        pressure_psf = calculator.compute_wall_pressure(zone, z_ft, case, pressure_sign).value
        pressures_psf[case.hazard] = select(minimum_psf if case.has_minimum else 0.0, pressure_psf)
    hazard = select_governing_hazard(
        pressures_psf["wind"], pressures_psf.get("tornado"), pressure_sign
    )
    return _GoverningPressure(select(pressures_psf.values()), hazard)


def add_wall_bands(
    shape: BuildingGeometry, loaded_segments: dict[str, LoadedBuilding], components: list[Component]
) -> None:
    """Add the governing wall pressures of Eq. 30.3-1, 30.4-1, 32.17-1 and 32.17-2 by story.

    Args:
        shape: The whole building.
        loaded_segments: The building as it applies to each segment's C&C, by segment name.
        components: A wall component for each effective wind area to tabulate.
    """
    for segment in shape.walled_segments:
        loaded = loaded_segments[segment.name]
        calculators = [
            ComponentCalculator(loaded, component, component.name) for component in components
        ]
        limits_ft = _list_band_limits_ft(shape, segment, loaded.shape.tall_cladding)
        for zone, (bottom_ft, top_ft), calculator in product(WALL_ZONES, limits_ft, calculators):
            maximum = _compute_governing_pressure(calculator, zone, bottom_ft, top_ft, "max")
            minimum = _compute_governing_pressure(calculator, zone, bottom_ft, top_ft, "min")
            loaded.collector.wall_bands.append(
                WallBand(
                    level=segment.name,
                    zone=zone,
                    area_ft2=calculator.component.effective_area_ft2,
                    bottom_ft=bottom_ft,
                    top_ft=top_ft,
                    max_psf=maximum.psf,
                    min_psf=minimum.psf,
                    governs_max=maximum.hazard,
                    governs_min=minimum.hazard,
                )
            )
