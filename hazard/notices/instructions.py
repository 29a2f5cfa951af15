"""The closing sentences of notices that tell the user how to edit a building file.

The terminal and the result have the whole notice. A report for sealing omits these sentences.
"""

import re
from dataclasses import replace

from hazard.notices.notice import Notice

_CONFLICT_INSTRUCTION = re.compile(r" Correct it, or list \w+ in verified\.$")
_INSTRUCTIONS_BY_CODE = {
    "barely_open": "Set tornado_enclosure to use another classification.",
    "damping_assumed": "Give damping_ratio.",
    "end_walls_clad": (
        "If wind can pass through them to transverse frames, supply frame_count and end_solidity "
        "for Section 28.3.7."
    ),
    "essential_area_from_plan": "If there are any, give Ae or a footprint that includes them.",
    "essential_by_default": "Set essential = false if it is not one.",
    "flexible_assumed": "Give natural_frequency_hz and damping_ratio, or rigid = true.",
    "ground_unread": "Give lat and lon, a street address or a footprint.",
    "height_unused": "If there is a roof at that height, give its outline.",
    "level_ridge_assumed": "Give ridge_angle_deg if it has another direction.",
    "levels_apart": "Set separate_structure = true on one of them if they are structurally independent.",
    "parapet_on_fall": "Set parapet_follows_slope if it has the same height above every edge.",
    "parapet_too_low": "Set parapet_follows_slope if it follows the slope.",
    "plan_in_pieces": "If they are not, give outline_ft for this building alone.",
    "ridge_the_long_way": "If it is not, give length_ft and width_ft.",
    "rigid_assumed": "Give natural_frequency_hz if it may be under 1 Hz.",
    "rooftop_structure": "Set rooftop_structure = false on a segment that is a story of the building.",
    "shear_centre_assumed": "Supply eR, the distance from the elastic shear center to the center of mass.",
}


def append_instruction(notice: Notice) -> Notice:
    """Return a copy of `notice` that ends with the instruction for its code."""
    return replace(notice, text=f"{notice.text} {_INSTRUCTIONS_BY_CODE[notice.code]}")


def remove_instruction(notice: Notice) -> Notice:
    """Return `notice` without the sentence that `append_instruction` or a conflict added."""
    instruction = _INSTRUCTIONS_BY_CODE.get(notice.code)
    if instruction is None:
        return replace(notice, text=_CONFLICT_INSTRUCTION.sub("", notice.text))
    return replace(notice, text=notice.text.removesuffix(f" {instruction}"))
