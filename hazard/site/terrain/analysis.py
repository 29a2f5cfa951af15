"""Terrain analysis of one site: elevation, Ke, exposure and Kzt from a DEM and land cover."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, cast

from hazard import site_conflicts
from hazard.asce7.exposure import DIRECTIONS, compute_fetch_distances
from hazard.asce7.velocity_pressure import compute_ke
from hazard.asce7.verdict import EXPOSURES
from hazard.notices import terrain as terrain_notices
from hazard.notices.notice import Notice
from hazard.site.terrain.dem import WINDOW_RADIUS_FT, Dem, ElevationWindow
from hazard.site.terrain.land_cover import LandCover, round_up_height_ft
from hazard.site.terrain.profiles import TerrainProfile
from hazard.site.terrain.source_factory import DemLike, LandCoverLike, open_dem, open_land_cover
from hazard.site.terrain.topography import SpeedUp, TopographicFeature, compute_speed_ups
from hazard.site.terrain.upwind_exposure import (
    UNKNOWN_EXPOSURES,
    SurfaceFractions,
    UpwindExposure,
    assess_upwind_exposures,
)
from hazard.units import FT_PER_MILE, M_PER_FT

Exposure = Literal["B", "C", "D"]
Direction = Literal["N", "NE", "E", "SE", "S", "SW", "W", "NW"]

_MAX_PRECISE_CELL_M = 40.0
_MAX_KZT_CELL_M = 100.0
_MAX_KE_CELL_M = 250.0
_SUFFICIENT_EXTENT_FT = 5280.0
KZT_TOLERANCE = 1.05  # Two values of Kzt within this ratio count as equal.


@dataclass(frozen=True)
class WindSector:
    """The terrain for one wind direction. A value that the rasters do not determine is None.

    Attributes:
        direction: The direction that the wind comes from.
        exposure_low: The roughest exposure that the land cover allows.
        exposure_high: The most open exposure that it allows.
        kzt: The topographic factor at the mean roof height.
        feature: The hill, ridge or escarpment that governs `kzt`.
        fetch_b_ft: The upwind distance that Exposure B requires (Section 26.7.3).
        fetch_d_ft: The upwind distance that Exposure D requires.
        inland_d_ft: The distance inland to which Exposure D extends.
        shares: The land cover of the two adjacent 45° sectors, at each radius.
    """

    direction: Direction
    exposure_low: Exposure | None
    exposure_high: Exposure | None
    kzt: float | None
    feature: TopographicFeature | None
    fetch_b_ft: float
    fetch_d_ft: float
    inland_d_ft: float
    shares: list[SurfaceFractions]


@dataclass(frozen=True)
class TerrainAnalysis:
    """The result of a terrain analysis. A value that the rasters do not determine is None.

    Attributes:
        elevation_ft: The ground elevation.
        ke: The ground elevation factor (Section 26.9).
        exposure_low: The governing exposure, with the land cover classified as rough as possible.
        exposure_high: The governing exposure, with it classified as open as possible.
        kzt: The greatest topographic factor (Section 26.8). None unless every direction has one.
        governing_sector: The direction with the greatest Kzt. Of several, the one with the most upwind relief.
        profile: The terrain profile in that direction.
        sectors: The results for the eight wind directions.
        notices: Notices about the data and the results.
        dem: The DEM that was read.
        land_cover: The land cover that was read.
        exposure: The user-supplied exposure, after any conflict with the land cover is resolved.
    """

    elevation_ft: float | None
    ke: float | None
    exposure_low: Exposure | None
    exposure_high: Exposure | None
    kzt: float | None
    governing_sector: WindSector | None
    profile: TerrainProfile | None
    sectors: list[WindSector]
    notices: list[Notice]
    dem: Dem | None
    land_cover: LandCover | None
    exposure: str | None

    @property
    def is_kzt_determined(self) -> bool:
        """Whether the DEM's Kzt is a conservative bound for every wind direction."""
        codes = {notice.code for notice in self.notices}
        return self.kzt is not None and codes.isdisjoint(terrain_notices.KZT_UNDETERMINED_CODES)


