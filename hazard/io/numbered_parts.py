"""Detect a missing file among the numbered parts of a dataset."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

lazy import pyarrow.parquet as pq

from hazard.errors import InputError
from hazard.io.formats import PARQUET_SUFFIXES
from hazard.io.layers.base import translate_read_errors
from hazard.text import quote_value

_MAX_LISTED_PARTS = 5
# Spark and Dask number parts across all key=value directories. Other writers restart in each.
_SHARED_SEQUENCE = re.compile(r"(?P<prefix>part-(?=\d{5}-[0-9a-f]{8}-)|part\.)(?P<number>\d+)\b")
_DECLARED_TOTAL = re.compile(r"(?P<prefix>.*?)(?P<number>\d+)[-_]of[-_](?P<total>\d+)")
_PART_KEYWORD = re.compile(
    r"(?P<prefix>(.*[\W_])?(part|chunk|shard|page)[\W_]?)(?P<number>\d+)", re.IGNORECASE
)
_TRAILING_NUMBER = re.compile(r"(?P<prefix>.*?)(?P<number>\d+)(_0+)?(\.[a-z]\w*)+$", re.IGNORECASE)
_CODE_PREFIX = re.compile(r"state|county|fips|zip|region|district|zone|month|year", re.IGNORECASE)
_MAX_PART_NUMBER = 1_899  # a larger one is likely to be a year, a date or an ID


class _PartSeries(NamedTuple):
    directory: Path
    prefix: str
    max_first_number: int  # 1 if the series may count from either 0 or 1
    total: int = 0  # if the names declare it
    is_certain: bool = True  # otherwise the numbers may be codes


def check_numbered_parts(files: Sequence[Path]) -> None:
    """Reject a dataset from which a numbered part is missing.

    A part that exists beside the others but was not selected does not count as missing.

    Args:
        files: The input files.

    Raises:
        InputError: A number is absent from a sequence, or `_metadata` lists an absent file.
    """
    for root in dict.fromkeys(map(_get_dataset_root, files)):
        _check_metadata_file(root)
    selected = _group_by_series(files)
    directories = dict.fromkeys(file.parent for file in files)
    existing = _group_by_series(file for directory in directories for file in directory.iterdir())
    for series, numbers in selected.items():
        if series.directory not in directories:  # the sequence spans key=value directories
            existing |= {series: _group_by_series(series.directory.rglob("part*"))[series]}
        _check_series(series, existing[series] | numbers)


def _check_series(series: _PartSeries, numbers: set[int]) -> None:
    first_number = min(series.max_first_number, *numbers)
    last_number = max(*numbers, first_number + series.total - 1)
    missing_count = last_number - first_number + 1 - len(numbers)
    if not series.is_certain and (missing_count > len(numbers) or len(numbers) < 2):
        return
    if missing_count:
        missing = (
            number for number in range(first_number, last_number + 1) if number not in numbers
        )
        names = [f"{series.prefix}{number}" for number in islice(missing, _MAX_LISTED_PARTS)]
        raise _create_missing_parts_error(series.directory, names, missing_count)


def _check_metadata_file(root: Path) -> None:
    """Check the parts against the `_metadata` file that Dask and Arrow can write."""
    path = root / "_metadata"
    if not path.is_file():
        return
    with translate_read_errors(path):
        metadata = pq.read_metadata(path)
    row_groups = map(metadata.row_group, range(metadata.num_row_groups))
    names = dict.fromkeys(row_group.column(0).file_path for row_group in row_groups)
    missing = [name for name in names if name and not (root / name).exists()]
    if missing:
        raise _create_missing_parts_error(root, missing[:_MAX_LISTED_PARTS], len(missing))


def _create_missing_parts_error(
    directory: Path, names: list[str], missing_count: int
) -> InputError:
    listed = ", ".join(names)
    if missing_count > len(names):
        listed += ", ..."
    return InputError(
        f"The numbered parts in the directory {quote_value(directory.resolve().name)} are incomplete, with {missing_count:,} "
        f"missing: {listed}. Copy or export them again. If the gap is deliberate, list inputs in "
        "verified.",
        "verified",
    )


def _get_dataset_root(file: Path) -> Path:
    return next(directory for directory in file.parents if "=" not in directory.name)


def _group_by_series(files: Iterable[Path]) -> defaultdict[_PartSeries, set[int]]:
    numbers: defaultdict[_PartSeries, set[int]] = defaultdict(set)
    for file in files:
        if parsed := _parse_part_name(file):
            series, number = parsed
            numbers[series].add(number)
    return numbers


def _parse_part_name(file: Path) -> tuple[_PartSeries, int] | None:
    if match := _DECLARED_TOTAL.match(file.name):
        series = _PartSeries(file.parent, match["prefix"], 1, int(match["total"]))
    elif match := _SHARED_SEQUENCE.match(file.name):
        series = _PartSeries(_get_dataset_root(file), match["prefix"], 0)
    elif match := _PART_KEYWORD.match(file.name):
        series = _PartSeries(file.parent, match["prefix"], 1)
    elif match := _TRAILING_NUMBER.match(file.name):
        if file.suffix.lower() not in PARQUET_SUFFIXES or _CODE_PREFIX.search(match["prefix"]):
            return None
        series = _PartSeries(file.parent, match["prefix"], 1, is_certain=False)
    else:
        return None
    if int(match["number"]) > _MAX_PART_NUMBER and not match["prefix"].startswith("part"):
        return None
    return series, int(match["number"])
