"""The errors that users see. Each message names the cause and the fix."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MAX_ERRORS_IN_MESSAGE = 20


class HazardError(Exception):
    """The base class of this package's errors. Unless it is an `InputError`, the command exits with 1."""


class InputError(HazardError, ValueError):
    """The input is invalid or ambiguous. The command exits with 2.

    Attributes:
        field: The argument or key to correct, if there is one.
    """

    def __init__(
        self, message: str, field: str | None = None, parts: tuple[InputError, ...] = ()
    ) -> None:
        super().__init__(message)
        self.field = field
        self._parts = parts

    @property
    def errors(self) -> tuple[InputError, ...]:
        """Every error that was found, each with its own `field`. The first is this one's."""
        return self._parts or (self,)


class LimitError(InputError):
    """The input exceeds a limit on size or nesting."""


class PackError(InputError):
    """A pack is missing, corrupt, or of a newer format."""


class ServiceError(HazardError):
    """An external service failed, or returned an invalid response.

    Attributes:
        field: The argument that selects the service, such as `geocoder`, if it is known.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class ErrorCollector:
    """Collects the errors of independent checks, so that the user can correct them all at once."""

    def __init__(self, errors: Iterable[InputError] = ()) -> None:
        self.errors = list(errors)

    @contextmanager
    def capture_error(self) -> Iterator[None]:
        """Record an `InputError` from the block, and continue after it."""
        try:
            yield
        except LimitError:
            raise
        except InputError as error:
            self.errors.append(error)

    def combine_errors(self) -> InputError:
        """Return one error that lists the distinct errors, of which there must be at least one."""
        parts_by_message = {str(part): part for error in self.errors for part in error.errors}
        parts = tuple(parts_by_message.values())
        if len(parts) == 1:
            return parts[0]
        lines = list(parts_by_message)[:_MAX_ERRORS_IN_MESSAGE]
        if len(parts) > len(lines):
            lines.append(f"There are {len(parts) - len(lines):,} more errors.")
        return InputError("\n".join(lines), parts[0].field, parts)

    def raise_errors(self) -> None:
        """Raise the combined error, if any was recorded."""
        if self.errors:
            raise self.combine_errors()
