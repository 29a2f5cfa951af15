"""The troughed roof, which the standard covers only as a free roof."""

from typing import override

from hazard.building.roofs.base import Profile
from hazard.building.roofs.gable import GableRoof


class TroughedRoof(GableRoof):
    """Two slopes that fall to a central valley."""

    name = "troughed"
    may_have_walls = False
    free_roof = "troughed"
    in_envelope_method = False

    @override
    def compute_section(self) -> Profile:
        return [(0.0, self.rise_ft), (self.width_ft / 2, 0.0), (self.width_ft, self.rise_ft)]

    @property
    @override
    def has_ridge_force(self) -> bool:
        return False
