"""ASCE 7-22's external wind pressures, in the form that the other codes' modules return."""

from functools import partial

from hazard.asce7 import mwfrs
from hazard.asce7.coefficient import PressureSign
from hazard.building.geometry.building_geometry import WindDirection
from hazard.building.roofs.base import RoofBand, RoofWind
from hazard.loads.international.model import CodePressures, ComparisonSite, RoofRegion, WindwardBand
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term, build_quantity_term

NAME = "ASCE 7-22"


def compute_pressures(
    site: ComparisonSite, loaded: LoadedBuilding, direction: WindDirection
) -> CodePressures:
    """Compute the external term of Eq. 27.3-1 at the mean roof height.

    Args:
        site: The site.
        loaded: The building.
        direction: The wind direction.

    Returns:
        The pressures. They are not used for the base shear, which comes from Chapter 27 itself.
    """
    wind = loaded.collector.wind
    shape = loaded.shape
    resolve_cp = partial(loaded.factors.resolve_factor, "Cp")
    q = (
        loaded.compute_qh(wind)
        * loaded.resolve_mwfrs_kd(wind)
        * loaded.resolve_gust_factor(wind, direction)
    )
    h_over_l = shape.h_ft / direction.l_ft
    roof_wind = RoofWind(
        direction.across_ridge,
        1,
        direction.b_ft,
        direction.l_ft,
        shape.eave_ft,
        h_over_l,
        shape.h_ft,
        h_over_l,
        loaded.options.reduce_roof_cp_by_area,
    )

    def resolve_band_cp(band: RoofBand, pressure_sign: PressureSign) -> Term:
        return resolve_cp(band.override.format(sign=pressure_sign), band.cp(pressure_sign))

    roof = [
        RoofRegion(
            plan_fraction=band.length_ft / direction.l_ft,
            slope=None,
            min_coefficient=resolve_band_cp(band, "min"),
            max_coefficient=resolve_band_cp(band, "max"),
        )
        for band in shape.roof_shape.build_bands(roof_wind)
    ]
    leeward_cp = mwfrs.compute_leeward_wall_cp(direction.l_ft / direction.b_ft)
    return CodePressures(
        basis=f"3-second gust, {site.mri_yr:,} years, Exposure {site.exposure}",
        speed=site.v,
        load_factor=build_quantity_term("γ", 1.0, "Section 2.3.1"),
        peak_pressure=loaded.compute_qh(wind),
        windward=[WindwardBand(0.0, q * resolve_cp("cp_windward", mwfrs.CP_WINDWARD_WALL))],
        leeward=q * resolve_cp("cp_leeward", leeward_cp),
        side=q * resolve_cp("cp_side", mwfrs.CP_SIDE_WALL),
        roof_q=q,
        roof=roof,
    )
