"""Notices about the terrain analysis of a site from a DEM and land cover."""

from hazard.notices.notice import create_check, create_danger, create_info

USER_EXPOSURE_LENIENT = create_check(
    "own_exposure_lenient",
    "The supplied exposure, {user_exposure}, is valid only if ambiguous land cover is classified as rough. The strictest classification gives Exposure {high}.",
    "exposure",
)
EXPOSURE_UNCERTAIN = create_check(
    "exposure_open",
    "The land cover allows Exposure {low} to {high}. Use Exposure {high} for wind pressures unless a site inspection determines otherwise.",
    "exposure",
)
NO_LAND_COVER_HERE = create_check(
    "no_land_cover_here",
    "The land cover has no data at the site, so the exposure is not determined. Use a raster that covers a radius of {radius_ft:,.0f} ft.",
    "land_cover",
)
LAND_COVER_COARSE = create_check(
    "land_cover_coarse",
    "The land cover's cell size is {cell_m:,.0f} m, too coarse to determine the exposure. Use a cell size of {limit_m:,.0f} m or less.",
    "land_cover",
)
LAND_COVER_GAPS = create_check(
    "land_cover_gaps",
    "The land cover has no data for part of the fetch to the {directions}. That terrain is evaluated as both rough and smooth, which can widen the range.",
    "land_cover",
)
BARE_GROUND = create_check(
    "bare_ground",
    "Much of the upwind terrain is bare. Salt flats and mud flats are Exposure D, and land cover does not distinguish them from other bare ground.",
    "exposure",
)
NO_DEM_HERE = create_check(
    "no_dem_here",
    "The DEM has no data at the site, so the elevation, Ke and Kzt are not determined. Use a DEM that covers the site.",
    "dem",
)
DEM_COARSE = create_check(
    "dem_coarse",
    "The DEM's cell size is {cell_m:,.0f} m, too coarse to determine {factors}. Use a cell size of 30 m or less.",
    "dem",
)
DEM_BLURS = create_check(
    "dem_blurs",
    "The DEM's cell size is {cell_m:,.0f} m, which flattens or omits features shorter than about {min_length_ft:,.0f} ft. Kzt may be higher.",
    "dem",
)
DEM_SMALL = create_check(
    "dem_small",
    "The DEM's coverage is insufficient to determine Kzt for wind from the {directions}.{others} Use a DEM that covers a radius of {radius_mi:.0f} miles.",
    "dem",
)
DEM_SHORT = create_check(
    "dem_short",
    "The DEM's data ends {extent_ft:,.0f} ft from the site. A large hill or escarpment that extends beyond it would not be detected.",
    "dem",
)
_GRID_RANGE = (
    "the coarse elevation grid's {low_ft:,.0f} to {high_ft:,.0f} ft for the surrounding area"
)
DEM_IMPOSSIBLE = create_danger(
    "dem_impossible",
    "The DEM's median value around the site, {median:,.0f}, is outside "
    + _GRID_RANGE
    + " in both feet and meters. "
    "Ke uses the lowest plausible elevation, and Kzt uses meters. Check the DEM's values and CRS.",
    "dem_unit",
)
DEM_UNIT_OVERRULED = create_check(
    "dem_unit_overruled",
    "The DEM is read in {unit}, as supplied. Its metadata says {metadata_unit}, which does not fit "
    + _GRID_RANGE
    + ".",
    "dem_unit",
)
DEM_UNIT_CORRECTED = create_check(
    "dem_unit_corrected",
    "The DEM's metadata says {unit}, but a median elevation of {median_ft:,.0f} ft is outside "
    + _GRID_RANGE
    + ". "
    "The DEM is read in {corrected_unit}, which fits.",
    "dem_unit",
)
DEM_METADATA_UNIT_UNLIKELY = create_check(
    "dem_metadata_unit_unlikely",
    "The DEM's metadata says {unit}, but a median elevation of {median_ft:,.0f} ft is outside "
    + _GRID_RANGE
    + ", and another unit fits. "
    "Ke uses the lower elevation, and Kzt uses the greater relief. Specify the unit.",
    "dem_unit",
)
DEM_UNIT_AMBIGUOUS = create_check(
    "dem_unit_in_doubt",
    "The DEM declares no unit, and its median value around the site, {median:,.0f}, could be feet or meters. "
    "To be conservative, the elevation and Ke use feet, and Kzt uses meters. Specify the unit.",
    "dem_unit",
)
DEM_FEET_ASSUMED = create_check(
    "dem_feet_assumed",
    "The DEM declares no unit. It is read in feet, because meters do not fit " + _GRID_RANGE + ".",
    "dem_unit",
)
DEM_METERS_ASSUMED = create_check(
    "dem_metres_assumed",
    "The DEM declares no unit. It is read in meters, because feet do not fit " + _GRID_RANGE + ".",
    "dem_unit",
)
VALLEY_FLOOR = create_check(
    "valley_floor",
    "The site is on the floor of a valley or ravine, so the surrounding high terrain is assumed to cause no speed-up. "
    "Treated as one feature, that terrain gives a Kzt of {kzt:.2f}. Check the site on a contour map, and check for wind channeled along the valley.",
    "kzt",
)
SPEED_UP = create_check(
    "speed_up",
    "Topographic speed-up applies to wind from the {direction}: Kzt is {kzt:.2f} at {height_ft:g} ft. Confirm the {shape}, H and Lh on a contour map.",
)
KZT_ANY_EXPOSURE = create_info(
    "kzt_any_exposure",
    "The exposure is unknown, so Kzt is the greatest value for Exposures B, C and D.",
    "exposure",
)
SUGGESTED = create_info(
    "terrain_suggested",
    "Values derived from a DEM or land cover are suggestions for the engineer to confirm.",
)
TERRAIN_AT_CENTER = create_check(
    "ground_at_centre",
    "The terrain was analyzed at the center of the {area}, and may differ from the site's. Provide the site's coordinates.",
    "lat",
)
NO_DEM = create_info("no_dem", "Elevation, Ke and Kzt require a DEM.", "dem")
NO_LAND_COVER = create_info(
    "no_land_cover", "Determining the exposure requires land cover.", "land_cover"
)

# With any of these, the DEM's Kzt is not a conservative bound, so it counts as assumed.
KZT_UNDETERMINED_CODES = frozenset(
    notice.code
    for notice in (
        NO_DEM_HERE,
        DEM_COARSE,
        DEM_BLURS,
        DEM_SMALL,
        DEM_SHORT,
        DEM_IMPOSSIBLE,
        VALLEY_FLOOR,
    )
)
