import inspect

import pandas as pd
import pytest

import hazard
from hazard import options
from hazard_api.models.requests import ScreenInputs


@pytest.mark.parametrize(
    ("function", "group", "extra_parameters"),
    [
        (hazard.lookup, options.LOOKUP, ""),
        (hazard.survey, options.SURVEY, ""),
        (hazard.screen_file, options.SCREEN, "inputs output max_unzipped_bytes max_rows progress"),
    ],
)
def test_public_function_takes_exactly_declared_options(function, group, extra_parameters):
    declared = [option.name for option in group]
    assert sorted(inspect.signature(function).parameters) == sorted(
        declared + extra_parameters.split()
    )


def test_request_cannot_name_output_file_or_cluster():
    local_options = {"report", "brief", "scheduler", "confirm_with", "overwrite"}
    assert local_options.isdisjoint(ScreenInputs.model_fields)


def test_boolean_option_is_parsed_from_text():
    site = pd.DataFrame({"lat": [36.15], "lon": [-95.99]})
    default = hazard.screen(site, "IV", 50_000)
    from_text = hazard.screen(site, "IV", 50_000, interpolate="false", all_areas="no")
    assert from_text.equals(default)
