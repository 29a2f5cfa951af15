"""Screening C&C suctions on 10 ft² of roof and wall, for an enclosed flat-roofed box on level terrain."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hazard.array_types import BoolArray, FloatArray
from hazard.asce7 import cladding, directionality, enclosure, equations, velocity_pressure
from hazard.asce7.verdict import EXPOSURES

STORY_HEIGHT_FT = 15.0  # the upper end of the typical range
_EFFECTIVE_WIND_AREA_FT2 = 10.0

# By ExposureCategory (Table 26.11-1).
_ALPHA = np.array([velocity_pressure.EXPOSURE_CONSTANTS[exposure].alpha for exposure in EXPOSURES])
_ZG_FT = np.array([velocity_pressure.EXPOSURE_CONSTANTS[exposure].zg_ft for exposure in EXPOSURES])

# Roof Zone 1 and wall Zone 4, for h up to 60 ft and for a taller building.
_LOW_RISE_ROOF_GCP = cladding.compute_roof_gcp(
    cladding.FLAT_ROOF_FIGURE, "1", _EFFECTIVE_WIND_AREA_FT2, "min"
).value
_TALL_ROOF_GCP = cladding.compute_roof_gcp(
    cladding.TALL_BUILDING_FIGURE, "1", _EFFECTIVE_WIND_AREA_FT2, "min"
).value
_LOW_RISE_WALL_GCP = cladding.compute_wall_gcp("4", _EFFECTIVE_WIND_AREA_FT2, "min", 0, False).value
_TALL_WALL_GCP = cladding.compute_wall_gcp("4", _EFFECTIVE_WIND_AREA_FT2, "min", 0, True).value

_NONESSENTIAL_KDT = directionality.get_cladding_kdt(False, "1").value
_ESSENTIAL_KDT = directionality.get_cladding_kdt(True, "1").value
_KD = directionality.get_kd("building").value
_KVT = directionality.get_cladding_uplift_kvt("1", 0).value


class BoxSuctions(NamedTuple):
    """Velocity pressures and net design suctions, which are negative, in psf."""

    qh_psf: FloatArray
    qht_psf: FloatArray
    roof_wind_psf: FloatArray
    roof_tornado_psf: FloatArray
    wall_wind_psf: FloatArray
    wall_tornado_psf: FloatArray


def compute_box_suctions(
    h_ft: FloatArray,
    exposure: NDArray[np.integer],
    v_mph: FloatArray,
    vt_mph: FloatArray,
    essential: BoolArray,
    has_debris: BoolArray | bool = False,
) -> BoxSuctions:
    """Compute the wind (Chapter 30) and tornado (Section 32.17) suctions, with Kzt = Ke = 1.

    Args:
        h_ft: The mean roof height.
        exposure: Each site's `ExposureCategory`.
        v_mph: The basic wind speed.
        vt_mph: The tornado speed.
        essential: A mask of the essential facilities.
        has_debris: A mask of the sites where wind-borne debris breaches the glazing, so that the
            building is partially enclosed for wind (Section 26.12.2.1).
    """
    is_tall = h_ft > cladding.MAX_LOW_RISE_HEIGHT_FT
    roof_gcp = np.where(is_tall, _TALL_ROOF_GCP, _LOW_RISE_ROOF_GCP)
    wall_gcp = np.where(is_tall, _TALL_WALL_GCP, _LOW_RISE_WALL_GCP)
    # The equations take one numeric type, so a scalar that is mixed with arrays is typed as Any.
    half_density: Any = velocity_pressure.HALF_AIR_DENSITY
    kzt: Any = 1.0
    ke: Any = 1.0

    kh = velocity_pressure.compute_kz_array(h_ft, _ALPHA.take(exposure), _ZG_FT.take(exposure))
    qh_psf = equations.compute_wind_velocity_pressure(half_density, kh, kzt, ke, v_mph**2)
    gcpi: Any = np.where(
        has_debris, enclosure.GCPI["partially_enclosed"][0], enclosure.GCPI["enclosed"][0]
    )
    roof_wind_psf = equations.compute_wind_pressure_single_q(qh_psf, _KD, roof_gcp, gcpi)
    wall_wind_psf = equations.compute_wind_pressure_single_q(qh_psf, _KD, wall_gcp, gcpi)

    # A tornado's velocity pressure is highest near grade. That value applies to the lower wall, and
    # to the internal pressure through glazing that breaks there.
    kh_tor = velocity_pressure.compute_kztor_array(h_ft)
    grade_kz_tor = velocity_pressure.compute_kztor_array(0.0)
    qht_psf = equations.compute_tornado_velocity_pressure(half_density, kh_tor, ke, vt_mph**2)
    grade_q_psf = equations.compute_tornado_velocity_pressure(
        half_density, grade_kz_tor, ke, vt_mph**2
    )
    kdt = np.where(essential, _ESSENTIAL_KDT, _NONESSENTIAL_KDT)
    gcpi_t = enclosure.GCPI_T["enclosed"][0]
    roof_tornado_psf: Any = equations.compute_tornado_pressure(
        qht_psf, kdt, _KVT * roof_gcp, grade_q_psf, gcpi_t
    )
    wall_tornado_psf: Any = equations.compute_tornado_pressure(
        grade_q_psf, kdt, wall_gcp, grade_q_psf, gcpi_t
    )
    return BoxSuctions(
        qh_psf=qh_psf,
        qht_psf=qht_psf,
        roof_wind_psf=np.minimum(roof_wind_psf, -equations.MINIMUM_NET_PSF),
        roof_tornado_psf=roof_tornado_psf,
        wall_wind_psf=np.minimum(wall_wind_psf, -equations.MINIMUM_NET_PSF),
        wall_tornado_psf=wall_tornado_psf,
    )
