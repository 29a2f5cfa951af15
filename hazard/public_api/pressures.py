"""`hazard.pressures` and its result."""

from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any

from pydantic import PrivateAttr

from hazard.assessment.results.lookup_result import LookupResult
from hazard.building.error_recovery import collect_file_errors
from hazard.building.schema.building_file import BuildingFile
from hazard.building.schema.reader import read_building
from hazard.building.site_lookup import locate_building
from hazard.building.site_terrain import TerrainRasters
from hazard.errors import InputError, LimitError
from hazard.loads.allowable_stress import convert_to_allowable_stress
from hazard.loads.calculation import calculate_loads
from hazard.reports.calculation.csv_export import export_pressure_csv, export_story_csv
from hazard.reports.calculation.html_report import ReportDetail, render_calculation_report
from hazard.reports.calculation.sections import serialize_report
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.zone_exports.formats import export_zones
from hazard.results import Calculation
from hazard.results.si_units import convert_key_to_si
from hazard.speed_maps.factory import SourceLike
lazy from hazard.site.terrain.source_factory import DemLike, LandCoverLike


class PressureResult(Calculation):
    """The wind and tornado design pressures of a building. `site` is the result of its lookup."""

    _lookup: LookupResult | None = PrivateAttr(default=None)

    @staticmethod
    def name_in_si(name: str) -> str:
        """Return the name that `to_dict(si=True)` gives a field, such as `qh_pa` for `qh_psf`."""
        return convert_key_to_si(name)

    def to_csv(self, *, si: bool = False, no_escape_formulas: bool = False) -> str:
        """Return the pressure rows as CSV text.

        Args:
            si: Whether to use SI units.
            no_escape_formulas: Whether to write text that starts like a formula unchanged.
        """
        return export_pressure_csv(self, si, no_escape_formulas)

    def to_storeys(self, *, si: bool = False, no_escape_formulas: bool = False) -> str:
        """Return the story forces of each load case as CSV text, for a structural analysis program.

        Args:
            si: Whether to use SI units.
            no_escape_formulas: Whether to write text that starts like a formula unchanged.
        """
        return export_story_csv(self, si, no_escape_formulas)

    def to_sheets(self, *, si: bool = False, only: Collection[str] | None = None) -> dict[str, Any]:
        """Return the report's sections as JSON values, for a web page to lay out.

        Args:
            si: Whether to use SI units.
            only: The IDs of the sections to fill. The others are listed without their content.
        """
        return serialize_report(self, UnitFormatter(si), only)

    def to_html(self, *, si: bool = False, report_detail: ReportDetail | None = None) -> str:
        """Return the calculation report as one self-contained HTML page.

        Args:
            si: Whether to use SI units.
            report_detail: `summary` for the design values, or `full` to add the calculation trace.
                The default is the full report, or only the file's `report.sections` if it has any.

        Raises:
            InputError: `report_detail` is not one of those values.
        """
        return render_calculation_report(self, self._lookup, si, report_detail)

    def to_zones(self, format: str = "geojson", *, si: bool = False) -> bytes:
        """Return the C&C zones with their pressures, as the content of a GIS or CAD file.

        The zones are georeferenced if the plan comes from a footprint, and are otherwise in the
        plan's local coordinates.

        Args:
            format: `geojson`, `gpkg` or `dxf`.
            si: Whether to use SI units.

        Raises:
            InputError: The format is unknown, or the result has no zones.
        """
        return export_zones(self, format, si)


def pressures(
    building: str | PathLike[str] | Mapping[str, Any] | BuildingFile,
    *,
    site: LookupResult | None = None,
    source: SourceLike = None,
    geocoder: str | None = None,
    include_tornado: bool = False,
    asd: bool = False,
    dem: DemLike | None = None,
    land_cover: LandCoverLike | None = None,
    dem_unit: str | None = None,
    compare_codes: bool = False,
) -> PressureResult:
    """Calculate a building's wind and tornado design pressures (ASCE 7-22 Chapters 26 to 32).

    Args:
        building: The path of a TOML or JSON building file, its content as a mapping, or a
            `BuildingFile`. Only a file on disk may refer to other files.
        site: An existing result of `lookup`. Without one, the file's `[site]` is looked up.
        source: As in `lookup`.
        geocoder: As in `lookup`.
        include_tornado: Whether to calculate tornado loads even where they are not required.
        asd: Whether to return allowable stress design loads, 0.6 times those at strength level.
        dem: As in `survey`. It overrides the file's `site.dem`.
        land_cover: As in `survey`. It overrides the file's `site.land_cover`.
        dem_unit: The unit of the DEM's elevations, "ft" or "m". It overrides `site.dem_unit`.
        compare_codes: Whether to add the loads on an equivalent box under other countries' codes,
            as the file's `options.compare_codes` does.

    Returns:
        The pressures and forces, with their calculation trace and notices.

    Raises:
        InputError: The building file or an argument is invalid. Its `errors` has each cause.
        ServiceError: An online source failed.
    """
    rasters = TerrainRasters(dem, land_cover, dem_unit)
    content = read_building(building)

    def calculate_tables(tables: Mapping[str, Any]) -> PressureResult:
        parsed = content._replace(tables=tables).validate_tables()
        if compare_codes:
            options = parsed.file.options.model_copy(update={"compare_codes": True})
            parsed = parsed._replace(file=parsed.file.model_copy(update={"options": options}))
        located_building = locate_building(parsed, site, source, geocoder, rasters)
        calculation = calculate_loads(located_building, include_tornado)
        if asd:
            calculation = convert_to_allowable_stress(calculation)
        result = PressureResult(**dict(calculation))
        result._lookup = located_building.site
        return result

    try:
        return calculate_tables(content.tables)
    except LimitError:
        raise
    except InputError as error:
        raise collect_file_errors(content.tables, error, calculate_tables) from error.__cause__
