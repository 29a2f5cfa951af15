"""The options that select, group and order a run's rows, resolved together."""

from collections.abc import Sequence

from hazard.errors import ErrorCollector
from hazard.notices import filter as filter_notices
from hazard.notices.notice import Notice
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.selection.columns import ColumnCatalog, ColumnReference
from hazard.portfolio.selection.filters import FilterStatistics, RowFilter
from hazard.portfolio.selection.ordering import RowOrder


class RowSelection:
    """The filter, the grouping and the order of a table's rows.

    Args:
        options: The screening options.
        input_names: The input's column names.

    Attributes:
        catalog: The columns that the options can name.
        filter: The options `where`, `search` and `bbox`.
        group_column: The `group_by` column, or None.
        order: The options `sort` and `top`.

    Raises:
        InputError: An option is malformed, or names no column. Its `errors` has each such option.
    """

    def __init__(self, options: ScreeningOptions, input_names: Sequence[str]) -> None:
        self.catalog = ColumnCatalog(options, input_names)
        self.group_column: ColumnReference | None = None
        collector = ErrorCollector()
        with collector.capture_error():
            self.filter = RowFilter(options, self.catalog)
        if options.group_by is not None:
            with collector.capture_error():
                self.group_column = self.catalog.find_column(options.group_by, "group_by")
        with collector.capture_error():
            self.order = RowOrder(options, self.catalog, self.group_column)
        collector.raise_errors()

    @property
    def columns(self) -> set[ColumnReference]:
        """The columns that `where`, `sort` and `group_by` refer to."""
        columns = {item.column for item in (*self.filter.conditions, *self.order.sort_columns)}
        if self.group_column:
            columns.add(self.group_column)
        return columns

    @property
    def result_fields(self) -> set[str]:
        """The result fields that the selection needs."""
        fields = {column.result_field for column in self.columns if column.result_field}
        if self.group_column:
            fields.add("outlook")
        return fields

    @property
    def grouped_by(self) -> str:
        """The display name of the `group_by` column, or "" if there is none."""
        if not self.group_column:
            return ""
        if self.group_column.result_field:
            return self.group_column.result_field.removeprefix("site_").replace("_", " ")
        return self.catalog.describe_column(self.group_column)

    def list_notices(self, statistics: FilterStatistics) -> list[Notice]:
        """Return the filter's notices, and those for columns that a previous run wrote."""
        notices = self.filter.list_notices(statistics)
        previous_results = filter(self.catalog.is_previous_result, self.columns)
        for name in sorted(column.name for column in previous_results):
            notices.append(
                filter_notices.PREVIOUS_RESULT_SELECTED.fill_placeholders(
                    name=name, new_name=self.catalog.get_result_column(name).name
                )
            )
        if self.order.top:
            scope = f" in each {self.grouped_by}" if self.group_column else ""
            notices.append(
                filter_notices.TOP_ROWS_ONLY.fill_placeholders(
                    top=self.order.top, scope=scope, order=self.order
                )
            )
        return notices
