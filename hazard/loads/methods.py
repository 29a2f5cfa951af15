"""The load methods that apply to every building file, and the order in which they run.

Each adds its loads to a load collector, for all of the collector's design cases. The optional
analyses (Chapter 28, other codes, an extended return period and a shelter) are not listed here:
they run afterward, on these results.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from hazard.asce7.coefficient import NotCoveredError
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.export import describe_dimensions, export_reference_point_ft
from hazard.building.schema.building_file import Building
from hazard.building.schema.items import NamedItem
from hazard.building.site_lookup import SitedBuilding
from hazard.errors import ErrorCollector, InputError
from hazard.loads.components_cladding.pavers import add_paver_loads
from hazard.loads.components_cladding.procedure import add_cladding_loads
from hazard.loads.mwfrs_directional.open_building import validate_open_building
from hazard.loads.mwfrs_directional.procedure import add_mwfrs_loads
from hazard.loads.other_structures import freestanding
from hazard.loads.other_structures.ground_solar import add_ground_solar_loads
from hazard.loads.other_structures.rooftop_equipment import add_equipment_loads
from hazard.loads.other_structures.rooftop_solar import add_rooftop_solar_loads
from hazard.loads.other_structures.tanks import add_tank_loads
from hazard.loads.trace.enclosure_classification import classify_building
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.free_roof_limits import find_free_roof_error
from hazard.loads.trace.item_loads import calculate_items
from hazard.loads.trace.load_collector import LoadCollector, attach_error_field
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.results import Enclosure, Structure


def add_main_structure_loads(loaded: LoadedBuilding) -> None:
    """Add the MWFRS loads (Chapter 27 and Section 32.15) on the building's main structure."""
    with attach_error_field("building"):
        add_mwfrs_loads(replace(loaded, shape=loaded.shape.mwfrs_structures[0]))


BUILDING_METHODS: tuple[Callable[[LoadedBuilding], None], ...] = (
    add_main_structure_loads,
    add_cladding_loads,
    add_equipment_loads,
    add_rooftop_solar_loads,
    add_paver_loads,
)
# By the name of the structure's table in the building file.
_FREESTANDING_METHODS: dict[str, Callable[[FactorResolver, str, Any], None]] = {
    "signs": freestanding.add_sign_loads,
    "frames": freestanding.add_open_frame_loads,
    "chimneys": freestanding.add_chimney_loads,
    "towers": freestanding.add_tower_loads,
    "tanks": add_tank_loads,
    "solar": add_ground_solar_loads,
}
# The top-level overrides are for the building. A freestanding structure inherits only these.
_SITE_OVERRIDES = ("kz", "kztor", "ke")


class CalculatedLoads(NamedTuple):
    """The loads of one building file at one set of speeds.

    Attributes:
        factors: The top-level factors, whose collector holds the loads.
        building: The building, or None if the file has only freestanding structures.
        enclosure: The building's enclosure classification.
        structures: The MWFRS loads on each of its separate structures.
    """

    factors: FactorResolver
    building: LoadedBuilding | None = None
    enclosure: Enclosure | None = None
    structures: tuple[Structure, ...] = ()


def _validate_enclosure(loaded: LoadedBuilding) -> None:
    """Check that the roof and the inputs for an open building agree with the enclosure class."""
    if loaded.is_open:
        validate_open_building(loaded)
        return
    for segment in loaded.shape.segments:
        if not segment.roof_shape.may_have_walls:
            raise NotCoveredError(
                f"building.roof: {segment.roof_shape.format_name()} is covered only on an open "
                'building. Set enclosure to "open", or use another roof.',
                "building.roof",
            )
    if loaded.interior.may_be_open:
        if error := find_free_roof_error(loaded.shape):
            loaded.collector.not_covered.append(f"Loads as an open building: {error}")
    elif loaded.building.flow or loaded.building.frame_area_ft2:
        key = "building.flow" if loaded.building.flow else "building.frame_area_ft2"
        raise InputError(
            f'{key} applies only to an open building. Remove it, or set enclosure to "open".', key
        )


