"""The occupancy types that IBC 2024 Table 1604.5 distinguishes, and their risk categories."""

from collections.abc import Iterable
from typing import NamedTuple

from hazard.asce7.speed_maps import RISK_CATEGORIES

# Indexes into RISK_CATEGORIES.
_I, II, III, IV = map(RISK_CATEGORIES.index, ("I", "II", "III", "IV"))

LARGE_OCCUPANT_LOAD = (
    5_000  # Any building with a greater occupant load is at least Risk Category III.
)
# So is one whose large assembly spaces have a greater total occupant load (Table 1604.5).
ASSEMBLY_SPACES_OCCUPANT_LOAD = 2_500
_ASSEMBLY_FT2_PER_PERSON = 15  # Table 1004.5, tables and chairs
_HOTEL_ASSEMBLY_FRACTION = 0.25  # of the floor area: our estimate of the maximum
_HOTEL_III_ABOVE_FT2 = (
    ASSEMBLY_SPACES_OCCUPANT_LOAD * _ASSEMBLY_FT2_PER_PERSON / _HOTEL_ASSEMBLY_FRACTION
)


class OccupancyType(NamedTuple):
    """A type of occupancy.

    Attributes:
        name: Its name in `risk_basis`. Stored worklists are parsed by it, so it must not change.
        min_category: Its lowest risk category, as an index into `RISK_CATEGORIES`.
        max_category: Its highest risk category.
        essential: Whether it is an essential facility.
        category_iii_load: The occupant load above which it is at least Risk Category III.
        ft2_per_person: The occupant load factor (Table 1004.5), if only size can raise its category.
        iii_above_ft2: The floor area that allows Risk Category III, where no factor applies.
        may_be_large: Whether an unknown floor area allows Risk Category III.
        shelter: Whether IBC Section 423 may require a storm shelter.
    """

    name: str
    min_category: int
    max_category: int
    essential: bool = False
    category_iii_load: int = LARGE_OCCUPANT_LOAD
    ft2_per_person: float = 0
    iii_above_ft2: float = 0
    may_be_large: bool = False
    shelter: bool = False


UNKNOWN = OccupancyType("unknown", _I, IV)
FARM = OccupancyType("farm or minor storage", _I, II, ft2_per_person=300)
WAREHOUSE = OccupancyType("warehouse", II, II, ft2_per_person=500)
PARKING = OccupancyType("parking", II, II, ft2_per_person=200)
HOUSING = OccupancyType("housing", II, II, ft2_per_person=200)
OFFICE = OccupancyType("office", II, II, ft2_per_person=150)
VETERINARY = OFFICE._replace(name="veterinary practice")
INDUSTRY = OccupancyType("industry", II, II, ft2_per_person=100)
SHOP = OccupancyType("shop", II, II, ft2_per_person=60)
SHOPPING_CENTER = SHOP._replace(name="shopping center", may_be_large=True)
HOTEL = OccupancyType("hotel", II, II, iii_above_ft2=_HOTEL_III_ABOVE_FT2)
MALL = OccupancyType("mall", II, III)
LARGE_HOTEL = OccupancyType("large hotel", II, III)
POSSIBLY_LARGE = OccupancyType("possibly large", II, III)  # from an uncertain count or area
ASSEMBLY = OccupancyType("assembly", II, III, category_iii_load=300)
COLLEGE = OccupancyType("college", II, III, category_iii_load=500)
DAY_CARE = OccupancyType("day care", II, III, category_iii_load=250)
EDUCATION = OccupancyType("education", II, III, category_iii_load=250)  # may not be Group E
SCHOOL = OccupancyType("school", II, III, category_iii_load=250, shelter=True)
HIGH_SCHOOL = SCHOOL._replace(name="high school")
# The ranges that a name gives. The probable type says what it names.
NAMED_SCHOOL = OccupancyType("named as a school or day care", II, III, category_iii_load=250)
NAMED_NONESSENTIAL = OccupancyType("named as education or assembly", II, III)
NAMED = OccupancyType("known only by its name", II, IV)
NAME_RANGES = (NAMED_SCHOOL, NAMED_NONESSENTIAL, NAMED)
BROAD_CLASS = OccupancyType("broad class", II, IV)
UNCONFIRMED = OccupancyType("not all understood", II, IV)
CONTRADICTED = OccupancyType("contradicted by the name", II, IV)
MIXED = OccupancyType("mixed or unclear", II, IV)
GOVERNMENT = OccupancyType("government", II, IV)
INSTITUTION = OccupancyType("institutional housing", II, IV)
HEALTH_CARE = OccupancyType("health care", II, IV)
HAZARDOUS = OccupancyType("hazardous stock", II, IV)
UTILITY = OccupancyType("power or other utility", II, IV)
WATER_PLANT = OccupancyType("water or sewage plant", III, IV)
DETENTION = OccupancyType("detention", III, IV)
PUBLIC_UTILITY = OccupancyType("public utility's plant", IV, IV, essential=True)
STORM_SHELTER = OccupancyType("storm shelter", IV, IV, essential=True)
CRITICAL = OccupancyType("emergency shelter or control tower", IV, IV, essential=True)
NURSING_HOME = OccupancyType("nursing home", IV, IV, essential=True)
HOSPITAL = OccupancyType("hospital", IV, IV, essential=True)
EMERGENCY = OccupancyType("emergency services", IV, IV, essential=True, shelter=True)

