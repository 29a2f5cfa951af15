"""Every option of a lookup, a survey and a screening run, declared once.

The CLI's flags and the HTTP API's parameters are generated from these groups, and the public functions
take the same names.
"""

from dataclasses import dataclass, replace
from typing import Literal

OptionType = Literal[
    "text",
    "code",  # text, or a whole number
    "quantity",  # a number, or text with its unit
    "integer",
    "switch",
    "crs",
    "shape",  # a geometry, or a file that holds one
    "ground",  # a file of terrain or footprints, or the name of an online source
    "table",  # a mapping, or a file that holds one
    "pairs",  # NAME=VALUE, which may repeat
    "names",  # a list of input or column names
    "record",  # a mapping or its JSON, which the command does not take
    "local",  # a path or a cluster's address, which no request may give
]


@dataclass(frozen=True)
class Option:
    """The declaration of one option."""

    name: str  # in Python and over HTTP
    value_type: OptionType
    metavar: str | None
    help: str
    flags: tuple[str, ...] = ()  # only if they differ from the name
    choices: tuple[str | int, ...] = ()  # the standard spellings; the library accepts others too
    example: str | float | None = None
    is_repeatable_flag: bool = False  # the command takes a list, but a request takes one value

    @property
    def cli_flags(self) -> tuple[str, ...]:
        """The command-line flags, with their leading hyphens."""
        return tuple(f"--{flag}" for flag in self.flags or [self.name.replace("_", "-")])


OptionGroup = tuple[Option, ...]

# fmt: off
ADDRESS = Option("address", "code", "TEXT", "An address, a ZIP code, 'Tulsa, OK' or pasted coordinates.")
LOCATION = (
    Option("lat", "quantity", "N", "Latitude: 36.15, '36.15 N' or degrees, minutes and seconds.", example=36.15),
    Option("lon", "quantity", "N", "Longitude: -95.99 or '95.99 W'.", example=-95.99),
    ADDRESS,
)
FOOTPRINT = Option("footprint", "shape", "FILE", "The building's outline, which gives the location and Ae.")
CRS = Option("crs", "crs", "CRS", "The CRS of the coordinates or geometries, such as EPSG:26915.")
LAYER = Option("layer", "text", "NAME", "The layer or worksheet to read, if the file has several.", ("layer", "sheet"))

RISK = Option(
    "risk_category", "code", "I..IV", "Risk category. There is no default.",
    ("risk",), ("I", "II", "III", "IV", 1, 2, 3, 4), "IV",
)
EXPOSURE = Option(
    "exposure", "text", "B|C|D", "The site's most severe exposure category. Without it, all three are tested.",
    choices=("B", "C", "D"), example="B",
)
HEIGHT = Option("height_ft", "quantity", "FT", "The mean roof height in ft, or with its unit: '12 m'.", ("height",), example=30)
AREA = Option("ae_ft2", "quantity", "FT2", "Effective plan area in ft², or with its unit: '4645 m2'.", ("area",), example=50_000)
INTERPOLATE = Option("interpolate", "switch", None, "Interpolate VT on the logarithm of Ae instead of rounding Ae up.")
VERIFIED = Option("verified", "names", "NAME", "Use this input as supplied even where evidence conflicts with it, as in vt_mph. Repeatable.")
USE = Option("use", "text", "TEXT", "The occupancy, such as hospital or 'school of 600'. It determines the risk category.")
FACILITY = (
    AREA,
    EXPOSURE,
    Option("essential", "switch", None, "An essential facility: Ae is one convex hull around it and its support buildings."),
    INTERPOLATE,
    Option("shelter_speed_mph", "quantity", "MPH", "The storm shelter design speed from ICC 500's map: 130, 160, 200 or 250.", ("shelter-speed",)),
    VERIFIED,
)
ONE_STRUCTURE = (
    Option("ae_m2", "quantity", "M2", "Effective plan area in m².", ("area-m2",)),
    Option(
        "structure", "text", "KIND", "The rule for a footprint's Ae: building (default), largest_part, ground_pv or wall.",
        choices=("building", "largest_part", "ground_pv", "wall"),
    ),
    Option("wall_length_ft", "quantity", "FT", "Calculate Ae from a freestanding wall's length between joints.", ("wall-length",)),
    Option("wall_width_ft", "quantity", "FT", "That wall's width.", ("wall-width",)),
)
USER_SPEEDS = (
    Option("vt_mph", "quantity", "MPH", "A tornado speed VT to use instead of the mapped one.", ("vt",)),
    Option("v_mph", "quantity", "MPH", "A basic wind speed V to use instead of the mapped one.", ("v",)),
    Option("read_for", "record", None, "The conditions for which vt_mph, v_mph and exposure were determined, as in a building file."),
)

