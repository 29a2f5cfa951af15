"""The nesting limit for JSON input, checked before parsing."""

import json
import re
from typing import Any

lazy import numpy as np

from hazard.errors import LimitError

MAX_JSON_DEPTH = 200

_ESCAPE_SEQUENCE = re.compile(rb"\\.", re.DOTALL)
_NON_STRUCTURAL_BYTES = bytes(set(range(256)) - set(b'"[]{}'))


def check_json_depth(text: str | bytes, name: str, initial_depth: int = 0) -> None:
    """Reject JSON whose arrays and objects nest deeper than `MAX_JSON_DEPTH`.

    Args:
        text: A UTF-8 JSON document, or a fragment that starts outside a string.
        name: The input's name, for the error message.
        initial_depth: The number of arrays and objects already open at the start of `text`.

    Raises:
        LimitError: The depth exceeds the limit.
    """
    content = text.encode(errors="replace") if isinstance(text, str) else text
    structure = _ESCAPE_SEQUENCE.sub(b"", content).translate(None, _NON_STRUCTURAL_BYTES)
    if initial_depth + len(structure) <= MAX_JSON_DEPTH:
        return
    characters = np.frombuffer(structure, "S1")
    is_in_string = np.logical_xor.accumulate(characters == b'"')
    brackets = characters[~is_in_string & (characters != b'"')]
    is_opening = (brackets == b"[") | (brackets == b"{")
    depths = np.where(is_opening, np.int8(1), np.int8(-1)).cumsum(dtype=np.int32)
    if initial_depth + depths.max(initial=0) > MAX_JSON_DEPTH:
        raise LimitError(
            f"{name} is nested more than {MAX_JSON_DEPTH} levels deep, the limit for JSON. "
            "Flatten it, or export it again."
        )


def parse_json(text: str | bytes, name: str, **decoder_options: Any) -> Any:
    """Parse JSON whose depth is within the limit.

    Args:
        text: A JSON document.
        name: The input's name, for the error message.
        **decoder_options: Keyword arguments for `json.loads`.

    Returns:
        The parsed value.

    Raises:
        LimitError: The depth exceeds `MAX_JSON_DEPTH`.
        ValueError: `text` is not valid JSON.
    """
    check_json_depth(text, name)
    return json.loads(text, **decoder_options)
