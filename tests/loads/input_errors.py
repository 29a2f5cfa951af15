"""Assertions on the InputError that an invalid building file raises."""

from contextlib import contextmanager

import pytest

from hazard import InputError


@contextmanager
def expect_input_error(field, *fragments):
    """Expect an InputError on `field` whose message has each parameter name or value given."""
    with pytest.raises(InputError) as caught:
        yield
    assert caught.value.field == field
    for fragment in fragments:
        assert fragment in str(caught.value)


def assert_not_covered(result, field, *fragments):
    """Assert that the item at `field` is listed as not covered, with each fragment in its text."""
    [item] = result.uncovered_items
    assert item.field == field
    assert item.text in result.not_covered
    assert result.preliminary
    assert any(force.name == item.name and force.wind_lb is None for force in result.forces)
    for fragment in fragments:
        assert fragment in item.text
