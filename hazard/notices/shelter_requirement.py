"""Notices about whether a storm shelter is required."""

from hazard.notices.notice import create_check

AMENDED = create_check("shelter_amended", "The storm shelter result follows the model code. {rule}")
FEW_OCCUPANTS = create_check(
    "shelter_few_occupants",
    "The occupant count rules a storm shelter out only if it is the occupant load, which the code calculates from floor area.",
    "use",
)
