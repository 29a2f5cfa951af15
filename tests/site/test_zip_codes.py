"""Spellings of a ZIP+4, in lookups and portfolios."""

import pandas as pd
import pytest

import hazard
from hazard.site.geocoding.zip_codes import parse_zip_code

MOORE_SPELLINGS = [
    *(f"73160{separator}0901" for separator in ("", " ", "  ", "-", " - ", " -", "- ", " -- ")),
    *(f"73160{separator}0901" for separator in ("+", " + ", ".", "/", "_", ", ", " plus ")),
    *(f"73160 {dash} 0901" for dash in "\N{EN DASH}\N{EM DASH}\N{FIGURE DASH}\N{MINUS SIGN}"),
    "73160\N{NO-BREAK SPACE}-\N{NO-BREAK SPACE}0901",
    "73160 (0901)",
    "73160-",
    "73160 - 901",
    "73160 901",
    "73160-XXXX",
    "73160-0901-12",
    "731600901.0",
    "731,600,901",
    "73,160",
]


@pytest.mark.parametrize("template", ["{}", "Moore, OK {}", "700 S Telephone Rd, Moore OK {}, USA"])
def test_lookup_ignores_zip_add_on(template):
    addresses = [template.format(spelling) for spelling in MOORE_SPELLINGS[:-2]]
    results = hazard.lookup_many([{"address": text, "risk_category": "IV"} for text in addresses])
    expected = hazard.lookup(address="73160", risk_category="IV").site_lat
    latitudes = {text: result["site_lat"] for text, result in zip(addresses, results, strict=True)}
    assert latitudes == dict.fromkeys(addresses, pytest.approx(expected))


@pytest.mark.parametrize("other_columns", [{}, {"state": "OK"}, {"city": "Moore"}])
@pytest.mark.parametrize("header", ["zip", "Postal Code"])
def test_screen_ignores_zip_add_on(header, other_columns):
    rows = pd.DataFrame({header: MOORE_SPELLINGS} | other_columns)
    result = hazard.screen(rows, risk_category="IV")
    assert result[header][result.site_county != "Cleveland County, OK"].tolist() == []
    assert set(result.located_by) == {"zip"}


def test_screen_detects_zip_plus_four_header():
    rows = pd.DataFrame({"ZIP+4": ["73160 - 0901", "98101 - 1929"]})
    result = hazard.screen(rows, risk_category="IV")
    assert result.site_state.tolist() == ["OK", "WA"]
    assert result.tornado_design[1] == "not_required"


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2134", "02134"),
        ("901", "00901"),
        ("2134 - 0901", "02134"),
        ("2134 0901", "02134"),
        ("21340901", "02134"),
        ("00901 - 1234", "00901"),
        ("73 601", None),
        ("73160 no 0901", None),
    ],
)
def test_parse_zip_code_restores_only_leading_zeros(cell, expected):
    assert parse_zip_code(cell) == expected
