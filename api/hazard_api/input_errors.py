"""Report several invalid inputs in one error."""

from collections.abc import Mapping, Sequence
from typing import Any

import hazard


def combine_input_errors(errors: Sequence[hazard.InputError]) -> hazard.InputError:
    """Return one error that lists `errors`, one on each line, and has the `field` of the first."""
    if len(errors) == 1:
        return errors[0]
    parts = tuple(part for error in errors for part in error.errors)
    return hazard.InputError("\n".join(map(str, parts)), parts[0].field, parts)


def list_site_errors(result: Mapping[str, Any]) -> list[hazard.InputError]:
    """Return the `errors` of one result of `hazard.lookup_many`, as exceptions."""
    errors = result.get("errors", [])
    return [hazard.InputError(error["detail"], error["field"]) for error in errors]
