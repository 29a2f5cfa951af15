"""Notices about the detection of a portfolio's columns."""

from hazard.notices.notice import create_check, create_info

POSSIBLE_FLOOR_AREA = create_check(
    "maybe_floor_area",
    "{name} may be floor area, so it is not used for Ae. If it is plan area, select it as the "
    "column for area.",
    "columns",
)
POSSIBLE_LOT_AREA = create_check(
    "maybe_lot_area",
    "The rows appear to be parcels and {name} may be the lot area, so it is not used. If it is the "
    "building's plan area, select it as the column for area.",
    "columns",
)
POSSIBLE_LOT_POLYGONS = create_check(
    "maybe_lots",
    "The rows appear to be parcels, but their polygons are read as building footprints. If they "
    "are lots, select their area as the column for lot_area.",
    "columns",
)
POSSIBLE_BUILDING_SIZE = create_check(
    "size_unread",
    "These columns may hold the building size, so a large value allows Risk Category III: {names}. "
    "To use one as the size, select it as the column for floor_area.",
    "columns",
)
POSSIBLE_OCCUPANT_COUNT = create_check(
    "count_unread",
    "These columns may hold the occupant load, so a value over 5,000 allows Risk Category III: "
    "{names}. To use one as the occupant load, select it as the column for occupants.",
    "columns",
)
SELECTED_COLUMN_ABSENT = create_check(
    "choice_absent",
    "This input has no column {name}, so the column for {role} is detected automatically.",
    "columns",
)
COORDINATES_INFERRED = create_check(
    "coordinates_guessed",
    "{lat} and {lon} are read as latitude and longitude, based only on their values. If they are "
    "not the site coordinates, set the column for lat to an empty value.",
    "columns",
)
LOCATION_FROM_TITLE = create_check(
    "place_from_title",
    "The rows have no city or ZIP code, so they are located at {location}, which is named above "
    "the header or on a cover sheet. If that is incorrect, give one address for all rows.",
    "address",
)
WORKLIST_NOT_READ = create_info(
    "worklist_unread",
    "The worksheet {name} was read. To screen the values entered in the worklist, select the "
    "worksheet worklist.",
    "layer",
)
PREVIOUS_RESULTS_IGNORED = create_check(
    "earlier_results",
    "vt_mph and v_mph appear to be results of a previous run, so they are not used. If you "
    "supplied these speeds, select them as the columns for vt and v.",
    "columns",
)
COLUMN_REJECTED = create_check(
    "values_do_not_fit", "{name} is not used for {role}: {reason}.", "columns"
)
POSSIBLE_OCCUPANCY = create_check(
    "uses_unread",
    "These columns may also hold occupancies, but are not used: {names}. To use one, select it as "
    "the column for use_2. A column of codes needs the code scheme in its name, such as NAICS, or "
    "a use map.",
    "columns",
)
UNPAIRED_COORDINATE = create_check(
    "half_a_pair",
    "{name} is not used, because no column was found for the other axis. Select the columns for "
    "both {first} and {second}.",
    "columns",
)
POSSIBLE_RISK_SCORES = create_check(
    "maybe_scores",
    "The numbers in {name} may be scores or risk categories. The verdict must also hold for the "
    "default risk category or, if there is none, for Risk Categories II to IV. If they are risk "
    "categories, select it as the column for risk_category.",
    "columns",
)
NOT_CURRENT_USE = create_check(
    "not_current_use",
    "{name} may be a planned or former use, not the building's occupancy, so the verdict must hold "
    "up to Risk Category IV. If it is the occupancy, select it as the column for use.",
    "columns",
)
POSSIBLE_USE = create_check(
    "maybe_use",
    "{name} may hold occupancies, judging only by its values, so the verdict must hold up to Risk "
    "Category IV. If it is the occupancy, select it as the column for use.",
    "columns",
)
POSSIBLE_OWNER_ADDRESS = create_check(
    "maybe_anothers_address",
    "{name} may be part of an owner's or mailing address, so the location cannot exempt a row from "
    "tornado design. If it is the site address, select its columns for city and zip.",
    "columns",
)
HEIGHT_UNIT_ASSUMED = create_check(
    "height_unit",
    "{name} has no unit and is read in {unit}. To change the unit, select the column for height as "
    "NAME:ft or NAME:m.",
    "columns",
)
