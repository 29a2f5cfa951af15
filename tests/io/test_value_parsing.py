"""Parsing of single user-supplied values."""

import pytest

from hazard import InputError
from hazard.io import value_parsing


@pytest.mark.parametrize(
    "text", ["IV", "iv", " 4 ", 4, 4.0, "Risk Cat. IV", "RC-4", "Category IV", "Ⅳ"]
)
def test_parse_risk_category_accepts_variants(text):
    assert value_parsing.parse_risk_category(text) == "IV"


@pytest.mark.parametrize("text", ["V", 0, "3.4", "-4", "III/IV", "high"])
def test_parse_risk_category_rejects_invalid_text(text):
    with pytest.raises(InputError, match="I, II, III or IV"):
        value_parsing.parse_risk_category(text)


@pytest.mark.parametrize(
    "text",
    ["50,000", "50000 sf", "50 000 ft²", "5e4", "50,000.00 sq. ft.", "4645.152 m2", "50 ksf"],
)
def test_parse_area_accepts_units_and_separators(text):
    assert value_parsing.parse_area_ft2(text) == pytest.approx(50_000)


@pytest.mark.parametrize("text", ["0", "-5", "big", "50,00,0", "5 furlongs", "inf", True])
def test_parse_area_rejects_invalid_text(text):
    with pytest.raises(InputError):
        value_parsing.parse_area_ft2(text)


@pytest.mark.parametrize("text", ["", " ", "N/A", "-999", -999, "-9999.0", "NULL", float("nan")])
def test_placeholders_are_missing(text):
    assert (
        value_parsing.parse_area_ft2(text) is None
        and value_parsing.parse_risk_category(text) is None
    )


def test_ambiguous_number_requires_decimal_separator():
    assert value_parsing.parse_area_ft2("12.500", decimal_comma=True) == 12_500
    assert value_parsing.parse_area_ft2("12.500", decimal_comma=False) == 12.5
    with pytest.raises(InputError, match=r"12\.500"):
        value_parsing.parse_area_ft2("12.500", decimal_comma=None)


def test_parse_speed_converts_units_and_checks_range():
    assert value_parsing.parse_speed_mph("44.704 m/s", "v_mph") == pytest.approx(100)
    with pytest.raises(InputError, match="v_mph"):
        value_parsing.parse_speed_mph(51, "v_mph")
