"""The members of the building file, in the load combinations of ICC 500."""

from hazard.asce7.load_combinations import combine_loads, format_combination
from hazard.building.schema.items import Loads
from hazard.loads.combinations import find_member_rows, list_covered_members
from hazard.loads.shelter import icc500
from hazard.loads.shelter.merging import select_governing_case
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.results import Calculation, CombinedLoad, PressureRow
from hazard.results.shelter import ShelterCombination, ShelterMemberLoad

_ROOF_SURFACES = ("roof", "overhang", "step", "canopy")


def list_combinations() -> list[ShelterCombination]:
    """Return the shelter's combinations as formulas, with their source confidence."""
    return [
        ShelterCombination(
            method=combination.method,
            formula=format_combination(combination),
            mark=icc500.COMBINATIONS_MARK,
        )
        for combination in icc500.COMBINATIONS
    ]


def _combine_member(
    member: Loads, rows: list[PressureRow], ordinary: list[CombinedLoad]
) -> list[ShelterMemberLoad]:
    """Return the member's shelter combinations, and merge them into its `ordinary` ones."""
    roof_live_psf = member.roof_live
    if any(row.surface in _ROOF_SURFACES for row in rows):
        roof_live_psf = max(roof_live_psf, icc500.ROOF_LIVE_LOAD_PSF.value)
    gravity_psf = {"D": member.dead, "L": member.live, "Lrt": roof_live_psf}
    max_psf = max(row.shelter_max_psf or 0.0 for row in rows)
    min_psf = min(row.shelter_min_psf or 0.0 for row in rows)

    ordinary_by_number = {
        (combined.method, combined.combination): combined for combined in ordinary
    }
    member_loads = []
    for combination, description in zip(icc500.COMBINATIONS, list_combinations(), strict=True):
        load = ShelterMemberLoad(
            **dict(description),
            name=member.name,
            unit=member.unit,
            shelter_max=combine_loads(combination, gravity_psf | {"Wt": max_psf}, "max"),
            shelter_min=combine_loads(combination, gravity_psf | {"Wt": min_psf}, "min"),
        )
        member_loads.append(load)
        if combined := ordinary_by_number.get((combination.method, combination.number)):
            combined.shelter_max = load.shelter_max
            combined.shelter_min = load.shelter_min
            combined.governs_max = select_governing_case(
                combined.governs_max,
                (combined.wind_max, combined.tornado_max),
                load.shelter_max,
                "max",
            )
            combined.governs_min = select_governing_case(
                combined.governs_min,
                (combined.wind_min, combined.tornado_min),
                load.shelter_min,
                "min",
            )
    return member_loads


def combine_shelter_loads(
    result: Calculation, host: LoadedBuilding, is_whole_building: bool
) -> list[ShelterMemberLoad]:
    """Apply the combinations of ICC 500 to each member that is on the shelter.

    Args:
        result: The result, whose rows have the shelter case. Its `combinations` gain it too.
        host: The building under ordinary loads. Its collector lists the members not covered.
        is_whole_building: Whether every member is on the shelter.

    Returns:
        Each combination's maximum and minimum for each member, in psf.
    """
    members = list_covered_members(host.file.loads, host.collector)
    member_loads = []
    for index, (key, member) in enumerate(members):
        combination_count = len(result.combinations) // len(members)
        ordinary = result.combinations[index * combination_count : (index + 1) * combination_count]
        if member.applies_to:
            rows = find_member_rows(key, member, result.rows)
            if shelter_rows := [row for row in rows if row.shelter_max_psf is not None]:
                member_loads += _combine_member(member, shelter_rows, ordinary)
            continue
        host.collector.not_covered.append(
            f'The shelter\'s combinations for "{member.name}": its wind load is supplied as a value, '
            f"so its Wt is not known. If it is on the shelter, set {key}.applies_to."
        )
        if is_whole_building:
            for combined in ordinary:
                combined.governs_max = combined.governs_min = None
    return member_loads
