"""`hazard.screen_file`."""

from collections.abc import Iterable, Mapping
from typing import Any

from hazard.io.archives import MAX_UNZIPPED_BYTES
from hazard.io.atomic_output import OutputTransaction
from hazard.portfolio.aggregation.summary import ScreenSummary
from hazard.portfolio.default_occupancies import UseOption
from hazard.portfolio.options import PathLike, ScreeningOptions, SortOption, WhereOption
from hazard.portfolio.pipeline import ProgressCallback, screen_files
from hazard.speed_maps.factory import SourceLike
lazy from hazard.reports.portfolio.pages import stage_reports


def screen_file(
    inputs: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    risk_category: str | int | None = None,
    ae_ft2: float | str | None = None,
    exposure: str | None = None,
    essential: bool = False,
    interpolate: bool = False,
    all_areas: bool = False,
    mri_yr: int | None = None,
    source: SourceLike = None,
    geocoder: str | None = None,
    confirm_with: SourceLike = None,
    columns: Mapping[str, str | list[str] | None] | None = None,
    crs: Any = None,
    output_crs: Any = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    max_unzipped_bytes: int = MAX_UNZIPPED_BYTES,
    max_rows: int | None = None,
    report: PathLike | None = None,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
    use: UseOption | None = None,
    use_map: PathLike | Mapping[str, str] | None = None,
    address: str | None = None,
    footprints: PathLike | None = None,
    land_cover: PathLike | None = None,
    pressures: bool = False,
    height_ft: float | str | None = None,
    fields: str | Iterable[str] | None = None,
    shelter_speed_mph: float | str | None = None,
    where: WhereOption | None = None,
    group_by: str | None = None,
    brief: PathLike | None = None,
    verified: str | Iterable[str] | None = None,
    no_escape_formulas: bool = False,
    overwrite: bool = False,
    sort: SortOption | None = None,
    top: int | None = None,
) -> ScreenSummary:
    """Add the lookup's fields to every row of the input files, and write the result.

    `output`, `report` and `brief` are written together or not at all. A default applies to the rows
    that have no value of their own. docs/guides/portfolios.md gives the rules.

    Args:
        inputs: The files or glob patterns.
        output: The file to write. Its suffix selects the format.
        risk_category: The default risk category, or "by-use" to infer it from each occupancy.
        ae_ft2: The default effective plan area.
        exposure: The default exposure category: B, C or D.
        essential: Whether rows are essential facilities by default.
        interpolate: Whether to interpolate VT on the logarithm of Ae instead of rounding Ae up.
        all_areas: Whether to add a VT column for each mapped size.
        mri_yr: An Appendix G return period for the reported VT.
        source: The source of the maps: "bundled", "asce" (online) or a pack's directory.
        geocoder: "offline" (ZIP code or city; the default) or "census" (street address; online).
        confirm_with: A second source, which is queried only for the `confirm` rows.
        columns: The column to use in each role, where detection fails. None disables a role.
        crs: The CRS of the input's coordinates or geometries.
        output_crs: The CRS of the output's geometry. The default is that of the input.
        layer: The layer or worksheet to read, or "all".
        encoding: The text encoding, such as "cp1252".
        decimal: The decimal separator, "." or ",", where it is ambiguous.
        max_unzipped_bytes: The limit on the size of a decompressed input.
        max_rows: The limit on the number of input rows.
        report: The path of an HTML report, ordered by priority.
        scheduler: The address of a Dask cluster on which to screen Parquet inputs.
        progress: A callback that takes the number of rows read and the expected total.
        use: The default occupancy, or a mapping of input files to theirs: {"a.csv": "school"}.
        use_map: A mapping, or a file, of occupancy text to risk categories.
        address: The default address.
        footprints: A file of building footprints, or "fema" (online), for the Ae of points.
        land_cover: A land cover raster, or "worldcover" (online), for the exposure.
        pressures: Whether to add screening roof and wall suctions, in psf.
        height_ft: The default mean roof height.
        fields: The result columns to add. The default is all of them.
        shelter_speed_mph: The zone of ICC 500 Figure 304.2(1) for all rows.
        where: Conditions on input or result columns that select the rows to keep.
        group_by: The input or result column by which to count the outlooks.
        brief: The path of a one-page HTML summary.
        verified: The names of the inputs to use as supplied, even where evidence conflicts.
        no_escape_formulas: Whether to write CSV text that starts like a formula unchanged.
        overwrite: Whether to replace a file that is not this program's unmodified output.
        sort: The columns by which to order the rows, each as "COLUMN" or "COLUMN:desc".
        top: The number of rows to write, for each group of `group_by`. Without `sort`, they are
            those with the highest priority. The counts and reports still cover the other rows.

    Returns:
        The counts of verdicts, problems and notices, and the columns that were used.

    Raises:
        InputError: An argument or an input is invalid, or an output may hold the user's work.
        HazardError: An output could not be written, or an online source failed.
    """
    options = ScreeningOptions(
        risk_category=risk_category,
        ae_ft2=ae_ft2,
        exposure=exposure,
        essential=essential,
        interpolate=interpolate,
        all_areas=all_areas,
        mri_yr=mri_yr,
        source=source,
        geocoder=geocoder,
        confirm_with=confirm_with,
        columns=columns or {},
        crs=crs,
        output_crs=output_crs,
        layer=layer,
        encoding=encoding,
        decimal=decimal,
        max_unzipped_bytes=max_unzipped_bytes,
        max_rows=max_rows,
        report=report,
        scheduler=scheduler,
        use=use,
        use_map=use_map,
        address=address,
        footprints=footprints,
        land_cover=land_cover,
        pressures=pressures,
        height_ft=height_ft,
        fields=fields,
        shelter_speed_mph=shelter_speed_mph,
        where=where,
        group_by=group_by,
        brief=brief,
        verified=verified,
        no_escape_formulas=no_escape_formulas,
        overwrite=overwrite,
        sort=sort,
        top=top,
    )
    with OutputTransaction() as transaction:
        summary, run = screen_files(inputs, output, options, progress, transaction)
        if run:
            stage_reports(run, transaction)
    return summary
