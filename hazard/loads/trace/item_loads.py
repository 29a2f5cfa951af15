"""Calculate each item of a building file independently, so that one cannot hide the others."""

from collections.abc import Callable, Iterable, Sequence

from hazard.asce7.coefficient import NotCoveredError
from hazard.building.schema.items import NamedItem
from hazard.errors import ErrorCollector, InputError
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.load_collector import LoadCollector
from hazard.results import ForceLabel


def calculate_items[Item: NamedItem](
    collector: LoadCollector,
    items: Iterable[tuple[str, Item]],
    add_loads: Callable[[str, Item], None],
) -> None:
    """Add the loads of each item. One outside the standard's limits is listed as not covered.

    Args:
        collector: Receives the loads.
        items: Each item, with its key in the building file.
        add_loads: Adds one item's loads to `collector`.

    Raises:
        InputError: Some items are invalid. Its `errors` has each of them.
    """
    errors = ErrorCollector()
    for key, item in items:
        row_count = len(collector.rows)
        force_count = len(collector.forces)
        try:
            add_loads(key, item)
        except NotCoveredError as error:
            del collector.rows[row_count:]
            del collector.forces[force_count:]
            collector.add_uncovered_force(ForceLabel(name=item.name, part="all loads"))
            collector.add_uncovered_item(key, item.name, str(error))
        except InputError as error:
            errors.errors.append(error if error.field else InputError(f"{key}: {error}", key))
    errors.raise_errors()


def enumerate_items[Item](table_name: str, items: Sequence[Item]) -> list[tuple[str, Item]]:
    """Return each entry of an array table with its key, such as `components[0]`."""
    return [(f"{table_name}[{index}]", item) for index, item in enumerate(items)]


def format_override_names(names: Sequence[str]) -> str:
    """Return a list of keys for a message, such as "overrides.cf and overrides.g"."""
    *others, last = (f"overrides.{name}" for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def require_limits_or_overrides(
    factors: FactorResolver, exceeded_limit: str | None, override_names: Sequence[str]
) -> None:
    """Require an item that is outside a limit to supply the coefficients that the limit bounds.

    Args:
        factors: The item's factors.
        exceeded_limit: A sentence that gives the limit and the item's value, or None.
        override_names: The overrides that replace those coefficients.

    Raises:
        NotCoveredError: A limit is exceeded, and an override is missing.
    """
    if exceeded_limit and not factors.has_overrides(override_names):
        raise NotCoveredError(
            f"{exceeded_limit} To calculate it, supply {format_override_names(override_names)}."
        )
