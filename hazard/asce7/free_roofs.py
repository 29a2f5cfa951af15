"""Net pressure coefficients CN of free roofs (Figs. 27.3-4 to 27.3-7 and 30.5-1 to 30.5-3)."""

import math
from itertools import product

from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, interpolate_linear

_SlopeTable = dict[float, tuple[float, ...]]

_FLOWS = ("clear", "obstructed")
# The columns of the tables below, in order.
_HALF_COLUMNS = tuple(product(_FLOWS, ("A", "B"), ("windward", "leeward")))
_STRIP_COLUMNS = tuple(product(_FLOWS, ("A", "B")))
_CLADDING_COLUMNS = tuple(product(_FLOWS, (3, 2, 1), ("max", "min")))

# Rows are roof slopes in degrees. Columns are _HALF_COLUMNS.
_NEARLY_FLAT = (1.2, 0.3, -1.1, -0.1, -0.5, -1.2, -1.1, -0.6)
_NORMAL_TO_RIDGE: dict[str, _SlopeTable] = {
    "monoslope, wind on the high edge": {
        7.5: (-0.6, -1.0, -1.4, 0.0, -1.0, -1.5, -1.7, -0.8),
        15: (-0.9, -1.3, -1.9, 0.0, -1.1, -1.5, -2.1, -0.6),
        22.5: (-1.5, -1.6, -2.4, -0.3, -1.5, -1.7, -2.3, -0.9),
        30: (-1.8, -1.8, -2.5, -0.5, -1.5, -1.8, -2.3, -1.1),
        37.5: (-1.8, -1.8, -2.4, -0.6, -1.5, -1.8, -2.2, -1.1),
        45: (-1.6, -1.8, -2.3, -0.7, -1.3, -1.8, -1.9, -1.2),
    },
    "monoslope, wind on the low edge": {
        7.5: (0.9, 1.5, 1.6, 0.3, -0.2, -1.2, 0.8, -0.3),
        15: (1.3, 1.6, 1.8, 0.6, 0.4, -1.1, 1.2, -0.3),
        22.5: (1.7, 1.8, 2.2, 0.7, 0.5, -1.0, 1.3, 0.0),
        30: (2.1, 2.1, 2.6, 1.0, 0.6, -1.0, 1.6, 0.1),
        37.5: (2.1, 2.2, 2.7, 1.1, 0.7, -0.9, 1.9, 0.3),
        45: (2.2, 2.5, 2.6, 1.4, 0.8, -0.9, 2.1, 0.4),
    },
    "gable": {
        7.5: (1.1, -0.3, 0.2, -1.2, -1.6, -1.0, -0.9, -1.7),
        15: (1.1, -0.4, 0.1, -1.1, -1.2, -1.0, -0.6, -1.6),
        22.5: (1.1, 0.1, -0.1, -0.8, -1.2, -1.2, -0.8, -1.7),
        30: (1.3, 0.3, -0.1, -0.9, -0.7, -0.7, -0.2, -1.1),
        37.5: (1.3, 0.6, -0.2, -0.6, -0.6, -0.6, -0.3, -0.9),
        45: (1.1, 0.9, -0.3, -0.5, -0.5, -0.5, -0.3, -0.7),
    },
    "troughed": {
        7.5: (-1.1, 0.3, -0.2, 1.2, -1.6, -0.5, -0.9, -0.8),
        15: (-1.1, 0.4, 0.1, 1.1, -1.2, -0.5, -0.6, -0.8),
        22.5: (-1.1, -0.1, -0.1, 0.8, -1.2, -0.6, -0.8, -0.8),
        30: (-1.3, -0.3, 0.1, 0.9, -1.4, -0.4, -0.2, -0.5),
        37.5: (-1.3, -0.6, 0.2, 0.6, -1.4, -0.3, -0.3, -0.4),
        45: (-1.1, -0.9, 0.3, 0.5, -1.2, -0.3, -0.3, -0.4),
    },
}
_NORMAL_TO_RIDGE_FIGURES = {
    "monoslope": "27.3-4",
    "flat": "27.3-4",
    "gable": "27.3-5",
    "troughed": "27.3-6",
}

