"""Selection of a file's layer or worksheet by name."""

from collections.abc import Sequence

from hazard.errors import InputError
from hazard.text import quote_value


class LayerSelectionError(InputError):
    """The layer is not specified or does not exist. `choices` lists the valid names."""

    choices: list[str]


def select_layer_name(
    names: Sequence[str],
    requested_name: str | None,
    file_name: str,
    noun: str = "layer",
    or_all: bool = False,
) -> str:
    """Select the layer to read.

    Args:
        names: The file's layers.
        requested_name: The name to match, ignoring case. None selects the only layer.
        file_name: The file's name, for errors.
        noun: What errors call a layer, such as "sheet".
        or_all: Whether errors offer `all` as a choice.

    Returns:
        One of `names`.

    Raises:
        InputError: `names` is empty.
        LayerSelectionError: `requested_name` does not identify one layer.
    """
    if not names:
        raise InputError(f"{file_name} contains no data. Check that it is the correct file.")
    if requested_name is None:
        if len(names) == 1:
            return names[0]
        cause = f"has several {noun}s"
    else:
        for name in names:
            if name.casefold() == requested_name.casefold():
                return name
        cause = f"has no {noun} {quote_value(requested_name)}"
    choices = ", ".join(quote_value(name) for name in names)
    if or_all and len(names) > 1:
        choices += ", or all"
    error = LayerSelectionError(f"{file_name} {cause}. Choose one: {choices}.", "layer")
    error.choices = list(names)
    raise error
