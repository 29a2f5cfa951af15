"""Format values for messages."""

_MAX_QUOTED_CHARACTERS = 60
_ELLIPSIS = "..."


def quote_value(value: object) -> str:
    """Quote a user's value for a message, truncating it and escaping control characters."""
    text = str(value)
    if len(text) > _MAX_QUOTED_CHARACTERS:
        text = text[: _MAX_QUOTED_CHARACTERS - len(_ELLIPSIS)] + _ELLIPSIS
    return repr(text)
