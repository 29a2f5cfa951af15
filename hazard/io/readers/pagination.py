"""Detect a JSON response that is one page of a larger result."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hazard.notices import files as files_notices
from hazard.notices.notice import Notice

# Keys are compared in lowercase, without punctuation.
_TOTAL_KEY = re.compile(
    r"(odata|hydra)?(total(count|features|results|records|rows|items|elements|entries|size|hits)?"
    r"|count)|(number|num)?(matched|found)|(record|result|row|feature)s?(count|total)|nhits"
    r"|resultsetsize"
)
_PAGE_COUNT_KEY = re.compile(r"(total|num|nb)?pages|pagecount|lastpage")
_LINK_KEY = re.compile(
    r"(odata|hydra)?(next|prev|previous)(page|records)?(link|url|uri|token|cursor)?"
    r"|offset|startindex"
)
_FLAG_KEY = re.compile(
    r"exceededtransferlimit|has(more|next|previous)(page|results)?|(is)?truncated|incompleteresults"
)
_METADATA_KEY = re.compile(
    r"meta(data)?|pagination|paging|page(info)?|links|properties|context|info|(hydra)?view|total"
)
_MAX_METADATA_DEPTH = 3
_DEFAULT_PAGE_SIZES = (1_000, 2_000)  # Socrata's limit, and ArcGIS's defaults


def check_pagination(containers: Sequence[Mapping[str, Any]], record_count: int) -> list[Notice]:
    """Return a notice if the records are only part of the result that the server found.

    Args:
        containers: The JSON objects that enclose the list of records.
        record_count: The number of records in the file.

    Returns:
        One notice, or none if nothing suggests that records are missing.
    """
    members = [member for container in containers for member in _find_members(container)]
    totals = [_parse_count(value) for key, value in members if _TOTAL_KEY.fullmatch(key)]
    if max(totals, default=0) > record_count:
        detail = f"it contains {record_count:,} of {max(totals):,} records"
    elif any(_is_limit_flag(key, value) for key, value in members):
        detail = "the server reports that there are more records"
    elif any(
        _TOTAL_KEY.fullmatch(key) and _parse_count(value) == record_count
        for key, value in members
        if key != "count"  # which may be the size of the page
    ):
        return []  # CKAN links to a next page even from the last one
    elif any(_is_page_reference(key, value) for key, value in members):
        detail = "it refers to another page"
    elif record_count in _DEFAULT_PAGE_SIZES and not totals:
        return [files_notices.ROW_COUNT_AT_LIMIT.fill_placeholders(count=record_count)]
    else:
        return []
    return [files_notices.QUERY_CUT_SHORT.fill_placeholders(detail=detail)]


def _find_members(container: Mapping[str, Any], depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Yield the normalized keys and the values of an object and of its metadata objects."""
    for original_key, value in container.items():
        key = re.sub("[^a-z]", "", original_key.lower())
        yield key, value
        if key in ("links", "link") and isinstance(value, list):
            for link in value:
                if isinstance(link, dict) and link.get("rel") in ("next", "prev", "previous"):
                    yield link["rel"], link
        elif isinstance(value, dict) and _METADATA_KEY.fullmatch(key):
            if key == "total":  # Elasticsearch
                yield key, value.get("value")
            elif depth < _MAX_METADATA_DEPTH:
                yield from _find_members(value, depth + 1)


def _parse_count(value: Any) -> int:
    """Return 0 for anything but a whole number, such as WFS's "unknown"."""
    if isinstance(value, int | str) and re.fullmatch(r"\d{1,18}", str(value)):
        return int(value)
    return 0


def _is_limit_flag(key: str, value: Any) -> bool:
    if key == "remark":  # Overpass ran out of time or memory
        return "runtime error" in str(value)
    return bool(_FLAG_KEY.fullmatch(key)) and value in (True, "true")


def _is_page_reference(key: str, value: Any) -> bool:
    if _PAGE_COUNT_KEY.fullmatch(key):
        return _parse_count(value) > 1
    if key == "startindex":  # some services count from 1
        return _parse_count(value) > 1
    return bool(_LINK_KEY.fullmatch(key) and value) and value != "0"
