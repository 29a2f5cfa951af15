"""The `hazard pressures` command."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import hazard
from hazard.cli import options
from hazard.cli.console import print_json, print_written
from hazard.io.atomic_output import check_outputs
lazy from hazard.building.schema.reader import get_table_value, read_building
lazy from hazard.cli.pressures_view import show_pressures
lazy from hazard.public_api.pressure_files import write_pressure_files


def _list_input_paths(building: Path, source: str | None) -> list[str | Path | None]:
    """Return every path that the calculation may read, so that no output replaces one."""
    site = read_building(building).tables.get("site")
    names = (get_table_value(site, key) for key in ("footprint", "dem", "land_cover", "source"))
    return [building, source, *(building.parent / name for name in names if isinstance(name, str))]


def run_pressures(
    building: Annotated[
        Path, Argument(metavar="BUILDING", help="A building file, in TOML or JSON.")
    ],
    as_json: options.JsonFlag = False,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write the calculation report.")
    ] = None,
    report_detail: Annotated[
        Literal["summary", "full"] | None,
        Option(
            metavar="summary|full",
            case_sensitive=False,
            help="summary: the design values, to seal. full (the default): with the calculation trace.",
        ),
    ] = None,
    csv: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Write the pressure rows as CSV.")
    ] = None,
    zones: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Write the zone layout with its pressures: .geojson, .gpkg or .dxf.",
        ),
    ] = None,
    storeys: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="Write the story forces of each load case, for ETABS."),
    ] = None,
    si: Annotated[bool, Option("--si", help="Report the results in SI units.")] = False,
    include_tornado: Annotated[
        bool,
        Option(
            "--include-tornado", help="Calculate tornado loads even where they are not required."
        ),
    ] = False,
    asd: Annotated[
        bool,
        Option("--asd", help="Report allowable stress design loads (0.6 times strength level)."),
    ] = False,
    compare_codes: Annotated[
        bool,
        Option(
            "--compare-codes",
            help="Compare a rectangular building under the Eurocode, AS/NZS and NBCC.",
        ),
    ] = False,
    source: options.SourceFlag = None,
    geocoder: options.GeocoderFlag = None,
    dem_unit: Annotated[
        str | None,
        Option(metavar="ft|m", help="The vertical unit of the DEM, if its metadata has none."),
    ] = None,
    overwrite: options.OverwriteFlag = False,
    no_escape_formulas: options.NoEscapeFormulasFlag = False,
) -> None:
    """Calculate a building's wind and tornado design pressures."""
    if report_detail and not report:
        raise hazard.InputError(
            "report_detail applies to a report, but none is requested.", "report"
        )
    paths_by_flag = {"report": report, "csv": csv, "zones": zones, "storeys": storeys}
    outputs = {field: path for field, path in paths_by_flag.items() if path}
    if outputs:
        check_outputs(outputs, _list_input_paths(building, source))
    result = hazard.pressures(
        building,
        source=source,
        geocoder=geocoder,
        include_tornado=include_tornado,
        asd=asd,
        dem_unit=dem_unit,
        compare_codes=compare_codes,
    )
    if outputs:
        write_pressure_files(
            result,
            outputs,
            si=si,
            report_detail=report_detail,
            overwrite=overwrite,
            no_escape_formulas=no_escape_formulas,
        )
    if as_json:
        print_json(result.to_dict(si=si))
    else:
        show_pressures(result, si)
    for path in outputs.values():
        print_written(path)
