"""Notices about a building file's site and plan."""

from hazard.notices.instructions import append_instruction
from hazard.notices.notice import create_check, create_danger, create_info

ESSENTIAL_AREA_FROM_PLAN = append_instruction(
    create_check(
        "essential_area_from_plan",
        "Ae is calculated from the plan of {what}: {ae_ft2:,.0f} ft². An essential facility's "
        "Ae must also enclose the structures that it needs to operate (Section 32.5.4.1).",
        "site.ae_ft2",
    )
)
SLOPED_ROOF_NOT_RECTANGLE = create_danger(
    "sloped_roof_not_rectangle",
    "The figures for a sloped roof cover only a rectangle, so this roof is loaded as the "
    "{length_ft:,.1f} by {width_ft:,.1f} ft bounding rectangle of its outline, with one ridge "
    "parallel to the longer side. Its actual edges and ridges may be in any zone, so every C&C "
    "zone uses the most severe zone's pressure. Draw each wing as a rectangular segment in levels.",
    "building.roof",
)
SIDES_OMIT_OUTLINE = create_danger(
    "sides_hide_outline",
    "The footprint fills only {fill_percent:.0f}% of the rectangle given. Its actual edges and corners may "
    "be in any zone, so every C&C zone uses the most severe zone's pressure. Omit length_ft and "
    "width_ft to zone a flat roof by the footprint, or give outline_ft.",
    "building.length_ft",
)
PLAN_FROM_BOUNDING_RECTANGLE = create_danger(
    "plan_round_footprint",
    "The footprint is not a polygon, so the plan is its bounding rectangle, {length_ft:,.1f} by "
    "{width_ft:,.1f} ft. Its actual edges and corners may be in any zone, so every C&C zone uses "
    "the most severe zone's pressure. Give outline_ft.",
    "building.outline_ft",
)
RIDGE_ASSUMED = append_instruction(
    create_check(
        "ridge_the_long_way",
        "The sloped roof is taken as {length_ft:,.1f} by {width_ft:,.1f} ft, with its ridge or "
        "high edge parallel to the longer side.",
        "building.length_ft",
    )
)
SEGMENT_RIDGE_ASSUMED = append_instruction(
    create_check(
        "level_ridge_assumed",
        'The ridge of "{name}" is assumed parallel to its longer side, at {angle_deg:g}° from '
        "x, with any high edge on its left.",
        "{key}.ridge_angle_deg",
    )
)
RIDGE_SKEWED = create_check(
    "ridge_askew",
    'The ridge of "{name}" is {off_deg:.0f}° off the building\'s axes. Its roof is loaded as if '
    "the wind were normal or parallel to the ridge, with all of that load on the nearer axis.",
    "{key}.ridge_angle_deg",
)
SOLAR_LEVEL_ASSUMED = create_check(
    "solar_level_assumed",
    "{name} names no level, so each zone uses the most severe pressure of the building segments that can support it.",
    "solar",
)
ROOFTOP_STRUCTURE = append_instruction(
    create_info(
        "rooftop_structure",
        '"{name}" is a rooftop structure, so its loads are at least those of Sections 29.4.1 '
        "and 30.8.",
        "building.levels",
    )
)
SEGMENTS_DISCONNECTED = append_instruction(
    create_check(
        "levels_apart",
        '"{one}" and "{other}" do not touch, but are loaded as one MWFRS.',
        "building.levels",
    )
)
PLAN_MULTIPART = append_instruction(
    create_check(
        "plan_in_pieces",
        "The footprint is in {count} separate polygons, which are loaded as one building of one "
        "height.",
        "building.outline_ft",
    )
)
PLAN_NOT_GEOREFERENCED = create_check(
    "plan_not_placed",
    "The plan given, of {plan_ft2:,.0f} ft², matches no part of the footprint. It is used as "
    "given, and its zones are not georeferenced.",
    "site.footprint",
)
HEIGHT_UNUSED = append_instruction(
    create_check(
        "height_unused",
        "The segments cover the whole plan and none is at the {given_ft:g} ft given for the "
        "building, so h is the highest segment's {h_ft:g} ft.",
        "building.outline_ft",
    )
)
PARAPET_TOO_LOW = append_instruction(
    create_check(
        "parapet_too_low",
        "The parapet is taken as level, so it is {least_ft:.1f} ft above the roof's highest "
        "edge, and does not reduce the zone 3 pressure.",
        "building.parapet_follows_slope",
    )
)
PARAPET_ON_DRAINAGE_SLOPE = append_instruction(
    create_check(
        "parapet_on_fall",
        "The parapet is taken as level, so it may be only {least_ft:.1f} ft above the high edge "
        "of this sloped roof, and does not reduce the zone 3 pressure.",
        "building.parapet_follows_slope",
    )
)
CANOPY_BELOW_CURVES = create_check(
    "canopy_below_curves",
    "{name} is under a tenth of the eave height, where Fig. 30.9-2 has no curve for net suction. "
    "The lowest curve is used.",
)
TERRAIN_NOT_READ = append_instruction(
    create_check(
        "ground_unread",
        "The DEM and land cover were not read, because the site is located only by its ZIP code "
        "or city.",
        "site.lat",
    )
)
EXPOSURE_FROM_COVER = create_info(
    "exposure_from_cover",
    "Pressures use Exposure {exposure}, the most severe that the land cover gives in any direction.",
    "site.exposure",
)
PLAN_FROM_FOOTPRINT = create_info(
    "plan_from_footprint",
    "The plan is the footprint: {area_ft2:,.0f} ft², and {length_ft:,.1f} by {width_ft:,.1f} ft "
    "overall.",
    "building.outline_ft",
)
PLAN_GEOREFERENCED = create_info(
    "plan_placed",
    "The plan is aligned with the matching footprint, with its x axis {angle_deg:g}° "
    "counterclockwise from east.",
)
STEPPED_ROOF = create_info(
    "stepped_roof",
    "The C&C of a lower roof uses qh of the highest segment, unless it is a separate "
    "structure at a distance from that segment (Fig. 30.3-3).",
    "building.levels",
)
TORNADO_MAY_BE_REQUIRED = create_check(
    "tornado_unsettled", "Tornado design may be required, so tornado loads are included. {reason}"
)
BUILDING_ENCODING_GUESSED = create_check(
    "building_encoding_guessed",
    "{name} is not UTF-8, so its encoding was guessed. Check the names in the result.",
)
RIGID_ASSUMED = append_instruction(
    create_check(
        "rigid_assumed",
        "G assumes that {what} is rigid, because a lower-bound estimate of its natural "
        "frequency is {frequency_hz:.2f} Hz.",
        "{key}.gust",
    )
)
FLEXIBLE_ASSUMED = append_instruction(
    create_check(
        "flexible_assumed",
        "Wind loads assume that {what} is flexible, with a lower-bound estimate of its natural "
        "frequency, {frequency_hz:.2f} Hz, and {damping_ratio:.1%} damping.",
        "{key}.gust",
    )
)
DAMPING_ASSUMED = append_instruction(
    create_check(
        "damping_assumed",
        "Gf of {what} assumes {damping_ratio:.1%} damping.",
        "{key}.gust.damping_ratio",
    )
)
OVERRIDE_UNUSED = create_check("override_unused", "{key} has no effect.", "{key}")
SOLID_TO_GRADE = create_info(
    "solid_to_grade",
    "With wind {direction}, the supports are outside the blockage limits of Section 27.3.1.1, so the building is loaded as solid to grade.",
)
AREA_FROM_PLAN = create_info(
    "area_from_plan",
    "Ae is calculated from the plan of {what}: {ae_ft2:,.0f} ft².",
    "site.ae_ft2",
)
TORNADO_ON_REQUEST = create_info(
    "tornado_on_request", "Tornado design is not required. Tornado loads are included as requested."
)
