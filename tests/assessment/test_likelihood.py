"""The likelihood and the priority, against manual calculations and the verdicts."""

import numpy as np
import pandas as pd
import pytest

import hazard
from hazard.asce7.verdict import Outcome
from hazard.assessment.messages import REASONS
from hazard.assessment.probability import likelihood, typical_buildings
from hazard.site.occupancy.occupancy_types import OCCUPANCY_TYPES

TULSA = {"lat": 36.15, "lon": -95.99}
CHICAGO = {"lat": 41.85, "lon": -87.75}
CHARLOTTE = {"lat": 35.22, "lon": -80.84}
FIELDS = ["outlook", "chance_required", "settled_by", "priority", "site_county"]
OCCUPANCIES = [None, "school", "clinic", "hospital", "office", "power plant", "church"]


def build_sites(count=1_500):
    random = np.random.default_rng(3)
    lat, lon = random.uniform((30.5, -107), (44, -81), (count, 2)).T
    return pd.DataFrame(
        {
            "lat": lat,
            "lon": lon,
            "use": random.choice(OCCUPANCIES, count),
            "exposure": random.choice([None, None, "B", "C", "D"], count),
            "risk_category": random.choice([None, None, None, "III", "IV"], count),
        }
    )


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        (TULSA | {"risk_category": "IV", "ae_ft2": 1e5}, ("required", 1, None)),
        (TULSA | {"risk_category": "II"}, ("not_required", 0, None)),
        # 0.5 V is 60 and 0.6 V is 72. Inland, B and C weigh a half record, and D nothing.
        (TULSA | {"risk_category": "IV", "vt_mph": 65, "v_mph": 120}, ("toss_up", 0.5, "exposure")),
        (TULSA | {"risk_category": "IV", "vt_mph": 72, "v_mph": 120}, ("likely", 0.99, "exposure")),
        # On Chicago's lakefront B weighs 0.25 and C 0.45.
        (
            {"lat": 41.95, "lon": -87.645, "risk_category": "IV", "vt_mph": 72, "v_mph": 120},
            ("toss_up", 0.7, "exposure"),
        ),
        # Only a wrong location could need design: a fifth of the weight, at even odds.
        ({"address": "San Diego", "risk_category": "IV"}, ("unlikely", 0.1, "position")),
    ],
)
def test_likelihood_matches_manual_calculation(site, expected):
    result = hazard.lookup(**site, verified="vt_mph")
    assert (result.outlook, result.chance_required, result.settled_by) == expected


@pytest.mark.parametrize("v_mph", [100, 130, 150, 170])
def test_vt_has_triangular_distribution_across_band(v_mph):
    result = hazard.lookup(**CHARLOTTE, risk_category="III", ae_ft2=1e5, exposure="B", v_mph=v_mph)
    band = result.vt_low_mph, result.vt_mph, result.vt_high_mph
    draws = np.random.default_rng(0).triangular(*band, 400_000)
    assert result.chance_required == pytest.approx(np.mean(draws >= max(60, v_mph / 2)), abs=0.008)
    assert result.settled_by == "vt"


def test_probability_without_area_is_mean_over_typical_sizes():
    # 240,000 ft² on three stories, times 1.25 for the hull and 1.5 for the facility.
    draws_ft2 = 150_000 * np.exp(np.random.default_rng(0).logistic(0, 3**0.5 / np.pi, 40_000))
    site = {"lat": 40.71, "lon": -74.2, "use": "hospital", "exposure": "C"}
    known = hazard.screen(pd.DataFrame(site | {"ae_ft2": draws_ft2.clip(1, 4e6)}), "by-use")
    assert 0.2 < known.chance_required.mean() < 0.8
    screened = hazard.lookup(**site).chance_required
    assert screened == pytest.approx(known.chance_required.mean(), abs=0.012)


