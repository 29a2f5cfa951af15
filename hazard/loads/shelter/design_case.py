"""The storm shelter as a design case beside wind and tornado.

The building's load methods run again at the shelter's speed, and their loads are merged into the
result. `host` is the building under ordinary loads, and `shelter_case` is the same building at the
shelter's speed.
"""

from dataclasses import replace
from itertools import chain

from hazard.asce7.coefficient import Coefficient, NotCoveredError
from hazard.building.geometry.builder import build_isolated_segment
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.export import describe_plan
from hazard.building.schema.shelter import Shelter
from hazard.building.site_lookup import SitedBuilding
from hazard.conflicts import Conflict
from hazard.loads.components_cladding.procedure import add_cladding_loads, format_absent_zone_note
from hazard.loads.labels import build_segment_fields
from hazard.loads.methods import BUILDING_METHODS, calculate_structure
from hazard.loads.shelter import criteria, icc500, merging
from hazard.loads.shelter.combinations import combine_shelter_loads, list_combinations
from hazard.loads.shelter.requirements import (
    compute_floor_area,
    describe_missile,
    list_missile_confidence_notes,
)
from hazard.loads.shelter.zones import overlay_zones
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.internal_pressure import InternalPressure
from hazard.loads.trace.load_collector import LoadCollector
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.notices import loads as loads_notices
from hazard.results import Calculation, PressureRow, ShelterLoads, Structure
from hazard.results.shelter import ShelterRow

_NOTES = (
    "The shelter's pressures are calculated by Chapters 26 to 30 and by Chapter 32, and the more "
    "severe governs.",
    "Laydown and falling debris loads, which apply where a taller structure can fall on the "
    "shelter, are not in these values.",
)
_CONFIDENCE_NOTES = (
    "[unconfirmed] Pressure equations: whether ICC 500 uses Chapters 26 to 30 or Chapter 32",
    "[unconfirmed] Laydown and falling debris: ICC 500 requires these loads",
)
_SEGMENT_NOTE = (
    "The host building gives the shelter no shielding: its MWFRS is loaded standing alone, and its "
    "C&C takes the more severe of that condition and the whole building's. Forces that the host "
    "transfers to the shelter are not in these values."
)
_VENTING_NOTE = "Venting needs 1 ft² of opening for each 1,000 ft³ inside."
_VENTING_CONFIDENCE_NOTE = "[unconfirmed] Vent area: ICC 500"
_VENTING_CONFLICT = Conflict(
    "shelter_partially_enclosed",
    "enclosure",
    'A vented shelter must be enclosed, but "{name}" is partially enclosed.',
    "The shelter's loads use partially enclosed.",
    "shelter.vented",
)
_HOST_MWFRS_NOTE = "These loads are for the host building's MWFRS. The shelter's MWFRS has its own."
_NO_LEVEL_NOTE = "An item with no level may be on the shelter, so it takes the shelter's loads."
_CHAPTER_28_NOTE = "Chapter 28 gives ordinary wind loads, which are not for the shelter's design."


def _resolve_venting(host: LoadedBuilding, shelter: Shelter, shape: BuildingGeometry) -> bool:
    """Return whether venting reduces GCpi in the shelter, whose segments are those of `shape`."""
    if not shelter.vented:
        return False
    segment_names = {segment.name for segment in shape.segments}
    for level in host.building.levels:
        if level.name not in segment_names or not level.has_separate_enclosure:
            continue
        interior = host.interior.select_segments([level.name])
        if interior.enclosure_classes["wind"] == "partially_enclosed":
            notices = host.collector.notices
            return not _VENTING_CONFLICT.resolve(host.file.site.verified, notices, name=level.name)
    return True


def _build_shelter_case(
    host: LoadedBuilding, shelter: Shelter, speed: Coefficient, h_ft: float
) -> LoadedBuilding:
    """Return the whole building with an empty collector at the shelter's speed."""
    wind, tornado = criteria.build_design_cases(shelter, host, speed, h_ft)
    collector = LoadCollector(wind, tornado, unused_overrides=host.collector.unused_overrides)
    factors = FactorResolver(collector, essential=True).with_overrides("shelter", shelter.overrides)
    # These options reduce ordinary wind loads, and do not apply to a shelter.
    reductions = {"projected_width": False, "wind_torsion_exempt": False}
    file = host.file.model_copy(update={"options": host.options.model_copy(update=reductions)})
    building = host.building.model_copy(update={"frame_count": None, "end_solidity": None})
    interior = InternalPressure.from_enclosure_class(
        "enclosed" if shelter.vented else "partially_enclosed"
    )
    # With the same spaces as the host, each load has a counterpart to merge with.
    spaces = tuple(replace(space, interior=replace(interior)) for space in host.interior.spaces)
    interior = replace(interior, spaces=spaces)
    return LoadedBuilding(factors, building, host.shape, interior, file)


