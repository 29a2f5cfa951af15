"""Notices about a portfolio's pressures."""

from hazard.notices.notice import create_check, create_info

NO_HEIGHT = create_check(
    "no_height", "The row has no valid height, so it has no pressures.", "height_ft"
)
HEIGHT_FROM_STORIES = create_info(
    "height_by_storeys", "The height is assumed to be 15 ft per story."
)
SIMPLE_BOX = create_info(
    "box_pressures", "Pressures are for an enclosed, flat-roofed box, and are for screening only."
)
