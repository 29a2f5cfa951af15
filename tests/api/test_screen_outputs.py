"""Notices, `verified` and formula escaping in `/v1/screen`."""

import json

from hazard_api.jobs.summary_header import MAX_HEADER_BYTES, format_summary_header
from tests.api.server import assert_problem, post_portfolio, read_rows
from tests.portfolio.test_file_notices import FIRST_PAGE, LEGACY_CSV


def test_default_response_has_file_notices_in_header_and_body(service):
    for content, name, code in (
        (FIRST_PAGE, "page.geojson", "query_cut_short"),
        (LEGACY_CSV, "病院.csv", "encoding_guessed"),
    ):
        response = post_portfolio(service, content, name=name, risk_category="by-use")
        notice = json.loads(response.headers["x-hazard-summary"])["notices"][0]
        assert notice["code"] == code and notice["text"].startswith(f"{name}: ")
        message = notice["text"].removeprefix(f"{name}: ")
        assert message[:40] in read_rows(response).warnings[0]


def test_summary_header_is_bounded_and_keeps_file_notices():
    notices = [
        {"code": f"row_notice_{index}", "level": "danger", "text": "é\n" * 500, "rows": 1}
        for index in range(100)
    ]
    notices.append({"code": "encoding_guessed", "level": "check", "text": "Guessed.", "rows": None})
    counts = {"rows": 1, "verdicts": {}, "outlooks": {}, "left_out": 0}
    header = format_summary_header(counts | {"notices": notices})
    assert len(header) <= MAX_HEADER_BYTES and header.isascii() and header.isprintable()
    content = json.loads(header)
    assert content["notices"][0]["code"] == "encoding_guessed"
    assert len(content["notices"]) + content["notices_omitted"] == 101


def test_verified_may_repeat(service):
    sites = (
        "lat,lon,use,risk_category,ae_ft2,exposure,vt_mph\n"
        "35.34,-97.49,hospital,IV,100000,C,50\n"
        "35.34,-97.49,hospital,II,100000,C,\n"
    )
    for verified, expected in (
        ([], ["confirm", "confirm"]),
        (["vt_mph"], ["not_required", "confirm"]),
        (["vt_mph", "risk_category"], ["not_required", "not_required"]),
    ):
        assert (
            list(read_rows(post_portfolio(service, sites, verified=verified)).tornado_design)
            == expected
        )
    assert_problem(post_portfolio(service, sites, verified="color"), 422, "verified")


def test_formulas_are_escaped_unless_the_request_says_not_to(service):
    sites = "name,lat,lon,risk_category\n=1+1,36.15,-95.99,IV\n"
    assert read_rows(post_portfolio(service, sites))["name"][0] == "'=1+1"
    assert read_rows(post_portfolio(service, sites, no_escape_formulas="true"))["name"][0] == "=1+1"