def analyze_terrain(
    lat: float,
    lon: float,
    height_ft: float,
    *,
    dem: DemLike | None = None,
    land_cover: LandCoverLike | None = None,
    exposure: str | None = None,
    verified: Collection[str] = (),
) -> TerrainAnalysis:
    """Analyze the terrain around a site (Sections 26.7 to 26.9).

    Args:
        lat: Latitude in degrees.
        lon: Longitude in degrees.
        height_ft: The mean roof height.
        dem: The source of elevations, for Ke and Kzt.
        land_cover: The source of land cover, for the exposure.
        exposure: The user-supplied exposure, for which Kzt is computed. If it is rougher than the
            land cover allows and is not verified, the most open exposure allowed replaces it.
        verified: The names of the verified inputs.

    Returns:
        The values that the sources determine.

    Raises:
        InputError: A raster is missing or invalid.
        ServiceError: An online source failed.
    """
    dem_source = None if dem is None else open_dem(dem)
    cover_source = None if land_cover is None else open_land_cover(land_cover)
    notices: list[Notice] = []
    upwinds = UNKNOWN_EXPOSURES
    if cover_source:
        upwinds = assess_upwind_exposures(cover_source, lat, lon, height_ft, notices)
    ranges = [
        cast(tuple[Exposure, ...], upwind.exposures) for upwind in upwinds if upwind.exposures
    ]
    exposure_low = max((categories[0] for categories in ranges), default=None)
    exposure_high = max((categories[-1] for categories in ranges), default=None)
    if exposure_low and exposure_high:
        exposure = _reconcile_exposure(exposure_low, exposure_high, exposure, verified, notices)

    elevation_ft = None
    speed_ups: list[SpeedUp] = []
    if dem_source:
        exposures = [
            (exposure,) if exposure else upwind.exposures or EXPOSURES for upwind in upwinds
        ]
        window = dem_source.read_site_window(lat, lon, verified)
        elevation_ft, speed_ups = _analyze_window(window, height_ft, exposures, notices)

    sectors = [
        _build_sector(direction, upwinds[index], speed_ups[index] if speed_ups else None, height_ft)
        for index, direction in enumerate(DIRECTIONS)
    ]
    governing_sector = None
    profile = None
    kzt = None
    if kzt_indexes := [index for index, sector in enumerate(sectors) if sector.kzt]:
        governing_index = max(
            kzt_indexes,
            key=lambda index: (
                sectors[index].kzt,
                _measure_upwind_relief_ft(speed_ups[index].profile),
            ),
        )
        governing_sector = sectors[governing_index]
        profile = speed_ups[governing_index].profile
        if len(kzt_indexes) == len(sectors):
            kzt = governing_sector.kzt
        notices += _build_kzt_notices(governing_sector, height_ft, bool(exposure or exposure_high))
    if dem_source or cover_source:
        notices.append(terrain_notices.SUGGESTED)
    return TerrainAnalysis(
        elevation_ft=elevation_ft,
        ke=None if elevation_ft is None else round(compute_ke(elevation_ft).value, 4),
        exposure_low=exposure_low,
        exposure_high=exposure_high,
        kzt=kzt,
        governing_sector=governing_sector,
        profile=profile,
        sectors=sectors,
        notices=notices,
        dem=dem_source,
        land_cover=cover_source,
        exposure=exposure,
    )


def _analyze_window(
    window: ElevationWindow | None,
    height_ft: float,
    exposures: Sequence[Sequence[str]],
    notices: list[Notice],
) -> tuple[float | None, list[SpeedUp]]:
    """Return the elevation and each direction's speed-up, if the resolution is sufficient."""
    if window is None or math.isnan(window.elevation_ft):
        notices.append(terrain_notices.NO_DEM_HERE)
        return None, []
    cell_m = window.cell_ft * M_PER_FT
    if cell_m > _MAX_KE_CELL_M:
        notices.append(
            terrain_notices.DEM_COARSE.fill_placeholders(cell_m=cell_m, factors="Ke or Kzt")
        )
        return None, []
    elevation_ft = round(window.elevation_ft * window.min_elevation_ratio, 1)
    notices += window.notices
    if cell_m > _MAX_KZT_CELL_M:
        notices.append(terrain_notices.DEM_COARSE.fill_placeholders(cell_m=cell_m, factors="Kzt"))
        return elevation_ft, []
    speed_ups = compute_speed_ups(window, height_ft, exposures)
    notices += _iter_reliability_notices(speed_ups, window.cell_ft)
    return elevation_ft, speed_ups


