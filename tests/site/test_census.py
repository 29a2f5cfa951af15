"""The Census geocoder, against a local mock server."""

import pandas as pd
import pytest

import hazard
from tests.stand_ins.fake_server import Response

MAIN_ST = "100 Main St, Tulsa, OK 74103"


def look_up_address(address):
    return hazard.lookup(address=address, risk_category="IV", geocoder="census")


def test_street_address_is_geocoded_and_cached(census):
    for _ in range(2):
        result = look_up_address(MAIN_ST)
        assert (result.located_by, result.site_lat, result.site_lon) == (
            "street",
            36.1522,
            -95.9911,
        )
    assert len(census.requests) == 1


def test_service_is_not_queried_by_default_or_for_city_only(census):
    assert hazard.lookup(address=MAIN_ST, risk_category="IV").located_by == "zip"
    assert look_up_address("Tulsa, OK").located_by == "city"
    assert not census.requests


@pytest.mark.parametrize("street", ["9 Nowhere Ln", "5 Twin Rd"])
def test_unmatched_or_tied_address_falls_back_with_notice(census, street):
    result = look_up_address(f"{street}, Tulsa, OK 74103")
    assert result.located_by == "zip"
    assert "street_not_found" in get_codes(result)


@pytest.mark.parametrize(
    "failure", [429, 502, "hang", "truncate", b"<html></html>", {"result": None}], ids=str
)
def test_transient_failure_is_retried_and_persistent_failure_falls_back(
    census, monkeypatch, failure
):
    monkeypatch.setenv("HAZARD_HTTP_TIMEOUT_S", "0.3")
    census.inject_error(failure, times=1)
    assert look_up_address(MAIN_ST).located_by == "street"
    census.inject_error(failure)
    result = look_up_address("100 Main St, Tulsa, OK")
    assert result.located_by == "city"
    assert "geocoder_down" in get_codes(result)
    census.clear_errors()
    assert look_up_address("100 Main St, Tulsa, OK").located_by == "street"


def test_failure_without_fallback_exits_1(census, cli):
    census.inject_error(502)
    run = cli("lookup", "--address", "100 Main St, Xyzzy", "--risk", "IV", "--geocoder", "census")
    assert run.status == 1 and "502" in run.err


def test_rejected_address_falls_back(census):
    census.inject_error(Response({"errors": ["Bad address"]}, 400))
    assert look_up_address(MAIN_ST).located_by == "zip"


def build_portfolio(streets):
    return pd.DataFrame({"address": streets, "city": "Tulsa", "state": "OK", "zip": "74103"})


def test_batch_is_matched_by_id_and_deduplicated(census):
    streets = ["100 Main St", "5 Twin Rd", '7 O"Neil Way, Suite 4', "9 Nowhere Ln", "100 MAIN ST"]
    for _ in range(2):
        screened = hazard.screen(build_portfolio(streets), "IV", geocoder="census")
        assert screened.located_by.tolist() == ["street", "zip", "street", "zip", "street"]
        assert screened.site_lat[[0, 2, 4]].tolist() == [36.1522, 35.4702, 36.1522]
    assert [len(batch) for batch in census.batches] == [4]


def test_row_missing_from_response_is_not_cached(census):
    census.drops_first_row = True
    frame = build_portfolio(["100 Main St", "9 Nowhere Ln"])
    assert hazard.screen(frame, "IV", geocoder="census").located_by[0] == "zip"
    assert hazard.screen(frame, "IV", geocoder="census").located_by[0] == "street"


def test_large_portfolio_respects_batch_limit(census):
    streets = [f"{number} Elm St" for number in range(1, 10_500)] + ["100 Main St"]
    screened = hazard.screen(build_portfolio(streets), "IV", geocoder="census")
    assert screened.located_by.iloc[-1] == "street"
    assert max(map(len, census.batches)) <= 10_000 and sum(map(len, census.batches)) == 10_500


def get_codes(result):
    return [notice.code for notice in result.notices]


def test_inexact_match_is_reported_in_lookup_batch_and_cache(census):
    census.inexact_matches["100 main st"] = "100 S MAIN ST, TULSA, OK, 74103"
    for _ in range(2):
        screened = hazard.screen(
            build_portfolio(["100 Main St", "9 Nowhere Ln"]), "IV", geocoder="census"
        )
        assert screened.located_by[0] == "street" and "100 S MAIN ST" in str(screened.warnings[0])
        result = look_up_address("100 Main St, Tulsa, OK")
        assert "inexact_match" in get_codes(result) and "100 S MAIN ST" in str(result.warnings)
    assert len(census.requests) == 2


@pytest.mark.parametrize(
    ("address", "matched", "is_exact"),
    [
        ("200 N Spring St, Tulsa, OK 74103", "200 S SPRING ST, TULSA, OK, 74103", False),
        ("200 N Spring St, Tulsa, OK 74103", "200 N SPRING ST, TULSA, OK, 74104", False),
        ("200 N Spring St, Tulsa, OK 74103", "20 N SPRING ST, TULSA, OK, 74103", False),
        ("200 N Spring St, Tulsa, OK 74103", "200 N SPRING AVE, TULSA, OK, 74103", False),
        ("200 N Spring St, Tulsa, OK 74103", "200 NW SPRING ST, TULSA, OK, 74103", False),
        ("200 Springer St, Tulsa, OK 74103", "200 SPRING ST, TULSA, OK, 74103", False),
        ("200 Spring St, Tulsa, OK", "200 SPRING ST, JENKS, OK, 74037", False),
        ("200 North Spring Street, Tulsa, OK", "200 N SPRING ST, TULSA, OK, 74103", True),
        ("2 Elm Boulevard Northwest, Suite 4, Tulsa, OK", "2 ELM BLVD NW, TULSA, OK, 74103", True),
        ("200 n. spring st. tulsa ok 74103-1234", "200 N SPRING ST, TULSA, OK, 74103", True),
    ],
)
def test_single_match_is_compared_with_input_address(census, address, matched, is_exact):
    match = {"matchedAddress": matched, "coordinates": {"x": -95.99, "y": 36.15}}
    census.inject_error({"result": {"addressMatches": [match]}})
    result = look_up_address(address)
    assert result.located_by == "street" and ("inexact_match" not in get_codes(result)) == is_exact


def test_inexact_match_in_other_locality_is_ignored(census):
    census.streets["100 main st"] = [(-122.33, 47.61)]
    census.inexact_matches["100 main st"] = "100 MAIN ST, SEATTLE, WA, 98104"
    result = look_up_address(MAIN_ST)
    assert result.located_by == "zip" and "street_not_found" in get_codes(result)


def test_uncorroborated_inexact_match_blocks_not_required(census):
    match = {
        "matchedAddress": "100 MAIN ST, SEATTLE, WA, 98104",
        "coordinates": {"x": -122.33, "y": 47.61},
    }
    census.inject_error({"result": {"addressMatches": [match]}})
    result = look_up_address("100 Main St, Zorbtown")
    assert (result.located_by, result.tornado_design) == ("street", "confirm")
