"""Detect the columns that count occupants. Each count is a lower bound, so all are used."""

import re

from hazard.io import value_parsing
from hazard.notices import column as column_notices
from hazard.portfolio.column_detection.name_matching import (
    normalize_name,
    normalize_without_digits,
    to_name_key,
)
from hazard.portfolio.column_detection.sampled_table import SampledTable
from hazard.site.occupancy.occupancy_types import SCHOOL

_COUNT_PATTERNS = {
    "occupants": r"occupants?|(occupant|occupancy|occ) ?(load|limit|capacity)|head ?count|people"
    r"|persons|seats|seating( capacity)?|capacity|inmates|residents",
    "staff": r"employees|workers|staff",
    "pupils": r"(student )?enrol\w*|(student|pupil)s?( capacity| enroll?ment)?",
    "beds": r"beds?( capacity)?",
}
COUNT_ROLES = (*_COUNT_PATTERNS, "grade")

_LIMIT_WORDS = r"max|maximum|peak|design|rated|permitted"
_QUALIFIER = re.compile(
    rf"\b({_LIMIT_WORDS}|total|tot|ttl|all|licensed|certified|staffed|current|number|no|num|nbr|of|count|cnt"
    r"|building|bldg|facility|school|fall|fte|on|main|shift|in|grades?|gr|g|pre|pk|kg|k|st|nd|rd|th)\b"
)
# The end of "Enrollment as of Oct 2023" or of "Enrollment SY 2023-24", without its digits.
_COUNT_DATE = re.compile(
    r"( (as of|sy|fy|school year|spring|sept?(ember)?|oct(ober)?))+$| as of .*"
)
# In a table with a school's ID or name, NCES and the states use these for the total enrollment.
_MEMBERSHIP_HEADER = re.compile(r"member|(total|student)?membership|adm")
_SCHOOL_HEADER = re.compile(r"ncessch|sch(ool)?(name?|id|code|number)")
_GRADE_OR_YEAR = re.compile(r"\b(pk|kg|k|(g|gr|grade)?\d\d?(st|nd|rd|th)?|\d{4})\b")
_POSSIBLE_COUNT_NAME = re.compile(
    r"enrol|student|pupil|member|occupant|pop|^fte|fte$|people|person|seat|employee|worker|attendance"
)


def find_count_columns(table: SampledTable) -> dict[str, list[str]]:
    """Return the candidate columns for each of `COUNT_ROLES`.

    Enrollment by grade has the role `grade`, and is used only if there is no total enrollment.
    """
    columns_by_role: dict[str, list[str]] = {role: [] for role in COUNT_ROLES}
    lists_schools = any(_SCHOOL_HEADER.fullmatch(to_name_key(name)) for name in table.names)
    for name in table.list_unassigned():
        role = _infer_count_role(name)
        if lists_schools and _MEMBERSHIP_HEADER.fullmatch(to_name_key(name)):
            role = "pupils"
        if role and _can_hold_counts(table, name):
            columns_by_role[role].append(name)
    if columns_by_role["pupils"]:
        columns_by_role["grade"] = []
    return columns_by_role


def detect_possible_counts(table: SampledTable) -> None:
    """Assign `possible_occupants` to columns that may count enough people for Risk Category III."""

    def exceeds_threshold(text: str) -> bool:
        return (value_parsing.parse_number(text, "occupants") or 0) > SCHOOL.category_iii_load

    if table.has_user_column("occupants") or table.has_any_role("pupils"):
        return
    candidates = [
        name
        for name in table.list_unassigned()
        if _POSSIBLE_COUNT_NAME.search(to_name_key(name))
        and table.has_any_match(name, exceeds_threshold)
    ]
    table.report_unused_columns(column_notices.POSSIBLE_OCCUPANT_COUNT, candidates)
    table.assign_all("possible_occupants", candidates)


def _infer_count_role(name: str) -> str | None:
    words = normalize_without_digits(re.sub(r"\(.*?\)|\[.*?\]", "", name[:200]))
    subject = " ".join(_QUALIFIER.sub("", _COUNT_DATE.sub("", words)).split())
    # "Occupancy" is often a code or a percentage, but "Max Occupancy" is a count.
    if subject in ("occupancy", "occ") and re.search(rf"\b({_LIMIT_WORDS})\b", words):
        return "occupants"
    for role, pattern in _COUNT_PATTERNS.items():
        if re.fullmatch(pattern, subject):
            return "grade" if role == "pupils" and _is_single_grade(name) else role
    return None


def _is_single_grade(name: str) -> bool:
    if _COUNT_DATE.search(normalize_without_digits(name)):
        return False
    tokens = [match[0] for match in _GRADE_OR_YEAR.finditer(normalize_name(name))]
    return len(tokens) == 1 and not re.fullmatch(r"\d{4}", tokens[0])


def _can_hold_counts(table: SampledTable, name: str) -> bool:
    """Return False if the sampled values are all text, such as tenants' names under Occupants."""
    texts = table.get_values(name)
    return not texts or any(re.match(r"\W*\d", text) for text in texts)
