"""Notices about a building's occupancy and its risk category."""

from hazard.notices.notice import create_check, create_info

NAME_CONTRADICTS = create_check(
    "name_contradicts_use",
    "The text in column {name} suggests a higher risk category than the supplied occupancy does, so "
    "the range of categories covers both. Correct the occupancy, or supply the risk category. To "
    "ignore such text, select no column for the role clue.",
    "risk_category",
)
OCCUPANCY_FROM_NAME = create_check(
    "use_from_name",
    "The occupancy class is inferred from the name, which does not prove a risk category. Supply the "
    "occupancy to narrow the range.",
    "use",
)
CATEGORY_RANGE = create_check(
    "risk_range",
    "The occupancy allows more than one risk category. The speeds are for the highest, and the verdict holds for all.",
    "risk_category",
)
CATEGORY_FROM_OCCUPANCY = create_info(
    "risk_from_use",
    "The risk category is inferred from the occupancy by IBC 2024 Table 1604.5. Local amendments may differ.",
    "risk_category",
)
STORM_SHELTER = create_check(
    "storm_shelter",
    "IBC Section 423 may require a storm shelter here, which tornado design does not provide. "
    "It covers schools and emergency services in all of AR, IA, IL, IN, MO and OH and in parts of other states, "
    "unless amended: ask the building official.",
)