def _isolate_segment(loaded: LoadedBuilding, shape: BuildingGeometry) -> LoadedBuilding:
    """Return `shape` standing alone, with an empty collector and the design cases of `loaded`."""
    collector = LoadCollector(
        loaded.collector.wind,
        loaded.collector.tornado,
        unused_overrides=loaded.collector.unused_overrides,
    )
    options = loaded.options.model_copy(update={"projected_width": False, "wall_heights_ft": []})
    return LoadedBuilding(
        replace(loaded.factors, collector=collector),
        loaded.building.model_copy(update={"frame_count": None, "end_solidity": None}),
        shape,
        loaded.interior,
        loaded.file.model_copy(update={"components": [], "options": options}),
    )


def _calculate_segment_cladding(loaded: LoadedBuilding, shape: BuildingGeometry) -> LoadCollector:
    alone = _isolate_segment(loaded, shape)
    add_cladding_loads(alone)
    # An underside belongs to the whole building.
    alone.collector.rows = [row for row in alone.collector.rows if row.surface != "underside"]
    for row in alone.collector.rows:
        row.level = shape.segment.name
    return alone.collector


def _merge_whole_cladding(result: Calculation, shelter_case: LoadedBuilding) -> list[ShelterRow]:
    merging.merge_wall_bands(
        result.wall_bands, shelter_case.collector.wall_bands, are_shelter_loads=True
    )
    rows = (row for row in result.rows if row.system != "mwfrs")
    return merging.merge_rows(rows, shelter_case.collector.rows)


def _merge_segment_cladding(
    result: Calculation, host: LoadedBuilding, shelter_case: LoadedBuilding, shape: BuildingGeometry
) -> list[ShelterRow]:
    """Load the C&C of the segment `shape` both in the building and standing alone."""
    segment_name = shape.segment.name
    ordinary_alone = _calculate_segment_cladding(host, shape)
    shelter_alone = _calculate_segment_cladding(shelter_case, shape)
    host.collector.not_covered += [f"Shelter: {text}" for text in shelter_alone.not_covered]

    # Its walls against the host are designed as exterior walls.
    result.rows = [
        row for row in result.rows if row.system != "partition" or segment_name not in row.levels
    ]
    # Standing alone, it can have surfaces and zones that it lacks in the building.
    existing_keys = set(map(merging.get_row_key, result.rows))
    result.rows += [
        row for row in ordinary_alone.rows if merging.get_row_key(row) not in existing_keys
    ]
    rows = [
        row
        for row in result.rows
        if row.system not in ("mwfrs", "partition") and row.level in (None, segment_name)
    ]
    comparisons = merging.merge_rows(rows, shelter_case.collector.rows + shelter_alone.rows)
    for row in rows:
        if row.level is None and row.shelter_max_psf is not None:
            row.notes = [*row.notes, _NO_LEVEL_NOTE]

    suctions_psf: dict[tuple[str, str | None], float] = {}
    for row in rows:
        if row.system == "cc" and not row.listed:
            key = (row.surface, row.zone)
            suctions_psf[key] = min(suctions_psf.get(key, 0.0), row.shelter_min_psf or 0.0)
    result.zones = overlay_zones(result.zones, ordinary_alone.zones, suctions_psf, host.shape.plan)
    occurring = {zone.zone for zone in result.zones if zone.level == segment_name and zone.occurs}
    for entry in chain[PressureRow | ShelterRow](rows, comparisons):
        if entry.zone in occurring:
            absent_note = format_absent_zone_note(entry.surface, entry.zone)
            entry.notes = [note for note in entry.notes if note != absent_note]

    bands = ordinary_alone.wall_bands
    merging.merge_wall_bands(bands, result.wall_bands, are_shelter_loads=False)
    shelter_bands = shelter_case.collector.wall_bands + shelter_alone.wall_bands
    merging.merge_wall_bands(bands, shelter_bands, are_shelter_loads=True)
    result.wall_bands = [band for band in result.wall_bands if band.level != segment_name] + bands
    return comparisons


