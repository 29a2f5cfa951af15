"""Compare two packs at equal-area sample points over the conterminous US."""

from dataclasses import dataclass

import numpy as np

from hazard.array_types import FloatArray
from hazard.asce7.speed_maps import RISK_CATEGORIES, TORNADO_MRI_YR
from hazard.asce7.verdict import EXPOSURES
from hazard.assessment.assess import assess_sites
from hazard.assessment.codes import Verdict
from hazard.assessment.messages import VERDICTS
from hazard.assessment.sites import Sites
from hazard.errors import InputError
from hazard.reports.pack_comparison.calibration import (
    CalibrationBin,
    build_calibration_table,
    count_by_probability,
)
from hazard.speed_maps.boundaries import get_conterminous_boundary, is_on_us_land
from hazard.speed_maps.catalog import ALL_MAPS, CHAPTER_32_MAPS, SpeedMap
from hazard.speed_maps.grid import SpeedGrid
from hazard.speed_maps.pack.source import Pack

_POINTS_PER_AXIS = 500
_ROUNDING_MPH = 0.005


@dataclass(frozen=True)
class MapDifference:
    """The first pack's speeds minus the second's. The field names are JSON keys.

    Attributes:
        layer: The map's name.
        points: The number of sample points at which both packs have data.
        mean_mph: The mean difference.
        rms_mph: The root-mean-square difference.
        worst_mph: The difference of largest magnitude.
        band_holds: The fraction of points at which one pack's uncertainty range contains the other
            pack's speed, or None if neither has a range.
    """

    layer: str
    points: int
    mean_mph: float
    rms_mph: float
    worst_mph: float
    band_holds: float | None


@dataclass(frozen=True)
class PackComparison:
    """The comparison of two packs. The field names are JSON keys.

    Attributes:
        maps: The differences on each map that both packs have.
        verdicts: Case counts, by the first pack's verdict and then by the second's.
        outlooks: The calibration of cases that the first leaves as `confirm` and the second decides.
    """

    maps: list[MapDifference]
    verdicts: dict[str, dict[str, int]]
    outlooks: list[CalibrationBin]


def list_common_maps(first: Pack, second: Pack) -> list[SpeedMap]:
    """List the speed maps that both packs have."""
    file_names = first.manifest.files.keys() & second.manifest.files
    return [speed_map for speed_map in ALL_MAPS if speed_map.file in file_names]


def intersect_bounds(*grids: SpeedGrid) -> tuple[float, float, float, float] | None:
    """Intersect the bounds of `grids` and the conterminous US. Return None if they are disjoint."""
    bounds = np.array([get_conterminous_boundary().bounds, *(grid.bounds for grid in grids)])
    west, south = bounds[:, :2].max(axis=0)
    east, north = bounds[:, 2:].min(axis=0)
    if west < east and south < north:
        return west, south, east, north
    return None


def compare_packs(first: Pack, second: Pack) -> PackComparison:
    """Compare the speeds of two packs, and their verdicts in every exposure category.

    Raises:
        InputError: If the packs have no map in common over the conterminous US.
    """
    differences = []
    verdict_counts = np.zeros((len(VERDICTS), len(VERDICTS)), int)
    probability_counts = count_by_probability(np.empty(0), np.empty(0, bool))
    for speed_map in list_common_maps(first, second):
        first_grid = first.read_grid(speed_map.file)
        second_grid = second.read_grid(speed_map.file)
        bounds = intersect_bounds(first_grid, second_grid)
        if bounds is None:
            continue
        lat, lon = _generate_equal_area_points(*bounds)
        first_mph = first_grid.sample(lat, lon).astype(np.float64)
        second_mph = second_grid.sample(lat, lon).astype(np.float64)
        has_data = ~np.isnan(first_mph[:, 0] + second_mph[:, 0])
        if not has_data.any():
            continue
        differences.append(
            _summarize_difference(
                speed_map,
                first_mph[has_data],
                second_mph[has_data],
                first.manifest.files[speed_map.file].tolerance_mph,
                second.manifest.files[speed_map.file].tolerance_mph,
            )
        )
        if speed_map not in CHAPTER_32_MAPS:
            continue
        sites = _create_sites_per_exposure(speed_map, lat[has_data], lon[has_data])
        first_results = assess_sites(sites, first, requested_fields=["chance_required"])
        first_verdicts = first_results.tornado_design
        second_verdicts = assess_sites(sites, second, requested_fields=[]).tornado_design
        np.add.at(verdict_counts, (first_verdicts, second_verdicts), 1)
        is_decided = np.isin(second_verdicts, (Verdict.REQUIRED, Verdict.NOT_REQUIRED))
        is_testable = (first_verdicts == Verdict.CONFIRM) & is_decided
        probability_counts += count_by_probability(
            first_results.chance_required[is_testable],
            second_verdicts[is_testable] == Verdict.REQUIRED,
        )
    if not differences:
        raise InputError(
            "The two packs have no map in common over the conterminous US. List their maps with "
            "'hazard data list'."
        )
    verdicts = {
        verdict: dict(zip(VERDICTS, row, strict=True))
        for verdict, row in zip(VERDICTS, verdict_counts.tolist(), strict=True)
    }
    return PackComparison(differences, verdicts, build_calibration_table(probability_counts))


