"""Build the worklist: the `confirm` rows, as a portfolio to complete and screen again."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.asce7.speed_maps import RISK_CATEGORIES
from hazard.asce7.verdict import EXPOSURES
from hazard.assessment.codes import Verdict
from hazard.assessment.messages import DECIDING_INPUT_NAMES, SETTLED_BY
from hazard.assessment.probability.typical_buildings import select_virtual_schools
from hazard.conflicts import select_rows_with_input
from hazard.portfolio.batch_screener import ScreenedBatch
from hazard.portfolio.result_fields import WORKLIST_FIELDS
from hazard.portfolio.screened_rows import (
    EXACT_INPUTS,
    NAME,
    ROW_NUMBER,
    ScreenedRows,
    get_result_key,
)
from hazard.site.occupancy import occupancy_types

# Indexed by the low category times the number of categories, plus the high category.
_RISK_RANGE_LABELS = [
    high if low == high else f"{low} to {high}"
    for low in RISK_CATEGORIES
    for high in RISK_CATEGORIES
]
_VAGUE_OCCUPANCIES = (
    occupancy_types.UNKNOWN,
    occupancy_types.BROAD_CLASS,
    occupancy_types.UNCONFIRMED,
    occupancy_types.CONTRADICTED,
)


def build_worklist_entries(rows: ScreenedRows, input_label: str) -> pa.StructArray:
    """Return each row's worklist entry, which is null unless its verdict is `confirm`.

    Args:
        rows: The rows.
        input_label: The name of their input, or "" if the run has only one.
    """
    results = rows.results
    entries = {"row": rows.columns[ROW_NUMBER], "name": rows.columns[NAME]}
    for field in WORKLIST_FIELDS:
        cells = rows.columns[get_result_key(field)]
        entries[field] = cells.dictionary_decode() if pa.types.is_dictionary(cells.type) else cells
    exact_inputs = rows.columns[EXACT_INPUTS]
    entries |= zip(exact_inputs.type.names, exact_inputs.flatten(), strict=True)
    next_steps = [DECIDING_INPUT_NAMES[input_name] for input_name in SETTLED_BY]
    entries["next_step"] = _select_labels(results.settled_by, next_steps)
    if input_label:
        entries["input_file"] = pa.repeat(input_label, len(rows))
    is_resolved = pa.array(results.tornado_design != Verdict.CONFIRM)
    return pa.StructArray.from_arrays(list(entries.values()), list(entries), mask=is_resolved)


def build_exact_inputs(screened: ScreenedBatch) -> pa.StructArray:
    """Return the inputs with which a row can be screened again.

    Only exact inputs are included, because the next run reads each cell as a supplied value.
    """
    results = screened.results
    sites = screened.sites
    has_one_location = np.isnan(sites.alternate_lat) & ~sites.location_is_uncertain
    risk_range = results.risk_category_low * len(RISK_CATEGORIES) + results.risk_category
    class_needs_shelter = np.array(
        [occupancy.shelter for occupancy in occupancy_types.OCCUPANCY_TYPES]
    )[sites.occupancy]
    is_uncertain = sites.occupancy_is_uncertain | (
        sites.has_shelter_occupancy & ~class_needs_shelter
    )
    occupancy_texts = pc.if_else(
        is_uncertain,
        _select_labels(sites.occupancy, _list_occupancy_texts(is_uncertain=True)),
        _select_labels(sites.occupancy, _list_occupancy_texts(is_uncertain=False)),
    )
    # The official_* cells count as verified, so a speed that was not checked is omitted.
    conflicts = results.conflicts
    has_exact_area = ~np.isnan(sites.ae_ft2) & np.isnan(sites.ae_high_ft2)
    vt_is_checked = has_exact_area & ~select_rows_with_input(
        conflicts, "vt_mph", "ae_ft2", "risk_category"
    )
    vt_is_checked |= select_rows_with_input(sites.verified, "vt_mph")
    v_is_checked = ~select_rows_with_input(conflicts, "v_mph", "risk_category")
    essential = np.select([sites.is_essential, sites.is_marked_nonessential], [1, 0], MISSING)
    exposure = np.where(select_rows_with_input(conflicts, "exposure"), MISSING, sites.user_exposure)
    inputs = pa.record_batch(
        {
            "latitude": _select_numbers(results.site_lat, has_one_location),
            "longitude": _select_numbers(results.site_lon, has_one_location),
            "risk_category": _select_labels(risk_range, _RISK_RANGE_LABELS),
            "essential": _select_labels(essential, ["no", "yes"]),
            "official_vt_mph": _select_numbers(
                sites.user_vt_mph, vt_is_checked | np.isnan(sites.lat)
            ),
            "official_v_mph": _select_numbers(sites.user_v_mph, v_is_checked),
            "ae_ft2": _select_numbers(sites.ae_ft2, has_exact_area),
            "exposure": _select_labels(exposure, EXPOSURES),
            "use": occupancy_texts,
            "beds": _select_numbers(sites.bed_count, sites.bed_count > 0),
            "pupils": _select_numbers(sites.enrollment, sites.enrollment > 0),
            "occupants": _select_numbers(sites.occupant_count, sites.occupant_count > 0),
            "closed": _select_labels(np.where(sites.is_closed, 0, MISSING), ["yes"]),
            "virtual": _select_labels(np.where(select_virtual_schools(sites), 0, MISSING), ["yes"]),
        }
    )
    return inputs.to_struct_array()


def _select_numbers(values: FloatArray, is_exact: BoolArray) -> pa.Array:
    return pa.array(np.where(is_exact, values, np.nan), from_pandas=True)


def _select_labels(codes: NDArray, labels: Sequence[str | None]) -> pa.Array:
    return pa.array(labels, pa.string()).take(pa.array(codes, mask=codes < 0))


def _list_occupancy_texts(is_uncertain: bool) -> list[str | None]:
    """Return, for each occupancy class, a text that the next run parses as that class."""
    texts: list[str | None] = []
    for occupancy in occupancy_types.OCCUPANCY_TYPES:
        if occupancy is occupancy_types.UNKNOWN:
            texts.append(None)
        elif is_uncertain or occupancy in _VAGUE_OCCUPANCIES:
            texts.append(f"probably {occupancy.name}")
        elif occupancy is occupancy_types.FARM:
            texts.append("farm")
        else:
            texts.append(occupancy.name)
    return texts
