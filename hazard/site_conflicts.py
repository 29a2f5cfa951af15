"""The ways in which a site's supplied inputs can conflict with evidence."""

from hazard.conflicts import Conflict

_BOTH_CATEGORIES = "The verdict covers both, and the speeds are for Risk Category {top_category}."
_LARGER_AREA = "The verdict covers both, and VT is for the larger area."
_HIGHER_SPEED = "The verdict covers both, and loads use the higher speed."
_BOTH_EXPOSURES = "The verdict covers both, and wind loads use the more open exposure."

CATEGORY_BELOW_OCCUPANCY = Conflict(
    "risk_below_use",
    "risk_category",
    "The supplied Risk Category {user_category} is below the {occupancy_category} that the occupancy indicates.",
    _BOTH_CATEGORIES,
)
CATEGORY_MAP_BELOW_TEXT = Conflict(
    "name_contradicts_map",
    "risk_category",
    "The risk category in use_map is below the one that the text in column {column_name} suggests.",
    "The verdict covers every category up to IV.",
)
NOT_ESSENTIAL = Conflict(
    "not_essential",
    "essential",
    "The building is marked as not essential, but its occupancy is that of an essential facility.",
    "It is treated as essential.",
)

AREA_BELOW_HULL = Conflict(
    "area_below_hull",
    "ae_ft2",
    "The supplied Ae of {user_ft2:,.0f} ft² is below the footprint's convex hull of {evidence_ft2:,.0f} ft².",
    _LARGER_AREA,
)
AREA_BELOW_MATCHED_HULL = Conflict(
    "area_below_matched_hull",
    "ae_ft2",
    "The supplied area of {user_ft2:,.0f} ft² is below the {evidence_ft2:,.0f} ft² convex hull of the building at this point.",
    _LARGER_AREA,
)
AREA_BELOW_STORY = Conflict(
    "area_below_storey",
    "ae_ft2",
    "The supplied Ae of {user_ft2:,.0f} ft² is below the average story area of {evidence_ft2:,.0f} ft².",
    _LARGER_AREA,
)
AREA_BELOW_PLAN = Conflict(
    "plan_above_area",
    "ae_ft2",
    "The supplied Ae of {user_ft2:,.0f} ft² is below the plan's {evidence_ft2:,.0f} ft².",
    _LARGER_AREA,
)
AREA_BELOW_COUNT = Conflict(
    "area_below_count",
    "ae_ft2",
    "An Ae of {user_ft2:,.0f} ft² is too small for the beds or the enrollment, which need a mapped size of at least {evidence_ft2:,.0f} ft².",
    "The verdict covers both, and every larger area.",
)

VT_BELOW_MAP = Conflict(
    "own_vt_low",
    "vt_mph",
    "The supplied VT of {user_mph:g} mph is below the map's, which is at least {map_mph:g} mph.",
    _HIGHER_SPEED,
)
VT_WITHOUT_AREA = Conflict(
    "own_vt_without_area",
    "vt_mph",
    "The supplied VT of {user_mph:g} mph rules out tornado design, but Ae is not known, and for a large Ae the map's VT may reach {map_mph:g} mph.",
    "The verdict covers both until Ae is given.",
)
VT_OUTSIDE_REGION = Conflict(
    "vt_outside_region",
    "vt_mph",
    "The supplied VT of {user_mph:g} mph could require tornado design, but the site is outside the tornado-prone region.",
    "The verdict covers both, so check the location too.",
)
V_BELOW_MAP = Conflict(
    "own_v_low",
    "v_mph",
    "The supplied V of {user_mph:g} mph is below the map's strength-level {map_mph:g} mph.",
    _HIGHER_SPEED,
)
V_ABOVE_MAP = Conflict(
    "own_v_high",
    "v_mph",
    "The supplied V of {user_mph:g} mph rules out tornado design, but the map's {map_mph:g} mph does not.",
    _HIGHER_SPEED,
)
V_BELOW_LOCAL_MAP = Conflict(
    "local_wind_higher",
    "v_mph",
    "V of {user_mph:g} mph is below the {map_mph:g} mph on ASCE's map of this special wind region.",
    "Loads use the higher speed; ask the building official for V.",
)

EXPOSURE_TOO_ROUGH = Conflict(
    "own_exposure_rough",
    "exposure",
    "The supplied Exposure {user_exposure} is rougher than the land cover, which indicates Exposure {cover_exposure}.",
    _BOTH_EXPOSURES,
)
EXPOSURE_TOO_OPEN = Conflict(
    "own_exposure_open",
    "exposure",
    "The supplied Exposure {user_exposure} rules out tornado design, but the land cover's Exposure {cover_exposure} does not.",
    _BOTH_EXPOSURES,
)
KZT_BELOW_DEM = Conflict(
    "own_kzt_low",
    "kzt",
    "The supplied Kzt of {user_kzt:.2f} is below the {dem_kzt:.2f} that the DEM indicates.",
    "Wind loads use the higher value at each height.",
)
ELEVATION_ABOVE_TERRAIN = Conflict(
    "own_elevation_high",
    "elevation_ft",
    "The supplied elevation of {user_ft:,.0f} ft is above the terrain, which is at about {terrain_ft:,.0f} ft or less.",
    "Ke is for the DEM's elevation, or for sea level without a DEM.",
)

SHELTER_SPEED_BELOW_ZONE = Conflict(
    "own_shelter_speed_low",
    "shelter_speed_mph",
    "The supplied shelter speed of {user_mph:g} mph rules out a storm shelter, but all of this state is in the 250 mph zone.",
    "The shelter result is therefore confirm.",
)

_STALE = "{value} was read for {was}."
STALE_INPUTS = {
    conflict.input_name: conflict
    for conflict in (
        Conflict("stale_speed", "vt_mph", _STALE, "The verdict covers the map's VT too, and loads use the higher speed."),
        Conflict("stale_speed", "v_mph", _STALE, "The verdict covers the map's V too, and loads use the higher speed."),
        Conflict("stale_ground", "exposure", _STALE, "The verdict covers every exposure that the site could have, and wind loads use the most open."),
        Conflict("stale_ground", "kzt", _STALE, "Wind loads use the higher of it and the DEM's; without a DEM it is assumed."),
        Conflict("stale_ground", "elevation_ft", _STALE, "Ke is for the lower of it and the DEM's, or for sea level without a DEM."),
    )
}  # fmt: skip
