"""The form fields of `/v1/screen`. test_routes.py covers file transfer."""

import io
import json

import pandas as pd
import pytest

from tests.api.server import assert_problem, post_portfolio, read_rows

SITES_CSV = (
    "name,lat,lon,use,area_sqft\na,36.15,-95.99,hospital,50000\nb,36.15,-95.99,zorb unit,50000\n"
)
BY_USE = {"risk_category": "by-use"}


def build_workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, "xlsxwriter") as writer:
        for name, columns in sheets.items():
            pd.DataFrame(columns).to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def test_risk_category_is_inferred_from_occupancy(service):
    assert_problem(post_portfolio(service, SITES_CSV), 422, "risk_category")
    rows = read_rows(post_portfolio(service, SITES_CSV, **BY_USE))
    assert rows.risk_category_low.tolist() == ["IV", "I"]
    assert rows.tornado_design.tolist() == ["required", "confirm"]


@pytest.mark.parametrize(
    "form",
    [
        {"use_map": json.dumps({"zorb unit": 2})},
        {"files": [("use_map", ("sites.csv", "use,risk\nzorb unit,II"))]},
    ],
    ids=["as JSON", "as a file"],
)
def test_use_map_overrides_inference(service, form):
    assert read_rows(post_portfolio(service, SITES_CSV, **form)).tornado_design.tolist() == [
        "required",
        "not_required",
    ]


def test_use_map_cannot_be_path(service, tmp_path):
    path = tmp_path / "map.csv"
    path.write_text("zorb unit,II")
    for text in (str(path), json.dumps(str(path))):
        assert_problem(post_portfolio(service, SITES_CSV, use_map=text), 422, "use_map")
    response = post_portfolio(service, SITES_CSV, files=[("use_map", ("map.csv", "zorb unit,IX"))])
    assert_problem(response, 422, "use_map")
    assert str(service.temp_directory) not in response.text


def test_fields_and_pressures_can_be_selected(service):
    form = {"fields": "v_mph,qh_psf", "pressures": True, "exposure": "C", "height_ft": 33}
    [row, _] = read_rows(post_portfolio(service, SITES_CSV, **BY_USE, **form)).to_dict("records")
    assert "reason" not in row
    # Kz is 1.00 at 33 ft in Exposure C.
    assert row["qh_psf"] == pytest.approx(0.00256 * row["v_mph"] ** 2, rel=0.01)


def test_explain_reports_column_mapping_and_overrides(service):
    def explain_upload(content=SITES_CSV, **fields):
        response = post_portfolio(service, content, route="/v1/screen/explain", **fields)
        assert response.is_success and str(service.temp_directory) not in response.text, (
            response.text
        )
        [dataset] = response.json()["datasets"]
        return dataset, {role["role"]: role for role in dataset["roles"]}

    dataset, roles = explain_upload()
    assert (dataset["title"], roles["area"]["column"]) == ("sites.csv", "area_sqft")
    assert [missing_input["field"] for missing_input in dataset["missing"]] == ["risk_category"]
    assert post_portfolio(service, SITES_CSV, explain=True).json()["datasets"] == [dataset]

    dataset, roles = explain_upload(columns='{"area": "area_sqft:m2"}', format="gpkg", **BY_USE)
    assert roles["area"]["samples"][0]["value"].startswith("538,195") and not dataset["missing"]
    assert "area" not in explain_upload(columns='{"area": null}')[1]

    projected = "x,y\n231000,4004800\n"
    assert "crs" in [
        missing_input["field"] for missing_input in explain_upload(projected)[0]["missing"]
    ]
    assert "15N" in explain_upload(projected, crs="EPSG:26915")[0]["crs"]


def test_layer_selects_one_or_all_worksheets(service):
    workbook = build_workbook(
        east={"lat": [36.15], "lon": [-95.99]}, west={"lat": [43.6], "lon": [-116.2]}
    )
    for layer, prone in (("all", [True, False]), ("west", [False])):
        response = post_portfolio(service, workbook, name="a.xlsx", layer=layer, risk_category=4)
        assert read_rows(response).tornado_prone.tolist() == prone


def test_filters_and_groups_apply_to_brief(service):
    sites = SITES_CSV + "c,47.6,-122.3,hospital,50000\n"
    form = BY_USE | {"where": ["use=hospital", "name!=c"], "group_by": "site_county"}
    response = post_portfolio(service, sites, **form, brief=True)
    assert (
        response.headers["content-type"].startswith("text/html") and "Tulsa County" in response.text
    )
    counts = json.loads(response.headers["x-hazard-summary"])
    assert (counts["rows"], counts["left_out"], counts["outlooks"]["required"]) == (1, 2, 1)
    bundle = post_portfolio(service, sites, **form, bundle=True).text
    assert response.text in bundle and '"groups":[{"name":"Tulsa County, OK","rows":1' in bundle
    assert_problem(post_portfolio(service, SITES_CSV, **BY_USE, where="use=barn"), 422, "where")
    assert_problem(post_portfolio(service, SITES_CSV, **BY_USE, group_by="uses"), 422, "group_by")
    assert_problem(
        post_portfolio(service, SITES_CSV, **BY_USE, brief="/tmp/brief.html"), 422, "brief"
    )


def test_too_many_rows_for_worksheet_are_rejected_before_screening(service):
    # Screening these rows would end with a 422, because none has a usable location.
    content = "lat,lon\n" + "0,0\n" * 2**20
    assert_problem(post_portfolio(service, content, risk_category="IV", format="xlsx"), 413)
