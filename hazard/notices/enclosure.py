"""Notices about building segments that have different enclosure classifications."""

from hazard.notices.notice import create_check

INTERIOR_WALLS = create_check(
    "interior_walls",
    "The segments have different internal pressures. That is valid only if the walls, doors and "
    "floors between them are closed during the design wind and resist the difference in pressure.",
    "building.levels",
)