def _merge_rooftop_forces(
    result: Calculation, shelter_case: LoadedBuilding, is_whole_building: bool
) -> None:
    """Add the shelter case to the forces on the rooftop items that are on the shelter."""
    shelter_forces = shelter_case.collector.forces
    if is_whole_building:
        names = {force.name for force in shelter_forces}
    else:
        names = {row.name for row in result.rows if row.shelter_max_psf is not None}
    forces = (force for force in result.forces if not force.direction and force.name in names)
    merging.merge_forces(forces, shelter_forces)


def _merge_structures(
    result: Calculation, shelter_case: LoadedBuilding, shapes: list[BuildingGeometry]
) -> merging.ShelterComparison:
    """Add the shelter case to the MWFRS of each of `shapes`, which are whole structures."""
    structures = {structure.name: structure for structure in result.structures}
    rows = []
    forces = []
    for shape in shapes:
        if shape is shelter_case.shape.mwfrs_structures[0]:
            comparison = merging.merge_mwfrs(result, shelter_case.collector)
        else:
            name = shape.segment.name
            comparison = merging.merge_mwfrs(
                structures[name],
                calculate_structure(shelter_case, shape),
                name if len(shapes) > 1 else "shelter",
            )
            for row in comparison.rows:
                row.level = name
        rows += comparison.rows
        forces += comparison.forces
    return merging.ShelterComparison(rows, forces)


def _exclude_from_host_rows(
    rows: list[PressureRow], shelter_case: LoadedBuilding, segment_name: str
) -> None:
    """Keep the host's MWFRS rows from naming an ordinary load as governing on the shelter."""
    merging.merge_rows(
        (row for row in rows if row.levels == [segment_name]), shelter_case.collector.rows
    )
    for row in rows:
        row.notes = [*row.notes, _HOST_MWFRS_NOTE]
        if len(row.levels) > 1:
            fields = build_segment_fields([name for name in row.levels if name != segment_name])
            row.level = fields["level"]
            row.levels = fields["levels"]


def _calculate_attached_structure(
    result: Calculation, host: LoadedBuilding, shelter_case: LoadedBuilding, shape: BuildingGeometry
) -> tuple[Structure, merging.ShelterComparison]:
    """Load the MWFRS of an attached shelter standing alone. The host's keeps its ordinary loads."""
    segment_name = shape.segment.name
    host_rows = [row for row in result.rows if row.system == "mwfrs"]
    _exclude_from_host_rows(host_rows, shelter_case, segment_name)
    # A penthouse also has forces as a rooftop structure.
    forces = (force for force in result.forces if force.direction and force.name == segment_name)
    merging.merge_forces(forces, shelter_case.collector.forces)
    structure = calculate_structure(_isolate_segment(host, shape), shape)
    shelter_structure = calculate_structure(_isolate_segment(shelter_case, shape), shape)
    comparison = merging.merge_mwfrs(structure, shelter_structure)
    for row in comparison.rows:
        row.level = segment_name
    return structure, comparison


def _annotate_chapter_28(result: Calculation, is_main_structure: bool) -> None:
    """Note that Chapter 28's loads, which are for the main structure, do not design a shelter."""
    if result.envelope is None:
        return
    result.envelope.notes.append(_CHAPTER_28_NOTE)
    if is_main_structure:
        for row in result.envelope.rows:
            row.governs_max = row.governs_min = None
            row.notes = [*row.notes, _CHAPTER_28_NOTE]


