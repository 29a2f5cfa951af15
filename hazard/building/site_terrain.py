"""Determine the exposure, Ke and Kzt from the supplied values, the DEM and the land cover."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from hazard import site_conflicts
from hazard.asce7 import velocity_pressure
from hazard.asce7.coefficient import Coefficient
from hazard.asce7.verdict import EXPOSURES
from hazard.assessment.messages import EXPOSURE_IN_CONFLICT
from hazard.assessment.results.lookup_result import LookupResult
from hazard.building.schema.site import Site
from hazard.errors import InputError
from hazard.notices import building as building_notices
from hazard.notices import terrain as terrain_notices
from hazard.notices.notice import Notice
from hazard.site.provenance import SiteConditions, check_provenance
lazy from hazard.site.terrain.analysis import KZT_TOLERANCE, analyze_terrain
lazy from hazard.site.terrain.elevation_grid import estimate_elevation_range
lazy from hazard.site.terrain.source_factory import open_dem, open_land_cover

if TYPE_CHECKING:  # a field's annotation would resolve a lazy import
    from hazard.site.terrain.analysis import TerrainAnalysis

_SERVICE_NAMES = {"dem": "usgs", "land_cover": "worldcover"}
_KE_TOLERANCE = 1.02


class TerrainRasters(NamedTuple):
    """The terrain rasters, as names or as opened sources, and the DEM's vertical unit."""

    dem: Any = None
    land_cover: Any = None
    dem_unit: str | None = None


@dataclass(frozen=True)
class SiteTerrain:
    """The terrain inputs of a site, from which Kzt and Ke are computed.

    Attributes:
        site_table: The supplied values.
        exposure: The exposure category for the design pressures.
        dem_analysis: The analysis of the DEM, if one was read.
        kzt_conflicts: Whether the supplied Kzt is stale or below the DEM's, and not verified.
        elevation_conflicts: Whether the supplied elevation is stale or too high, and not verified.
    """

    site_table: Site
    exposure: str
    dem_analysis: TerrainAnalysis | None = None
    kzt_conflicts: bool = False
    elevation_conflicts: bool = False

    @property
    def is_kzt_assumed(self) -> bool:
        """Whether neither a valid supplied value nor a DEM gives Kzt for every direction."""
        is_supplied = bool(self.site_table.hill or self.site_table.kzt) and not self.kzt_conflicts
        return not (is_supplied or (self.dem_analysis and self.dem_analysis.is_kzt_determined))

    def compute_kzt(self, z_ft: float) -> Coefficient:
        """Return Kzt at height `z_ft`: the supplied value, or the greater value in a conflict."""
        supplied = self.compute_supplied_kzt(z_ft)
        if supplied and not self.kzt_conflicts:
            return supplied
        candidates = filter(None, [supplied, self.compute_dem_kzt(z_ft)])
        flat = Coefficient(1.0, "Section 26.8, no terrain data")
        kzt = max(candidates, key=lambda candidate: candidate.value, default=flat)
        return kzt._replace(source=f"{kzt.source}; assumed") if self.is_kzt_assumed else kzt

    def compute_supplied_kzt(self, z_ft: float) -> Coefficient | None:
        """Return Kzt at height `z_ft` from `site.hill` or `site.kzt`, if the file has either."""
        if hill := self.site_table.hill:
            x_ft = -hill.distance_ft if hill.side == "upwind" else hill.distance_ft
            return velocity_pressure.compute_kzt(
                z_ft, self.exposure, hill.shape, hill.height_ft, hill.half_length_ft, x_ft
            )
        return Coefficient(self.site_table.kzt, "site.kzt") if self.site_table.kzt else None

    def compute_dem_kzt(self, z_ft: float) -> Coefficient | None:
        """Return the DEM's greatest Kzt at height `z_ft`, if it gives one for any direction."""
        if not (self.dem_analysis and self.dem_analysis.governing_sector):
            return None
        candidates = [Coefficient(1.0, "Section 26.8: the DEM shows no topographic speed-up")]
        for sector in self.dem_analysis.sectors:
            if feature := sector.feature:
                source = (
                    f"Section 26.8, suggested by the DEM: wind from the {sector.direction}, "
                    f"{feature.shape}, H = {feature.height_ft:,.0f} ft, "
                    f"Lh = {feature.half_length_ft:,.0f} ft, x = {feature.x_ft:,.0f} ft"
                )
                candidates.append(Coefficient(feature.compute_kzt(z_ft, self.exposure), source))
        return max(candidates, key=lambda candidate: candidate.value)

    def compute_ke(self) -> Coefficient:
        """Return Ke: from the supplied elevation, or the greater value in a conflict."""
        candidates = []
        if self.site_table.elevation_ft is not None:
            candidates.append(velocity_pressure.compute_ke(self.site_table.elevation_ft))
            if not self.elevation_conflicts:
                return candidates[0]
        if self.dem_analysis and self.dem_analysis.elevation_ft is not None:
            ke = velocity_pressure.compute_ke(self.dem_analysis.elevation_ft)
            candidates.append(ke._replace(source=f"{ke.source}; elevation from the DEM"))
        elif self.elevation_conflicts:
            candidates.append(Coefficient(1.0, "Section 26.9, for sea level"))
        else:
            candidates.append(Coefficient(1.0, "Section 26.9, no elevation given"))
        return max(candidates, key=lambda candidate: candidate.value)