SERVICES = (
    Option(
        "source", "text", "S", "The source of the speed maps: bundled, asce (online), or a pack's directory. The default is HAZARD_SOURCE, else bundled.",
        choices=("bundled", "asce"),
    ),
    Option(
        "geocoder", "text", "NAME", "offline (ZIP code or city; the default) or census (street addresses, online).",
        choices=("offline", "census"),
    ),
)
EVIDENCE_SOURCES = (
    Option("footprints", "ground", "FILE|fema", "Building footprints, to measure the Ae of the building at a point. fema is online."),
    Option("land_cover", "ground", "FILE|worldcover", "NLCD or WorldCover land cover, to determine the exposure. worldcover is online."),
)
DEM = Option("dem", "ground", "FILE|usgs", "A digital elevation model, to determine the elevation, Ke and Kzt. usgs is online.")
DEM_UNIT = Option("dem_unit", "text", "ft|m", "The unit of the DEM's elevations, if its file does not declare one.", choices=("ft", "m"))
MRI = Option(
    "mri_yr", "integer", "YEARS", "Report VT at an Appendix G return period. Official sources only.",
    ("mri",), (10_000, 100_000, 1_000_000, 10_000_000),
)

ROW_DEFAULTS = (
    replace(
        RISK, metavar="I..IV|by-use", choices=(*RISK.choices, "by-use"),
        help="Risk category, or by-use to infer it from each row's occupancy or name. There is no default.",
    ),
    replace(
        USE, metavar="[FILE=]TEXT", is_repeatable_flag=True,
        help="The occupancy of the rows that have none, such as school. On the command line, FILE=TEXT sets it for one input, and may repeat.",
    ),
    *FACILITY,
    replace(ADDRESS, value_type="text", help="The address of the rows that have no location."),
    replace(HEIGHT, help="For the pressures: the height of the rows that have none."),
)
INPUT_PARSING = (
    Option("use_map", "table", "FILE", "A table that maps your occupancy text to risk categories."),
    Option("columns", "pairs", "ROLE=NAME", "Use this column, as in lat=Y_DEG or area=SIZE:m2. ROLE= disables the role.", ("column",)),
    CRS,
    replace(LAYER, help="The layer or worksheet to read, if the file has several, or all."),
    Option("encoding", "text", "NAME", "The text encoding, such as cp1252."),
    Option("decimal", "text", ".|,", "The decimal separator, where a number such as 1,234 is ambiguous.", choices=(".", ",")),
)
NO_ESCAPE_FORMULAS = Option("no_escape_formulas", "switch", None, "In CSV, write text that starts with =, +, - or @ unchanged. A spreadsheet may run it.")
RESULTS = (
    Option("all_areas", "switch", None, "Add a VT column for each mapped size."),
    Option("pressures", "switch", None, "Add roof and wall suctions, for wind and for a tornado."),
    Option("fields", "text", "A,B", "Add only these result columns, which is faster."),
    Option("output_crs", "crs", "CRS", "Write the geometry in this CRS, not the input's."),
    NO_ESCAPE_FORMULAS,
)
ROW_SELECTION = (
    Option("where", "pairs", "COLUMN=VALUE", "Keep only these rows, by an input or a result column. Repeatable. Also takes !=, <, <=, > and >=."),
    Option("group_by", "text", "COLUMN", "Count the outlooks by this input or result column, such as site_county."),
    Option("sort", "names", "COLUMN[:desc]", "Order the rows by this input or result column, with blanks last. Repeatable."),
    Option("top", "integer", "N", "Write only the first N rows, of each group if rows are grouped. The default order is by priority."),
)
OVERWRITE = Option("overwrite", "switch", None, "Replace an output that you edited, or that another program wrote. An input is never replaced.")
EXECUTION = (
    Option("confirm_with", "local", "S", "Query this source, such as asce, for the confirm rows only."),
    Option("brief", "local", "FILE.html", "Also write a one-page printable summary."),
    Option("report", "local", "FILE.html", "Also write the full report, ordered by priority."),
    Option("scheduler", "local", "ADDRESS", "Screen Parquet on this Dask cluster."),
    OVERWRITE,
)

SITE = (
    *LOCATION, RISK, USE, *FACILITY, *ONE_STRUCTURE, *USER_SPEEDS, CRS,
    replace(HEIGHT, help="The mean roof height, for which the land cover is evaluated. The default is 30 ft.", example=None),
)
SOURCES = (*SERVICES, *EVIDENCE_SOURCES, MRI)
SURVEY_SITE = (
    *LOCATION, CRS, HEIGHT, DEM_UNIT, AREA, INTERPOLATE, *USER_SPEEDS, VERIFIED,
    replace(EXPOSURE, help="An exposure category to use instead of the land cover's.", example=None),
    replace(RISK, help="The risk category to which the supplied speeds apply.", example=None),
)
# fmt: on

# The options of each command.
LOOKUP = (*SITE, FOOTPRINT, LAYER, *SOURCES)
SURVEY = (*SURVEY_SITE, FOOTPRINT, LAYER, DEM, *EVIDENCE_SOURCES, *SERVICES)
SCREEN = (*ROW_DEFAULTS, *INPUT_PARSING, *ROW_SELECTION, *RESULTS, *SOURCES, *EXECUTION)

OPTIONS_BY_NAME = {option.name: option for option in (*SCREEN, *SURVEY, *LOOKUP)}
