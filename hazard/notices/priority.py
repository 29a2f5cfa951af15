"""Notices about the inputs that lower a row's priority."""

from hazard.notices.notice import create_info

CLOSED_FACILITY = create_info(
    "closed_facility",
    "The facility is marked as closed, so it has the lowest priority. Its verdict is unchanged.",
)
VIRTUAL_SCHOOL = create_info(
    "virtual_school",
    "The school appears to be virtual, so its enrollment does not count toward its priority.",
)
