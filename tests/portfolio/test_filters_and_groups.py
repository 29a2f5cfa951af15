"""Row filters (`where`) and aggregation (`group_by`)."""

import json
import re

import geopandas
import pandas as pd
import pytest
import shapely

import hazard
from hazard.portfolio.aggregation import groups

# With user-supplied speeds the verdict is exact: in Exposure C, design is required from 0.6 V, 72 mph.
SITES = """name,lat,lon,STATE,status,fips,vt_mph,v_mph,exposure
a,36.15,-95.99,OK,OPEN,40,100,120,C
b,36.15,-95.99, ok ,closed,40.0,100,120,C
c,39.96,-83.00,OH,open,39,65,120,C
d,32.38,-86.30,AL,,01,100,120,C
e,36.15,95.99,OK,open,40,100,120,C
"""


@pytest.fixture
def sites(tmp_path):
    (tmp_path / "in.csv").write_text(SITES)
    return tmp_path / "in.csv"


def get_notice_texts(summary):
    return {notice.code: notice.text for notice in summary.notices}


def screen_sites(source, **options):
    output = source.with_name("out.csv")
    summary = hazard.screen_file(source, output, risk_category="IV", ae_ft2=50_000, **options)
    return "".join(pd.read_csv(output)["name"]), summary


@pytest.mark.parametrize(
    ("where", "expected_names"),
    [
        ("STATE=OK", "abe"),
        (["state = ok", "Status=Open"], "ae"),
        (["STATE=OH", "STATE=AL"], "cd"),
        ({"STATE": ["OH", "AL"], "fips": 1}, "d"),
        ("fips=40", "abe"),
        ("status=", "d"),
        ("status!=closed", "acde"),
        ("STATE=='OH'", "c"),
        ("outlook=required", "abd"),
        (["site_state=OK", "status=open"], "a"),
        ("tornado_prone=yes", "abcd"),
        ("fips>=40", "abe"),
        ("fips < 39.5", "cd"),
        (["fips>1", "fips<=39"], "c"),
        (["chance_required>0.5", "STATE!=AL"], "ab"),
        ("input_row>3", "de"),
    ],
)
def test_where_keeps_matching_rows_and_counts_excluded(sites, where, expected_names):
    names, summary = screen_sites(sites, where=where)
    assert (names, summary.rows, summary.left_out) == (
        expected_names,
        len(expected_names),
        5 - len(expected_names),
    )
    assert sum(summary.outlooks.values()) == sum(summary.verdicts.values()) == len(expected_names)
    frame = hazard.screen(pd.read_csv(sites), "IV", 50_000, where=where)
    assert "".join(frame["name"]) == expected_names and frame.attrs["hazard_left_out"] == 5 - len(
        expected_names
    )


@pytest.mark.parametrize(
    ("flags", "expected_pattern"),
    [
        (["--where", "STAT=OK"], "'STATE', 'status'"),
        (["--group-by", "county"], "'site_county'"),
        (["--where", "STATE=Ohio"], "5 rows.*'Ohio' in 'STATE'.*'OH'"),
        (["--where", "STATE=OH", "--where", "status=closed"], "No row meets every condition"),
        (["--where", "fips>=many"], "requires a number"),
        (["--where", "status>3"], "'status' is blank or cannot be compared"),
        (["--sort", "fip:desc"], "'fips'"),
        (["--top", "0"], "positive integer"),
        (["--brief", "brief.pdf"], r"\.html"),
        (["--where", "STATE"], "COLUMN=VALUE"),
    ],
)
@pytest.mark.parametrize("output", ["out.xlsx", "out.gpkg"])
def test_invalid_option_is_rejected_before_writing(cli, sites, flags, expected_pattern, output):
    run = cli("screen", sites, "-o", sites.with_name(output), "--risk", "IV", *flags)
    assert run.status == 2 and re.search(expected_pattern, run.err) and f"({flags[0]}" in run.err
    assert not sites.with_name(output).exists()


def test_unmatched_value_is_reported_when_others_match(sites):
    names, summary = screen_sites(sites, where=["STATE=OH", "STATE=Alabama"])
    assert names == "c"
    assert "'Alabama'" in get_notice_texts(summary)["where_matches_nothing"]


def test_filter_does_not_change_facility_area(tmp_path):
    footprints = [shapely.box(west, 36.15, west + 0.001, 36.151) for west in (-95.99, -95.988)]
    columns = {"name": ["a", "b"], "facility_id": "F", "essential": True}
    frame = geopandas.GeoDataFrame(columns, geometry=footprints, crs=4326)
    source = tmp_path / "in.parquet"
    frame.to_parquet(source)
    hazard.screen_file(source, tmp_path / "b.parquet", risk_category="IV", where="name=b")
    [ae_ft2] = pd.read_parquet(tmp_path / "b.parquet").ae_ft2
    assert ae_ft2 == pytest.approx(270 * 111 * 10.764, rel=0.01)  # the hull of both, in m by m


def test_malformed_row_keeps_error_after_filtering(sites):
    sites.write_text(SITES + "f,36.15,-95.99,OH,open,39,100,120,C,one,too,many\n")
    assert screen_sites(sites, where="STATE=OH")[1].problems == {"malformed row": 1}


def test_groups_requiring_design_come_first(cli, sites):
    flags = "--risk IV --group-by status --fields vt_mph --verified vt_mph --json".split()  # noqa: SIM905
    summary = json.loads(cli("screen", sites, "-o", sites.with_name("o.csv"), *flags).out)
    result = [
        (group["name"], group["rows"], {name for name, rows in group["outlooks"].items() if rows})
        for group in summary["groups"]
    ]
    assert result == [
        ("(blank)", 1, {"required"}),
        ("OPEN", 1, {"required"}),
        ("closed", 1, {"required"}),
        ("open", 2, {"not_required", "unknown"}),
    ]


def test_counties_with_same_name_are_separate_groups():
    frame = pd.DataFrame({"lat": [36.75, 36.06], "lon": [-95.93, -94.16]})
    result = hazard.screen(frame, "IV", group_by="site_county").attrs["hazard_groups"]
    assert {group["name"] for group in result} == {"Washington County, OK", "Washington County, AR"}


def test_groups_beyond_limit_are_combined(sites):
    count = groups.MAX_LISTED_GROUPS + 50
    rows = [f"n{row},36.15,-95.99,65,120,C" for row in range(count)]
    rows += ["last,36.15,-95.99,100,120,C"] * 3
    sites.write_text("\n".join(["name,lat,lon,vt_mph,v_mph,exposure", *rows]))
    summary = screen_sites(sites, group_by="name")[1]
    first, *_, remainder = summary.groups
    assert (first["name"], first["outlooks"]["required"]) == ("last", 3)
    assert (remainder["name"], remainder["rows"]) == ("(all others)", 51)
    assert f"{count + 1:,}" in get_notice_texts(summary)["many_groups"]


def test_filtering_on_previous_result_column_adds_notice(sites):
    screen_sites(sites)
    previous_output = sites.with_name("out.csv").rename(sites.with_name("earlier.csv"))
    names, summary = screen_sites(previous_output, where="outlook=required")
    assert names == "abd" and "hz_outlook" in get_notice_texts(summary)["selects_earlier_result"]
    assert "selects_earlier_result" not in get_notice_texts(
        screen_sites(previous_output, group_by="hz_outlook")[1]
    )


def test_unrequested_result_column_error_names_option(sites):
    with pytest.raises(hazard.InputError, match="pressures"):
        screen_sites(sites, group_by="roof_wind_psf")
