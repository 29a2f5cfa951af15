"""Screening real files from outside the repository."""

import pandas as pd
import pytest


@pytest.mark.parametrize(
    ("name", "row_count"),
    [
        ("EIA860_2___Plant_Y2022.xlsx", 14_239),
        ("ua_tuscaloosa.geojson", 1_176),
        ("ua_tuscaloosa_stateplane_ft.shp.zip", 1_176),
    ],
)
def test_real_files_require_only_risk_category(samples, screen, name, row_count):
    result = screen(samples / name)
    assert len(result) == row_count and (result.tornado_design == "unknown").mean() < 0.005


def test_hospitals_csv_matches_shapefile_and_keeps_input_columns(samples, screen):
    csv_result, shapefile_result = (
        screen(samples / name, ae_ft2=100_000) for name in ("Hospitals.csv", "Hospitals-shp.zip")
    )
    assert len(csv_result) == 7_596 and csv_result.tornado_design.equals(
        shapefile_result.tornado_design
    )
    original = pd.read_csv(
        samples / "Hospitals.csv", dtype=str, keep_default_na=False, encoding="utf-8-sig"
    )
    assert csv_result[original.columns].equals(original)
