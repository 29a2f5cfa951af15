"""A member's loads in each combination of Sections 2.3.1 and 2.4.1, with W and with WT."""

from collections.abc import Iterable, Sequence

from hazard.asce7.load_combinations import LOAD_COMBINATIONS, combine_loads, format_combination
from hazard.building.schema.items import Loads
from hazard.errors import ErrorCollector, InputError
from hazard.loads.labels import LOWER_WALL_SUFFIX
from hazard.loads.trace.item_loads import enumerate_items
from hazard.loads.trace.load_collector import SIGNS, LoadCollector, select_governing_hazard
from hazard.results import CombinedLoad, Hazard, PressureRow

_MAX_LISTED_CHOICES = 20


def _build_no_match_error(key: str, value: str | None, choices: Iterable[str]) -> InputError:
    listed = ", ".join(list(dict.fromkeys(choices))[:_MAX_LISTED_CHOICES])
    fix = f"Use one of: {listed}." if listed else "Remove it."
    return InputError(f'{key} is "{value}", which matches no pressure row. {fix}', key)


def find_member_rows(key: str, member: Loads, all_rows: list[PressureRow]) -> list[PressureRow]:
    """Find the pressure rows that a member's `applies_to` and `zone` select.

    Args:
        key: The member's key in the building file, such as `loads[0]`.
        member: The member's `[[loads]]` table.
        all_rows: The rows of the result.

    Returns:
        The selected rows, and those of any step on the same roofs.

    Raises:
        InputError: They select no row, or rows of both the MWFRS and C&C.
    """
    names = (member.applies_to, f"{member.applies_to}{LOWER_WALL_SUFFIX}")
    named_rows = [row for row in all_rows if row.name in names]
    if not named_rows:
        row_names = [row.name for row in all_rows]
        raise _build_no_match_error(f"{key}.applies_to", member.applies_to, row_names)
    rows = [row for row in named_rows if member.zone in (None, row.zone)]
    if not rows:
        zones = [row.zone for row in named_rows if row.zone]
        raise _build_no_match_error(f"{key}.zone", member.zone, zones)
    # The band at a step overlays the zones of its low roof.
    roof_names = {row.level for row in rows if row.surface == "roof"}
    rows += [row for row in named_rows if row.surface == "step" and row.level in roof_names]
    if len({row.system for row in rows}) > 1:
        raise InputError(
            f'{key}.applies_to is "{member.applies_to}", which matches both MWFRS and C&C rows. '
            "Add a zone, or list the component under a unique name.",
            f"{key}.applies_to",
        )
    return rows


def _list_load_effects(
    key: str, member: Loads, collector: LoadCollector
) -> dict[Hazard, Sequence[float]]:
    """Return every value of W and of WT on the member."""
    if member.applies_to is None:
        if collector.tornado and member.tornado is None:
            raise InputError(
                f"{key}.tornado is missing, but tornado loads apply. Supply the member's WT, or "
                "use applies_to.",
                f"{key}.tornado",
            )
        user_effects = {"wind": member.wind, "tornado": member.tornado}
        return {case.hazard: user_effects[case.hazard] or () for case in collector.cases}
    rows = find_member_rows(key, member, collector.rows)
    return {
        case.hazard: [getattr(row, f"{case.hazard}_{sign}_psf") for row in rows for sign in SIGNS]
        for case in collector.cases
    }


def list_covered_members(members: list[Loads], collector: LoadCollector) -> list[tuple[str, Loads]]:
    """Return the key and table of each member whose W and WT are covered."""
    uncovered_keys = {item.field for item in collector.uncovered_items}
    return [
        (key, member)
        for key, member in enumerate_items("loads", members)
        if key not in uncovered_keys
    ]


def combine_all_members(members: list[Loads], collector: LoadCollector) -> list[CombinedLoad]:
    """Apply the load combinations to each member. One on an item that is not covered is listed.

    Raises:
        InputError: Some members are invalid. Its `errors` has each of them.
    """
    uncovered_names = {item.name for item in collector.uncovered_items}
    for key, member in enumerate_items("loads", members):
        if member.applies_to in uncovered_names:
            reason = f'its loads come from "{member.applies_to}", which is not covered.'
            collector.add_uncovered_item(key, member.name, reason)
    errors = ErrorCollector()
    combined_loads = []
    for key, member in list_covered_members(members, collector):
        with errors.capture_error():
            combined_loads += combine_member_loads(key, member, collector)
    errors.raise_errors()
    return combined_loads


def combine_member_loads(key: str, member: Loads, collector: LoadCollector) -> list[CombinedLoad]:
    """Apply the load combinations of Sections 2.3.1 and 2.4.1 to one member.

    Args:
        key: The member's key in the building file, such as `loads[0]`.
        member: The member's `[[loads]]` table.
        collector: The building's wind and tornado loads.

    Returns:
        Each combination's maximum and minimum for each hazard, in the member's unit.

    Raises:
        InputError: The member's W or WT is neither supplied nor selected by `applies_to`.
    """
    effects = _list_load_effects(key, member, collector)
    without_snow = {"D": member.dead, "L": member.live, "Lr": member.roof_live, "R": member.rain}
    wind_gravity = without_snow | {"S": member.snow}
    tornado_gravity = without_snow if member.drop_snow_with_tornado else wind_gravity
    combined_loads = []
    for combination in LOAD_COMBINATIONS:
        wind_max = combine_loads(combination, wind_gravity | {"W": max(effects["wind"])}, "max")
        wind_min = combine_loads(combination, wind_gravity | {"W": min(effects["wind"])}, "min")
        tornado_max = tornado_min = None
        if combination.applies_to_tornado and "tornado" in effects:
            tornado_effects = effects["tornado"]
            tornado_max = combine_loads(
                combination, tornado_gravity | {"W": max(tornado_effects)}, "max"
            )
            tornado_min = combine_loads(
                combination, tornado_gravity | {"W": min(tornado_effects)}, "min"
            )
        combined_loads.append(
            CombinedLoad(
                name=member.name,
                method=combination.method,
                combination=combination.number,
                formula=format_combination(combination),
                unit=member.unit,
                wind_max=wind_max,
                wind_min=wind_min,
                tornado_max=tornado_max,
                tornado_min=tornado_min,
                governs_max=select_governing_hazard(wind_max, tornado_max, "max"),
                governs_min=select_governing_hazard(wind_min, tornado_min, "min"),
            )
        )
    return combined_loads