# The start and end of each strip in multiples of h, then CN for _STRIP_COLUMNS.
_STRIPS = {
    "0 to h": (0.0, 1.0, (-0.8, 0.8, -1.2, 0.5)),
    "h to 2h": (1.0, 2.0, (-0.6, 0.5, -0.9, 0.5)),
    "over 2h": (2.0, math.inf, (-0.3, 0.3, -0.6, 0.3)),
}

# Rows are roof slopes in degrees. Columns are _CLADDING_COLUMNS.
_ZERO_SLOPE = (2.4, -3.3, 1.8, -1.7, 1.2, -1.1, 1.0, -3.6, 0.8, -1.8, 0.5, -1.2)
_CLADDING: dict[str, _SlopeTable] = {
    "monoslope": {
        0: _ZERO_SLOPE,
        7.5: (3.2, -4.2, 2.4, -2.1, 1.6, -1.4, 1.6, -5.1, 1.2, -2.6, 0.8, -1.7),
        15: (3.6, -3.8, 2.7, -2.9, 1.8, -1.9, 2.4, -4.2, 1.8, -3.2, 1.2, -2.1),
        30: (5.2, -5.0, 3.9, -3.8, 2.6, -2.5, 3.2, -4.6, 2.4, -3.5, 1.6, -2.3),
        45: (5.2, -4.6, 3.9, -3.5, 2.6, -2.3, 4.2, -3.8, 3.2, -2.9, 2.1, -1.9),
    },
    "gable": {
        0: _ZERO_SLOPE,
        7.5: (2.2, -3.6, 1.7, -1.8, 1.1, -1.2, 1.0, -5.1, 0.8, -2.6, 0.5, -1.7),
        15: (2.2, -2.2, 1.7, -1.7, 1.1, -1.1, 1.0, -3.2, 0.8, -2.4, 0.5, -1.6),
        30: (2.6, -1.8, 2.0, -1.4, 1.3, -0.9, 1.0, -2.4, 0.8, -1.8, 0.5, -1.2),
        45: (2.2, -1.6, 1.7, -1.2, 1.1, -0.8, 1.0, -2.4, 0.8, -1.8, 0.5, -1.2),
    },
    "troughed": {
        0: _ZERO_SLOPE,
        7.5: (2.4, -3.3, 1.8, -1.7, 1.2, -1.1, 1.0, -4.8, 0.8, -2.4, 0.5, -1.6),
        15: (2.2, -2.2, 1.7, -1.7, 1.1, -1.1, 1.0, -2.4, 0.8, -1.8, 0.5, -1.2),
        30: (1.8, -2.6, 1.4, -2.0, 0.9, -1.3, 1.0, -2.8, 0.8, -2.1, 0.5, -1.4),
        45: (1.6, -2.2, 1.2, -1.7, 0.8, -1.1, 1.0, -2.4, 0.8, -1.8, 0.5, -1.2),
    },
}
_CLADDING_FIGURES = {"monoslope": "30.5-1", "gable": "30.5-2", "troughed": "30.5-3"}


def _interpolate_slope(table: _SlopeTable, column: int, slope_deg: float) -> float:
    if slope_deg > 45:
        raise NotCoveredError(f"Free roofs are covered up to a slope of 45°, not {slope_deg:g}°.")
    return interpolate_linear(slope_deg, [(slope, row[column]) for slope, row in table.items()])


def is_loaded_by_halves(h_over_l: float) -> bool:
    """Return whether Figs. 27.3-4 to 27.3-6 cover wind normal to the ridge at this h/L."""
    return 0.25 <= h_over_l <= 1