def test_uncertain_location_is_not_unlikely():
    rows = pd.DataFrame([{"lat": 34.05, "lon": -118.24, "country": "Canada"}])
    [row] = hazard.screen(rows, "IV").itertuples()
    assert (row.outlook, row.chance_required, row.settled_by) == ("toss_up", 0.25, "position")


def test_alternate_location_has_equal_weight():
    rows = pd.DataFrame([TULSA | {"zip": "94103"}])
    [row] = hazard.screen(rows, "IV", 1e5, "B").itertuples()
    assert (row.chance_required, row.settled_by) == (0.5, "position")


@pytest.mark.parametrize(
    ("use", "expected_outlook"),
    [
        ("school", "likely"),
        ("school of 40 students", "unlikely"),
        ("Zorb warehouse", "unlikely"),
        ("jail", "required"),
    ],
)
def test_likelihood_follows_occupancy_and_occupant_count(use, expected_outlook):
    result = hazard.lookup(**TULSA, use=use, vt_mph=100, v_mph=115)
    assert result.outlook == expected_outlook
    assert result.settled_by == (None if expected_outlook == "required" else "risk_category")


@pytest.mark.parametrize(
    ("column", "steps", "other_columns"),
    [
        ("ae_ft2", [1, 900, 2_001, 9e3, 3e4, 4e4, 9e4, 2e5, 9e5, 4e6, 9e6], {}),
        ("vt_mph", [40, 59.9, 60, 64, 68, 72, 76, 80, 90, 200], {}),
        ("floor_area_ft2", [500, 5e3, 2e4, 8e4, 3e5, 2e6, 9e6], {"storeys": 2}),
        ("floor_area_ft2", [500, 5e3, 2e4, 8e4, 3e5, 2e6], {}),
        ("beds", [4, 25, 100, 400, 1_500], {}),
    ],
)
@pytest.mark.parametrize("interpolate", [False, True])
def test_probability_never_falls_as_input_grows(column, steps, other_columns, interpolate):
    rows = pd.concat([build_sites().assign(**{column: step}, **other_columns) for step in steps])
    screened = hazard.screen(
        rows, "by-use", interpolate=interpolate, verified="vt_mph"
    ).chance_required.to_numpy()
    increases = np.diff(screened.reshape(len(steps), -1), axis=0)
    assert np.nanmin(increases) >= 0 and np.nanmax(increases) > 0.2


def test_likelihood_fields_agree_with_verdict():
    screened = hazard.screen(
        build_sites().assign(lon=lambda rows: rows.lon.mask(rows.index < 5)), "by-use"
    )
    firm = screened[screened.tornado_design != "confirm"]
    assert firm.outlook.tolist() == firm.tornado_design.tolist() and firm.settled_by.isna().all()
    by_verdict = firm.tornado_design.astype(str).map({"required": 1, "not_required": 0})
    np.testing.assert_array_equal(firm.chance_required, by_verdict)
    np.testing.assert_array_equal(np.sign(firm.priority), by_verdict)

    uncertain = screened[screened.tornado_design == "confirm"]
    probability = uncertain.chance_required
    assert probability.between(0.01, 0.99).all() and (uncertain.priority > 0).all()
    expected_outlooks = np.select(
        [probability >= 0.8, probability <= 0.2], ["likely", "unlikely"], "toss_up"
    )
    assert uncertain.outlook.tolist() == expected_outlooks.tolist()
    assert set(uncertain.settled_by) == {"vt", "ae", "exposure", "risk_category"}
    supplied = build_sites().loc[uncertain.index]
    assert supplied.exposure[uncertain.settled_by == "exposure"].isna().all()
    no_conflict = uncertain.notice_level != "danger"
    assert (
        supplied.risk_category[no_conflict & (uncertain.settled_by == "risk_category")].isna().all()
    )


