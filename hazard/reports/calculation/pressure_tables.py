"""Tabulate C&C pressures, zones, listed items, load combinations and velocity pressures."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby

from hazard.asce7.coefficient import PressureSign
from hazard.loads.trace.load_collector import SIGNS
from hazard.reports.calculation.assumptions import is_assumed
from hazard.reports.calculation.tables import (
    DESIGN_CASES,
    ReportTable,
    TableCell,
    build_case_cells,
    build_cells,
    build_flag_cell,
    collect_notes,
    format_title,
    get_confidence_flag,
    get_display_label,
    group_pairs,
    join_nonempty,
    list_design_cases,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.calculation.zone_pressures import (
    get_design_psf,
    is_standard_row,
    select_extreme,
)
from hazard.results import (
    DIRECTION_LABELS,
    Calculation,
    CombinedLoad,
    DesignCaseName,
    PressureRow,
    RowLabel,
    WallBand,
    Zone,
)
from hazard.results.shelter import ShelterMemberLoad

_STANDARD_TABLE_TITLE = "C&C pressures by effective wind area"
# The shelter's suffix is not S, which could be misread as a 5 after a number.
_CASE_SUFFIXES = {"wind": "", "tornado": "T", "shelter": "†"}
_METHOD_LABELS = {"strength": "LRFD", "allowable_stress": "ASD"}
_SYSTEM_TITLES = {
    "cc": "Listed components",
    "equipment": "Rooftop equipment",
    "solar": "Rooftop solar",
    "structure": "Other structures",
    "partition": "Walls between interior spaces",
}
_CASE_COLUMN_NAMES = [f"{case.capitalize()}\n{sign}" for sign in SIGNS for case in DESIGN_CASES]

# For each table row of one zone: its label, and the function that formats a pressure row's cell.
_RowFormatters = dict[str, Callable[[PressureRow], str]]


def group_rows(rows: Iterable[PressureRow]) -> dict[str, list[PressureRow]]:
    """Group pressure rows by the title of their table."""

    def get_title(row: PressureRow) -> str:
        if row.direction:
            return f"MWFRS, wind {DIRECTION_LABELS[row.direction]}"
        if row.surface == "paver":
            return "Roof pavers"
        return _STANDARD_TABLE_TITLE if is_standard_row(row) else _SYSTEM_TITLES[row.system]

    return group_pairs((get_title(row), row) for row in rows)


def format_row_name(row: RowLabel, include_segment: bool = True) -> str:
    """Return a pressure row's label within its table."""
    return join_nonempty(
        row.name, row.level if include_segment else None, get_display_label(row.part)
    )


def format_row_zone(row: RowLabel) -> str:
    """Return a pressure row's zone, or "" if its name already includes the zone."""
    if row.system == "mwfrs" and row.name.startswith(f"{row.zone} "):
        return ""
    return get_display_label(row.zone) or ""


def list_applicable_cladding_rows(result: Calculation) -> list[PressureRow]:
    """Return the C&C rows, without those of zones that the surface is too small to have."""
    # The key with no segment serves the rows that apply to every segment.
    occurrences = group_pairs(
        ((zone.surface, zone.zone, segment_name), zone.occurs)
        for zone in result.zones
        for segment_name in (None, zone.level)
    )

    def is_applicable(row: PressureRow) -> bool:
        surface = "roof" if row.surface == "overhang" else row.surface
        return any(occurrences.get((surface, row.zone or "", row.level), [True]))

    return [row for row in result.rows if row.system == "cc" and is_applicable(row)]


def _build_zone_rows(
    zone_rows: list[PressureRow],
    areas_ft2: list[float],
    formatters: _RowFormatters,
    flag_cell: TableCell,
) -> list[list[TableCell]]:
    """Build one zone's table rows. Only the first has the zone's name and flags."""
    table_rows: list[list[TableCell]] = []
    for label, format_cell in formatters.items():
        texts = {row.area_ft2: format_cell(row) for row in zone_rows}
        value_cells = [TableCell(texts.get(area_ft2, "")) for area_ft2 in areas_ft2]
        if not table_rows:
            name = format_row_name(zone_rows[0], include_segment=False)
            label_cells = build_cells(name, zone_rows[0].zone or "", label)
            table_rows.append([*label_cells, *value_cells, flag_cell])
        elif any(texts.values()):
            table_rows.append([*build_cells("", "", label), *value_cells, TableCell("")])
    return table_rows


