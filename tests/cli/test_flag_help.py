"""The help of boolean flags."""

import pytest


@pytest.mark.parametrize("command", ["", "data", "lookup", "data list"])
def test_help_shows_no_value_for_boolean_flags(cli, command):
    help_text = cli(*command.split(), "--help").out
    assert "--help" in help_text and "<bool>" not in help_text
