"""The result model for the base of a freestanding structure."""

from hazard.results.loads import Hazard, Traced


class BaseReaction(Traced):
    """The resultants at the base of a freestanding structure under one hazard, without dead load.

    `uplift_lb` is the net force on a tank's roof and underside. `anchorage_uplift_lb` is the
    tension for which to design all anchors in a circle, or the windward line of anchors of another
    structure. Null means not calculated, not 0.
    """

    name: str
    part: str
    hazard: Hazard
    shear_lb: float
    overturning_lb_ft: float
    uplift_lb: float | None
    anchorage_uplift_lb: float | None