def _build_area_tables(
    subject: str,
    result: Calculation,
    units: UnitFormatter,
    formatters: _RowFormatters,
    *,
    include_minimum_flag: bool = False,
    extra_notes: Iterable[str] = (),
) -> list[ReportTable]:
    """Build a C&C table for each segment, with a column for each effective wind area."""
    rows = [row for row in list_applicable_cladding_rows(result) if is_standard_row(row)]
    areas_ft2 = sorted({row.area_ft2 or 0 for row in rows})
    area_columns = [units.format_quantity(area_ft2, "ft²") for area_ft2 in areas_ft2]
    column_names = ["Surface", "Zone", "Load", *area_columns, ""]
    tables = []
    for segment_name, segment_rows in group_pairs((row.level, row) for row in rows).items():
        rows_by_zone = group_pairs(
            ((format_row_name(row, include_segment=False), row.zone), row) for row in segment_rows
        )
        table_rows = []
        for zone_rows in rows_by_zone.values():
            flag_cell = build_flag_cell(*zone_rows, include_minimum=include_minimum_flag)
            table_rows += _build_zone_rows(zone_rows, areas_ft2, formatters, flag_cell)
        segment_subject = join_nonempty(subject, segment_name, separator=": ")
        title = format_title(segment_subject, "psf", result, units)
        tables.append(ReportTable(title, column_names, table_rows, 3).drop_empty_columns())
    if tables:
        # The notes apply to every table, and are printed once under the last.
        tables[-1] = tables[-1]._replace(notes=[*extra_notes, *collect_notes(rows, units)])
    return tables


def _format_governing_pressure(
    pressure_psf: float, governing_case: DesignCaseName | None, units: UnitFormatter
) -> str:
    if governing_case is None:
        return "–"
    return units.format_signed(pressure_psf, "psf") + _CASE_SUFFIXES[governing_case]


def _format_suffix_legend(result: Calculation) -> str:
    note = "Columns are effective wind areas. Positive pressure acts toward the surface."
    entries = []
    if result.shelter:
        entries.append("†: the estimated storm shelter load governs.")
    if result.vt_mph:
        entries.append("T: the tornado load governs.")
    return f"{note} {' '.join(entries)} Wind governs elsewhere." if entries else note


def build_governing_cladding_tables(
    result: Calculation, units: UnitFormatter, is_stacked: bool = False
) -> list[ReportTable]:
    """Build the tables of governing C&C pressures.

    Args:
        result: The calculation.
        units: The display units.
        is_stacked: Put the maximum and the minimum on separate rows, to fit a terminal.

    Returns:
        One table for each building segment.
    """

    def format_one_sign(row: PressureRow, sign: PressureSign) -> str:
        governing_case = getattr(row, f"governs_{sign}")
        text = _format_governing_pressure(get_design_psf(row, sign), governing_case, units)
        # Padding keeps the digits aligned with those of the values that have a suffix.
        needs_padding = is_stacked and not text.endswith(("T", "†"))
        return f"{text} " if needs_padding else text

    def format_both_signs(row: PressureRow) -> str:
        return " / ".join(format_one_sign(row, sign) for sign in SIGNS)

    formatters: _RowFormatters = {"": format_both_signs}
    if is_stacked:
        formatters = {sign: partial(format_one_sign, sign=sign) for sign in SIGNS}
    legend = _format_suffix_legend(result)
    return _build_area_tables(
        "Governing C&C pressures", result, units, formatters, extra_notes=[legend]
    )