def add_shelter_case(
    result: Calculation, host: LoadedBuilding, shelter: Shelter, sited: SitedBuilding
) -> None:
    """Add the shelter case to the loads of `result`, and set `result.shelter`.

    The loads are those of Chapters 27, 29, 30 and 32 at the shelter's speed, with the factors of
    ICC 500.

    Args:
        result: The building's ordinary loads at strength level, which are modified in place.
        host: The building under ordinary loads. Notices are appended to its collector.
        shelter: The file's `[shelter]` table.
        sited: The building's site.

    Raises:
        InputError: The building is open, or has no segment named `shelter.level`.
    """
    if host.is_open:
        raise NotCoveredError(
            "shelter: an open building cannot be a storm shelter. Change building.enclosure, or "
            "remove the shelter.",
            "shelter",
        )
    shape = host.shape
    # The whole structures that the shelter consists of. An attached shelter has none.
    structure_shapes = list(host.shape.mwfrs_structures)
    if shelter.level:
        segment = host.get_segment(shelter.level, "shelter.level")
        shape = build_isolated_segment(host.building, host.shape, segment, host.options)
        structure_shapes = [
            candidate
            for candidate in structure_shapes
            if [member.name for member in candidate.segments] == [segment.name]
        ]
    is_whole_building = shape is host.shape

    notices = host.collector.notices
    speed_mph, speed_basis = criteria.resolve_speed(shelter, sited, notices)
    speed = Coefficient(speed_mph, f"Shelter speed: {speed_basis}")
    shelter = shelter.model_copy(update={"vented": _resolve_venting(host, shelter, shape)})
    shelter_case = _build_shelter_case(host, shelter, speed, shape.h_ft)
    for add_loads in BUILDING_METHODS:
        add_loads(shelter_case)

    structure = None
    if structure_shapes:
        comparison = _merge_structures(result, shelter_case, structure_shapes)
    else:
        structure, comparison = _calculate_attached_structure(result, host, shelter_case, shape)
    if is_whole_building:
        rows = comparison.rows + _merge_whole_cladding(result, shelter_case)
    else:
        rows = comparison.rows + _merge_segment_cladding(result, host, shelter_case, shape)
    _merge_rooftop_forces(result, shelter_case, is_whole_building)
    main_shape = host.shape.mwfrs_structures[0]
    _annotate_chapter_28(result, any(candidate is main_shape for candidate in structure_shapes))

    floor_area = compute_floor_area(shelter)
    gross_ft2 = floor_area.gross_ft2 or 0.0
    plan_ft2 = shape.plan.outline.area
    notes = list(_NOTES)
    confidence_notes = [
        *_CONFIDENCE_NOTES,
        *list_missile_confidence_notes(speed_mph),
        *floor_area.confidence_notes,
        *(note for row in rows for note in row.marks),
    ]
    notices.append(loads_notices.SHELTER_ESTIMATE)
    if gross_ft2 > plan_ft2:
        notices.append(
            loads_notices.SHELTER_TOO_SMALL.fill_placeholders(
                gross_ft2=gross_ft2, plan_ft2=plan_ft2
            )
        )
    if not is_whole_building:
        notes.append(_SEGMENT_NOTE)
    if shelter.vented:
        notes.append(_VENTING_NOTE)
        confidence_notes.append(_VENTING_CONFIDENCE_NOTE)
        notices.append(loads_notices.SHELTER_VENTED)
    wind_form = shelter_case.collector.wind
    wind_qh_psf, tornado_qh_psf = (
        shelter_case.factors.compute_q_psf(case, shape.h_ft)
        for case in shelter_case.collector.cases
    )
    result.shelter = ShelterLoads(
        label=loads_notices.SHELTER_ESTIMATE.text,
        speed_mph=speed_mph,
        speed_basis=speed_basis,
        level=shelter.level,
        occupants=floor_area.occupant_count,
        wheelchairs=floor_area.wheelchair_count,
        beds=floor_area.bed_count,
        usable_area_ft2=floor_area.usable_ft2,
        gross_area_ft2=floor_area.gross_ft2,
        area_basis=floor_area.basis,
        missile=describe_missile(speed_mph),
        qh_psf=wind_qh_psf,
        qht_psf=tornado_qh_psf,
        exposure=wind_form.exposure,
        gcpi=(
            shelter_case.resolve_gcpi(wind_form, "min").value,
            shelter_case.resolve_gcpi(wind_form, "max").value,
        ),
        rows=rows,
        forces=comparison.forces,
        marks=list(dict.fromkeys(confidence_notes)),
        notes=notes,
        roof_live_load_psf=icc500.ROOF_LIVE_LOAD_PSF.value,
        roof_live_load_mark=icc500.ROOF_LIVE_LOAD_PSF.mark,
        combinations=list_combinations(),
        member_loads=combine_shelter_loads(result, host, is_whole_building),
        plan=None if is_whole_building else describe_plan(shape, has_walls=True),
        structure=structure,
    )
