"""The flat roof."""

from typing import override

from hazard.asce7.coefficient import NotCoveredError
from hazard.building.roofs.base import Profile, RoofShape


class FlatRoof(RoofShape):
    """A roof with no rise. It may have a drainage slope of up to 7°."""

    name = "flat"
    required_keys = ()
    optional_keys = ("roof_slope_deg",)
    has_gable_ends = False
    has_ridge = False
    free_roof = "flat"
    in_envelope_method = True

    @property
    @override
    def rise_ft(self) -> float:
        return 0.0

    @override
    def compute_section(self) -> Profile:
        return [(0.0, 0.0), (self.width_ft, 0.0)]

    @override
    def validate_dimensions(self) -> None:
        if not self.zones_follow_outline:
            cause = f'roof_slope_deg is {self.slope_deg:g}, but a "flat" roof slopes 7° at most. Name its shape.'
            raise NotCoveredError(cause, "roof")
