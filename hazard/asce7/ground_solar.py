"""Coefficients of ground-mounted, fixed-tilt solar panels (Section 29.4.5).

GCgn gives the force normal to the panels, and GCgm the moment about their center. Each value is a
magnitude that applies with either sign.
"""

import math

from hazard.asce7.coefficient import Coefficient, interpolate_linear, interpolate_log_linear

ZONES = ("1", "2")
MIN_ROW_COUNT = 3
# The minimum and maximum of each dimension or ratio that the figures cover.
LIMITS = {
    "chord_ft": (6.0, 14.0),
    "tilt_deg": (0.0, 60.0),
    "row_length_ft over chord_ft": (7.0, math.inf),
    "the mean height over chord_ft": (0.5, 0.8),
    "chord_ft over row_pitch_ft": (0.2, 0.6),
}
MIN_SHIELDED_CHORD_OVER_PITCH = 0.25
TABULATED_DAMPING = 0.01

# At 10 and 5,000 ft², for a tilt up to 5° and for one from 15°.
_STATIC = {
    ("GCgn", "1"): ((1.5, 0.8), (3.0, 1.0)),
    ("GCgn", "2"): ((2.5, 1.5), (5.0, 1.5)),
    ("GCgm", "1"): ((0.20, 0.10), (0.45, 0.15)),
    ("GCgm", "2"): ((0.30, 0.20), (0.70, 0.20)),
}
_SHALLOW_FREQUENCIES = (0.2, 0.7)
_STEEP_FREQUENCIES = (0.2, 0.3, 0.7)
# At each of those reduced frequencies, for the small area A1 and for the large area A2.
_DYNAMIC_SHALLOW = {
    ("GCgn", "1"): ((1.2, 0.36), (0.90, 0.20)),
    ("GCgn", "2"): ((2.2, 0.80), (1.2, 0.30)),
    ("GCgm", "1"): ((0.27, 0.08), (0.20, 0.05)),
    ("GCgm", "2"): ((0.40, 0.17), (0.26, 0.10)),
}
_DYNAMIC_STEEP = {
    ("GCgn", "1"): ((2.4, 1.2, 0.40), (1.7, 0.80, 0.40)),
    ("GCgn", "2"): ((4.2, 1.6, 0.40), (3.4, 1.2, 0.40)),
    ("GCgm", "1"): ((0.45, 0.26, 0.18), (0.34, 0.18, 0.08)),
    ("GCgm", "2"): ((0.75, 0.40, 0.18), (0.64, 0.28, 0.08)),
}


def compute_reduced_frequency(frequency_hz: float, chord_ft: float, speed_mph: float) -> float:
    """Compute the reduced frequency Ns (Section 29.4.5).

    Args:
        frequency_hz: The natural frequency of the support structure.
        chord_ft: The panel chord length.
        speed_mph: The design speed.

    Returns:
        Ns, which is dimensionless.
    """
    return 0.682 * frequency_hz * chord_ft / speed_mph


def compute_static_gc(symbol: str, zone: str, tilt_deg: float, area_ft2: float) -> Coefficient:
    """Compute a static coefficient (Fig. 29.4-10).

    Args:
        symbol: "GCgn" or "GCgm".
        zone: "1" or "2".
        tilt_deg: The panel tilt.
        area_ft2: The effective wind area.

    Returns:
        The coefficient, with its source.
    """
    shallow_gc, steep_gc = (
        interpolate_log_linear(area_ft2, ((10, small_area_gc), (5000, large_area_gc)))
        for small_area_gc, large_area_gc in _STATIC[symbol, zone]
    )
    gc = interpolate_linear(tilt_deg, ((5, shallow_gc), (15, steep_gc)))
    return Coefficient(gc, f"Fig. 29.4-10, tilt {tilt_deg:g}°", "single")


def compute_dynamic_gc(
    symbol: str,
    zone: str,
    tilt_deg: float,
    area_ft2: float,
    chord_ft: float,
    ns: float,
    damping: float,
) -> Coefficient:
    """Compute a dynamic coefficient (Fig. 29.4-11).

    Args:
        symbol: "GCgn" or "GCgm".
        zone: "1" or "2".
        tilt_deg: The panel tilt.
        area_ft2: The effective wind area.
        chord_ft: The panel chord length.
        ns: The reduced frequency.
        damping: The damping ratio, as a fraction of critical damping.

    Returns:
        The coefficient, with its source.
    """
    a1_ft2 = min(4 * chord_ft**2, 500)
    a2_ft2 = min(15 * chord_ft**2, 1000)

    def interpolate_gc(
        frequencies: tuple[float, ...], rows: tuple[tuple[float, ...], ...]
    ) -> float:
        a1_gc, a2_gc = (
            interpolate_linear(ns, list(zip(frequencies, row, strict=True))) for row in rows
        )
        return interpolate_linear(area_ft2, ((a1_ft2, a1_gc), (a2_ft2, a2_gc)))

    # Both tilt ranges of the figure include 15°, and neither governs everywhere.
    candidates = []
    if tilt_deg <= 15:
        candidates.append(interpolate_gc(_SHALLOW_FREQUENCIES, _DYNAMIC_SHALLOW[symbol, zone]))
    if tilt_deg >= 15:
        candidates.append(interpolate_gc(_STEEP_FREQUENCIES, _DYNAMIC_STEEP[symbol, zone]))
    gc = max(candidates) * math.sqrt(TABULATED_DAMPING / damping)
    source = f"Fig. 29.4-11, tilt {tilt_deg:g}°, Ns = {ns:.2f}, damping {damping:g}"
    return Coefficient(gc, source, "single")
