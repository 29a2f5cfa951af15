"""Notices about a footprint's geometry."""

from hazard.notices.notice import create_danger

PARTS_FAR_APART = create_danger(
    "parts_far_apart",
    "Parts of the footprint are over 500 m apart, and one hull around all of them gives Ae and the "
    "site's location. If they are not one facility, remove the parts that do not belong.",
    "footprint",
)