def _iter_reliability_notices(speed_ups: list[SpeedUp], cell_ft: float) -> Iterator[Notice]:
    """Yield a notice for each reason that Kzt may be underestimated."""
    max_kzt = max(speed_up.kzt or 0 for speed_up in speed_ups)
    unsheltered_kzt = max(speed_up.unsheltered_kzt for speed_up in speed_ups)
    if unsheltered_kzt > KZT_TOLERANCE * max(max_kzt, 1):
        yield terrain_notices.VALLEY_FLOOR.fill_placeholders(kzt=unsheltered_kzt)

    cell_m = cell_ft * M_PER_FT
    half_lengths_ft = [
        speed_up.feature.half_length_ft for speed_up in speed_ups if speed_up.feature
    ]
    if cell_m > _MAX_PRECISE_CELL_M or max(half_lengths_ft, default=math.inf) < 2 * cell_ft:
        yield terrain_notices.DEM_BLURS.fill_placeholders(
            cell_m=cell_m, min_length_ft=round(4 * cell_ft, -1)
        )

    undetermined = [
        direction
        for direction, speed_up in zip(DIRECTIONS, speed_ups, strict=True)
        if not speed_up.kzt
    ]
    extent_ft = min(speed_up.profile.extent_ft for speed_up in speed_ups)
    if undetermined:
        yield terrain_notices.DEM_SMALL.fill_placeholders(
            directions=", ".join(undetermined),
            others=f" The other directions give up to {max_kzt:.2f}." if max_kzt else "",
            radius_mi=WINDOW_RADIUS_FT / FT_PER_MILE,
        )
    elif extent_ft < _SUFFICIENT_EXTENT_FT:
        yield terrain_notices.DEM_SHORT.fill_placeholders(extent_ft=round(extent_ft, -2))


def _measure_upwind_relief_ft(profile: TerrainProfile) -> float:
    """Measure the site's height above the lowest point in the mile upwind."""
    is_upwind = (profile.along_ft <= 0) & (profile.along_ft > -_SUFFICIENT_EXTENT_FT)
    upwind_ft = profile.z_ft[is_upwind]
    return float(upwind_ft[-1] - upwind_ft.min())


def _build_sector(
    direction: str, upwind: UpwindExposure, speed_up: SpeedUp | None, height_ft: float
) -> WindSector:
    categories = cast("tuple[Exposure | None, ...]", upwind.exposures or (None,))
    fetch_b_ft, fetch_d_ft, inland_d_ft = compute_fetch_distances(
        float(round_up_height_ft(height_ft))
    )
    return WindSector(
        direction=cast(Direction, direction),
        exposure_low=categories[0],
        exposure_high=categories[-1],
        kzt=round(speed_up.kzt, 3) if speed_up and speed_up.kzt else None,
        feature=speed_up.feature if speed_up else None,
        fetch_b_ft=fetch_b_ft,
        fetch_d_ft=fetch_d_ft,
        inland_d_ft=inland_d_ft,
        shares=list(upwind.fractions),
    )


def _reconcile_exposure(
    low: str, high: str, user_exposure: str | None, verified: Collection[str], notices: list[Notice]
) -> str | None:
    """Return the supplied exposure, or `high` if it is rougher than the land cover's `low`."""
    if user_exposure is None:
        if low != high:
            notices.append(terrain_notices.EXPOSURE_UNCERTAIN.fill_placeholders(low=low, high=high))
    elif user_exposure < low:
        conflict = site_conflicts.EXPOSURE_TOO_ROUGH
        if conflict.resolve(verified, notices, user_exposure=user_exposure, cover_exposure=low):
            return high
    elif user_exposure < high:
        notices.append(
            terrain_notices.USER_EXPOSURE_LENIENT.fill_placeholders(
                user_exposure=user_exposure, high=high
            )
        )
    return user_exposure


def _build_kzt_notices(sector: WindSector, height_ft: float, has_exposure: bool) -> list[Notice]:
    if not (sector.feature and sector.kzt):
        return []
    notice = terrain_notices.SPEED_UP.fill_placeholders(
        direction=sector.direction, kzt=sector.kzt, height_ft=height_ft, shape=sector.feature.shape
    )
    return [notice] if has_exposure else [notice, terrain_notices.KZT_ANY_EXPOSURE]
