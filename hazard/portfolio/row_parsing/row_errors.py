"""Record why rows cannot be screened."""

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from hazard.array_types import MISSING
from hazard.assessment.messages import PROBLEMS
from hazard.errors import InputError

# The keys of `ScreenSummary.problems`, by the error's field.
_CAUSES_BY_FIELD = {
    "lat": "unreadable coordinates",
    "lon": "unreadable coordinates",
    "address": "address not placed",
    "footprint": "unusable footprint",
    "risk_category": "unreadable risk category",
    "ae_ft2": "unusable area",
    "exposure": "unreadable exposure",
    "essential": "unreadable essential",
    "vt_mph": "unusable VT",
    "v_mph": "unusable V",
    "facility_id": "facility too spread out",
}


class RowErrors:
    """The first error of each row in a batch, which becomes the `problem` column.

    Attributes:
        codes: Each row's error code, or `MISSING`.
        messages: The code of each message, in code order. `SiteProblem` codes come first.
    """

    def __init__(self, row_count: int) -> None:
        self.codes = np.full(row_count, MISSING, np.int32)
        self.messages = {problem.message: code for code, problem in enumerate(PROBLEMS)}
        self._causes = [problem.cause for problem in PROBLEMS]

    def register_error(self, error: InputError) -> int:
        """Return the code for an error's message, adding the message if it is new."""
        code = self.messages.setdefault(str(error), len(self.messages))
        if code == len(self._causes):
            self._causes.append(_CAUSES_BY_FIELD.get(error.field or "", "malformed row"))
        return code

    def add_errors(self, rows: ArrayLike | slice, errors: ArrayLike | InputError) -> None:
        """Set the error of those rows that have none yet.

        Args:
            rows: A mask, indices or a slice.
            errors: One error for all of `rows`, or an error code for each.
        """
        existing_codes = self.codes[rows]  # type: ignore[index]
        if existing_codes.size:
            codes = self.register_error(errors) if isinstance(errors, InputError) else errors
            self.codes[rows] = np.where(existing_codes == MISSING, codes, existing_codes)  # type: ignore[index]

    def get_message(self, code: int) -> str:
        """Return the message for an error code."""
        return list(self.messages)[code]

    def list_causes(self) -> pa.Array:
        """Return each row's cause of error, such as "unusable area", or null."""
        codes = pa.array(self.codes, mask=self.codes == MISSING)
        return pa.array(self._causes, pa.string()).take(codes)
