"""Run the column detectors on a table, and return its column mapping."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyproj

from hazard.assessment.results.lookup_result import FLAT_FIELDS
from hazard.errors import InputError
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.notices import column as column_notices
from hazard.notices import location as location_notices
from hazard.notices.notice import Notice
from hazard.portfolio.column_detection.addresses import detect_address, has_street_column
from hazard.portfolio.column_detection.coordinates import detect_coordinates, resolve_crs
from hazard.portfolio.column_detection.counties import detect_counties
from hazard.portfolio.column_detection.facility_status import STATUS_ROLES, detect_facility_status
from hazard.portfolio.column_detection.labels import detect_label
from hazard.portfolio.column_detection.match_precision import detect_match_precision
from hazard.portfolio.column_detection.measures import detect_measures, detect_units
from hazard.portfolio.column_detection.name_matching import (
    BASIC_ROLES,
    LOCATION_ROLES,
    find_candidate_names,
    flatten_column_choices,
    is_same_name,
)
from hazard.portfolio.column_detection.occupancy import (
    OCCUPANCY_ROLES,
    REPEATABLE_OCCUPANCY_ROLES,
    detect_occupancy,
    require_risk_category,
)
from hazard.portfolio.column_detection.occupancy_names import NameColumn
from hazard.portfolio.column_detection.preamble import find_preamble_location
from hazard.portfolio.column_detection.sampled_table import (
    ColumnSampler,
    RejectedColumn,
    SampledTable,
    format_name_list,
)
from hazard.portfolio.column_detection.units import (
    UNITS_BY_ROLE,
    format_invalid_unit,
    get_default_unit,
    parse_unit,
)
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.result_fields import PREVIOUS_WORKLIST_NAMES
from hazard.site.geocoding.offline import GeocodedLocation
from hazard.text import quote_value

SAMPLE_ROW_COUNT = 200
_LOCATION_EVIDENCE_ROLES = ("county", "match_precision")
# The roles that the `columns` option accepts.
ROLES = (*BASIC_ROLES, *OCCUPANCY_ROLES, *_LOCATION_EVIDENCE_ROLES, *STATUS_ROLES)
# Several columns can share each of these. The last two are detected, and cannot be selected.
_REPEATABLE_ROLES = (
    *REPEATABLE_OCCUPANCY_ROLES,
    *_LOCATION_EVIDENCE_ROLES,
    *STATUS_ROLES,
    "possible_occupants",
    "possible_floor_area",
)
# A previous run's result in one of these roles is reused only if its basis column says it is exact.
BASIS_COLUMNS = {"ae": "ae_basis", "exposure": "exposure_basis", "risk_category": "risk_basis"}
LOW_CATEGORY_COLUMN = "risk_category_low"
_PREVIOUS_RUN_MARKERS = {
    "vt_source",
    "tornado_design",
    "chance_required",
    "previous_chance_required",
}
# These results of a previous run say whether a row's point is only a geocoder's estimate.
PREVIOUS_LOCATION_FIELDS = ("located_by", "site_lat", "site_lon", "settled_by")
_ROLE_ALIASES = {
    "risk": "risk_category",
    "wkt": "footprint",
    "facility": "facility_id",
    "ae_ft2": "ae",
    "vt_mph": "vt",
    "v_mph": "v",
    "latitude": "lat",
    "longitude": "lon",
    "stories": "storeys",
    "floors": "storeys",
    "height_ft": "height",
}


@dataclass
class ColumnMapping:
    """The role of each column of one table, and how to parse its values.

    Attributes:
        columns: The column name for each role.
        crs: The CRS of the `x`, `y` and `footprint` columns.
        decimal_comma: Whether the decimal separator is a comma, or None if that is unknown.
        notices: Notices about the detection.
        known_units: The unit for each role whose unit is known.
        user_roles: The roles for which the user selected the column.
        ambiguous_roles: The roles whose column may have another meaning.
        has_streets: Whether the address column holds street addresses without a city.
        preamble_location: The location named above the header, for rows that have no locality.
        default_use: The occupancy of the rows that have none, from the `use` option.
        name_columns: The hint columns that the name classifier reads.
        free_text_columns: Columns without a role that are searched for high-risk occupancies.
        previous_location_columns: The column of each of `PREVIOUS_LOCATION_FIELDS` that it has.
        rejected_columns: Candidate columns that are not used, in file order.
        errors: The reasons that the table cannot be screened.
    """

    columns: dict[str, str]
    crs: pyproj.CRS = field(default_factory=lambda: parse_crs(WGS84))
    decimal_comma: bool | None = False
    notices: list[Notice] = field(default_factory=list)
    known_units: dict[str, str] = field(default_factory=dict)
    user_roles: set[str] = field(default_factory=set)
    ambiguous_roles: set[str] = field(default_factory=set)
    has_streets: bool = False
    preamble_location: GeocodedLocation | None = None
    default_use: str | None = None
    name_columns: list[NameColumn] = field(default_factory=list)
    free_text_columns: list[str] = field(default_factory=list)
    previous_location_columns: dict[str, str] = field(default_factory=dict)
    rejected_columns: list[RejectedColumn] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)

    @property
    def unit_descriptions(self) -> dict[str, str]:
        """For each numeric role, the unit of a value that has none, as shown to the user."""
        return {role: self._describe_unit(role) for role in self.columns if role in UNITS_BY_ROLE}

    def get_role_columns(self, role: str) -> list[str]:
        """Return the names of the columns for `role`, `role_2`, `role_3` and so on."""
        return [name for other, name in self.columns.items() if get_base_role(other) == role]

    def _describe_unit(self, role: str) -> str:
        if unit_column := self.columns.get(f"{role}_unit"):
            return f"by {unit_column.strip()}"
        return self.known_units.get(role) or f"{get_default_unit(role)}, assumed"


def detect_columns(
    title: str,
    all_names: Sequence[str],
    sampler: ColumnSampler,
    options: ScreeningOptions,
    has_geometry: bool = False,
    decimal_comma: bool | None = False,
    preamble: Sequence[Sequence[str]] = (),
    names_elsewhere: Sequence[str] = (),
) -> ColumnMapping:
    """Determine the role of each column from its name, its first values and the user's options.

    Args:
        title: The input's name, for messages.
        all_names: The column names, in file order.
        sampler: Returns the first `SAMPLE_ROW_COUNT` values of a column.
        options: The screening options, whose `use` is one occupancy for this table.
        has_geometry: Whether the file format supplies a geometry for each row.
        decimal_comma: Whether the reader detected decimal commas, or None if it is unsure.
        preamble: The rows above the header.
        names_elsewhere: The column names of the run's other tables. A column that the user selected
            may be absent from this table if it is one of these.

    Returns:
        The column mapping.

    Raises:
        InputError: The `columns` option is invalid, or the table has no location, CRS or risk
            category. With `options.explaining`, the latter errors are in the mapping's `errors`.
    """
    if isinstance(options.use, Mapping | list | tuple):
        raise InputError(f"use must be one occupancy for {title}, such as 'school'.", "use")
    table_choices = _select_table_choices(options.columns, title)
    choices, absence_notices = _select_alternatives(table_choices, all_names, names_elsewhere)
    user_columns, user_units = _parse_column_choices(title, all_names, choices)
    if user_columns.get("x"):
        user_columns = {"lat": None, "lon": None} | user_columns
    table = SampledTable(all_names, sampler, user_columns)
    table.notices += absence_notices

    # The order matters: each detector sees only the columns that are still unassigned.
    _exclude_previous_results(table)
    detect_coordinates(table, has_geometry)
    detect_address(table)
    has_streets = has_street_column(table)
    detect_measures(table, options, has_geometry)
    facility_ids = find_candidate_names("facility_id", table.list_unassigned())
    table.assign_first("facility_id", facility_ids[:1])
    known_units = detect_units(table, user_units)
    detect_facility_status(table)
    name_columns = detect_occupancy(table, options)
    detect_label(table)
    detect_counties(table)
    detect_match_precision(table)
    _assign_basis_columns(table)
    preamble_location = None
    if preamble and not (has_geometry or options.address or _has_localities(table, has_streets)):
        preamble_location = _locate_from_preamble(table, preamble)

    crs = None
    errors = []
    try:
        crs = resolve_crs(table, title, options.crs, has_geometry)
        if not (has_geometry or preamble_location or options.address is not None):
            _require_location_columns(title, table)
    except InputError as error:
        errors.append(error)
    try:
        require_risk_category(title, table, options, has_names=bool(name_columns))
    except InputError as error:
        errors.append(_append_rejection_reason(error, table, ("risk_category",)))
    if errors and not options.explaining:
        raise errors[0]

    return ColumnMapping(
        columns={role: table.columns[role] for role in sorted(table.columns, key=_rank_role)},
        crs=crs or parse_crs(WGS84),
        decimal_comma=_detect_decimal_comma(table, options, decimal_comma),
        notices=table.notices,
        known_units=known_units,
        user_roles={role for role, name in user_columns.items() if name},
        ambiguous_roles=table.ambiguous_roles,
        has_streets=has_streets,
        preamble_location=preamble_location,
        default_use=str(options.use) if options.use else None,
        name_columns=name_columns,
        free_text_columns=table.free_text_columns,
        previous_location_columns=_find_previous_location_columns(table),
        rejected_columns=sorted(
            table.rejected_columns, key=lambda rejected: table.names.index(rejected.column)
        ),
        errors=errors,
    )


def get_base_role(role: str) -> str:
    """Return a repeatable role without its number: "use_4" gives "use"."""
    base_role = re.sub(r"_\d+$", "", role)
    return base_role if base_role in _REPEATABLE_ROLES else role


def _rank_role(role: str) -> int:
    base_role = get_base_role(role)
    return ROLES.index(base_role) if base_role in ROLES else len(ROLES)


def _select_table_choices(columns_option: Mapping[str, Any], title: str) -> dict[str, Any]:
    """Return the choices for the table `title`. A mapping applies only to the tables in it."""
    choices = {}
    for role, choice in columns_option.items():
        if not isinstance(choice, Mapping):
            choices[role] = choice
        elif title in choice:
            choices[role] = choice[title]
    return choices


def _select_alternatives(
    columns_option: Mapping[str, Any], all_names: Sequence[str], names_elsewhere: Sequence[str]
) -> tuple[dict[str, str | None], list[Notice]]:
    """Return one choice for each role, and notices for roles whose columns are in other tables."""
    choices: dict[str, str | None] = {}
    notices = []
    known_names = [*all_names, *names_elsewhere]
    for role, choice in columns_option.items():
        requested = flatten_column_choices(choice)
        present = [name for name in requested if _has_column(name, all_names)]
        unknown = [name for name in requested if not _has_column(name, known_names)]
        if not requested:
            choices[role] = None
        elif unknown:
            choices[role] = unknown[0]  # `_parse_column_choices` rejects it
        elif present:
            choices[role] = present[0]
        else:
            names = " or ".join(map(quote_value, requested))
            notices.append(
                column_notices.SELECTED_COLUMN_ABSENT.fill_placeholders(name=names, role=role)
            )
    return choices, notices


def _parse_column_choices(
    title: str, all_names: Sequence[str], choices: Mapping[str, str | None]
) -> tuple[dict[str, str | None], dict[str, str]]:
    """Return the column for each role, and the unit for each choice written as NAME:UNIT."""
    columns: dict[str, str | None] = {}
    units = {}
    for role_text, requested in choices.items():
        role = role_text.strip().lower().replace("-", "_")
        role = _ROLE_ALIASES.get(role, role)
        if get_base_role(role) not in ROLES:
            raise InputError(
                f"{quote_value(role_text)} is not a column role. Use one of: {', '.join(ROLES)}.",
                "columns",
            )
        if not requested:
            columns[role] = None
            continue
        stem, _, unit_text = requested.rpartition(":")
        can_have_unit = role in UNITS_BY_ROLE and requested not in all_names
        if can_have_unit and stem and _find_column(stem, all_names):
            unit = parse_unit(unit_text, role)
            if unit is None:
                raise InputError(format_invalid_unit(unit_text, role), "columns")
            units[role] = unit
            requested = stem
        columns[role] = _find_column(requested, all_names)
        if columns[role] is None:
            raise InputError(
                f"{title} has no column {quote_value(requested)} for the role {role}. "
                f"Use one of: {format_name_list(all_names)}.",
                "columns",
            )
    return columns, units


def _has_column(choice: str, all_names: Sequence[str]) -> bool:
    """Return whether `choice`, written as NAME or NAME:UNIT, is one of `all_names`."""
    stem = choice.rpartition(":")[0]
    return any(_find_column(name, all_names) for name in (choice, stem) if name)


def _find_column(requested: str, all_names: Sequence[str]) -> str | None:
    if requested in all_names:
        return requested
    return next((name for name in all_names if is_same_name(name, requested)), None)


def _is_result_column(name: str, table: SampledTable) -> bool:
    """Return False if the previous run wrote hz_NAME, because then `name` is the user's column."""
    return name in table.names and f"hz_{name}" not in table.names


