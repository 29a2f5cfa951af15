import numpy as np

from hazard.reports.pack_comparison.calibration import build_calibration_table, count_by_probability
from scripts.calibrate_outlook import (
    calibrate_buildings,
    compute_required_fractions,
    iter_building_groups,
)
from tests.speed_maps.pack_files import write_raster


def test_calibration_table_matches_arithmetic():
    probabilities, required = np.array([0.8, 0.9, 0.2, 0.21]), np.array([True, False, False, True])
    rows = build_calibration_table(count_by_probability(probabilities, required))
    assert [
        (row.outlook, row.cases, row.mean_chance, row.required) for row in rows if row.cases
    ] == [
        ("likely", 2, 0.85, 0.5),
        ("toss_up", 1, 0.21, 1),
        ("unlikely", 1, 0.2, 0),
    ]


def test_compare_calibrates_estimated_probabilities(cli, tmp_path):
    # For a point in Oklahoma at 1,700 years the VT range, about 70 to 80 mph, includes 0.67V.
    for name, mph, expected_fraction in (("low", 50, 0), ("high", 100, 1)):
        layer = write_raster(tmp_path / "vt_1700yr_1ft2.tif", mph)
        cli("data", "import", layer, "--units", "mph", "-o", tmp_path / name)
        result = cli("data", "compare", tmp_path / name, "--json").json
        confirm_counts = result["verdicts"]["confirm"]
        assert sum(row["cases"] for row in result["outlooks"]) == sum(confirm_counts.values()) > 0
        assert {row["required"] for row in result["outlooks"] if row["cases"]} == {
            expected_fraction
        }
    assert "Mean probability" in cli("data", "compare", tmp_path / "high").out


def test_buildings_far_from_their_typical_size_fail_the_calibration():
    calibration = calibrate_buildings(["fire station"] * 9, [3e6] * 9)
    assert compute_required_fractions(calibration)["unlikely"] == 1


def test_probability_is_calibrated_on_real_footprints(samples):
    groups = iter_building_groups(samples / "ua_tuscaloosa.geojson", ["building", "amenity"])
    all_buildings, high_risk, _ = (
        compute_required_fractions(calibrate_buildings(group.use.tolist(), group.ae_ft2.tolist()))
        for _, group in groups
    )
    assert high_risk["likely"] >= 0.8 and high_risk["unlikely"] <= 0.2
    # Houses are smaller than the typical size, so for them `likely` errs toward design.
    assert all_buildings["likely"] >= 0.7 and all_buildings["unlikely"] <= 0.2
