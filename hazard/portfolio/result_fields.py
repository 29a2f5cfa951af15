"""The result columns of a screening run, and their order."""

import difflib
from collections.abc import Iterable
from typing import Any

from hazard.asce7.speed_maps import MAPPED_AE_FT2
from hazard.assessment.results.lookup_result import FLAT_FIELDS
from hazard.errors import InputError
from hazard.speed_maps.source import SPEED_SOURCES
from hazard.text import quote_value

AREA_FIELDS = [f"vt_{ae_ft2}_ft2_mph" for ae_ft2 in MAPPED_AE_FT2]
_AREA_FIELD_TYPES = dict.fromkeys(AREA_FIELDS, float) | {"vt_by_area_source": SPEED_SOURCES}
_PRESSURE_FIELD_TYPES = dict.fromkeys(
    (
        "qh_psf",
        "qht_psf",
        "roof_wind_psf",
        "roof_tornado_psf",
        "wall_wind_psf",
        "wall_tornado_psf",
        "tornado_over_wind",
    ),
    float,
)
# The result fields in the worklist, under the names that they have in the first sheet.
WORKLIST_FIELDS = (
    "site_county",
    "outlook",
    "chance_required",
    "priority",
    "settled_by",
    "located_by",
)
# Their names once the worklist is screened again.
PREVIOUS_WORKLIST_NAMES = {name: f"previous_{name}" for name in WORKLIST_FIELDS}


def _build_field_types() -> dict[str, Any]:
    """Insert the optional fields where they were released. The order of columns is public."""
    field_types: dict[str, Any] = {}
    for name, field_type in FLAT_FIELDS.items():
        field_types[name] = field_type
        if name == "problem":
            field_types |= _AREA_FIELD_TYPES
        elif name == "notice_level":
            field_types |= _PRESSURE_FIELD_TYPES
    return field_types


# The type of every result column: float, int, bool, or a tuple of labels.
RESULT_FIELD_TYPES = _build_field_types()


def select_result_fields(
    requested: str | Iterable[str] | None, all_areas: bool, pressures: bool
) -> dict[str, Any]:
    """Determine the result columns of a run.

    Args:
        requested: Field names, as a list or separated by commas. None selects the default fields.
        all_areas: Whether to add VT for every mapped area, unless `requested` has some of them.
        pressures: Whether to add the pressure fields, unless `requested` has some of them.

    Returns:
        The type of each field, in output order.

    Raises:
        InputError: `requested` is empty or has an unknown name.
    """
    optional_groups = ((all_areas, _AREA_FIELD_TYPES), (pressures, _PRESSURE_FIELD_TYPES))
    if requested is None:
        omitted = {
            name for is_enabled, group in optional_groups if not is_enabled for name in group
        }
        return {
            name: field_type
            for name, field_type in RESULT_FIELD_TYPES.items()
            if name not in omitted
        }
    if isinstance(requested, str):
        requested = requested.split(",")
    names = list(filter(None, (str(name).strip().lower() for name in requested)))
    if not names:
        raise InputError(
            "fields is empty. List at least one field, such as vt_mph,tornado_design.", "fields"
        )
    for name in names:
        if name not in RESULT_FIELD_TYPES:
            [closest] = difflib.get_close_matches(name[:60], RESULT_FIELD_TYPES, 1, cutoff=0)
            raise InputError(
                f"{quote_value(name)} is not a result field. Did you mean {closest}?", "fields"
            )
    for is_enabled, group in optional_groups:
        if is_enabled and not group.keys() & names:
            names += group
    return {name: RESULT_FIELD_TYPES[name] for name in names}


def has_area_fields(names: Iterable[str]) -> bool:
    """Return whether `names` has a field that the `all_areas` option adds."""
    return bool(_AREA_FIELD_TYPES.keys() & names)


def has_pressure_fields(names: Iterable[str]) -> bool:
    """Return whether `names` has a field that the `pressures` option adds."""
    return bool(_PRESSURE_FIELD_TYPES.keys() & names)
