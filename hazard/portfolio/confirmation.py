"""Query an official source for the rows whose estimated verdict is `confirm`."""

from collections.abc import Collection

import numpy as np

from hazard.assessment.assess import assess_sites
from hazard.assessment.codes import Verdict
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.sites import Sites
from hazard.errors import LimitError, ServiceError
from hazard.notices import speed as speed_notices
from hazard.speed_maps.source import SpeedSource

_ROWS_PER_REQUEST = 300
_MAX_CONSECUTIVE_FAILURES = 2


class VerdictConfirmer:
    """Reassesses rows with an official source, and stops querying it after repeated failures.

    Attributes:
        last_error: The message of the source's most recent failure, or None.
    """

    def __init__(self, source: SpeedSource) -> None:
        self._source = source
        self._consecutive_failures = 0
        self.last_error: str | None = None

    def resolve_verdicts(
        self,
        sites: Sites,
        results: ResultArrays,
        mri_yr: int | None,
        requested_fields: Collection[str],
    ) -> None:
        """Replace the results of the `confirm` rows. A row with no official value is unchanged.

        Args:
            sites: The sites.
            results: Their estimated results, which are updated.
            mri_yr: The Appendix G return period, or None.
            requested_fields: The result fields to compute.
        """
        confirm_rows = np.flatnonzero(results.tornado_design == Verdict.CONFIRM)
        results.notices.add(speed_notices.UNRESOLVED, confirm_rows)
        for start in range(0, len(confirm_rows), _ROWS_PER_REQUEST):
            if self._consecutive_failures >= _MAX_CONSECUTIVE_FAILURES:
                return
            rows = confirm_rows[start : start + _ROWS_PER_REQUEST]
            try:
                official = assess_sites(sites[rows], self._source, mri_yr, requested_fields)
            except (ServiceError, LimitError) as error:
                self._consecutive_failures += 1
                self.last_error = str(error)
                continue
            self._consecutive_failures = 0
            is_assessed = official.tornado_design != Verdict.UNKNOWN
            results[rows[is_assessed]] = official[is_assessed]
