"""A shelter's required floor area and test missile, by ICC 500."""

from typing import NamedTuple

from hazard.asce7.coefficient import Coefficient
from hazard.building.schema.shelter import Shelter
from hazard.loads.shelter import icc500


class ShelterFloorArea(NamedTuple):
    """The floor area that a shelter requires. The fields are None with no occupant load.

    Attributes:
        occupant_count: The occupant load.
        wheelchair_count: The occupants in wheelchairs.
        bed_count: The occupants in beds.
        usable_ft2: The usable area that they require.
        gross_ft2: The gross area that provides it.
        basis: A description of the calculation.
        confidence_notes: A note for each value whose source is not confirmed.
    """

    occupant_count: int | None = None
    wheelchair_count: int | None = None
    bed_count: int | None = None
    usable_ft2: float | None = None
    gross_ft2: float | None = None
    basis: str | None = None
    confidence_notes: tuple[str, ...] = ()


def _find_lower_zone_mph(speed_mph: float) -> int | None:
    """Return the zone of `speed_mph`, or None if it is the highest zone."""
    zone_mph = min((mph for mph in icc500.MISSILES if mph >= speed_mph), default=None)
    return None if zone_mph == max(icc500.MISSILES) else zone_mph


def describe_missile(speed_mph: float) -> str:
    """Describe the test missile of the 250 mph zone, and that of the zone of `speed_mph`."""
    highest = icc500.MISSILES[max(icc500.MISSILES)]
    text = (
        f"A 15-lb 2×4, end-on, at {highest.wall_mph} mph against walls and {highest.roof_mph} mph "
        "against roofs, as for the 250 mph zone. A surface steeper than 30° counts as a wall. "
        "This is not the glazing missile of Chapter 32."
    )
    zone_mph = _find_lower_zone_mph(speed_mph)
    if zone_mph is None:
        return text
    missile = icc500.MISSILES[zone_mph]
    return (
        f"{text} The {zone_mph} mph zone may allow {missile.wall_mph} mph and "
        f"{missile.roof_mph} mph."
    )


def list_missile_confidence_notes(speed_mph: float) -> list[str]:
    """List the source confidence of the values in `describe_missile`."""
    notes = ["[single] Test missile: ICC 500, a surface steeper than 30° counts as a wall"]
    if zone_mph := _find_lower_zone_mph(speed_mph):
        confidence = icc500.MISSILES[zone_mph].confidence
        notes.append(f"[{confidence}] Test missile: ICC 500, speeds of the {zone_mph} mph zone")
    return notes


def compute_floor_area(shelter: Shelter) -> ShelterFloorArea:
    """Return the floor area that ICC 500 requires for the occupants of a `[shelter]` table."""
    occupant_count = shelter.occupants
    if not occupant_count:
        return ShelterFloorArea()
    wheelchair_count = shelter.wheelchairs or 0
    wheelchair_rule = ""
    if shelter.kind == "community":
        wheelchair_count = max(wheelchair_count, icc500.count_required_wheelchairs(occupant_count))
        wheelchair_rule = f" (at least 1 in {icc500.OCCUPANTS_PER_WHEELCHAIR})"
    wheelchair_count = min(wheelchair_count, occupant_count - shelter.beds)
    usable_ft2 = icc500.compute_usable_area_ft2(
        shelter.kind, occupant_count, wheelchair_count, shelter.beds
    )
    occupant_area = icc500.OCCUPANT_AREAS_FT2[shelter.kind]
    unusable_fraction = icc500.UNUSABLE_FRACTIONS[shelter.furnishing]
    if shelter.unusable_share is not None:
        unusable_fraction = Coefficient(shelter.unusable_share, "shelter.unusable_share")
    basis = (
        f"In {occupant_area.source}, {occupant_area.value:g} ft² for each occupant, "
        f"{icc500.WHEELCHAIR_AREA_FT2:g} ft² for a wheelchair{wheelchair_rule} and "
        f"{icc500.BED_AREA_FT2:g} ft² for a bed. {unusable_fraction.value:.0%} of the gross area "
        f"is not usable, for {unusable_fraction.source}."
    )
    confidence_notes = tuple(
        f"[{coefficient.mark}] Floor area: {coefficient.source}"
        for coefficient in (occupant_area, unusable_fraction)
        if coefficient.mark
    )
    return ShelterFloorArea(
        occupant_count=occupant_count,
        wheelchair_count=wheelchair_count,
        bed_count=shelter.beds,
        usable_ft2=usable_ft2,
        gross_ft2=usable_ft2 / (1 - unusable_fraction.value),
        basis=basis,
        confidence_notes=confidence_notes,
    )
