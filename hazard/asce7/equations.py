"""The equations for velocity pressure and design pressure.

They accept floats, arrays, or any other type with multiplication and subtraction, such as the terms
of a calculation trace. Kd multiplies the internal pressure for wind. KdT never does for a tornado.
"""

from typing import Protocol, Self

MINIMUM_WALL_PSF = 16.0
MINIMUM_ROOF_PROJECTION_PSF = 8.0
MINIMUM_NET_PSF = 16.0


class _Arithmetic(Protocol):
    def __mul__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...


def compute_wind_velocity_pressure[N: _Arithmetic](
    half_density: N, kz: N, kzt: N, ke: N, v_squared: N
) -> N:
    """Compute the wind velocity pressure qz (Eq. 26.10-1).

    Args:
        half_density: Half the air density, 0.00256 psf/mph².
        kz: The velocity pressure exposure coefficient.
        kzt: The topographic factor.
        ke: The ground elevation factor.
        v_squared: The square of the basic wind speed, in mph².

    Returns:
        qz in psf.
    """
    return half_density * kz * kzt * ke * v_squared


def compute_tornado_velocity_pressure[N: _Arithmetic](
    half_density: N, kztor: N, ke: N, vt_squared: N
) -> N:
    """Compute the tornado velocity pressure qzT (Eq. 32.10-1).

    Args:
        half_density: Half the air density, 0.00256 psf/mph².
        kztor: The tornado velocity pressure exposure coefficient.
        ke: The ground elevation factor.
        vt_squared: The square of the tornado speed, in mph².

    Returns:
        qzT in psf.
    """
    return half_density * kztor * ke * vt_squared


def compute_wind_pressure[N: _Arithmetic](q: N, kd: N, external: N, qi: N, gcpi: N) -> N:
    """Compute the design wind pressure (Eqs. 27.3-1 and 30.4-1).

    Args:
        q: The velocity pressure for the external pressure, in psf.
        kd: The wind directionality factor.
        external: G × Cp, or GCp.
        qi: The velocity pressure for the internal pressure, in psf.
        gcpi: The internal pressure coefficient.

    Returns:
        The pressure in psf, positive toward the surface.
    """
    return q * kd * external - qi * kd * gcpi


def compute_wind_pressure_single_q[N: _Arithmetic](q: N, kd: N, external: N, gcpi: N) -> N:
    """Compute the design wind pressure where qi equals q.

    This is Eqs. 29.4-4, 30.3-1, 30.6-1, 30.7-1 and 30.10-1.

    Args:
        q: The velocity pressure, in psf.
        kd: The wind directionality factor.
        external: G × Cp, or GCp.
        gcpi: The internal pressure coefficient.

    Returns:
        The pressure in psf, positive toward the surface.
    """
    return q * kd * (external - gcpi)


def compute_tornado_pressure[N: _Arithmetic](q: N, kdt: N, external: N, qi: N, gcpi_t: N) -> N:
    """Compute the design tornado pressure (Eqs. 32.15-1 and 32.17-2).

    Args:
        q: The tornado velocity pressure for the external pressure, in psf.
        kdt: The tornado directionality factor.
        external: GT × Cp or GCp, multiplied by KvT where it applies.
        qi: The tornado velocity pressure for the internal pressure, in psf.
        gcpi_t: The tornado internal pressure coefficient.

    Returns:
        The pressure in psf, positive toward the surface.
    """
    return q * kdt * external - qi * gcpi_t


def compute_tornado_pressure_single_q[N: _Arithmetic](q: N, kdt: N, external: N, gcpi_t: N) -> N:
    """Compute the design tornado pressure where qi equals q.

    This is Eqs. 32.16-5, 32.17-1, 32.17-4, 32.17-5 and 32.17-7.

    Args:
        q: The tornado velocity pressure, in psf.
        kdt: The tornado directionality factor.
        external: GT × Cp or GCp, multiplied by KvT where it applies.
        gcpi_t: The tornado internal pressure coefficient.

    Returns:
        The pressure in psf, positive toward the surface.
    """
    return q * (kdt * external - gcpi_t)
