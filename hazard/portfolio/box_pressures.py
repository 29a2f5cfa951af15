"""Compute the screening pressures, which model each row as a flat-roofed box."""

from dataclasses import replace

import numpy as np

from hazard.asce7 import velocity_pressure
from hazard.asce7.enclosure import DEBRIS_REGION_MIN_MPH
from hazard.asce7.verdict import EXPOSURE_RANGES, RiskCategory
from hazard.assessment.box_suctions import compute_box_suctions
from hazard.assessment.codes import Verdict
from hazard.assessment.results.result_arrays import ResultArrays
from hazard.assessment.sites import Sites
from hazard.notices import box_pressure as box_pressure_notices


def add_box_pressures(sites: Sites, results: ResultArrays) -> ResultArrays:
    """Compute the wind and tornado C&C suctions at each row's highest VT and most severe exposure.

    Args:
        sites: The sites, with their heights.
        results: Their results. Notices are added in place.

    Returns:
        The results with the pressure columns, in psf, and `tornado_over_wind`.
    """
    verdicts = results.tornado_design
    is_assessed = verdicts != Verdict.UNKNOWN
    has_valid_height = is_assessed & (sites.height_ft <= velocity_pressure.MAX_HEIGHT_FT)
    h_ft = np.where(has_valid_height, sites.height_ft, np.nan)
    exposure = EXPOSURE_RANGES[results.exposure_range, 1]
    needs_tornado_loads = has_valid_height & (verdicts != Verdict.NOT_REQUIRED)
    vt_mph = np.where(needs_tornado_loads, results.vt_high_mph, np.nan)
    has_debris = (
        (results.v_mph >= DEBRIS_REGION_MIN_MPH)
        & (results.hurricane_prone != 0)
        & (sites.risk_category > RiskCategory.I)
    )
    box = compute_box_suctions(
        h_ft, exposure, results.v_mph, vt_mph, sites.may_be_essential, has_debris
    )

    results.notices.add(box_pressure_notices.NO_HEIGHT, is_assessed & ~has_valid_height)
    results.notices.add(box_pressure_notices.SIMPLE_BOX, ~np.isnan(box.qh_psf))
    load_ratio = np.maximum(
        box.roof_tornado_psf / box.roof_wind_psf, box.wall_tornado_psf / box.wall_wind_psf
    )
    pressures_psf = {name: np.round(psf, 2) for name, psf in box._asdict().items()}
    return replace(results, **pressures_psf, tornado_over_wind=load_ratio.round(3))
