import math

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import hazard
from hazard.asce7.verdict import Outcome
from hazard.assessment.messages import REASONS
from hazard.speed_maps.boundaries import get_conterminous_boundary

TULSA = {"lat": 36.15, "lon": -95.99}
SIZES_FT2 = [1, 2_000, 10_000, 40_000, 100_000, 250_000, 1_000_000, 4_000_000]


def get_codes(result):
    return {notice.code for notice in result.notices}


def look_up_verdict(**arguments):
    return hazard.lookup(**{"risk_category": "IV"} | arguments).tornado_design


@pytest.mark.parametrize(
    ("vt_mph", "v_mph", "exposure", "expected"),
    [
        (60, 100, "B", "required"),
        (59.99, 100, "B", "not_required"),
        (70, 140, "B", "required"),
        (69.99, 140, "B", "not_required"),
        (69, 115, "C", "required"),
        (68.99, 115, "C", "not_required"),
        (80.4, 120, "D", "required"),
        (77.05, 115, "D", "required"),
        (80.39, 120, "D", "not_required"),
        (80.4, 120, None, "required"),
        (70, 120, None, "confirm"),
        (69, 140, None, "not_required"),
    ],
)
def test_thresholds_are_exact(vt_mph, v_mph, exposure, expected):
    for location in (TULSA, {}):
        assert (
            look_up_verdict(
                **location, vt_mph=vt_mph, v_mph=v_mph, exposure=exposure, verified="vt_mph,v_mph"
            )
            == expected
        )


@pytest.mark.parametrize(
    ("arguments", "outcome"),
    [
        (TULSA | {"vt_mph": 70, "v_mph": 120}, Outcome.NEEDS_EXPOSURE),
        (TULSA | {"vt_mph": 72, "exposure": "C"}, Outcome.NEEDS_V),
        ({"lat": 45, "lon": -93, "risk_category": "III", "exposure": "C"}, Outcome.NEEDS_AREA),
        ({"lat": 40.44, "lon": -80, "ae_ft2": 1e5, "exposure": "C"}, Outcome.NEEDS_VT),
    ],
)
def test_confirm_reason_names_missing_input(arguments, outcome):
    result = hazard.lookup(**{"risk_category": "IV"} | arguments, verified="vt_mph")
    assert (result.tornado_design, result.reason) == ("confirm", REASONS[outcome])


@pytest.mark.parametrize("risk", ["I", "II"])
def test_low_risk_has_v_and_no_vt(risk):
    result = hazard.lookup(**TULSA, risk_category=risk, ae_ft2=1e5)
    assert (result.tornado_design, result.vt_mph, result.vt_high_mph) == (
        "not_required",
        None,
        None,
    )
    assert result.v_source == "digitised" and result.reason == REASONS[Outcome.LOW_RISK]
    assert [step["result"] for step in result.steps] == ["no", "skipped", "skipped", "skipped"]


@pytest.mark.parametrize(
    ("location", "state", "has_v"),
    [
        ((61.22, -149.9), "AK", True),
        ((21.31, -157.86), "HI", False),
        ((18.44, -66.07), "PR", False),
        ((13.47, 144.75), "GU", True),
    ],
)
def test_site_outside_conterminous_us_is_not_required(location, state, has_v):
    result = hazard.lookup(*location, risk_category="IV")
    assert (result.tornado_design, result.tornado_prone) == ("not_required", False)
    assert (result.site_state, result.v_mph is not None) == (state, has_v)
    assert ("no_v" in get_codes(result)) != has_v


def test_speeds_decide_near_region_boundary():
    grand_junction_side = (39.55, -107.32)
    salt_lake = (40.76, -111.89)
    speeds = {"risk_category": "IV", "vt_mph": 100, "v_mph": 115}
    assert hazard.lookup(*grand_junction_side, **speeds).tornado_design == "required"
    assert hazard.lookup(*salt_lake, risk_category="IV").reason == REASONS[Outcome.OUTSIDE_REGION]


def test_band_spans_every_size_without_area():
    result = hazard.lookup(39.74, -104.98, risk_category="III", exposure="C")
    sizes = result.vt_by_area
    assert (result.vt_mph, result.ae_mapped_ft2) == (None, None)
    assert (result.vt_low_mph, result.vt_high_mph) == (
        sizes[0]["vt_low_mph"],
        sizes[-1]["vt_high_mph"],
    )
    threshold_mph = 0.6 * (result.v_mph - 2)
    assert result.ae_trigger_ft2 == min(
        size["ae_ft2"] for size in sizes if size["vt_high_mph"] >= threshold_mph
    )
    assert result.special_wind_region and "special_wind" in get_codes(result)


def test_speeds_never_rule_out_design_above_largest_map():
    key_west = {"lat": 24.555, "lon": -81.78, "exposure": "D"}
    assert look_up_verdict(**key_west, ae_ft2=4_000_000) == "not_required"
    result = hazard.lookup(**key_west, risk_category="IV", ae_ft2=4_000_001)
    assert result.tornado_design == "confirm" and "beyond_maps" in get_codes(result)


