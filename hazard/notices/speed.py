"""Notices about VT, V and the verdict."""

from hazard.notices.instructions import append_instruction
from hazard.notices.notice import create_check, create_info

VT_ESTIMATE = create_check(
    "vt_estimate",
    "VT is an estimate, not ASCE's value: get the official speed from ascehazardtool.org, or use asce as the source.",
    "source",
)
VT_UPPER_BOUND = create_check(
    "vt_upper_bound",
    "Tornado loads use {upper_mph:g} mph, the upper bound of VT, whose central value is {central_mph:g} mph.",
    "site.vt_mph",
)
ESSENTIAL_BY_DEFAULT = append_instruction(
    create_info(
        "essential_by_default",
        "Risk Category IV is designed as an essential facility.",
        "essential",
    )
)
UNRESOLVED = create_check(
    "unsettled", "ASCE's service did not resolve this row, so it keeps its estimate."
)
SOURCE_FAILED = create_check("source_failed", "{cause}", "confirm_with")
PACK_GAP = create_check(
    "pack_gap",
    "The pack has no value here for VT or V, so the bundled one is used: see vt_source and v_source.",
    "source",
)
BEYOND_MAPS = create_check(
    "beyond_maps",
    "Ae is above 4,000,000 ft², the largest mapped size, so the mapped VT is a lower bound.",
)
NEAR_THRESHOLD = create_check(
    "near_threshold", "VT is within 1 mph of a threshold of Section 32.5.2."
)
SPECIAL_WIND = create_check(
    "special_wind",
    "In a special wind region the mapped V may be too low: ask the building official.",
    "v_mph",
)
SPECIAL_WIND_UNKNOWN = create_check(
    "special_wind_unknown",
    "The source does not report whether the site is in a special wind region, where the mapped V may be too low: check Figure 26.5-1.",
    "v_mph",
)
LOCAL_WIND = create_check(
    "local_wind",
    "ASCE's map of local speeds gives {local_mph:g} mph here, for {period}. The mapped V does not include it: ask the building official.",
    "v_mph",
)
REGION_INCONSISTENT = create_check(
    "region_distrusted",
    "ASCE's maps give a VT of 60 mph or more here, but place the site outside the tornado-prone region. "
    "Only steps 3 and 4 of Section 32.5.2 are applied: check Figure 32.1-1.",
)
DEBRIS_REGION = create_check(
    "debris_region",
    "The site may be in a wind-borne debris region, where glazing needs impact protection (Section 26.12.3): ask the building official.",
)
NO_V = create_check(
    "no_v",
    "This source has no basic wind speed here: supply V, or use asce as the source.",
    "v_mph",
)
APPENDIX_G = create_info(
    "appendix_g",
    "VT is for the requested Appendix G return period. The verdict is based on the Chapter 32 maps.",
)
NEAR_REGION_EDGE = create_info(
    "near_region_edge",
    "The boundary of the tornado-prone region is approximate here, so only steps 3 and 4 of Section 32.5.2 are applied.",
)
NO_LOCATION = create_info(
    "no_position",
    "No location was supplied, so the site is assumed to be in the tornado-prone region.",
)