def _open_raster(key: str, name: Any, dem_unit: str | None) -> Any:
    return open_dem(name, dem_unit) if key == "dem" else open_land_cover(name)


def _open_raster_from_key(key: str, name: str, directory: Path | None, dem_unit: str | None) -> Any:
    """Open the raster that `site.dem` or `site.land_cover` names, relative to the building file."""
    if directory is None:
        raise InputError(
            f"site.{key} cannot be given here. Only a building file on disk may name a raster or "
            "a service.",
            f"site.{key}",
        )
    is_standalone = name.strip().lower() == _SERVICE_NAMES[key] or name.startswith("~")
    try:
        return _open_raster(key, name if is_standalone else directory / name, dem_unit)
    except InputError as error:
        field = f"site.{error.field or key}"
        raise type(error)(f"{field}: {error}", field) from error


def open_rasters(site: Site, directory: Path | None, overrides: TerrainRasters) -> TerrainRasters:
    """Open the DEM and the land cover.

    Args:
        site: The file's `[site]` table.
        directory: The directory of the building file, or None if it is not on disk.
        overrides: The caller's rasters, which replace the file's.

    Returns:
        The opened rasters.

    Raises:
        InputError: A raster is invalid, or is named by a file that is not on disk.
    """
    # The file's `dem_unit` describes the file's DEM, so it does not apply to a replacement.
    is_dem_replaced = overrides.dem is not None and site.dem
    file_dem_unit = None if is_dem_replaced else site.dem_unit
    dem_unit = overrides.dem_unit or file_dem_unit
    rasters = {}
    for key in _SERVICE_NAMES:
        override = getattr(overrides, key)
        if override is not None:
            rasters[key] = _open_raster(key, override, dem_unit)
        elif name := getattr(site, key):
            rasters[key] = _open_raster_from_key(key, name, directory, dem_unit)
    return TerrainRasters(**rasters)


def resolve_terrain(
    site_table: Site, site: LookupResult, rasters: TerrainRasters, height_ft: float
) -> tuple[SiteTerrain, list[Notice]]:
    """Determine the exposure, Kzt and Ke from the supplied values and the rasters.

    Pressures use the most open exposure. The verdict has already covered the whole range.

    Args:
        site_table: The supplied values.
        site: The lookup of the site.
        rasters: The opened rasters.
        height_ft: The height of the tallest structure.

    Returns:
        The terrain inputs, and the notices about them.

    Raises:
        InputError: Neither the file nor the land cover gives an exposure.
    """
    # The center of a ZIP code or a city does not represent the terrain around one building.
    is_precise = site.site_lat is not None and site.located_by not in ("zip", "city")
    notices = []
    cover_analysis = dem_analysis = None
    if rasters != TerrainRasters() and not is_precise:
        notices.append(building_notices.TERRAIN_NOT_READ)
    lat, lon = cast(float, site.site_lat), cast(float, site.site_lon)
    user_exposure = site_table.exposure
    if rasters.land_cover and is_precise:
        cover_analysis = analyze_terrain(
            lat,
            lon,
            height_ft,
            land_cover=rasters.land_cover,
            exposure=user_exposure,
            verified=site_table.verified,
        )
        notices += cover_analysis.notices
    exposure = _select_exposure(
        user_exposure, site, cover_analysis, bool(rasters.land_cover), notices
    )
    if rasters.dem and is_precise:
        dem_analysis = analyze_terrain(
            lat, lon, height_ft, dem=rasters.dem, verified=site_table.verified, exposure=exposure
        )
        has_kzt = site_table.kzt or site_table.hill
        speed_up_code = terrain_notices.SPEED_UP.code
        notices += [
            notice
            for notice in dem_analysis.notices
            if not (has_kzt and notice.code == speed_up_code)
        ]

    terrain = SiteTerrain(site_table, exposure, dem_analysis)
    stale = _find_stale_inputs(site_table, site, exposure, height_ft, notices)
    kzt_conflicts = "kzt" in stale or _check_kzt(terrain, height_ft, notices)
    elevation_conflicts = "elevation_ft" in stale or (
        is_precise and _check_elevation(terrain, lat, lon, notices)
    )
    terrain = replace(terrain, kzt_conflicts=kzt_conflicts, elevation_conflicts=elevation_conflicts)
    return terrain, notices


