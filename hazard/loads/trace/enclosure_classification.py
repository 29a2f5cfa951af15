"""Divide a building into interior spaces, and classify the enclosure of each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from hazard.asce7.coefficient import NotCoveredError
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.polygons import build_key_error
from hazard.building.schema.building_file import Building, Level
from hazard.building.site_lookup import SitedBuilding
from hazard.errors import ErrorCollector
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.glazing import check_glazing
from hazard.loads.trace.internal_pressure import InteriorSpace, InternalPressure
from hazard.loads.trace.openings import DoorState, list_door_states
from hazard.loads.trace.space_classification import ClassifiedSpace, classify_space
from hazard.notices.notice import Notice
from hazard.results import Enclosure, SegmentEnclosure


class _SegmentGroup(NamedTuple):
    """The segments of one space. `level` is the first one's table, or None for the building's."""

    segment_names: list[str]
    level: Level | None


def _group_segments(building: Building, shape: BuildingGeometry) -> Iterator[_SegmentGroup]:
    """Yield each segment that has its own openings, and group the others by their `enclosure`."""
    levels = {level.name: level for level in building.levels}
    groups: dict[str | None, _SegmentGroup] = {}
    for segment in shape.segments:
        level = levels.get(segment.name)
        if level and level.openings:
            yield _SegmentGroup([segment.name], level)
            continue
        if level and level.enclosure in (None, building.enclosure):
            level = None
        enclosure_class = level.enclosure if level else None
        group = groups.setdefault(enclosure_class, _SegmentGroup([], level))
        group.segment_names.append(segment.name)
    yield from groups.values()


def _select_segments(shape: BuildingGeometry, names: list[str]) -> BuildingGeometry:
    """Return `shape` with only the named segments, whose walls to other segments are exposed."""
    segments = [segment for segment in shape.segments if segment.name in names]
    return shape if len(segments) == len(shape.segments) else replace(shape, segments=segments)


def _list_names_without_openings(building: Building, shape: BuildingGeometry) -> list[str]:
    """Return the names of the segments of `shape` that list no openings of their own."""
    excluded_names = {level.name for level in building.levels if level.openings}
    return [segment.name for segment in shape.segments if segment.name not in excluded_names]


def _list_building_door_states(building: Building, shape: BuildingGeometry) -> list[DoorState]:
    """List the states of `building.openings`, which may be in any segment that lists none."""
    names = _list_names_without_openings(building, shape.mwfrs_structures[0])
    if names:
        shape = shape.mwfrs_structures[0]
    else:
        names = _list_names_without_openings(building, shape)
    return list_door_states(building, _select_segments(shape, names), "building")


def _build_segment_table(building: Building, level: Level) -> Building:
    """Return the `building` table as it applies to a segment with its own classification."""
    return building.model_copy(
        update={
            "enclosure": level.enclosure,
            "openings": level.openings or building.openings,
            # These describe the building's own space, and could reduce the segment's pressure.
            "tornado_enclosure": None,
            "undivided_volume_ft3": None,
            "lowest_opening_ft": 0.0,
            "highest_opening_ft": None,
        }
    )


def _label_notice(notice: Notice, group: _SegmentGroup, level_key: str) -> Notice:
    """Return a notice about a classification, addressed to the segments of `group`."""
    if notice.field == "building.enclosure":
        notice = replace(notice, field=f"{level_key}.enclosure")
    return notice.prefix_text(" and ".join(group.segment_names))


def _classify_group(
    factors: FactorResolver,
    building: Building,
    shape: BuildingGeometry,
    sited: SitedBuilding,
    v_mph: float,
    group: _SegmentGroup,
) -> ClassifiedSpace:
    """Classify one space, and add its notices to the collector."""
    names, level = group
    notices = factors.collector.notices
    main_shape = shape.mwfrs_structures[0]
    if level is None:
        if not (building.enclosure or building.openings):
            cause = (
                f'"{names[0]}" has no enclosure. Give it, or list openings to have it classified.'
            )
            raise build_key_error("building.enclosure", cause)
        door_states = _list_building_door_states(building, shape)
        space = classify_space(factors, building, door_states, main_shape, sited, v_mph)
        notices += space.notices
        return space

    level_key = f"building.levels[{building.levels.index(level)}]"
    table = _build_segment_table(building, level)
    if level.openings:
        door_states = list_door_states(table, _select_segments(shape, names), level_key)
    else:
        door_states = _list_building_door_states(building, shape)
    space = classify_space(
        factors, table, door_states, main_shape, sited, v_mph, building.tornado_enclosure
    )
    notices += [_label_notice(notice, group, level_key) for notice in space.notices]
    return space


def _rank_severity(space: ClassifiedSpace) -> tuple[float, float]:
    """Return a sort key: the range of GCpi, and then that of GCpiT."""
    wind_positive, wind_negative = space.classes.gcpi
    tornado_positive, tornado_negative = space.classes.gcpit or (0.0, 0.0)
    return wind_positive - wind_negative, tornado_positive - tornado_negative


def classify_building(
    factors: FactorResolver,
    building: Building,
    main_shape: BuildingGeometry,
    sited: SitedBuilding,
    v_mph: float,
) -> tuple[InternalPressure, Enclosure]:
    """Classify a building's enclosure for wind and for a tornado (Sections 26.12 and 32.12).

    Args:
        factors: The building's factors. Notices are added to their collector.
        building: The file's `building` table.
        main_shape: The main structure.
        sited: The building file and its site lookup.
        v_mph: The basic wind speed, which determines whether there may be wind-borne debris.

    Returns:
        The internal pressure to calculate with, and its description for the result.

    Raises:
        InputError: The openings exceed a wall's area, a segment has no classification, an open
            building has `tornado_enclosure`, or only some of the segments are open.
    """
    shape = sited.geometry or main_shape
    if building.openings and not _list_names_without_openings(building, shape):
        raise build_key_error(
            "building.openings",
            "every segment lists its own openings, so these are in no segment. Move them to the "
            "segments that have them.",
        )
    spaces = []
    errors = ErrorCollector()
    for group in _group_segments(building, shape):
        with errors.capture_error():
            space = _classify_group(factors, building, shape, sited, v_mph, group)
            spaces.append((group.segment_names, space))
    errors.raise_errors()
    spaces.sort(key=lambda pair: _rank_severity(pair[1]), reverse=True)
    _, most_severe = spaces[0]
    interior = most_severe.interior
    if len(spaces) > 1:
        for names, space in spaces:
            if space.classes.wind == "open":
                raise NotCoveredError(
                    f'building.levels: "{names[0]}" is open, and an open segment is not covered '
                    "beside segments with walls. Calculate it in a building file of its own.",
                    "building.levels",
                )
        interior = replace(
            interior,
            may_be_open=any(space.interior.may_be_open for _, space in spaces),
            spaces=tuple(InteriorSpace(tuple(names), space.interior) for names, space in spaces),
        )

    segments = []
    if any(level.has_separate_enclosure for level in building.levels):
        classes_by_name = {name: space.classes for names, space in spaces for name in names}
        segments = [
            SegmentEnclosure(**vars(classes_by_name[segment.name]), level=segment.name)
            for segment in shape.segments
        ]
    glazing_protection = None
    if most_severe.classes.wind != "open":
        glazing_protection = check_glazing(factors, building, sited.site, v_mph)
    return interior, Enclosure(
        **vars(most_severe.classes), glazing_protection=glazing_protection, segments=segments
    )
