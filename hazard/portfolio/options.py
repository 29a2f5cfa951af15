"""The validated options of a screening run."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hazard.conflicts import parse_verified
from hazard.errors import ErrorCollector, InputError
from hazard.io import value_parsing
from hazard.io.archives import MAX_UNZIPPED_BYTES
from hazard.io.geometry.crs import parse_crs
from hazard.options import SCREEN
from hazard.portfolio.result_fields import (
    RESULT_FIELD_TYPES,
    has_area_fields,
    has_pressure_fields,
    select_result_fields,
)
from hazard.site.occupancy.use_map import UseMapEntry, normalize_occupancy_key, read_use_map
from hazard.speed_maps.catalog import validate_mri
from hazard.speed_maps.factory import SourceLike
from hazard.text import quote_value

PathLike = str | os.PathLike[str]
WhereOption = str | Iterable[str] | Mapping[str, Any]
SortOption = str | Iterable[str]


@dataclass(kw_only=True)
class ScreeningOptions:
    """The arguments of `screen`, `screen_file` and `explain_file`, parsed and validated.

    Those functions document the attributes that have the names of their parameters.

    Attributes:
        search: For a stored result, words to find in the names.
        bbox: For a stored result, the west, south, east and north bounds of the rows to keep.
        explaining: Whether column detection collects its errors instead of raising them.
        by_use: Whether a row without a risk category gets that of its occupancy.
        result_fields: The type of each result column to add, by field name, in output order.
        input_paths: The option values that may be input paths, which no output may overwrite.

    Raises:
        InputError: An option is invalid.
    """

    # Defaults for rows that have no value.
    risk_category: Any = None
    ae_ft2: Any = None
    exposure: Any = None
    essential: bool = False
    use: Any = None
    address: str | None = None
    height_ft: Any = None
    shelter_speed_mph: Any = None
    verified: Any = None

    interpolate: bool = False
    all_areas: bool = False
    mri_yr: int | None = None
    source: SourceLike = None
    geocoder: str | None = None
    confirm_with: SourceLike = None

    columns: Mapping[str, Any] = field(default_factory=dict)
    crs: Any = None
    layer: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    max_unzipped_bytes: int = MAX_UNZIPPED_BYTES
    max_rows: int | None = None
    output_crs: Any = None
    no_escape_formulas: bool = False
    overwrite: bool = False
    report: PathLike | None = None
    brief: PathLike | None = None
    where: WhereOption | None = None
    group_by: str | None = None
    sort: SortOption | None = None
    top: Any = None
    search: str | None = None
    bbox: Any = None
    scheduler: str | None = None

    use_map: Any = None
    footprints: Any = None
    land_cover: Any = None
    pressures: bool = False
    fields: Any = None
    explaining: bool = False
    by_use: bool = False
    result_fields: dict[str, Any] = field(init=False)
    input_paths: list[Any] = field(init=False)

    def __post_init__(self) -> None:
        self.input_paths = [
            self.use_map,
            self.footprints,
            self.land_cover,
            self.source,
            self.confirm_with,
        ]
        if re.fullmatch(r"\s*by[-_ ]?use\s*", str(self.risk_category), re.IGNORECASE):
            self.risk_category = None
            self.by_use = True
        self.by_use |= self.use is not None or self.use_map is not None
        collector = ErrorCollector()
        for name, parse_value in _PARSERS.items():
            with collector.capture_error():
                setattr(self, name, parse_value(getattr(self, name)))
        for name in (option.name for option in SCREEN if option.value_type == "switch"):
            with collector.capture_error():
                setattr(self, name, bool(value_parsing.parse_yes_no(getattr(self, name), name)))
        with collector.capture_error():
            validate_mri(self.mri_yr)
        with collector.capture_error():
            self.result_fields = select_result_fields(self.fields, self.all_areas, self.pressures)
        collector.raise_errors()
        if self.fields is not None:
            self.fields = tuple(self.result_fields)
        self.all_areas = has_area_fields(self.result_fields)
        self.pressures = has_pressure_fields(self.result_fields)

    @property
    def groups_by_county(self) -> bool:
        """Whether `group_by` names a result column of counties."""
        name = re.sub(r"[\W_]", "", str(self.group_by).lower())
        return bool(re.fullmatch("(hz)*(sitecounty|countyfips)", name))

    def add_notice_fields(self) -> None:
        """Add `warnings` and `notice_level` to the result columns, even if `fields` omits them."""
        self.result_fields |= {
            name: RESULT_FIELD_TYPES[name] for name in ("warnings", "notice_level")
        }

    def get_mapped_occupancy(self, text: str) -> UseMapEntry | None:
        """Return the entry of `use_map` for an occupancy's text, or None."""
        return self.use_map.get(normalize_occupancy_key(text)) if self.use_map else None


def _parse_crs(value: Any) -> Any:
    return None if value is None else parse_crs(value)


def _parse_use_map(value: Any) -> Any:
    return None if value is None else read_use_map(value)


def _parse_sort(value: Any) -> list[str] | None:
    if value is None:
        return None
    is_single = isinstance(value, str) or not isinstance(value, Iterable)
    return list(map(str, [value] if is_single else value)) or None


def _parse_top(value: Any) -> int | None:
    if value is None:
        return None
    if not re.fullmatch(r"0*[1-9][0-9]{0,14}", str(value).strip()):
        raise InputError(f"top must be a positive integer, not {quote_value(value)}.", "top")
    return int(value)


def _validate_brief(path: PathLike | None) -> PathLike | None:
    if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"The brief {quote_value(Path(path).name)} must have the suffix .html. "
            "For a PDF, print it from a browser.",
            "brief",
        )
    return path


def _validate_decimal(separator: str | None) -> str | None:
    if separator not in (None, ".", ","):
        raise InputError(
            f"{quote_value(separator)} is not a decimal separator. Use '.' or ','.", "decimal"
        )
    return separator


_PARSERS: dict[str, Callable[[Any], Any]] = {
    "use_map": _parse_use_map,
    "height_ft": lambda value: value_parsing.parse_length_ft(value, "height_ft"),
    "risk_category": value_parsing.parse_risk_category,
    "verified": parse_verified,
    "ae_ft2": value_parsing.parse_area_ft2,
    "exposure": value_parsing.parse_exposure,
    "crs": _parse_crs,
    "output_crs": _parse_crs,
    "sort": _parse_sort,
    "top": _parse_top,
    "brief": _validate_brief,
    "decimal": _validate_decimal,
}
