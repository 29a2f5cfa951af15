"""Notices about the provenance of a supplied value: the conditions in its `read_for`."""

from hazard.notices.notice import create_check

STALE_BUT_SAFE = create_check(
    "stale_but_safe",
    "{value} was read for {was}. It is conservative, and is used as supplied.",
    "{name}",
)
SURVEYED_RANGE = create_check(
    "surveyed_range",
    "The terrain analysis gives Exposure {low} to {high}. Wind pressures use {high}, but that exposure "
    "alone could rule tornado design out, so the verdict covers the whole range.",
    "exposure",
)
