"""Enclosure classification and internal pressure (Sections 26.12, 26.13, 32.12 and 32.13)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hazard.asce7.coefficient import Coefficient, SourceConfidence

# (positive, negative) for each enclosure classification.
GCPI = {
    "enclosed": (0.18, -0.18),
    "partially_enclosed": (0.55, -0.55),
    "partially_open": (0.18, -0.18),
    "open": (0.0, 0.0),
}
# A sealed structure must also be checked with no atmospheric pressure change.
GCPI_T = GCPI | {"sealed": (1.0, 0.0), "enclosed": (0.55, -0.18)}
# Below this V no site is in a wind-borne debris region (26.12.3).
DEBRIS_REGION_MIN_MPH = 130.0
# From this V, every hurricane-prone site is in one, at any distance from the coast.
DEBRIS_REGION_INLAND_MPH = 140.0
# Eq. 26.13-1 is unconfirmed. Ri may always be taken as 1, so only a real reduction is flagged.
_MIN_UNFLAGGED_RI = 0.98


class EnvelopeSurface(NamedTuple):
    """The areas of one wall or of the roof, in ft².

    Attributes:
        gross_ft2: The gross area Ag.
        open_ft2: The area of openings Ao, with all glazing intact.
        unprotected_glazing_ft2: The glazing that has no impact protection.
    """

    gross_ft2: float
    open_ft2: float
    unprotected_glazing_ft2: float = 0.0


def _compute_opening_limit_ft2(wall: EnvelopeSurface) -> float:
    return min(4.0, 0.01 * wall.gross_ft2)


def _sum_balance_of_envelope(
    walls: Sequence[EnvelopeSurface], roof: EnvelopeSurface, wall_index: int
) -> EnvelopeSurface:
    """Return Agi and Aoi: the areas of the envelope without the wall at `wall_index`."""
    surfaces = [*walls[:wall_index], *walls[wall_index + 1 :], roof]
    return EnvelopeSurface(
        gross_ft2=sum(surface.gross_ft2 for surface in surfaces),
        open_ft2=sum(surface.open_ft2 for surface in surfaces),
    )


def _is_at_most_20_percent_open(surface: EnvelopeSurface) -> bool:
    return 5 * surface.open_ft2 <= surface.gross_ft2


def _has_dominant_opening(
    walls: Sequence[EnvelopeSurface], roof: EnvelopeSurface, wall_index: int, open_ft2: float
) -> bool:
    """Return whether `open_ft2` in one wall meets the definition of partially enclosed."""
    balance = _sum_balance_of_envelope(walls, roof, wall_index)
    return (
        10 * open_ft2 > 11 * balance.open_ft2
        and open_ft2 > _compute_opening_limit_ft2(walls[wall_index])
        and _is_at_most_20_percent_open(balance)
    )


def classify_enclosure(walls: Sequence[EnvelopeSurface], roof: EnvelopeSurface) -> str:
    """Classify a building's enclosure with all glazing intact (Section 26.2).

    Args:
        walls: The areas of each wall.
        roof: The areas of the roof.

    Returns:
        "enclosed", "partially_enclosed", "partially_open" or "open".
    """
    is_open = all(5 * wall.open_ft2 >= 4 * wall.gross_ft2 for wall in walls)
    has_dominant_opening = any(
        _has_dominant_opening(walls, roof, index, wall.open_ft2) for index, wall in enumerate(walls)
    )
    if is_open:
        return "partially_open" if has_dominant_opening else "open"
    if has_dominant_opening:
        return "partially_enclosed"
    is_enclosed = all(
        wall.open_ft2 <= _compute_opening_limit_ft2(wall)
        and _is_at_most_20_percent_open(_sum_balance_of_envelope(walls, roof, index))
        for index, wall in enumerate(walls)
    )
    return "enclosed" if is_enclosed else "partially_open"


def has_limited_openings(walls: Sequence[EnvelopeSurface]) -> bool:
    """Return whether the walls are at most 20% open, the limit on Aoi/Agi in Section 26.2."""
    return 5 * sum(wall.open_ft2 for wall in walls) <= sum(wall.gross_ft2 for wall in walls)


def rank_severity(name: str) -> float:
    """Return a sort key for an enclosure class: the range of its GCpiT.

    A class with a greater key has no less internal pressure, of either sign, in wind or a tornado.
    """
    positive, negative = GCPI_T[name]
    return positive - negative


def is_less_severe(name: str, other: str) -> bool:
    """Return whether class `name` has less internal pressure than class `other`."""
    return rank_severity(name) < rank_severity(other)


def find_breached_walls(walls: Sequence[EnvelopeSurface], roof: EnvelopeSurface) -> list[int]:
    """Find the walls whose broken glazing would make a building partially enclosed.

    Args:
        walls: The areas of each wall. The glazing is broken in one wall at a time.
        roof: The areas of the roof.

    Returns:
        The indexes of those walls.
    """
    return [
        index
        for index, wall in enumerate(walls)
        if _has_dominant_opening(walls, roof, index, wall.open_ft2 + wall.unprotected_glazing_ft2)
    ]


def compute_ri(volume_ft3: float, openings_ft2: float) -> Coefficient:
    """Compute the reduction factor Ri for a large, unpartitioned volume (Eq. 26.13-1).

    Args:
        volume_ft3: The internal volume Vi.
        openings_ft2: The total area of openings Aog.

    Returns:
        Ri, with its source.
    """
    reduction = 0.5 * (1 + 1 / math.sqrt(1 + volume_ft3 / (22_800 * openings_ft2)))
    confidence: SourceConfidence | None = "unconfirmed" if reduction < _MIN_UNFLAGGED_RI else None
    return Coefficient(reduction, f"Eq. 26.13-1, Aog = {openings_ft2:,.0f} ft²", confidence)
