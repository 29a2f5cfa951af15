"""Render the Jinja templates of the reports."""

from datetime import date
from functools import cache
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined


@cache
def _get_environment() -> Environment:
    return Environment(
        loader=PackageLoader("hazard.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def format_version_and_date() -> str:
    """Return the software version and today's date, for a report's footer."""
    return f"tornado-hazard {version('tornado-hazard')} on {date.today().isoformat()}"


def render_template(template: str, **values: object) -> str:
    """Render the file named `template` with `values`, escaping them as HTML."""
    return _get_environment().get_template(template).render(**values)
