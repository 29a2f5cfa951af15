"""GCpf of the envelope procedure for low-rise buildings (Chapter 28), for wind only."""

from hazard.asce7.coefficient import Coefficient, interpolate_linear

MIN_KZ_EXPOSURE_B = Coefficient(
    0.70,
    "Table 26.10-1: minimum Kz in Exposure B, for Chapter 28 by a recalled footnote",
    "unconfirmed",
)
GCP_UNDER_OVERHANG = Coefficient(0.7, "Section 28.3.3, underside of a windward overhang")
END_STRIP_OVER_A = Coefficient(
    2.0, "Fig. 28.3-1: end zones 2a wide, and a on an end wall", "single"
)
FULLY_LOADED_FRACTION = Coefficient(
    0.5,
    "Fig. 28.3-2, as recalled: the half away from the windward corner is reduced",
    "unconfirmed",
)
# The basic load case of each case. Cases 3 and 4 are the torsional cases.
BASIC_CASE = {"1": "1", "2": "2", "3": "1", "4": "2"}

_SLOPES_DEG = (5, 20, 30, 45, 90)
_NORMAL_TO_RIDGE = {
    "1": (0.40, 0.53, 0.56, 0.56, 0.56),
    "2": (-0.69, -0.69, 0.21, 0.21, 0.56),
    "3": (-0.37, -0.48, -0.43, -0.43, -0.37),
    "4": (-0.29, -0.43, -0.37, -0.37, -0.37),
    "1E": (0.61, 0.80, 0.69, 0.69, 0.69),
    "2E": (-1.07, -1.07, 0.27, 0.27, 0.69),
    "3E": (-0.53, -0.69, -0.53, -0.53, -0.48),
    "4E": (-0.43, -0.64, -0.48, -0.48, -0.48),
    "1T": (0.10, 0.13, 0.14, 0.14, 0.14),
    "2T": (-0.17, -0.17, 0.05, 0.05, 0.14),
    "3T": (-0.09, -0.12, -0.11, -0.11, -0.09),
    "4T": (-0.07, -0.11, -0.09, -0.09, -0.09),
}
_PARALLEL_TO_RIDGE = {
    "1": -0.45,
    "2": -0.69,
    "3": -0.37,
    "4": -0.45,
    "5": 0.40,
    "6": -0.29,
    "1E": -0.48,
    "2E": -1.07,
    "3E": -0.53,
    "4E": -0.48,
    "5E": 0.61,
    "6E": -0.43,
    "5T": 0.10,
    "6T": -0.07,
}


def compute_gcpf(case: str, zone: str, slope_deg: float) -> Coefficient:
    """Compute GCpf (Figs. 28.3-1 and 28.3-2).

    Args:
        case: "1" or "3" for wind normal to the ridge; "2" or "4" for wind parallel to it.
        zone: The building surface, such as "1", "2E" or "3T".
        slope_deg: The roof slope.

    Returns:
        GCpf, with its source.
    """
    figure = "28.3-2" if zone.endswith("T") else "28.3-1"
    source = f"Fig. {figure}, zone {zone}"
    if BASIC_CASE[case] == "2":
        return Coefficient(_PARALLEL_TO_RIDGE[zone], f"{source}, parallel to ridge")
    value = interpolate_linear(
        slope_deg, list(zip(_SLOPES_DEG, _NORMAL_TO_RIDGE[zone], strict=True))
    )
    return Coefficient(value, f"{source}, normal to ridge, {slope_deg:g}°")


def compute_negative_zone_length_ft(span_ft: float, eave_ft: float) -> float:
    """Compute how far from the eave a negative zone 2 or 2E extends (Fig. 28.3-1).

    Args:
        span_ft: The building's horizontal dimension parallel to the wind.
        eave_ft: The eave height of the windward wall.

    Returns:
        The distance in ft. Zone 3 or 3E applies beyond it.
    """
    return min(0.5 * span_ft, 2.5 * eave_ft)
