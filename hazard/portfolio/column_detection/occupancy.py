"""Detect the columns that describe each building's occupancy."""

import re

from hazard.errors import InputError
from hazard.notices import column as column_notices
from hazard.portfolio.column_detection.name_matching import normalize_without_digits, to_name_key
from hazard.portfolio.column_detection.occupancy_names import (
    NameColumn,
    find_name_columns,
    select_informative_columns,
)
from hazard.portfolio.column_detection.occupancy_search import (
    LABEL_ROLES,
    OccupancySearch,
    needs_evidence,
)
from hazard.portfolio.column_detection.occupant_counts import (
    COUNT_ROLES,
    detect_possible_counts,
    find_count_columns,
)
from hazard.portfolio.column_detection.sampled_table import SampledTable, format_name_list
from hazard.portfolio.options import ScreeningOptions
from hazard.site.occupancy.occupancy_parsing import parse_occupancy
from hazard.site.occupancy.occupancy_types import II
from hazard.text import quote_value

# Any number of columns can share one of these roles, as use, use_2, use_3 and so on.
# The role `clue` is a hint, such as a name: it can contradict an occupancy but cannot prove one.
REPEATABLE_OCCUPANCY_ROLES = ("use", "clue", *COUNT_ROLES)
OCCUPANCY_ROLES = ("use", "use_2", "use_3", "use_scheme", *REPEATABLE_OCCUPANCY_ROLES[1:])
# In `ambiguous_roles`, marks a `use` option that may describe the rows that have an occupancy too.
DISPLACED_USE = "displaced_use"

_SCHEME_NAME = re.compile(r"\b(occ|occupancy) ?(scheme|code type|code scheme)$")
_WORD = re.compile(r"[^\W\d_]{2}")
_OWNER_NAME = re.compile(r"(co|named)?(own(er)?|insured|member|operator)s?\d?(name?|nm)?\d?")


def detect_occupancy(table: SampledTable, options: ScreeningOptions) -> list[NameColumn]:
    """Assign the occupancy, occupant count and hint roles, and list the free-text columns.

    Returns:
        The hint columns that hold names. They may be the only evidence of the occupancy.
    """
    scheme_names = [
        name
        for name in table.list_unassigned()
        if _SCHEME_NAME.search(normalize_without_digits(name))
    ]
    table.assign_first("use_scheme", scheme_names[:1])
    count_columns = find_count_columns(table)
    count_names = {name for names in count_columns.values() for name in names}
    search = OccupancySearch(table, count_names, options)
    occupancy_names = _assign_occupancy_columns(table, search, options)
    has_occupancies = table.has_any_role("use") or bool(options.use)
    if not (table.has_any_role("use") or table.has_user_column("use_scheme")):
        table.columns.pop("use_scheme", None)
    if not (has_occupancies or needs_evidence(options)):
        return []

    # A count column can also hold text, such as a tenant's name under Occupants.
    text_counts = [
        name for name in table.names if name in count_names and table.can_hold_text(name)
    ]
    counts_with_words = [name for name in text_counts if table.has_any_match(name, _WORD.match)]
    hint_names = search.find_hint_columns(occupancy_names) + counts_with_words
    other_names = search.find_possible_name_columns(occupancy_names)
    if options.by_use and not has_occupancies:
        other_names += search.find_service_columns()
    if table.has_user_column("clue"):
        hint_names = [name for role, name in table.columns.items() if role.startswith("clue")]
        other_names = []
    name_columns = find_name_columns(table, hint_names, other_names, options.by_use)
    if options.by_use and not has_occupancies:
        name_columns = select_informative_columns(table, name_columns)
    if not (has_occupancies or name_columns):
        return []

    if has_occupancies or options.by_use:
        table.assign_all("use", search.find_flag_columns())
        for role, names in count_columns.items():
            # The user's `occupants` column replaces the other counts of people.
            if role == "beds" or not table.has_user_column("occupants"):
                table.assign_all(role, names)
    else:
        hint_names = []  # only a name disputes the default category
    if options.by_use:
        unused_names = search.find_unused_columns(occupancy_names)
        table.report_unused_columns(column_notices.POSSIBLE_OCCUPANCY, unused_names)
        detect_possible_counts(table)
    table.assign_all("clue", dict.fromkeys(hint_names + [column.name for column in name_columns]))
    if options.by_use and not table.has_user_column("clue"):
        owner_names = [
            name
            for name in table.list_unassigned()
            if is_owner_column(name) and table.can_hold_text(name)
        ]
        other_names = search.find_free_text_columns(occupancy_names)
        table.free_text_columns = list(dict.fromkeys(other_names + owner_names + text_counts))
    return name_columns