# All the types above, in order. For a mixed occupancy, the later of two with equal ranges governs.
OCCUPANCY_TYPES = tuple(
    value for value in list(globals().values()) if isinstance(value, OccupancyType)
)
OCCUPANCY_TYPE_INDEXES = {
    occupancy_type: index for index, occupancy_type in enumerate(OCCUPANCY_TYPES)
}


def is_explained_by(hint_type: OccupancyType, occupancy_type: OccupancyType) -> bool:
    """Return whether a hint of `hint_type` is expected for `occupancy_type`, and so is no evidence."""
    if occupancy_type is VETERINARY:
        return hint_type in (HEALTH_CARE, HOSPITAL)  # Paws Clinic
    # On a parking lot or a shed, "Municipal" gives only the owner.
    return occupancy_type in (PARKING, FARM) and hint_type is GOVERNMENT


def get_severity(occupancy_type: OccupancyType) -> tuple[int, int, int]:
    """Return a sort key that is greatest for the type that governs a mixed occupancy."""
    return (
        occupancy_type.max_category,
        occupancy_type.min_category,
        OCCUPANCY_TYPE_INDEXES[occupancy_type],
    )


class Occupancy(NamedTuple):
    """A building's occupancy, as parsed from its description. An unknown count is 0.

    Attributes:
        confirmed_type: The type that the description confirms. It determines the range of risk categories.
        probable_type: The most probable type, which may be more specific.
        shelter: Whether IBC Section 423 may require a storm shelter for any part.
        enrollment: The enrollment.
        occupants: The occupant load.
        beds: The bed count.
    """

    confirmed_type: OccupancyType
    probable_type: OccupancyType
    shelter: bool = False
    enrollment: float = 0
    occupants: float = 0
    beds: float = 0

    @classmethod
    def from_type(cls, occupancy_type: OccupancyType) -> Occupancy:
        """Create an occupancy that is confirmed to have `occupancy_type`."""
        return cls(occupancy_type, occupancy_type, occupancy_type.shelter)


UNKNOWN_OCCUPANCY = Occupancy.from_type(UNKNOWN)


def combine_occupancies(occupancies: Iterable[Occupancy]) -> Occupancy:
    """Combine the parts of a mixed occupancy (IBC Section 1604.5.1).

    Returns:
        The most severe type. If any part is unrecognized, the range extends to Risk Category IV.
    """
    parts = list(occupancies)
    recognized = [part for part in parts if part.confirmed_type is not UNKNOWN]
    if not recognized:
        return UNKNOWN_OCCUPANCY
    has_unrecognized_part = len(recognized) < len(parts)
    # A specific type overrides a broad class, and a shelter does not change its host's category.
    subordinate_types = (BROAD_CLASS, STORM_SHELTER)
    governing = [
        part for part in recognized if part.confirmed_type not in subordinate_types
    ] or recognized
    confirmed_type = max((part.confirmed_type for part in governing), key=get_severity)
    if has_unrecognized_part and (
        confirmed_type.max_category < IV or confirmed_type in subordinate_types
    ):
        confirmed_type = UNCONFIRMED
    probable_type = max((part.probable_type for part in governing), key=get_severity)
    return Occupancy(confirmed_type, probable_type, any(part.shelter for part in governing))