def get_collected_loads(collector: LoadCollector) -> dict[str, Any]:
    """Return the collected loads as keyword arguments for a result that has an MWFRS."""
    return {
        "rows": collector.rows,
        "forces": collector.forces,
        "load_cases": collector.load_cases,
        "pressure_sets": collector.pressure_sets,
        "storeys": collector.storeys,
        "storey_cases": collector.storey_cases,
    }


def calculate_structure(loaded: LoadedBuilding, shape: BuildingGeometry) -> Structure:
    """Calculate the MWFRS loads (Chapter 27 and Section 32.15) on a separate structure.

    Args:
        loaded: The building, which supplies the design cases and receives any notices.
        shape: The structure.

    Returns:
        The structure's dimensions and loads.
    """
    wind = loaded.collector.wind
    tornado = loaded.collector.tornado
    separate = replace(loaded, shape=shape).with_new_collector(wind, tornado)
    with attach_error_field("building"):
        add_mwfrs_loads(separate)
    loaded.collector.heights_ft |= separate.collector.heights_ft
    return Structure(
        name=shape.segment.name,
        dimensions=describe_dimensions(shape),
        length_angle_deg=round(shape.plan.angle_deg, 6) + 0.0,  # Adding zero turns -0.0 into 0.0.
        reference_point_ft=export_reference_point_ft(shape),
        qh_psf=separate.compute_qh(wind).value,
        qht_psf=separate.compute_qh(tornado).value if tornado else None,
        **get_collected_loads(separate.collector),
    )


def _calculate_building(
    factors: FactorResolver,
    sited: SitedBuilding,
    building: Building,
    shape: BuildingGeometry,
    v_mph: float,
) -> CalculatedLoads:
    main_shape, *separate_shapes = shape.mwfrs_structures
    interior, enclosure = classify_building(factors, building, main_shape, sited, v_mph)
    loaded = LoadedBuilding(factors, building, shape, interior, sited.file)
    _validate_enclosure(loaded)
    errors = ErrorCollector()
    for add_loads in BUILDING_METHODS:
        with errors.capture_error():
            add_loads(loaded)
    errors.raise_errors()
    structures = tuple(calculate_structure(loaded, separate) for separate in separate_shapes)
    return CalculatedLoads(factors, loaded, enclosure, structures)


def _add_freestanding_loads(factors: FactorResolver, key: str, structure: NamedItem) -> None:
    table_name = key.partition("[")[0]
    structure_factors = factors.with_overrides(key, structure.overrides, inherit=_SITE_OVERRIDES)
    _FREESTANDING_METHODS[table_name](structure_factors, key, structure)


def calculate_all_loads(
    sited: SitedBuilding, collector: LoadCollector, code_v_mph: float | None = None
) -> CalculatedLoads:
    """Calculate the loads of Chapters 27, 29, 30 and 32 on everything in a building file.

    Args:
        sited: The building file, with its site resolved.
        collector: An empty collector, which has the design cases and receives the loads.
        code_v_mph: The basic wind speed, if the collector's wind has an extended return period.
            It determines whether the site is in a wind-borne debris region (Section 26.12.3).

    Returns:
        The loads.

    Raises:
        InputError: The inputs are inconsistent, or the building itself is not covered.
    """
    file = sited.file
    factors = FactorResolver(collector, sited.essential).with_overrides("", file.overrides)
    loads = CalculatedLoads(factors)
    errors = ErrorCollector()
    if file.building and sited.geometry:
        with errors.capture_error():
            v_mph = code_v_mph or collector.wind.speed.value
            loads = _calculate_building(factors, sited, file.building, sited.geometry, v_mph)
    with errors.capture_error():
        structures = file.iter_freestanding_structures()
        calculate_items(collector, structures, partial(_add_freestanding_loads, factors))
    errors.raise_errors()
    return loads
