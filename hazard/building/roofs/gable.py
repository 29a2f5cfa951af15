"""The gable roof (Figs. 30.3-2B to 30.3-2D)."""

from typing import override

from hazard.asce7 import cladding, mwfrs
from hazard.building.roofs.base import RoofShape
from hazard.building.roofs.zone_layouts import (
    FREE_ROOF_FIGURE,
    INTERIOR_ZONE,
    PITCHED_FREE_ROOF_FIGURE,
    ZoneLayer,
)

_MIN_PITCHED_FREE_ROOF_DEG = 10.0
_LOW_GABLE = (
    INTERIOR_ZONE,
    ZoneLayer(
        "2",
        "Within a of a rake or the ridge",
        ("a",),
        lambda roof, a, h: roof.select_rakes(a) | roof.select_ridge(a),
    ),
    ZoneLayer(
        "3",
        "Within a of both rake and ridge",
        ("a",),
        lambda roof, a, h: roof.select_rakes(a) & roof.select_ridge(a),
    ),
)
_LAYOUTS = {
    "30.3-2B": _LOW_GABLE,
    "30.3-2C": _LOW_GABLE,
    "30.3-2D": (
        INTERIOR_ZONE,
        ZoneLayer("2", "Within a of a rake", ("a",), lambda roof, a, h: roof.select_rakes(a)),
        ZoneLayer(
            "3",
            "a by a at each corner of the eaves",
            ("a",),
            lambda roof, a, h: roof.select_corners(a),
        ),
    ),
}


class GableRoof(RoofShape):
    """Two slopes that rise to a central ridge, between gable end walls."""

    name = "gable"
    free_roof = "gable"
    in_envelope_method = True
    figures_by_max_slope = (
        (7, cladding.FLAT_ROOF_FIGURE),
        (20, "30.3-2B"),
        (27, "30.3-2C"),
        (45, "30.3-2D"),
    )
    layouts = _LAYOUTS

    @property
    @override
    def has_ridge_force(self) -> bool:
        return self.slope_deg < mwfrs.RIDGE_FORCE_SLOPE_LIMIT_DEG

    @property
    @override
    def free_roof_figure(self) -> str:
        return (
            PITCHED_FREE_ROOF_FIGURE
            if self.slope_deg >= _MIN_PITCHED_FREE_ROOF_DEG
            else FREE_ROOF_FIGURE
        )

    @override
    def get_wall_zone_below(self, figure: str, zone: str) -> str:
        """Return the wall zone below an overhang. On a low-slope gable, zone 2 is at the corners."""
        is_over_corner = zone == "2" and self.layouts.get(figure) is _LOW_GABLE
        return "5" if is_over_corner else super().get_wall_zone_below(figure, zone)
