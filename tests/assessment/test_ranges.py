"""A verdict over a range must be the one that every value in it gives, and else `confirm`."""

import numpy as np
import pytest

from hazard.array_types import MISSING
from hazard.asce7.verdict import EXPOSURE_RANGES, ExposureCategory, ExposureRange, RiskCategory
from hazard.assessment.assess import assess_sites
from hazard.assessment.codes import LocationMethod, Verdict
from hazard.assessment.sites import Sites
from hazard.speed_maps.pack.source import get_bundled_pack

SITE_COUNT = 4_000


def assess_random_sites(**changes):
    random = np.random.default_rng(7)
    sites = Sites.create_empty(SITE_COUNT)
    sites.lat[:], sites.lon[:] = (
        random.uniform(33, 43, SITE_COUNT),
        random.uniform(-108, -78, SITE_COUNT),
    )
    sites.location_method[:] = LocationMethod.COORDINATES
    for name, value in (
        {"risk_category": RiskCategory.IV, "user_exposure": ExposureCategory.C, "ae_ft2": 1e5}
        | changes
    ).items():
        getattr(sites, name)[:] = value
    return assess_sites(sites, get_bundled_pack())


def compute_verdicts(**changes):
    return assess_random_sites(**changes).tornado_design


def combine_verdicts(*verdicts):
    assert (np.ptp(verdicts, axis=0) > 0).any(), "the range must matter somewhere"
    return np.where(np.ptp(verdicts, axis=0) == 0, verdicts[0], Verdict.CONFIRM)


@pytest.mark.parametrize(
    ("low", "high"),
    [
        (RiskCategory.III, RiskCategory.IV),
        (RiskCategory.II, RiskCategory.III),
        (RiskCategory.I, RiskCategory.IV),
    ],
)
def test_verdict_holds_across_category_range(low, high):
    verdicts = [compute_verdicts(risk_category=risk) for risk in range(low, high + 1)]
    assert (
        compute_verdicts(risk_category=high, risk_category_low=low) == combine_verdicts(*verdicts)
    ).all()


@pytest.mark.parametrize(
    ("high_ft2", "sizes_ft2"), [(90_000, [1e4, 4e4, 1e5]), (np.inf, [1e4, 1e5, 4e6])]
)
def test_verdict_holds_across_area_range(high_ft2, sizes_ft2):
    verdicts = [compute_verdicts(ae_ft2=ae_ft2) for ae_ft2 in sizes_ft2]
    assert (
        compute_verdicts(ae_ft2=9_000, ae_high_ft2=high_ft2) == combine_verdicts(*verdicts)
    ).all()


@pytest.mark.parametrize("code", [ExposureRange.B_TO_C, ExposureRange.C_TO_D])
def test_verdict_holds_across_exposure_range(code):
    verdicts = [compute_verdicts(user_exposure=exposure) for exposure in EXPOSURE_RANGES[code]]
    assert (
        compute_verdicts(user_exposure=MISSING, land_cover_exposure=code)
        == combine_verdicts(*verdicts)
    ).all()


def test_verdict_holds_across_locations():
    primary = compute_verdicts()
    tulsa = compute_verdicts(lat=36.15, lon=-95.99)
    both = compute_verdicts(alternate_lat=36.15, alternate_lon=-95.99)
    assert (
        both
        == np.where(primary == Verdict.UNKNOWN, Verdict.UNKNOWN, combine_verdicts(primary, tulsa))
    ).all()
    uncertain = compute_verdicts(location_is_uncertain=True)
    assert Verdict.NOT_REQUIRED not in uncertain
    assert ((uncertain == Verdict.REQUIRED) == (primary == Verdict.REQUIRED)).all()


@pytest.mark.parametrize(
    ("supplied", "land_cover", "vt_mph", "expected"),
    [
        (ExposureCategory.B, ExposureRange.D, 100, ["own_exposure_rough"]),
        (
            ExposureCategory.D,
            ExposureRange.B,
            70,
            ["own_exposure_open"],
        ),  # 70 lies between 0.5 and 0.67 of 120
        (ExposureCategory.D, ExposureRange.B, 100, []),
        (ExposureCategory.C, ExposureRange.B_TO_C, 70, []),
    ],
)
def test_supplied_exposure_conflicts_with_land_cover(supplied, land_cover, vt_mph, expected):
    site = {"lat": 39.5, "lon": -103, "ae_ft2": 1, "user_v_mph": 120, "user_vt_mph": vt_mph}
    results = assess_random_sites(**site, user_exposure=supplied, land_cover_exposure=land_cover)
    [(_, group, _)] = results.notices.iter_used_groups()
    assert [notice.code for notice in group if "exposure" in notice.code] == expected
