"""Notices about the effective plan area."""

from hazard.notices.notice import create_check, create_danger, create_info

SEVERAL_FEATURES = create_check(
    "several_features",
    "The footprint has several features, and Ae is one convex hull around all of them.",
    "structure",
)
FACILITY_INCOMPLETE = create_check(
    "facility_incomplete",
    "Part of this facility has no footprint, so its Ae is a lower bound.",
    "ae_ft2",
)
FACILITY_HULL = create_info(
    "facility_hull", "Ae is one convex hull around all the essential rows of this facility."
)
NEAR_BUILDING = create_check(
    "near_building",
    "The point may not be inside its building. Ae is at least the convex hull of the nearest building, if that is the correct one.",
    "footprint",
)
NO_BUILDING = create_check(
    "no_building",
    "The footprints have no building within {near_ft:.0f} ft of the point, so they give no Ae.",
    "ae_ft2",
)
APPROXIMATE_LOCATION = create_check(
    "position_too_rough",
    "The location is uncertain, or is the centroid of a ZIP code or city, so it is not matched against the {evidence}.",
    "lat",
)
ESSENTIAL_LOWER_BOUND = create_info(
    "essential_at_least",
    "An essential facility's Ae includes the structures that it depends on, so the area of one building is a lower bound.",
    "ae_ft2",
)
FACILITY_FAR_APART = create_danger(
    "facility_far_apart",
    "The rows with this facility ID are more than 1.5 km apart, but share one Ae. If they are not one "
    "facility, give each its own ID.",
    "facility_id",
)
FACILITY_IS_BUILDING_TYPE = create_check(
    "facility_is_kind",
    "The facility column holds a building type, so its rows are not treated as one facility. If "
    "they are one, give them a facility ID, or select that column explicitly.",
    "facility_id",
)
