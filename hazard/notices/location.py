"""Notices about a site's location."""

from hazard.notices.notice import create_check, create_info

COORDINATES_SWAPPED = create_check(
    "swapped", "Latitude and longitude were swapped and have been corrected.", "lat"
)
UNUSABLE_COORDINATES = create_check(
    "bad_coordinates", "The coordinates are incomplete or are 0, 0, so the address is used.", "lat"
)
STATE_ASSUMED = create_check(
    "state_assumed",
    "The address has no state, so the largest city with that name is used. Add the state.",
    "address",
)
AMBIGUOUS_PLACE_NAME = create_check(
    "namesake",
    "The address has no state, so {used} is used, but the same place name occurs in {states}. Add "
    "the state.",
    "address",
)
ZIP_UNKNOWN = create_check(
    "zip_unknown", "The ZIP code was not found, so the city is used.", "address"
)
ZIP_CONFLICT = create_check(
    "zip_disagrees",
    "The ZIP code ({zip}) does not match the city, {city}. The speeds are for the ZIP code, and "
    "the verdict covers both locations. Correct one of them.",
    "address",
)
ADDRESS_CONFLICT = create_check(
    "address_disagrees",
    "The coordinates or geometry conflict with the row's {part}. The speeds are for the "
    "coordinates, and the verdict covers both locations. Correct one of them.",
    "lat",
)
COUNTY_CONFLICT = create_check(
    "county_disagrees",
    "The location conflicts with the row's county ({county}). The speeds are for the location, and "
    "the verdict covers both. Correct one of them.",
    "lat",
)
PLACEHOLDER_LOCATION = create_check(
    "placeholder_location",
    "The coordinates are a geocoder's default point for {area}, not the site's location. The "
    "speeds are for that point, and the verdict must hold anywhere in {area}. Give the site's "
    "coordinates or address.",
    "lat",
)
DEFAULT_ADDRESS_USED = create_info(
    "one_address", "The location is the default address for all rows."
)
POSSIBLE_LETTERHEAD = create_check(
    "maybe_a_letterhead",
    "The location is a city named above the header or on a cover sheet, which may be an office "
    "address, so it cannot exempt a row from tornado design. Give the site's address for all rows.",
    "address",
)
LOCATED_BY_TITLE = create_info(
    "from_title", "The location is the site named above the header or on a cover sheet."
)
LOCATED_BY_ZIP = create_info(
    "by_zip", "The location is the center of the ZIP code, not the building."
)
LOCATED_BY_CITY = create_info(
    "by_city", "The location is the center of the city, not the building."
)
