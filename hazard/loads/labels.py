"""The names in a result that one load module writes and another reads."""

from collections.abc import Sequence
from typing import Any

# `Force.name` of every MWFRS force.
BUILDING_FORCE_NAME = "building"

# Values of `Force.part`.
BASE_SHEAR = "base shear"
MINIMUM_SHEAR = "minimum shear"
DESIGN_SHEAR = "design shear"
ROOF_UPLIFT = "roof uplift"
ALL_FACES_SHEAR = "base shear, every face"
PROJECTED_WIDTH_SHEAR = "base shear, projected width"
# The forces that summarize an MWFRS where two sets of loads are compared.
SUMMARY_FORCE_PARTS = (DESIGN_SHEAR, ROOF_UPLIFT)

# `LoadCase.case` of the minimum wind load of Section 27.1.5.
MINIMUM_LOAD_CASE = "minimum"

# The end of `PressureRow.name` for wall C&C below 200 ft, on a taller building in a tornado.
LOWER_WALL_SUFFIX = ", lower wall"


def build_segment_fields(segment_names: Sequence[str]) -> dict[str, Any]:
    """Return the `level` and `levels` fields of a pressure that acts on the named segments."""
    return {"level": " and ".join(segment_names) or None, "levels": list(segment_names)}
