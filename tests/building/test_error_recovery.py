"""Errors from different tables and stages of a building file are reported together."""

import pytest

from hazard import BuildingFile, InputError, pressures
from tests.building.buildings import DEFAULT_SITE, build_description
from tests.building.test_faces import build_segment

TANK = {"name": "tank", "height_ft": 30, "diameter_ft": 30, "enclosure": "enclosed"}
INVALID_TANK = TANK | {"name": "invalid", "height_ft": -1}
FRAMED_TANK = TANK | {"name": "framed", "gust": {"frame": "steel_moment_frame"}}
COMPONENT = {"name": "window", "surface": "wall", "area_ft2": 10}
SEGMENTS_ONLY = {"length_ft": None, "width_ft": None, "mean_roof_height_ft": None}


def build_member(applies_to, **keys):
    return {"name": "member", "applies_to": applies_to, "dead": 3, **keys}


def list_errors(description):
    with pytest.raises(InputError) as caught:
        pressures(description)
    return caught.value.errors


def list_error_fields(description):
    return [error.field for error in list_errors(description)]


def test_errors_of_every_stage_keep_their_indexes():
    errors = list_errors(
        build_description(
            {"address": "Nowhereville, ZZ"},
            components=[COMPONENT | {"level": "annex"}],
            tanks=[INVALID_TANK, FRAMED_TANK, TANK],
            loads=[build_member("invalid"), build_member("tank", zone="9")],
        )
    )
    assert [error.field for error in errors] == [
        "tanks[0].height_ft",
        "site.address",
        "components[0].level",
        "tanks[1].gust.frame",
        "loads[1].zone",
    ]
    assert all(str(error).startswith(error.field) for error in errors)


def test_site_error_does_not_hide_errors_of_segments():
    segments = [
        build_segment("a", (0, 0, 80, 100), 45),
        build_segment("b", (40, 0, 100, 100), 20),
        build_segment("c", (10, 10, 30, 30), 20),
    ]
    description = build_description({"exposur": "C"}, building=SEGMENTS_ONLY | {"levels": segments})
    assert list_error_fields(description) == [
        "site.exposur",
        "building.levels[1].outline_ft",
        "building.levels[2].outline_ft",
    ]


def test_errors_between_keys_of_building_are_reported_together():
    building = {"width_ft": None, "roof": "gable", "enclosure": None}
    errors = list_errors(build_description(building=building))
    for error, key in zip(errors, ("width_ft", "roof_slope_deg", "enclosure"), strict=True):
        assert key in str(error)


@pytest.mark.parametrize(
    ("description", "expected_field"),
    [
        ({"site": DEFAULT_SITE, "tanks": [INVALID_TANK]}, "tanks[0].height_ft"),
        (build_description(tanks=TANK, loads=[build_member("tank")]), "tanks"),
        (
            build_description(
                building={"overhang_ft": -1},
                components=[COMPONENT],
                loads=[build_member("window"), build_member("windward wall")],
                shelter={"speed_mph": 250},
            ),
            "building.overhang_ft",
        ),
        (
            build_description(
                {
                    "exposure": "Q",
                    "footprint": "POLYGON ((-97 35, -97 35.001, -97.001 35, -97 35))",
                },
                building={"length_ft": None, "width_ft": None},
                beyond_code={"mri_yr": 10_000},
            ),
            "site.exposure",
        ),
    ],
)
def test_dependents_of_invalid_table_add_no_errors(description, expected_field):
    assert list_error_fields(description) == [expected_field]


def test_errors_of_validated_model_are_reported_together():
    description = build_description(tanks=[FRAMED_TANK], loads=[build_member("typo")])
    model = BuildingFile.model_validate(description)
    assert list_error_fields(model) == ["tanks[0].gust.frame", "loads[0].applies_to"]