def _select_exposure(
    user_exposure: str | None,
    site: LookupResult,
    cover_analysis: TerrainAnalysis | None,
    has_land_cover: bool,
    notices: list[Notice],
) -> str:
    cover_exposure = cover_analysis.exposure_high if cover_analysis else None
    if user_exposure and site.exposure_basis == EXPOSURE_IN_CONFLICT:
        return max(user_exposure, cover_exposure or EXPOSURES[-1])
    if user_exposure:
        return (cover_analysis and cover_analysis.exposure) or user_exposure
    if cover_exposure:
        notices.append(
            building_notices.EXPOSURE_FROM_COVER.fill_placeholders(exposure=cover_exposure)
        )
        return cover_exposure
    if site.exposure and not has_land_cover:  # from the land cover of the caller's lookup
        return site.exposure
    cause = ""
    if cover_analysis:
        cause = ", and the land cover gives none here"
    elif has_land_cover:
        cause = ", and land cover needs a location more precise than a ZIP code or city"
    raise InputError(f"site.exposure is missing{cause}. Pressures need B, C or D.", "site.exposure")


def _find_stale_inputs(
    site_table: Site, site: LookupResult, exposure: str, height_ft: float, notices: list[Notice]
) -> set[str]:
    """Return which of `kzt` and `elevation_ft` are stale. The lookup checks the other inputs."""
    current = SiteConditions(site.site_lat, site.site_lon, height_ft=height_ft, exposure=exposure)
    stale = set()
    for name in ("kzt", "elevation_ft"):
        value, record = getattr(site_table, name), getattr(site_table.read_for, name, None)
        if value is None or record is None:
            continue
        recorded = SiteConditions(**dict(record))
        if check_provenance(
            name, value, recorded, current, site_table.verified, notices, site.hull
        ):
            stale.add(name)
    return stale


def _check_kzt(terrain: SiteTerrain, height_ft: float, notices: list[Notice]) -> bool:
    """Return whether the DEM's Kzt overrules the supplied one."""
    supplied, dem_analysis = (
        terrain.compute_supplied_kzt(height_ft),
        terrain.compute_dem_kzt(height_ft),
    )
    if not (supplied and dem_analysis) or dem_analysis.value <= KZT_TOLERANCE * supplied.value:
        return False
    return site_conflicts.KZT_BELOW_DEM.resolve(
        terrain.site_table.verified, notices, user_kzt=supplied.value, dem_kzt=dem_analysis.value
    )


def _check_elevation(terrain: SiteTerrain, lat: float, lon: float, notices: list[Notice]) -> bool:
    """Return whether the DEM, or else the bundled grid, overrules the supplied elevation."""
    if not (user_ft := terrain.site_table.elevation_ft):
        return False
    terrain_ft = terrain.dem_analysis.elevation_ft if terrain.dem_analysis else None
    if terrain_ft is None:
        terrain_ft = estimate_elevation_range(lat, lon).high_ft
    if (
        velocity_pressure.compute_ke(terrain_ft).value
        <= _KE_TOLERANCE * velocity_pressure.compute_ke(user_ft).value
    ):
        return False
    return site_conflicts.ELEVATION_ABOVE_TERRAIN.resolve(
        terrain.site_table.verified, notices, user_ft=user_ft, terrain_ft=terrain_ft
    )
