"""The results of many sites, as one array for each field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import BoolArray, CodeArray, FloatArray, IndexArray
from hazard.conflicts import InputMasks
from hazard.notices.row_notices import RowNotices

_NOT_COMPUTED = np.empty(0)


def _get_placeholder() -> NDArray[Any]:
    return _NOT_COMPUTED


@dataclass(kw_only=True)
class ResultArrays:
    """The result columns of `Sites`. A column has the name of the `LookupResult` field it fills.

    A missing number is NaN and a missing code is `MISSING`. A yes/no column holds 0, 1 or `MISSING`.
    An optional column is computed only on request, and is otherwise empty: see `has_column`.
    """

    tornado_design: CodeArray  # Verdict
    reason: CodeArray  # Outcome
    problem: NDArray[np.signedinteger]  # SiteProblem; a portfolio appends its own codes
    notices: RowNotices  # the source of `warnings` and `notice_level`
    conflicts: InputMasks  # the inputs that conflict with evidence and are not verified

    site_lat: FloatArray
    site_lon: FloatArray
    located_by: CodeArray  # LocationMethod
    risk_category: CodeArray  # RiskCategory
    risk_category_low: CodeArray  # RiskCategory
    risk_basis: CodeArray  # index into RISK_BASES
    occupancy_class: CodeArray  # index into OCCUPANCY_TYPES; MISSING if it is unknown
    exposure: CodeArray  # ExposureCategory; MISSING for a range
    exposure_range: CodeArray  # ExposureRange
    exposure_basis: CodeArray  # ExposureBasis
    ae_ft2: FloatArray
    ae_mapped_ft2: CodeArray  # index into MAPPED_AE_FT2
    ae_basis: CodeArray  # AeBasis

    special_wind_region: CodeArray
    hurricane_prone: CodeArray
    v_mph: FloatArray
    v_low_mph: FloatArray
    v_high_mph: FloatArray
    v_source: CodeArray  # index into SPEED_SOURCES

    tornado_prone: CodeArray
    vt_mph: FloatArray
    vt_low_mph: FloatArray
    vt_high_mph: FloatArray
    vt_source: CodeArray  # index into SPEED_SOURCES
    # shape (sites, mapped sizes)
    vt_by_area_mph: FloatArray = field(default_factory=_get_placeholder)
    vt_by_area_source: CodeArray = field(default_factory=_get_placeholder)
    ae_trigger_ft2: CodeArray = field(default_factory=_get_placeholder)  # index into MAPPED_AE_FT2

    outlook: CodeArray = field(default_factory=_get_placeholder)  # Outlook
    chance_required: FloatArray = field(default_factory=_get_placeholder)
    settled_by: CodeArray = field(default_factory=_get_placeholder)  # DecidingInput

    # The priority, and the values behind it. They are 0 where design is not required.
    priority: FloatArray = field(default_factory=_get_placeholder)
    # index into the occupancy classes
    typical_occupancy: NDArray[np.integer] = field(default_factory=_get_placeholder)
    typical_ae_ft2: FloatArray = field(default_factory=_get_placeholder)
    ae_is_typical: BoolArray = field(default_factory=_get_placeholder)
    typical_vt_mph: FloatArray = field(default_factory=_get_placeholder)
    typical_vt_source: CodeArray = field(default_factory=_get_placeholder)
    typical_threshold_mph: FloatArray = field(default_factory=_get_placeholder)
    occupant_count: FloatArray = field(default_factory=_get_placeholder)
    occupants_are_counted: BoolArray = field(default_factory=_get_placeholder)
    bed_count: FloatArray = field(default_factory=_get_placeholder)
    p_essential: FloatArray = field(default_factory=_get_placeholder)
    is_virtual: BoolArray = field(default_factory=_get_placeholder)
    is_closed: BoolArray = field(default_factory=_get_placeholder)

    site_state: CodeArray = field(default_factory=_get_placeholder)  # index into STATES
    site_county: NDArray[np.int16] = field(default_factory=_get_placeholder)  # index into COUNTIES
    county_fips: NDArray[np.int16] = field(default_factory=_get_placeholder)  # index into COUNTIES
    # index into the adoption table
    jurisdiction: NDArray[np.int16] = field(default_factory=_get_placeholder)
    code_status: CodeArray = field(default_factory=_get_placeholder)  # AdoptionStatus
    shelter: CodeArray = field(default_factory=_get_placeholder)  # Verdict
    shelter_occupancy: CodeArray = field(default_factory=_get_placeholder)  # ShelterOccupancy
    # Verdict: is the site in the 250 mph zone?
    shelter_zone: CodeArray = field(default_factory=_get_placeholder)

    # The pressures on a simple box, which only a portfolio computes.
    qh_psf: FloatArray = field(default_factory=_get_placeholder)
    qht_psf: FloatArray = field(default_factory=_get_placeholder)
    roof_wind_psf: FloatArray = field(default_factory=_get_placeholder)
    roof_tornado_psf: FloatArray = field(default_factory=_get_placeholder)
    wall_wind_psf: FloatArray = field(default_factory=_get_placeholder)
    wall_tornado_psf: FloatArray = field(default_factory=_get_placeholder)
    tornado_over_wind: FloatArray = field(default_factory=_get_placeholder)

    @classmethod
    def concatenate(cls, chunks: Sequence[ResultArrays]) -> ResultArrays:
        """Join the rows of `chunks`, which all have the same columns."""
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(chunk, name) for chunk in chunks])
            for name in chunks[0].get_columns()
        }
        notices = RowNotices.concatenate([chunk.notices for chunk in chunks])
        return cls(**columns, notices=notices)

    def has_column(self, name: str) -> bool:
        """Return whether the optional column `name` was computed."""
        return getattr(self, name) is not _NOT_COMPUTED

    def get_columns(self) -> dict[str, NDArray[Any]]:
        """Return the computed arrays by name. They do not include `notices`."""
        return {
            name: column
            for name, column in vars(self).items()
            if name != "notices" and column is not _NOT_COMPUTED
        }

    def __getitem__(self, rows: slice | IndexArray | BoolArray) -> ResultArrays:
        columns: dict[str, Any] = {
            name: column[rows] for name, column in self.get_columns().items()
        }
        return ResultArrays(**columns, notices=self.notices[rows])

    def __setitem__(self, rows: slice | IndexArray, other: ResultArrays) -> None:
        for name, column in other.get_columns().items():
            getattr(self, name)[rows] = column
        self.notices[rows] = other.notices
