"""The `Notice` type, and its constructors for each severity level."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

NoticeLevel = Literal["info", "check", "danger"]
NOTICE_LEVELS: tuple[NoticeLevel, ...] = ("info", "check", "danger")  # in ascending severity


@dataclass(frozen=True)
class Notice:
    """A warning or a remark about a result.

    Attributes:
        code: A stable identifier.
        level: `danger` if the result may be unsafe or the design does not comply, `check` for an
            assumption to confirm, or `info` for how the result was derived.
        text: The message.
        field: The input that would resolve the notice, if there is one.
    """

    code: str
    level: NoticeLevel
    text: str
    field: str | None

    def fill_placeholders(self, **values: object) -> Notice:
        """Return a copy with `values` in the placeholders of its text and its field."""
        field = self.field and self.field.format(**values)
        return Notice(self.code, self.level, self.text.format(**values), field)

    def prefix_text(self, subject: str) -> Notice:
        """Return a copy whose text starts with `subject` and a colon."""
        return replace(self, text=f"{subject}: {self.text}")

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as JSON values."""
        return self.__dict__.copy()


def create_danger(code: str, text: str, field: str | None = None) -> Notice:
    """Create a notice that a result may be unsafe, or that a design does not comply."""
    return Notice(code, "danger", text, field)


def create_check(code: str, text: str, field: str | None = None) -> Notice:
    """Create a notice of an assumption to confirm."""
    return Notice(code, "check", text, field)


def create_info(code: str, text: str, field: str | None = None) -> Notice:
    """Create a notice of how a result was derived."""
    return Notice(code, "info", text, field)


def sort_by_severity(notices: Iterable[Notice]) -> list[Notice]:
    """Return the distinct notices, the most severe first and then by code."""
    distinct = dict.fromkeys(notices)
    return sorted(distinct, key=lambda notice: (-NOTICE_LEVELS.index(notice.level), notice.code))
