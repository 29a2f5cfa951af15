"""The enums whose values fill the code arrays of `Sites` and `ResultArrays`.

`RiskCategory`, `ExposureCategory` and `Outcome` are in `hazard.asce7.verdict`. The order of these
members has no meaning, so compare them only for equality.
"""

from enum import IntEnum


class LabeledCode(IntEnum):
    """A code that results show as its name in lowercase."""

    @property
    def label(self) -> str:
        """The documented spelling, such as `not_required`."""
        return self.name.lower()


class Verdict(LabeledCode):
    """Whether a requirement applies: `tornado_design`, and `shelter`."""

    REQUIRED = 0
    NOT_REQUIRED = 1
    CONFIRM = 2
    UNKNOWN = 3


class Outlook(LabeledCode):
    """The verdict, with `confirm` divided by the probability that tornado design is required."""

    REQUIRED = 0
    LIKELY = 1
    TOSS_UP = 2
    UNLIKELY = 3
    NOT_REQUIRED = 4
    UNKNOWN = 5


class DecidingInput(LabeledCode):
    """The input that would remove the most uncertainty from a verdict: `settled_by`."""

    VT = 0
    AE = 1
    EXPOSURE = 2
    RISK_CATEGORY = 3
    POSITION = 4


class LocationMethod(LabeledCode):
    """How a site was located: `located_by`."""

    COORDINATES = 0
    FOOTPRINT = 1
    STREET = 2
    ZIP = 3
    CITY = 4


GEOCODED_METHODS = (LocationMethod.STREET, LocationMethod.ZIP, LocationMethod.CITY)


class AdoptionStatus(LabeledCode):
    """Whether a jurisdiction has adopted ASCE 7-22: `code_status`."""

    ADOPTED = 0
    SCHEDULED = 1
    OLDER_EDITION = 2
    LOCAL = 3


class AeBasis(IntEnum):
    """The origin of a site's effective plan area. An `UNBOUNDED` one is only a lower bound."""

    SUPPLIED = 0
    FOOTPRINT = 1
    PLAN_AREA = 2
    FACILITY_HULL = 3
    FLOOR_AREA_UNBOUNDED = 4
    FLOOR_AREA = 5
    MATCHED_BUILDING = 6
    MATCHED_BUILDING_UNBOUNDED = 7
    NEARBY_BUILDING = 8
    MULTIPLE_BUILDINGS = 9
    LOT = 10
    TRUNCATED_CELL = 11
    OCCUPANT_COUNT = 12


class ExposureBasis(IntEnum):
    """The origin of a site's exposure category."""

    SUPPLIED = 0
    LAND_COVER_B = 1
    LAND_COVER_C = 2
    LAND_COVER_D = 3
    LAND_COVER_B_TO_C = 4
    LAND_COVER_C_TO_D = 5
    CONFLICT = 6


class SiteProblem(IntEnum):
    """Why a site has no verdict. The code of a site with no problem is `MISSING`."""

    NO_LOCATION = 0
    OUT_OF_RANGE = 1
    POSITIVE_LONGITUDE = 2
    OUTSIDE_US = 3
    NO_RISK_CATEGORY = 4
    NO_MAP_DATA = 5
