"""NumPy array types, and operations on arrays of enum codes.

A missing number is NaN, and a missing code is `MISSING`.

NumPy treats an `IntEnum` member as an int64. To keep a `CodeArray` in int8, pass
`np.int8(member)` to `np.where`, or use `select_codes`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.floating[Any]]
IndexArray = NDArray[np.intp]
CodeArray = NDArray[np.int8]

# As an index, it selects the last entry of a lookup table.
MISSING = -1


def is_one_of(codes: NDArray[np.integer], *members: int) -> BoolArray:
    """Return a mask of the `codes` that equal any of `members`, faster than `np.isin`."""
    matches = codes == int(members[0])
    for member in members[1:]:
        matches |= codes == int(member)
    return matches


def select_codes(
    *cases: tuple[BoolArray, int | NDArray[np.integer]], default: int | CodeArray
) -> CodeArray:
    """Return each row's code from the first case whose condition holds.

    Args:
        *cases: Pairs of a row mask and the code, or array of codes, for those rows.
        default: The code of the rows that match no case.
    """
    conditions = [condition for condition, _ in cases]
    codes = [np.asarray(code, np.int8) for _, code in cases]
    return np.select(conditions, codes, np.asarray(default, np.int8))