def _exclude_previous_results(table: SampledTable) -> None:
    """Exclude a previous run's results, so that an estimate is not read as a supplied speed."""
    if _PREVIOUS_RUN_MARKERS.isdisjoint(table.names):
        return
    result_names = FLAT_FIELDS.keys() - {"ae_ft2", *BASIS_COLUMNS}
    table.excluded_names = {name for name in result_names if _is_result_column(name, table)}
    table.excluded_names |= {name for name in table.names if name.startswith("hz_")}
    table.excluded_names.update(PREVIOUS_WORKLIST_NAMES.values())
    if "vt_mph" in table.excluded_names - set(table.columns.values()):
        table.notices.append(column_notices.PREVIOUS_RESULTS_IGNORED)


def _find_previous_location_columns(table: SampledTable) -> dict[str, str]:
    """Return the latest run's column for each of `PREVIOUS_LOCATION_FIELDS` that the table has."""
    return {
        field_name: name
        for name in table.names
        if name in table.excluded_names
        and (field_name := re.sub("^(hz_|previous_)+", "", name)) in PREVIOUS_LOCATION_FIELDS
    }


def _assign_basis_columns(table: SampledTable) -> None:
    for role, basis_name in BASIS_COLUMNS.items():
        result_name = "ae_ft2" if role == "ae" else role
        is_result = table.columns.get(role) == result_name and _is_result_column(result_name, table)
        if is_result and basis_name in table.names and not table.has_user_column(role):
            table.columns[basis_name] = basis_name
    if table.has_any_role("risk_basis") and _is_result_column(LOW_CATEGORY_COLUMN, table):
        table.columns[LOW_CATEGORY_COLUMN] = LOW_CATEGORY_COLUMN


