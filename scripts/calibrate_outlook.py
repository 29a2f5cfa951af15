"""Check the calibration of `chance_required` against the plan areas of real footprints.

    python -m scripts.calibrate_outlook FOOTPRINTS USE_COLUMN...

Each building is evaluated at many random sites, with exact bundled speeds and a given risk category
and exposure. The probability is predicted without its plan area, and the outcome determined with it.
"""

import sys
from collections.abc import Iterator, Sequence

import geopandas
import numpy as np
import pandas as pd

import hazard
from hazard.array_types import FloatArray
from hazard.reports.pack_comparison.calibration import (
    CalibrationBin,
    build_calibration_table,
    count_by_probability,
)
from hazard.speed_maps.pack.source import Pack
from hazard.speed_maps.source import IMPORTED, SampledSpeeds
from hazard_data import PACK_DIR
from scripts.bench.sites import generate_sites

_SITES_PER_BUILDING = 200


class ExactPack(Pack):
    """A pack whose speeds have no uncertainty band, so that only the plan area is uncertain."""

    def sample_vt(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Sample the tornado speeds as exact values."""
        return SampledSpeeds.from_exact_values(super().sample_vt(lat, lon, mri_yr).mph, IMPORTED)

    def sample_v(self, lat: FloatArray, lon: FloatArray, mri_yr: int) -> SampledSpeeds:
        """Sample the basic wind speeds as exact values."""
        return SampledSpeeds.from_exact_values(super().sample_v(lat, lon, mri_yr).mph, IMPORTED)


def calibrate_buildings(
    occupancies: Sequence[str], ae_ft2: Sequence[float]
) -> list[CalibrationBin]:
    """Compare predicted probabilities with outcomes, where the verdict without Ae is `confirm`.

    Args:
        occupancies: Each building's occupancy, as text.
        ae_ft2: Each building's actual effective plan area.

    Returns:
        One row for each probability bin.
    """
    rng = np.random.default_rng(0)
    sites = generate_sites(len(occupancies) * _SITES_PER_BUILDING)[["lat", "lon"]]
    sites["use"] = np.repeat(occupancies, _SITES_PER_BUILDING)
    sites["risk_category"] = rng.choice(["III", "IV"], len(sites))
    sites["exposure"] = rng.choice(["B", "C"], len(sites))
    sites_with_area = sites.assign(ae_ft2=np.repeat(ae_ft2, _SITES_PER_BUILDING))
    source = ExactPack(PACK_DIR)
    predicted = hazard.screen(sites, "by-use", source=source, verified="risk_category")
    actual = hazard.screen(sites_with_area, source=source, verified="risk_category")
    is_uncertain = predicted.tornado_design == "confirm"
    probabilities = predicted.chance_required[is_uncertain].to_numpy()
    is_required = (actual.tornado_design == "required")[is_uncertain].to_numpy()
    return build_calibration_table(count_by_probability(probabilities, is_required))


def compute_required_fractions(rows: list[CalibrationBin]) -> dict[str, float]:
    """Compute the fraction of cases that require tornado design, for each `outlook` value."""
    table = pd.DataFrame(rows)
    table["required_count"] = table.cases * table.required
    totals = table.groupby("outlook", sort=False)[["cases", "required_count"]].sum()
    return (totals.required_count / totals.cases).to_dict()


def iter_building_groups(
    path: str, occupancy_columns: Sequence[str]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Screen a file of footprints, and yield the groups of buildings to calibrate.

    Args:
        path: A vector file of building footprints.
        occupancy_columns: The columns that together describe a building's occupancy.

    Yields:
        Each group's title and its screened buildings.
    """
    footprints = geopandas.read_file(path)
    occupancy_texts = footprints[list(occupancy_columns)].fillna("")
    occupancies = occupancy_texts.agg("; ".join, axis=1).str.strip("; ")
    buildings = hazard.screen(footprints[["geometry"]].assign(use=occupancies), "by-use")
    buildings = buildings.dropna(subset="ae_ft2")
    yield "All buildings", buildings
    has_occupancy = buildings.risk_category_low != "I"
    is_high_risk = buildings.risk_category.isin(["III", "IV"])
    yield (
        "Occupancies that can be in Risk Category III or IV",
        buildings[has_occupancy & is_high_risk],
    )
    yield "No occupancy given", buildings[buildings.risk_basis.astype(str).str.endswith("unknown")]


def main(path: str, *occupancy_columns: str) -> None:
    """Print a Markdown calibration table for each group of buildings."""
    for title, buildings in iter_building_groups(path, occupancy_columns):
        print(f"\n{title}: {len(buildings):,}\n")
        print("| Outlook | Probability | Cases | Mean probability | Design required |")
        print("|---|---|---|---|---|")
        rows = calibrate_buildings(buildings.use.tolist(), buildings.ae_ft2.tolist())
        for row in rows:
            bin_range = f"{row.least_chance:.2f} to {row.greatest_chance:.2f}"
            percentages = f"{row.mean_chance:.0%} | {row.required:.0%}" if row.cases else " | "
            print(f"| `{row.outlook}` | {bin_range} | {row.cases:,} | {percentages} |")
        fractions = compute_required_fractions(rows)
        print("\nOverall:", *(f"{name} {fraction:.0%}" for name, fraction in fractions.items()))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
