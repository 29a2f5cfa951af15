"""How a run's rows were screened: the part of its summary and reports that no row determines."""

from dataclasses import dataclass

from hazard.notices import speed as speed_notices
from hazard.notices.notice import Notice
from hazard.portfolio.batch_screener import BatchScreener
from hazard.portfolio.default_occupancies import format_use_option
from hazard.portfolio.inputs.parts import PortfolioPart
from hazard.portfolio.options import ScreeningOptions
from hazard.speed_maps.source import SourceInfo
from hazard.text import quote_value


@dataclass
class RunRecord:
    """How a run's rows were screened. A stored result saves it as JSON.

    Attributes:
        columns: For each input, the column that was used for each role.
        units: For each input, the unit of each numeric role.
        notices: The notices that are not about individual rows.
        source_info: The wind speed source.
        defaults: A phrase for each option that supplied a default value.
        filter_text: The filter that was applied before the rows were stored, if any.
        excluded_count: The number of rows that this filter excluded.
    """

    columns: dict[str, dict[str, str]]
    units: dict[str, dict[str, str]]
    notices: list[Notice]
    source_info: SourceInfo
    defaults: list[str]
    filter_text: str = ""
    excluded_count: int = 0


def record_run(parts: list[PortfolioPart], screener: BatchScreener) -> RunRecord:
    """Return the record of a run, after `screener` has screened its last row."""
    notices = [
        notice.prefix_text(part.dataset.display_name)
        for part in parts
        for notice in part.dataset.notices + part.column_mapping.notices
    ]
    if screener.confirmation_error:
        notices.append(
            speed_notices.SOURCE_FAILED.fill_placeholders(cause=screener.confirmation_error)
        )
    return RunRecord(
        columns={part.dataset.display_name: _describe_columns(part) for part in parts},
        units={part.dataset.display_name: part.column_mapping.unit_descriptions for part in parts},
        notices=notices,
        source_info=screener.source.info,
        defaults=_describe_defaults(screener.options),
    )


def _describe_columns(part: PortfolioPart) -> dict[str, str]:
    """Return the column for each role that affects the results, and the geometry's CRS."""
    columns = {role: name for role, name in part.column_mapping.columns.items() if role != "name"}
    if part.dataset.crs:
        return {"geometry": part.dataset.crs.name} | columns
    return columns


def _describe_defaults(options: ScreeningOptions) -> list[str]:
    defaults = []
    if options.risk_category:
        defaults.append(f"Risk Category {options.risk_category}")
    if options.ae_ft2:
        defaults.append(f"Ae {options.ae_ft2:,.0f} ft²")
    if options.exposure:
        defaults.append(f"Exposure {options.exposure}")
    if options.use:
        defaults.append(f"occupancy {format_use_option(options.use)}")
    if options.address:
        defaults.append(f"address {quote_value(options.address)}")
    if options.height_ft:
        defaults.append(f"height {options.height_ft:,.0f} ft")
    if options.shelter_speed_mph:
        defaults.append(f"shelter design wind speed {options.shelter_speed_mph}")
    if options.essential:
        defaults.append("essential facility")
    return defaults
