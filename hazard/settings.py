"""Read numeric settings from environment variables."""

import math
import os

from hazard.errors import InputError
from hazard.text import quote_value

_MAX_VALUE = 1e6


def read_number_setting(name: str, default: float) -> float:
    """Read a number from the environment.

    Args:
        name: The environment variable.
        default: The value to return if the variable is unset or blank.

    Raises:
        InputError: The value is not a number from 0 to 1,000,000.
    """
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number <= _MAX_VALUE:
        raise InputError(
            f"{name} is {quote_value(text)}. Set it to a number from 0 to {_MAX_VALUE:,.0f}, or unset it."
        )
    return number
