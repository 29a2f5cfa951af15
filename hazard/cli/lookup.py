"""The `hazard lookup` command."""

from typing import Annotated, Any

from typer import Argument

import hazard
from hazard.cli.console import print_json
from hazard.cli.options import JsonFlag, with_options
from hazard.errors import InputError
from hazard.options import ADDRESS, LOOKUP
from hazard.text import quote_value
lazy from hazard.cli.lookup_view import show_lookup


@with_options(LOOKUP)
def run_lookup(
    words: Annotated[list[str] | None, Argument(metavar="[ADDRESS]", help=ADDRESS.help)] = None,
    as_json: JsonFlag = False,
    **arguments: Any,
) -> None:
    """Find VT and V at one site, and determine whether tornado design is required."""
    if words:
        arguments["address"] = _parse_positional_address(words, arguments)
    result = hazard.lookup(**arguments)
    if as_json:
        print_json(result.to_dict())
    else:
        show_lookup(result)


def _parse_positional_address(words: list[str], arguments: dict[str, Any]) -> str:
    """Return the address. Extra words may be part of an unquoted flag value, so reject them."""
    has_location = any(arguments[name] for name in ("address", "lat", "lon", "footprint"))
    if len(words) > 1 or has_location:
        raise InputError(
            f"Unexpected argument {quote_value(words[-1])}. Give one location, and quote any value "
            'with spaces: hazard lookup "Moore, OK" --use "high school".'
        )
    return words[0]
