"""Notices about filtering, grouping and ordering a portfolio's rows."""

from hazard.notices.notice import create_check, create_info

VALUE_NOT_FOUND = create_check("where_matches_nothing", "{sentence}", "where")
NOT_COMPARABLE = create_check(
    "where_not_comparable",
    "Rows excluded because {name} is blank or cannot be compared with the value: {row_count:,}.",
    "where",
)
PREVIOUS_RESULT_SELECTED = create_check(
    "selects_earlier_result",
    "The rows are filtered, sorted or grouped by the input column {name}, which is from a previous "
    "run. For this run's result, use {new_name}.",
)
TOO_MANY_GROUPS = create_check(
    "many_groups",
    "There are {group_count:,} groups. The top {listed_count:,} are listed, and the rest are combined.",
    "group_by",
)
TOP_ROWS_ONLY = create_info(
    "top_rows_only",
    "The output has only the top {top:,}{scope}, by {order}. All counts, totals and reports "
    "cover every row that passes the filter.",
)