def test_screened_row_equals_its_lookup():
    rows = build_sites(300).dropna(subset="use")
    together = hazard.screen(rows, "by-use")[FIELDS].astype(object)
    together = together.where(together.notna(), None).to_dict("records")
    arguments = rows.astype(object).where(rows.notna(), None).to_dict("records")
    alone = [hazard.lookup_many([site])[0] for site in arguments]
    assert together == [{name: record[name] for name in FIELDS} for record in alone]


def test_priority_is_probability_times_uplift_ratio_times_occupants():
    row = TULSA | {"use": "hospital", "beds": 200, "vt_mph": 110, "v_mph": 120, "storeys": 2}
    [screened] = hazard.screen(pd.DataFrame([row]), "by-use", exposure="C").itertuples()
    # Zone 1, GCp -1.7: KvT 1.2 and GCpiT 0.55 against Kd 0.85, GCpi 0.18 and Kz 0.98.
    ratio = 110**2 * (1.2 * 1.7 + 0.55) / (0.98 * 120**2 * 0.85 * (1.7 + 0.18))
    assert screened.priority == pytest.approx(ratio * (3 * 200 + 500), rel=0.005)


def test_small_required_hospital_ranks_below_large_uncertain_one():
    rows = pd.DataFrame([TULSA | {"beds": 4}, {"lat": 40.71, "lon": -74.2, "beds": 900}])
    small, large = hazard.screen(rows, use="hospital").itertuples()
    assert (small.outlook, large.outlook) == ("required", "toss_up")
    assert small.priority * 2 < large.priority


def test_probability_is_skipped_unless_requested(monkeypatch):
    monkeypatch.setattr(likelihood, "estimate_probabilities", None)
    assert len(hazard.screen(build_sites(), "IV", fields="vt_mph,tornado_design")) == len(
        build_sites()
    )
    with pytest.raises(TypeError):
        hazard.screen(build_sites(), "IV", fields="outlook")


def test_headline_has_likelihood_values_and_next_step(cli):
    result = hazard.lookup(**CHICAGO, use="high school")
    # 211,000 ft² on two stories, times 1.25 for the hull, rounds up to the 250,000 ft² map.
    vt_mph = result.vt_by_area[5]["vt_mph"]
    for phrase in ("is likely", "130,000 ft²", f"estimated {vt_mph:.0f} mph", "Next, "):
        assert phrase in result.headline
    printed = cli("lookup", "--lat", 41.85, "--lon", -87.75, "--use", "high school").out
    assert " ".join(printed.split()).startswith(
        f"Tornado design: confirm (likely) {result.headline}"
    )


def test_unlikely_headline_does_not_say_not_required():
    result = hazard.lookup(address="Miami, FL", use="hospital")
    assert result.outlook == "unlikely"
    assert "not ruled out" in result.headline and "not required" not in result.headline


def test_headline_beyond_maps_recommends_study():
    result = hazard.lookup(
        **TULSA, risk_category="IV", ae_ft2=9e6, vt_mph=50, v_mph=120, verified="vt_mph"
    )
    assert REASONS[Outcome.BEYOND_MAPS] in result.headline and "Next, " not in result.headline


def test_priority_never_falls_as_floor_area_grows():
    rows = pd.DataFrame(TULSA | {"floor_area_ft2": np.geomspace(1e3, 2e7, 30), "beds": 200})
    assert (np.diff(hazard.screen(rows, use="jail").priority) >= 0).all()


def test_supplied_category_range_is_weighted_by_occupancy():
    rows = pd.DataFrame(TULSA | {"use": ["clinic", None], "vt_mph": 100, "v_mph": 115})
    by_use = hazard.screen(rows, "by-use").chance_required
    supplied = hazard.screen(rows.assign(risk_category="II to IV"), "by-use").chance_required
    assert supplied.tolist() == [by_use[0], 0.67]


def test_every_typical_profile_names_an_occupancy_type():
    """A renamed occupancy type would otherwise get the default profile."""
    assert set(typical_buildings._PROFILES) <= {occupancy.name for occupancy in OCCUPANCY_TYPES}