@pytest.mark.parametrize(
    ("ae_ft2", "mapped_ft2"), [(0.5, 1), (1.01, 2_000), (40_000, 40_000), (40_000.1, 100_000)]
)
def test_ae_rounds_up(ae_ft2, mapped_ft2):
    result = hazard.lookup(**TULSA, risk_category="IV", ae_ft2=ae_ft2)
    assert result.ae_mapped_ft2 == mapped_ft2
    assert result.vt_mph == result.vt_by_area[SIZES_FT2.index(mapped_ft2)]["vt_mph"]


def test_interpolation_is_logarithmic():
    result = hazard.lookup(**TULSA, risk_category="IV", ae_ft2=20_000, interpolate=True)
    below, above = (size["vt_mph"] for size in result.vt_by_area[2:4])
    assert result.vt_mph == pytest.approx((below + above) / 2, abs=0.01)  # ln 2 over ln 4


def test_lookup_requires_risk_category():
    with pytest.raises(hazard.InputError) as raised:
        hazard.lookup(**TULSA)
    assert raised.value.field == "risk_category"


def test_bundled_estimate_rejects_appendix_g():
    with pytest.raises(hazard.InputError, match="asce"):
        hazard.lookup(**TULSA, risk_category="IV", mri_yr=10_000)


locations = st.tuples(st.floats(25, 49), st.floats(-112, -67)).filter(
    lambda point: get_conterminous_boundary().intersects(shapely.Point(point[::-1]))
)
areas_ft2 = st.floats(0, math.log(4e6)).map(lambda log: min(math.exp(log), 4e6))
risks = st.sampled_from(["III", "IV"])
exposures = st.sampled_from("BCD")


@given(locations, areas_ft2, areas_ft2, st.booleans())
def test_vt_never_falls_as_ae_or_risk_rises(location, one_ft2, other_ft2, interpolate):
    def look_up_band(risk, ae_ft2):
        result = hazard.lookup(
            *location, risk_category=risk, ae_ft2=ae_ft2, interpolate=interpolate
        )
        return result.vt_low_mph, result.vt_mph, result.vt_high_mph

    small_ft2, large_ft2 = sorted((one_ft2, other_ft2))
    rising = [
        look_up_band("III", small_ft2),
        look_up_band("III", large_ft2),
        look_up_band("IV", large_ft2),
    ]
    assert all(list(series) == sorted(series) for series in zip(*rising, strict=True))


@given(locations, risks, areas_ft2, exposures, st.booleans())
def test_additional_input_never_changes_firm_verdict(location, risk, ae_ft2, exposure, interpolate):
    def look_up_with(**known):
        return hazard.lookup(
            *location, risk_category=risk, interpolate=interpolate, **known
        ).tornado_design

    neither, area, with_exposure = (
        look_up_with(),
        look_up_with(ae_ft2=ae_ft2),
        look_up_with(exposure=exposure),
    )
    both = look_up_with(ae_ft2=ae_ft2, exposure=exposure)
    for before, after in (
        (neither, area),
        (neither, with_exposure),
        (area, both),
        (with_exposure, both),
    ):
        assert before in ("confirm", after)


@given(
    st.lists(
        st.tuples(locations, st.sampled_from("1234"), st.none() | areas_ft2, st.none() | exposures),
        min_size=1,
        max_size=8,
    )
)
def test_lookup_batch_and_screen_agree(rows):
    sites = [
        {"lat": lat, "lon": lon, "risk_category": risk, "ae_ft2": ae_ft2, "exposure": exposure}
        for (lat, lon), risk, ae_ft2, exposure in rows
    ]
    table = hazard.screen(pd.DataFrame(sites))
    for site, in_batch, (_, row) in zip(
        sites, hazard.lookup_many(sites), table.iterrows(), strict=True
    ):
        single = hazard.lookup(**site).to_dict()
        assert in_batch == {name: single[name] for name in in_batch}
        single["warnings"] = " ".join(single["warnings"]) or None
        for name in in_batch.keys() - {"notices"}:
            cell = row.get(f"hz_{name}", row[name])
            assert (None if pd.isna(cell) else cell) == single[name]


def test_single_site_samples_maps_as_batch_does():
    # The grids have gaps along the shores.
    lon, lat = shapely.get_coordinates(get_conterminous_boundary())[::150].T
    inland = np.random.default_rng(3).uniform((25, -125), (49, -67), (300, 2)).tolist()
    sites = [
        {"lat": y, "lon": x, "risk_category": "IV", "ae_ft2": 5e4}
        for y, x in [*zip(lat, lon, strict=True), *inland]
    ]
    assert [hazard.lookup_many([site])[0] for site in sites] == hazard.lookup_many(sites)


def test_supplied_vt_needs_no_appendix_g_map():
    site = {"lat": 36.15, "lon": -95.99, "risk_category": "IV", "mri_yr": 10_000}
    result = hazard.lookup(**site, vt_mph=160)
    assert (result.vt_mph, result.vt_mri_yr, result.vt_by_area) == (160, 10_000, None)
    with pytest.raises(hazard.InputError, match="10,000"):
        hazard.lookup(**site)
