"""Notices about how a portfolio's files were read and written."""

from hazard.notices.notice import create_check, create_danger, create_info

ENCODING_GUESSED = create_check(
    "encoding_guessed",
    "The file is not UTF-8, so it was read as {encoding}. If its text looks wrong, set encoding.",
    "encoding",
)
HEADER_BELOW_TOP = create_info(
    "header_below_top", "The data starts on line {line}. The titles above it are skipped."
)
HEADER_MISSING = create_check(
    "header_missing",
    "The table has no header, so its first row is read as data and its columns are identified by "
    "their values. Add a header, or choose columns by the names in the output, such as column_2.",
    "columns",
)
ROWS_ABOVE_HEADER = create_check(
    "rows_above_header",
    "Rows above the header match the table's columns, and are read as data: {count:,}.",
)
HIDDEN_ROWS = create_check(
    "hidden_rows",
    "Hidden or filtered rows are screened, and are visible in the output: {count:,}, starting at "
    "row {first_row:,}. Delete them from the input to exclude them.",
)
HIDDEN_COLUMNS = create_check(
    "hidden_columns",
    "Hidden columns are read, and are visible in the output: {names}. Check them before you share it.",
)
HIDDEN_SHEETS = create_check("hidden_sheets", "Hidden sheets are not screened: {names}.", "layer")
COLUMN_REPEATED = create_info("column_repeated", "The duplicate column {old} is written as {new}.")
SHEET_CHOSEN = create_info(
    "sheet_chosen",
    "The sheet {name} was read. The others are hidden, are covers or instructions, or have no locations.",
    "layer",
)
COLUMN_CASE = create_info(
    "column_case",
    "The output's column names are case-insensitive, so the column {old} is written as {new}.",
)
CRS_UNNAMEABLE = create_info(
    "crs_unnameable",
    "The CRS {name} has no authority code, so the GeoJSON is written in EPSG:4326.",
    "output_crs",
)
GEOJSON_IN_DEGREES = create_info(
    "geojson_in_degrees",
    "The geometry is reprojected from {name} to WGS 84, as the GeoJSON standard requires.",
    "output_crs",
)
CRS_MIXED = create_info(
    "crs_mixed", "The inputs have different CRSs. All geometry is written in {name}.", "output_crs"
)
LAYERS_LEFT_OUT = create_check(
    "layers_left_out", "Layers or sheets without locations are skipped: {names}.", "layer"
)
CELLS_MERGED = create_info(
    "cells_merged", "A merged cell's value is copied to every row that it covers."
)
FORMULAS_UNCALCULATED = create_check(
    "formulas_uncalculated",
    "Some formulas were saved without their results, so a row that depends on one is unknown. "
    "Open the file in a spreadsheet application and save it again.",
)
QUERY_CUT_SHORT = create_danger(
    "query_cut_short",
    "The file is a truncated response or one page of several: {detail}. Sites are missing unless "
    "the other pages are inputs too. Download the rest.",
)
ROW_COUNT_AT_LIMIT = create_check(
    "row_count_at_limit",
    "The file has exactly {count:,} records, a common limit for one response from a web service. "
    "Check that the export is complete.",
)
LAST_CELL_UNTERMINATED = create_check(
    "last_cell_unterminated",
    "The file ends in this row's {name} cell without a line break, so the value may be truncated, "
    "and a longer one could change the verdict. If the file is complete, end it with a line break.",
)
ENDS_IN_MID_ROW = create_check(
    "ends_in_mid_row",
    "The file seems to end in the middle of its last row, so it may be truncated and missing rows. "
    "Compare it with the original.",
)
# The codes of the notices that an input may be missing rows.
TRUNCATION_CODES = frozenset({QUERY_CUT_SHORT.code, ENDS_IN_MID_ROW.code})
SHAPES_MIXED = create_info(
    "shapes_mixed",
    "The layer has more than one geometry type, such as points and polygons. QGIS opens it, but "
    "for ArcGIS, split it by geometry type.",
)
MEASURES_DROPPED = create_info(
    "measures_dropped",
    "M values are dropped from the geometry. A GeoPackage output keeps them.",
)
Z_VALUES_DROPPED = create_info(
    "z_values_dropped",
    "Z values are dropped from a FlatGeobuf layer with more than one geometry type. A GeoPackage "
    "output keeps them.",
)
FIELDS_RENAMED = create_info(
    "fields_renamed",
    "A geodatabase restricts field names, so these columns are renamed, with the original name as "
    "the alias: {names}.",
)
LAYER_SPLIT = create_info(
    "layer_split",
    "A feature class has one geometry type, so the rows are split into {names}.",
)
GEOMETRY_AS_WKT = create_info(
    "geometry_as_wkt",
    "A geodatabase cannot store a geometry collection or out-of-range coordinates. The complete "
    "geometry of each such row is in the column {name}.",
)