def _has_localities(table: SampledTable, has_streets: bool) -> bool:
    """Return whether any sampled row has a location other than a street address."""
    roles = set(LOCATION_ROLES)
    if has_streets:
        roles.remove("address")
    return any(table.get_values(name) for role, name in table.columns.items() if role in roles)


def _locate_from_preamble(
    table: SampledTable, preamble: Sequence[Sequence[str]]
) -> GeocodedLocation | None:
    location = find_preamble_location(preamble)
    if not location:
        return None
    table.notices.append(
        column_notices.LOCATION_FROM_TITLE.fill_placeholders(location=location.place)
    )
    notice = (
        location_notices.POSSIBLE_LETTERHEAD
        if location.is_uncertain
        else location_notices.LOCATED_BY_TITLE
    )
    return location._replace(notices=(*location.notices, notice))


def _require_location_columns(title: str, table: SampledTable) -> None:
    if table.has_any_role(*LOCATION_ROLES) or table.has_all_roles("vt", "v"):
        return
    error = InputError(
        f"No location found in {title}: it has no geometry, WKT, coordinates or address (columns: "
        f"{format_name_list(table.names)}). Select the columns for lat and lon, or give one "
        "address for all rows.",
        "columns",
    )
    raise _append_rejection_reason(error, table, LOCATION_ROLES)


def _append_rejection_reason(
    error: InputError, table: SampledTable, roles: Sequence[str]
) -> InputError:
    for column, role, reason in table.rejected_columns:
        if role in roles:
            return InputError(f"{error} {quote_value(column)} is not used: {reason}.", error.field)
    return error


def _detect_decimal_comma(
    table: SampledTable, options: ScreeningOptions, default: bool | None
) -> bool | None:
    """Infer the decimal separator from the latitudes, which have no thousands separator."""
    if options.decimal:
        return options.decimal == ","
    if "lat" not in table.columns:
        return default
    latitudes = " ".join(table.get_values(table.columns["lat"]))
    separators = set(re.findall(r"\d([.,])\d", latitudes))
    if len(separators) == 1:
        return separators == {","}
    return default