def require_risk_category(
    title: str, table: SampledTable, options: ScreeningOptions, has_names: bool
) -> None:
    """Check that a column or an option supplies the risk category or the occupancy.

    Args:
        title: The input's name, for error messages.
        table: The detected columns.
        options: The screening options.
        has_names: Whether a column of names indicates the occupancies.

    Raises:
        InputError: Nothing determines the risk category.
    """
    columns = table.columns
    if options.risk_category or options.use or "risk_category" in columns:
        return
    if not options.by_use:
        source = (
            f"the column {quote_value(columns['use'])}"
            if "use" in columns
            else "each row's occupancy or name"
        )
        raise InputError(
            f"No risk category column found in {title}, and there is no default. Give a risk "
            f"category for all rows, or by-use to derive it from {source}.",
            "risk_category",
        )
    if "use" not in columns and not has_names:
        unassigned = table.list_unassigned()
        candidates = [name for role, name in columns.items() if role in LABEL_ROLES] + unassigned
        # Columns with words come first, because a long list is truncated.
        candidates.sort(key=lambda name: not table.has_any_match(name, _WORD.search))
        raise InputError(
            f"No occupancy column found in {title}, and no names that indicate occupancies "
            f"(candidate columns: {format_name_list(candidates) or 'none'}). Select one with "
            "use=NAME in the column mapping, or give one occupancy for all rows.",
            "use",
        )


def is_owner_column(name: str) -> bool:
    """Return whether a column's name indicates owners, operators or insured parties."""
    return bool(_OWNER_NAME.fullmatch(to_name_key(name)))


def _assign_occupancy_columns(
    table: SampledTable, search: OccupancySearch, options: ScreeningOptions
) -> list[str]:
    """Assign the role `use`, and return the detected columns, even if the user selected others.

    If no column is certain, one that may hold occupancies takes the role but proves no category.
    """
    names = search.find_occupancy_columns()
    if table.needs_role("use") and not (options.use or search.has_recognized_column(names)):
        possible_names = search.find_possible_columns()
        notice = column_notices.POSSIBLE_USE
        if not (possible_names or names):
            possible_names = search.find_planned_uses()
            notice = column_notices.NOT_CURRENT_USE
        if possible_names:
            names = [possible_names[0], *names]
            table.ambiguous_roles.add("use")
            if options.by_use:
                table.notices.append(notice.fill_placeholders(name=quote_value(names[0])))
    if _is_use_option_displaced(table, search, names, options):
        table.ambiguous_roles.add(DISPLACED_USE)
    table.assign_all("use", names)
    return names


def _is_use_option_displaced(
    table: SampledTable, search: OccupancySearch, names: list[str], options: ScreeningOptions
) -> bool:
    """Return whether a generic column leaves no blank row for a `use` above Risk Category II.

    The user then meant `use` for every row, as for nursing homes whose Type is Residential.
    """
    if not (options.use and names and table.needs_role("use")) or search.has_explicit_column(names):
        return False
    default = parse_occupancy(options.use)
    if not default or default.probable_type.max_category <= II:
        return False
    return all(map(any, zip(*map(table.get_cells, names), strict=True)))