def build_cladding_tables_by_hazard(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the C&C tables with a row for each design case, unless wind is the only case."""

    def format_case(row: PressureRow, case: DesignCaseName) -> str:
        texts = []
        for sign in SIGNS:
            pressure_psf = getattr(row, f"{case}_{sign}_psf")
            if getattr(row, f"governs_{sign}") and pressure_psf is not None:
                texts.append(units.format_signed(pressure_psf, "psf"))
        return " / ".join(texts)

    cases = list_design_cases(result, result.shelter is not None)
    if len(cases) == 1:
        return []
    formatters: _RowFormatters = {case: partial(format_case, case=case) for case in cases}
    return _build_area_tables(
        _STANDARD_TABLE_TITLE, result, units, formatters, include_minimum_flag=True
    )


def _format_band(band: WallBand, units: UnitFormatter) -> str:
    maximum = _format_governing_pressure(band.max_psf, band.governs_max, units)
    minimum = _format_governing_pressure(band.min_psf, band.governs_min, units)
    return f"{maximum} / {minimum}"


def _merge_wall_stories(bands: list[WallBand], units: UnitFormatter) -> list[list[str]]:
    """Return the height range and pressures of each run of equal stories, from the roof down."""
    texts_by_span = group_pairs(
        ((band.bottom_ft, band.top_ft), _format_band(band, units))
        for band in sorted(bands, key=lambda band: band.area_ft2)
    )
    rows = []
    for texts, group in groupby(sorted(texts_by_span, reverse=True), texts_by_span.__getitem__):
        spans_ft = list(group)
        bottom_ft, _ = spans_ft[-1]
        _, top_ft = spans_ft[0]
        rows.append([f"{units.format_length(bottom_ft)} to {units.format_length(top_ft)}", *texts])
    return rows


def build_wall_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of governing wall C&C pressures by zone and story."""
    applicable_zones = {
        (zone.level, zone.zone) for zone in result.zones if zone.surface == "wall" and zone.occurs
    }
    bands_by_zone = group_pairs(((band.level, band.zone), band) for band in result.wall_bands)
    has_several_segments = len({band.level for band in result.wall_bands}) > 1
    rows = []
    for (segment_name, zone_name), bands in bands_by_zone.items():
        if (segment_name, zone_name) not in applicable_zones:
            continue
        for index, texts in enumerate(_merge_wall_stories(bands, units)):
            segment_label = segment_name if has_several_segments and index == 0 else ""
            rows.append(build_cells(segment_label, zone_name, *texts))
    areas_ft2 = sorted({band.area_ft2 for band in result.wall_bands})
    area_columns = [units.format_quantity(area_ft2, "ft²") for area_ft2 in areas_ft2]
    column_names = ["Segment", "Zone", f"Height, {units.get_label('ft')}", *area_columns]
    title = format_title("Wall C&C pressures by story", "psf", result, units)
    table = ReportTable(title, column_names, rows, 3, [_format_suffix_legend(result)])
    return [table.drop_empty_columns()]


def build_wall_summary_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the wall table only if it adds to the C&C tables, because pressures vary by story."""
    pressures_by_zone = group_pairs(
        ((band.level, band.zone, band.area_ft2), _format_band(band, units))
        for band in result.wall_bands
    )
    varies_by_story = any(len(set(texts)) > 1 for texts in pressures_by_zone.values())
    return build_wall_tables(result, units) if varies_by_story else []


def _build_pressure_cells(row: PressureRow, units: UnitFormatter) -> list[TableCell]:
    """Return the maximum and minimum cells. A single-valued load appears only under its sign."""
    max_psf = [getattr(row, f"{case}_max_psf") for case in DESIGN_CASES]
    min_psf = [getattr(row, f"{case}_min_psf") for case in DESIGN_CASES]
    max_cells = build_case_cells(max_psf, row.governs_max, "psf", units)
    min_cells = build_case_cells(min_psf, row.governs_min, "psf", units)
    if max_psf != min_psf:
        return max_cells + min_cells
    blank_cells = [TableCell("")] * len(DESIGN_CASES)
    return max_cells + blank_cells if row.wind_max_psf >= 0 else blank_cells + min_cells


def _list_item_rows(result: Calculation) -> list[PressureRow]:
    """Return the rows that neither the standard C&C table nor the MWFRS tables show."""
    mwfrs_names = {
        pressure.name
        for pressure_set in result.pressure_sets
        for pressure in pressure_set.pressures
    }
    applicable_rows = [row for row in list_applicable_cladding_rows(result) if row.listed]
    applicable_ids = {id(row) for row in applicable_rows}
    applicable_names = {row.name for row in applicable_rows}
    rows = []
    for row in result.rows:
        is_shown_elsewhere = is_standard_row(row) or (row.direction and row.name in mwfrs_names)
        # A component on several segments omits the zones that a segment is too small to have.
        is_segment_component = row.listed and row.level and row.name in applicable_names
        is_absent_zone = is_segment_component and id(row) not in applicable_ids
        if not (is_shown_elsewhere or is_absent_zone):
            rows.append(row)
    return rows


def _build_item_row(row: PressureRow, units: UnitFormatter) -> list[TableCell]:
    label_cells = build_cells(
        # A partition's name already has its segments.
        format_row_name(row, include_segment=row.system != "partition"),
        format_row_zone(row),
        units.format_length(row.height_ft),
        units.format_number(row.area_ft2, "ft²", trim=True),
    )
    return [*label_cells, *_build_pressure_cells(row, units), build_flag_cell(row)]


def build_item_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the pressure tables for listed components, equipment and other structures."""
    column_names = [
        "Item",
        "Zone",
        f"z\n{units.get_label('ft')}",
        f"Area\n{units.get_label('ft²')}",
        *_CASE_COLUMN_NAMES,
        "",
    ]
    tables = []
    for subject, rows in group_rows(_list_item_rows(result)).items():
        title = format_title(subject, "psf", result, units)
        table_rows = [_build_item_row(row, units) for row in rows]
        table = ReportTable(title, column_names, table_rows, 2, collect_notes(rows, units))
        tables.append(table.drop_empty_columns())
    return tables


def _build_combination_rows(
    ordinary_loads: list[CombinedLoad], shelter_loads: list[ShelterMemberLoad], units: UnitFormatter
) -> list[list[TableCell]]:
    """Build one design method's rows, highlighting only its overall maximum and minimum."""
    method = _METHOD_LABELS[ordinary_loads[0].method]
    unit = ordinary_loads[0].unit
    rows = [build_cells(f"{method} {load.combination}", load.formula) for load in ordinary_loads]
    rows += [build_cells(f"{method} shelter", load.formula) for load in shelter_loads]
    # A shelter member has no governing value if its shelter load is not covered.
    has_governing_value = bool(shelter_loads) or any(
        load.governs_max or load.governs_min for load in ordinary_loads
    )
    for sign in SIGNS:
        values_by_row = [
            [getattr(load, f"wind_{sign}"), getattr(load, f"tornado_{sign}"), None]
            for load in ordinary_loads
        ]
        values_by_row += [[None, None, getattr(load, f"shelter_{sign}")] for load in shelter_loads]
        extreme = select_extreme(
            (value for values in values_by_row for value in values if value is not None), sign
        )
        needs_highlight = has_governing_value
        for row, values in zip(rows, values_by_row, strict=True):
            for value in values:
                governs = needs_highlight and value == extreme
                row.append(TableCell(units.format_number(value, unit), governs))
                if governs:
                    needs_highlight = False
    flags = [""] * len(ordinary_loads) + [get_confidence_flag(load.mark) for load in shelter_loads]
    return [[*row, TableCell(flag)] for row, flag in zip(rows, flags, strict=True)]


def build_combination_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build a table of load combinations for each member in the file's `loads`."""
    notes = []
    if result.load_level == "allowable_stress":
        notes.append("Each combination applies its load factors to the strength-level W and WT.")
    member_loads = result.shelter.member_loads if result.shelter else []
    shelter_loads = group_pairs(
        ((load.name, load.unit, load.method), load) for load in member_loads
    )
    loads_by_member = group_pairs(((load.name, load.unit), load) for load in result.combinations)
    tables = []
    for (name, unit), loads in loads_by_member.items():
        rows = []
        for method, method_loads in group_pairs((load.method, load) for load in loads).items():
            method_shelter_loads = shelter_loads.get((name, unit, method), [])
            rows += _build_combination_rows(method_loads, method_shelter_loads, units)
        has_shelter = any(load.shelter_max is not None for load in loads)
        formula_column = "With W, WT or Wt" if has_shelter else "With W or WT"
        column_names = ["No.", formula_column, *_CASE_COLUMN_NAMES, ""]
        title = f"Combinations: {name} ({units.get_label(unit)})"
        tables.append(ReportTable(title, column_names, rows, 2, notes).drop_empty_columns())
    return tables


def _format_factor(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def build_velocity_table(result: Calculation, units: UnitFormatter) -> ReportTable:
    """Build the table of qz and qzT at each height that the calculation uses."""
    pressure_unit = units.get_label("psf")
    column_names = [
        f"z, {units.get_label('ft')}",
        "Kz",
        "Kzt, assumed" if is_assumed(result, "kzt") else "Kzt",
        "Ke",
        f"qz, {pressure_unit}",
        "KzTor",
        f"qzT, {pressure_unit}",
    ]
    rows = [
        build_cells(
            units.format_number(pressure.height_ft, "ft"),
            _format_factor(pressure.kz),
            _format_factor(pressure.kzt),
            _format_factor(pressure.ke),
            units.format_number(pressure.qz_psf, "psf"),
            _format_factor(pressure.kztor),
            units.format_number(pressure.qzt_psf, "psf"),
        )
        for pressure in result.velocity_pressures
    ]
    return ReportTable("Velocity pressure by height", column_names, rows, 0).drop_empty_columns()


def format_zone_dimensions(zones: Iterable[Zone], units: UnitFormatter) -> str:
    """Format the distinct dimensions that define `zones`, such as `a = 10 ft, 0.6h = 18 ft`."""
    lengths_ft = {name: value for zone in zones for name, value in zone.dimensions_ft.items()}
    return ", ".join(
        f"{name} = {units.format_quantity(length_ft, 'ft')}"
        for name, length_ft in lengths_ft.items()
    )


def _describe_absent_zones(zones: list[Zone], include_segment: bool) -> str:
    names_by_segment = group_pairs((zone.level, f"{zone.surface} {zone.zone}") for zone in zones)
    entries = []
    for segment_name, zone_names in names_by_segment.items():
        suffix = f" on {segment_name}" if include_segment else ""
        entries.append(", ".join(zone_names) + suffix)
    return f"These zones do not occur, because the surface is too small: {'; '.join(entries)}."


def build_zone_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the table of each zone's location, dimensions and area, if there are zones."""
    zones_by_segment = group_pairs((zone.level, zone) for zone in result.zones if zone.occurs)
    if not zones_by_segment:
        return []
    has_several_segments = len(zones_by_segment) > 1
    rows = [
        build_cells(
            segment_name if has_several_segments and index == 0 else "",
            f"{zone.surface} {zone.zone}",
            f"{units.add_si_units(zone.extent)} (Fig. {zone.figure})",
            format_zone_dimensions([zone], units),
            f"{units.convert_value(zone.area_ft2, 'ft²'):,.0f}" if zone.area_ft2 else "",
            get_confidence_flag(zone.mark),
        )
        for segment_name, zones in zones_by_segment.items()
        for index, zone in enumerate(zones)
    ]
    area_column = f"Area\n{units.get_label('ft²')}"
    column_names = ["Segment", "Zone", "Location", "Dimensions", area_column, ""]
    notes = [
        "Zone corners are square. A strip too narrow to install is merged into the more severe "
        "adjacent zone. Where L-shaped zones of two sizes meet at a corner, the longer leg and "
        "the greater width apply."
    ]
    absent_zones = [zone for zone in result.zones if not zone.occurs]
    if absent_zones:
        notes.append(_describe_absent_zones(absent_zones, has_several_segments))
    return [ReportTable("Zones", column_names, rows, 4, notes).drop_empty_columns()]


def build_zone_summary_tables(result: Calculation, units: UnitFormatter) -> list[ReportTable]:
    """Build the zone table for one segment. Several segments each have a dimensioned plan instead."""
    has_several_segments = len({zone.level for zone in result.zones}) > 1
    return [] if has_several_segments else build_zone_tables(result, units)
