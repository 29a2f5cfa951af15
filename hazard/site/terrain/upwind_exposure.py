"""One site's exposure for each wind direction, with the land cover fractions that determine it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hazard.array_types import MISSING
from hazard.asce7.exposure import DIRECTIONS
from hazard.asce7.verdict import EXPOSURES
from hazard.notices import terrain as terrain_notices
from hazard.notices.notice import Notice
from hazard.site.terrain.land_cover import MAX_CELL_M, LandCover, round_up_height_ft
from hazard.site.terrain.legends import SurfaceClass
from hazard.site.terrain.roughness import SampleRays


@dataclass(frozen=True)
class SurfaceFractions:
    """The land cover of one 45° sector, as fractions of its area.

    Attributes:
        from_deg: The sector's first bearing, clockwise from north.
        to_deg: Its last bearing.
        radius_ft: Its radius.
        rough: Surface Roughness B.
        doubtful: Surface Roughness B or C.
        open: Surface Roughness C.
        bare: Surface Roughness C or D.
        smooth: Surface Roughness D.
        no_data: Cells with no class.
    """

    from_deg: int
    to_deg: int
    radius_ft: float
    rough: float
    doubtful: float
    open: float
    bare: float
    smooth: float
    no_data: float


class UpwindExposure(NamedTuple):
    """A wind direction's possible exposures, roughest first, and its land cover. Empty if unknown."""

    exposures: tuple[str, ...] = ()
    fractions: tuple[SurfaceFractions, ...] = ()


UNKNOWN_EXPOSURES = (UpwindExposure(),) * len(DIRECTIONS)


def assess_upwind_exposures(
    cover: LandCover, lat: float, lon: float, height_ft: float, notices: list[Notice]
) -> tuple[UpwindExposure, ...]:
    """Assess each wind direction by the more open of its two adjacent sectors (Section 26.7.1).

    Args:
        cover: The land cover.
        lat: Latitude in degrees.
        lon: Longitude in degrees.
        height_ft: The mean roof height.
        notices: The list to which notices about the data are appended.

    Returns:
        One result for each of `DIRECTIONS`.
    """
    rays = SampleRays(float(round_up_height_ft(height_ft)))
    sample = cover.sample(np.array([lat]), np.array([lon]), rays.offsets_m)
    [low], [high] = cover.classify_sample(sample, rays)
    [cell_m] = sample.cell_m
    if cell_m > MAX_CELL_M:
        notices.append(
            terrain_notices.LAND_COVER_COARSE.fill_placeholders(cell_m=cell_m, limit_m=MAX_CELL_M)
        )
        return UNKNOWN_EXPOSURES
    if low[0] == MISSING:
        notices.append(
            terrain_notices.NO_LAND_COVER_HERE.fill_placeholders(radius_ft=rays.radius_ft)
        )
        return UNKNOWN_EXPOSURES

    surfaces = cover.legend.surfaces[sample.classes.reshape(rays.shape)]
    fractions = _compute_sector_fractions(surfaces, rays)
    is_nodata = surfaces == SurfaceClass.NO_DATA
    has_near_gap = rays.compute_area_fraction(is_nodata, rays.fetches.rough_ft) > 0
    has_any_gap = rays.compute_area_fraction(is_nodata, rays.radius_ft) > 0
    has_relevant_gap = has_near_gap | (has_any_gap & (low != high))
    upwinds = []
    gap_directions = []
    for index, direction in enumerate(DIRECTIONS):
        adjacent = [index - 1, index]
        exposures = EXPOSURES[low[adjacent].max() : high[adjacent].max() + 1]
        upwinds.append(UpwindExposure(exposures, (*fractions[index - 1], *fractions[index])))
        if has_relevant_gap[adjacent].any():
            gap_directions.append(direction)
    if gap_directions:
        notices.append(
            terrain_notices.LAND_COVER_GAPS.fill_placeholders(directions=", ".join(gap_directions))
        )
    if rays.compute_area_fraction(surfaces == SurfaceClass.BARE, rays.radius_ft).max() > 0.5:
        notices.append(terrain_notices.BARE_GROUND)
    return tuple(upwinds)


def _compute_sector_fractions(
    surfaces: np.ndarray, rays: SampleRays
) -> list[list[SurfaceFractions]]:
    """Return the fractions by sector, then by radius."""
    masks = np.stack([surfaces == surface for surface in SurfaceClass])
    tables = {
        radius_ft: rays.compute_area_fraction(masks, radius_ft).round(3).T
        for radius_ft in (*rays.rings_ft, rays.radius_ft)
    }
    return [
        [
            SurfaceFractions(45 * sector, 45 * (sector + 1), radius_ft, *table[sector].tolist())
            for radius_ft, table in tables.items()
        ]
        for sector in range(len(DIRECTIONS))
    ]
