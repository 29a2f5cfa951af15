"""The inputs of many sites, as one array for each field."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from hazard.array_types import MISSING, BoolArray, CodeArray, FloatArray, IndexArray
from hazard.asce7.verdict import RiskCategory
from hazard.conflicts import Conflict, InputMasks, encode_inputs
from hazard.notices.row_notices import RowNotices
from hazard.site.geocoding.states import STATE_NAMES

STATES = tuple(STATE_NAMES)
STATE_INDICES = {None: MISSING} | {state: index for index, state in enumerate(STATES)}


@dataclass
class Sites:
    """The inputs of an assessment. A missing number is NaN, and a missing code is `MISSING`.

    A parser fills in the arrays of `Sites.create_empty`. Each enrichment step then returns new
    `Sites`, which share the arrays that the step does not change.
    """

    lat: FloatArray
    lon: FloatArray
    alternate_lat: FloatArray  # a second location, where the inputs disagree
    alternate_lon: FloatArray
    ae_ft2: FloatArray  # the lower bound, if Ae is a range
    ae_high_ft2: FloatArray  # the upper bound, which may be infinite; NaN if Ae is exact
    user_ae_ft2: FloatArray  # the supplied Ae, where conflicting evidence replaced it
    user_vt_mph: FloatArray
    user_v_mph: FloatArray
    shelter_speed_mph: FloatArray  # the supplied zone of ICC 500 Figure 304.2(1)
    floor_area_ft2: FloatArray  # the total of all stories
    story_count: FloatArray
    height_ft: FloatArray
    bed_count: FloatArray
    enrollment: FloatArray
    occupant_count: FloatArray

    location_method: CodeArray  # LocationMethod
    state: CodeArray  # index into STATES, where the address determines it
    occupancy: CodeArray  # index into the occupancy classes
    risk_category: CodeArray  # RiskCategory; the upper bound, if it is a range
    risk_category_low: CodeArray  # the lower bound; MISSING if the category is exact
    risk_basis: CodeArray  # index into RISK_BASES; MISSING if the category is supplied
    ae_basis: CodeArray  # AeBasis; MISSING counts as supplied
    user_exposure: CodeArray  # ExposureCategory
    land_cover_exposure: CodeArray  # ExposureRange

    is_essential: BoolArray
    is_marked_nonessential: BoolArray
    has_shelter_occupancy: BoolArray  # one that IBC Section 423 names
    occupancy_is_uncertain: BoolArray  # part of the occupancy text was not recognized
    is_other_structure: BoolArray  # not a building, so its Ae has no lower bound
    is_closed: BoolArray
    is_virtual: BoolArray  # named or marked as a virtual school, whatever its occupancy
    interpolate: BoolArray  # interpolate VT between the mapped sizes
    location_is_uncertain: BoolArray  # and there is no alternate location to test
    location_is_placeholder: BoolArray  # a geocoder's default point, which proves no verdict
    is_rejected: BoolArray  # the input has an error, which the caller reports

    verified: InputMasks
    conflicts: InputMasks  # the inputs that conflict with evidence and are not verified
    notices: RowNotices

    @classmethod
    def create_empty(cls, site_count: int) -> Sites:
        """Return `site_count` sites whose values are all missing."""
        columns: dict[str, Any] = {
            name: missing_value.repeat(site_count)
            for name, missing_value in _MISSING_BY_COLUMN.items()
        }
        return cls(**columns, notices=RowNotices.create_empty(site_count))

    @property
    def may_be_essential(self) -> BoolArray:
        """Essential, or possibly in Risk Category IV and not marked as nonessential."""
        may_be_category_iv = self.risk_category == RiskCategory.IV
        return self.is_essential | (may_be_category_iv & ~self.is_marked_nonessential)

    def copy_with(self, **columns: np.ndarray) -> Sites:
        """Return sites with `columns` replaced, and their own `conflicts` and `notices`.

        The other arrays are shared, so the caller must not write to them.
        """
        fields = vars(self).copy()
        fields.update(conflicts=self.conflicts.copy(), notices=self.notices[:])
        fields.update(columns)
        return Sites(**fields)

    def resolve_conflict(
        self, conflict: Conflict, rows: BoolArray, **values: np.ndarray
    ) -> BoolArray:
        """Record a conflict in `conflicts` and `notices`.

        Args:
            conflict: The type of conflict.
            rows: A mask of the sites that have it.
            **values: Each site's values for the placeholders in the notice's text.

        Returns:
            A mask of the sites whose input is not verified, so that the evidence applies.
        """
        unverified = conflict.resolve_rows(rows, self.verified, self.notices, **values)
        self.conflicts[unverified] |= encode_inputs([conflict.input_name])
        return unverified

    def __len__(self) -> int:
        return len(self.lat)

    def __getitem__(self, rows: slice | IndexArray) -> Sites:
        return Sites(**{name: column[rows] for name, column in vars(self).items()})


_MISSING_BY_TYPE: dict[Any, np.ndarray] = {
    FloatArray: np.array([np.nan]),
    CodeArray: np.array([MISSING], np.int8),
    BoolArray: np.array([False]),
    InputMasks: np.array([0], np.uint16),
}
_MISSING_BY_COLUMN = {
    column.name: _MISSING_BY_TYPE[column.type]
    for column in fields(Sites)
    if column.name != "notices"
}
