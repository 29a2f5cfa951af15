"""Make column names unique."""

from collections.abc import Iterable


def make_unique_name(name: str, existing_names: Iterable[str]) -> str:
    """Prefix `hz_` to `name` until it is not in `existing_names`, ignoring case as GeoPackage does."""
    folded_names = {str(existing_name).casefold() for existing_name in existing_names}
    while name.casefold() in folded_names:
        name = f"hz_{name}"
    return name


def deduplicate_names(names: Iterable[str], ignore_case: bool = False) -> list[str]:
    """Replace blank names by `column_N`, and append `_2`, `_3` and so on to repeated names.

    Args:
        names: The column names, in order.
        ignore_case: Whether names that differ only in case are duplicates.

    Returns:
        One unique name for each of `names`.
    """
    fold = str.casefold if ignore_case else str
    unique_names = [
        name if name.strip() else f"column_{number}" for number, name in enumerate(names, 1)
    ]
    used_names = set(map(fold, unique_names))
    last_suffixes: dict[str, int] = {}
    for index, name in enumerate(unique_names):
        folded_name = fold(name)
        if folded_name not in last_suffixes:
            last_suffixes[folded_name] = 1
            continue
        while fold(unique_names[index]) in used_names:
            last_suffixes[folded_name] += 1
            unique_names[index] = f"{name}_{last_suffixes[folded_name]}"
        used_names.add(fold(unique_names[index]))
    return unique_names