def is_loaded_by_strips(is_one_plane: bool, slope_deg: float, h_over_l: float) -> bool:
    """Return whether Fig. 27.3-7 also covers wind normal to the ridge of a wide, low-slope roof.

    Args:
        is_one_plane: Whether the roof is flat or monoslope.
        slope_deg: The roof slope.
        h_over_l: The mean roof height divided by the roof's length along the wind.
    """
    return is_one_plane and slope_deg < 5 and 0.05 <= h_over_l < 0.25


def compute_half_cn(
    roof: str, slope_deg: float, half: str, case: str, flow: str, on_high_edge: bool = False
) -> Coefficient:
    """Compute the MWFRS CN for wind normal to the ridge (Figs. 27.3-4 to 27.3-6).

    Args:
        roof: "flat", "monoslope", "gable" or "troughed".
        slope_deg: The roof slope.
        half: The "windward" or "leeward" half of the roof.
        case: Load case "A" or "B".
        flow: "clear" or "obstructed".
        on_high_edge: Whether the high edge of a monoslope roof is windward.

    Returns:
        CN, with its source.

    Raises:
        NotCoveredError: `slope_deg` is over 45.
    """
    column = _HALF_COLUMNS.index((flow, case, half))
    table_name = roof
    if roof == "monoslope":
        edge = "high" if on_high_edge else "low"
        table_name += f", wind on the {edge} edge"
    if slope_deg < 7.5:
        cn = _NEARLY_FLAT[column]
    else:
        cn = _interpolate_slope(_NORMAL_TO_RIDGE[table_name], column, slope_deg)
    source = f"Fig. {_NORMAL_TO_RIDGE_FIGURES[roof]}, {table_name}, {slope_deg:g}°, {flow} flow"
    return Coefficient(cn, source)


def locate_strips(h_ft: float, l_ft: float) -> dict[str, tuple[float, float]]:
    """Locate the strips of Fig. 27.3-7 that fit on a roof.

    Args:
        h_ft: The mean roof height.
        l_ft: The roof's length along the wind.

    Returns:
        The start and end of each strip in ft from the windward edge, keyed by its name.
    """
    return {
        name: (start * h_ft, min(end * h_ft, l_ft))
        for name, (start, end, _) in _STRIPS.items()
        if start * h_ft < l_ft
    }


def get_strip_cn(strip: str, case: str, flow: str) -> Coefficient:
    """Return the MWFRS CN for wind parallel to the ridge (Fig. 27.3-7).

    Args:
        strip: A name from `locate_strips`.
        case: Load case "A" or "B".
        flow: "clear" or "obstructed".

    Returns:
        CN, with its source.
    """
    _, _, values = _STRIPS[strip]
    return Coefficient(values[_STRIP_COLUMNS.index((flow, case))], f"Fig. 27.3-7, {flow} flow")


def compute_cladding_cn(
    roof: str, slope_deg: float, zone: str, area_over_a2: float, sign: PressureSign, flow: str
) -> Coefficient:
    """Compute the C&C CN of a free roof (Figs. 30.5-1 to 30.5-3).

    Args:
        roof: "flat", "monoslope", "gable" or "troughed".
        slope_deg: The roof slope.
        zone: "1", "2" or "3".
        area_over_a2: The effective wind area divided by the square of the zone width a.
        sign: "max" for downward pressure, or "min" for uplift.
        flow: "clear" or "obstructed".

    Returns:
        CN, with its source.

    Raises:
        NotCoveredError: `slope_deg` is over 45.
    """
    table_name = "monoslope" if roof == "flat" else roof
    # In the figures, a larger effective wind area takes the values of a lower zone.
    if area_over_a2 <= 1:
        max_zone = 3
    elif area_over_a2 <= 4:
        max_zone = 2
    else:
        max_zone = 1
    column = _CLADDING_COLUMNS.index((flow, min(int(zone), max_zone), sign))
    source = f"Fig. {_CLADDING_FIGURES[table_name]}, {slope_deg:g}°, {flow} flow"
    return Coefficient(_interpolate_slope(_CLADDING[table_name], column, slope_deg), source)