def _generate_equal_area_points(
    west: float, south: float, east: float, north: float
) -> tuple[FloatArray, FloatArray]:
    """Return points on US land. Equal steps in the sine of latitude give each the same area."""
    step_deg = max(east - west, north - south) / _POINTS_PER_AXIS
    column_count = max(round((east - west) / step_deg), 1)
    row_count = max(round((north - south) / step_deg), 1)
    # The odd elements of these sequences are the cell centers.
    sines = np.linspace(np.sin(np.radians(south)), np.sin(np.radians(north)), 2 * row_count + 1)
    longitudes = np.linspace(west, east, 2 * column_count + 1)
    lon_grid, lat_grid = np.meshgrid(longitudes[1::2], np.degrees(np.arcsin(sines[1::2])))
    lat = lat_grid.ravel()
    lon = lon_grid.ravel()
    on_land = is_on_us_land(lat, lon)
    return lat[on_land], lon[on_land]


def _summarize_difference(
    speed_map: SpeedMap,
    first_mph: FloatArray,
    second_mph: FloatArray,
    first_tolerance_mph: float,
    second_tolerance_mph: float,
) -> MapDifference:
    """Compare samples of shape (points, bands)."""
    difference_mph = first_mph[:, 0] - second_mph[:, 0]
    coverage = _compute_range_coverage(first_mph, first_tolerance_mph, second_mph[:, 0])
    if coverage is None:
        coverage = _compute_range_coverage(second_mph, second_tolerance_mph, first_mph[:, 0])
    return MapDifference(
        layer=speed_map.name,
        points=len(difference_mph),
        mean_mph=_round_mph(difference_mph.mean()),
        rms_mph=_round_mph(np.sqrt(np.mean(difference_mph**2))),
        worst_mph=_round_mph(difference_mph[abs(difference_mph).argmax()]),
        band_holds=coverage,
    )


def _compute_range_coverage(
    bands_mph: FloatArray, tolerance_mph: float, other_mph: FloatArray
) -> float | None:
    """Return the fraction of `other_mph` within the uncertainty range, or None if there is none."""
    if bands_mph.shape[1] != 3 and not tolerance_mph:
        return None
    margin_mph = tolerance_mph + _ROUNDING_MPH
    low_mph = bands_mph.min(axis=1) - margin_mph
    high_mph = bands_mph.max(axis=1) + margin_mph
    return round(float(np.mean((low_mph <= other_mph) & (other_mph <= high_mph))), 4)


def _round_mph(mph: np.floating) -> float:
    return round(float(mph), 2) + 0.0  # adding 0.0 converts -0.0 to 0.0


def _create_sites_per_exposure(speed_map: SpeedMap, lat: FloatArray, lon: FloatArray) -> Sites:
    """Create a site for each point and exposure category, with the map's risk category and Ae."""
    [category] = [name for name, mri_yr in TORNADO_MRI_YR.items() if mri_yr == speed_map.mri_yr]
    sites = Sites.create_empty(len(lat) * len(EXPOSURES))
    sites.lat[:] = np.tile(lat, len(EXPOSURES))
    sites.lon[:] = np.tile(lon, len(EXPOSURES))
    sites.user_exposure[:] = np.arange(len(EXPOSURES)).repeat(len(lat))
    sites.risk_category[:] = RISK_CATEGORIES.index(category)
    sites.ae_ft2[:] = speed_map.ae_ft2
    return sites
