"""Look up a building file's site, and combine it with the building's geometry and terrain."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hazard import site_conflicts
from hazard.assessment.results.lookup_result import LookupResult
from hazard.assessment.site_lookup import look_up_site
from hazard.building.geometry.builder import build_geometry
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.plan import Georeference, Plan, build_plan
from hazard.building.schema.building_file import BuildingFile
from hazard.building.schema.reader import LoadedBuildingFile
from hazard.building.schema.site import Site
from hazard.building.site_terrain import SiteTerrain, TerrainRasters, open_rasters, resolve_terrain
from hazard.conflicts import parse_verified
from hazard.errors import InputError
from hazard.io.geometry.wkt import is_wkt
from hazard.io.value_parsing import parse_exposure
from hazard.notices import building as building_notices
from hazard.notices import speed as speed_notices
from hazard.notices.notice import Notice
from hazard.speed_maps.factory import SourceLike
lazy from hazard.building.geometry.footprint_plan import (
    build_plan_from_footprint,
    georeference_plan,
)

# The keys of `[site]` that are not passed to the lookup as they are.
_NON_LOOKUP_KEYS = {
    "source",
    "elevation_ft",
    "kzt",
    "hill",
    "footprint",
    "dem",
    "land_cover",
    "dem_unit",
    "speed_source",
}
_POSITION_KEYS = ("lat", "lon", "address", "footprint")
_LOCATION_KEYS = {*_POSITION_KEYS, "crs", "layer"}
_AREA_KEYS = {"ae_ft2", "ae_m2", "wall_length_ft"}


@dataclass(frozen=True)
class SitedBuilding:
    """A building file with everything that its loads depend on.

    Attributes:
        file: The validated building file.
        site: The lookup of its site.
        geometry: The building's geometry, or None if the file has only freestanding structures.
        terrain: The exposure, Kzt and Ke.
        essential: Whether to design for an essential facility.
        notices: The notices so far.
        source: The source of the speed maps, for further lookups.
    """

    file: BuildingFile
    site: LookupResult
    geometry: BuildingGeometry | None
    terrain: SiteTerrain
    essential: bool
    notices: list[Notice]
    source: SourceLike = None

    @property
    def exposure(self) -> str:
        """The exposure category for the design pressures."""
        return self.terrain.exposure


def _resolve_footprint(site: Site, directory: Path | None) -> Any:
    text = site.footprint
    if not isinstance(text, str) or text.lstrip().startswith("{") or is_wkt(text):
        return text
    if directory is None:
        raise InputError(
            "site.footprint must be GeoJSON or WKT. Only a building file on disk may name a file.",
            "site.footprint",
        )
    return directory / text


def _resolve_source(site: Site, directory: Path | None) -> SourceLike:
    if site.source in (None, "bundled"):
        return site.source
    if directory is None:
        raise InputError(
            'site.source may only be "bundled" here. Only a building file on disk may name another.',
            "site.source",
        )
    return site.source if site.source == "asce" else directory / str(site.source)


def _compute_plan_areas_ft2(file: BuildingFile, plan: Plan | None) -> dict[str, float]:
    """Return Ae of each structure whose plan is in the file, keyed as a notice names it."""
    areas_ft2: dict[str, float] = {}
    for _, structure in file.iter_freestanding_structures():
        subject = f'"{structure.name}"'
        areas_ft2[subject] = max(structure.ae_ft2, areas_ft2.get(subject, 0.0))
    if file.building and plan:
        areas_ft2["the building"] = plan.compute_hull_area_ft2(file.building.overhang_ft)
    return areas_ft2


def _is_supplied(value: object) -> bool:
    return value is not None and value is not False


def _has_new_evidence(
    arguments: dict[str, Any], areas_ft2: dict[str, float], site: LookupResult
) -> bool:
    """Return whether the building has inputs or a plan that the caller's lookup did not cover."""
    new_names = [name for name in arguments if not _is_supplied(site._arguments.get(name))]
    plan_ft2 = max(areas_ft2.values(), default=0.0)
    return any(arguments[name] for name in new_names) or plan_ft2 > (site.ae_ft2 or 0.0)


def _build_lookup_arguments(
    reading: LoadedBuildingFile, site: LookupResult | None, source: SourceLike
) -> dict[str, Any]:
    """Return the file's `[site]` as arguments of `lookup`. Those of the caller's lookup override it."""
    site_table = reading.file.site
    directory = reading.directory
    arguments = site_table.model_dump(exclude_none=True, exclude=_NON_LOOKUP_KEYS)
    if site is None:
        named_source = _resolve_source(site_table, directory)
        return arguments | {
            "footprint": _resolve_footprint(site_table, directory),
            "source": source or named_source,
        }
    overrides = {name: value for name, value in site._arguments.items() if _is_supplied(value)}
    replaced = _LOCATION_KEYS | (_AREA_KEYS if site.ae_ft2 else set())
    overrides["verified"] = parse_verified(overrides.get("verified")).union(site_table.verified)
    return {name: value for name, value in arguments.items() if name not in replaced} | overrides


def _run_lookup_with_plan(
    arguments: dict[str, Any], areas_ft2: dict[str, float], has_source_option: bool
) -> tuple[LookupResult, list[Notice]]:
    """Run the lookup, with the largest plan as the default Ae and as evidence against a supplied one."""
    largest = max(areas_ft2, key=areas_ft2.__getitem__, default=None)
    plan_ft2 = max(areas_ft2[largest], 1.0) if largest else None

    def run_lookup(**overrides: Any) -> LookupResult:
        try:
            return look_up_site(arguments | overrides, plan_ft2)
        except InputError as error:
            is_source_option = error.field == "source" and has_source_option
            if error.field not in Site.model_fields or is_source_option:
                raise
            key = f"site.{error.field}"
            message = f"{key}: {error}"
            has_position = any(_is_supplied(arguments.get(name)) for name in _POSITION_KEYS)
            if error.field == "lat" and not has_position:
                message += " Or give both vt_mph and v_mph."
            raise type(error)(message, key) from error

    if largest is None or _AREA_KEYS & set(arguments):
        return run_lookup(), []
    has_outline = any(_is_supplied(arguments.get(name)) for name in ("footprint", "footprints"))
    if has_outline:
        site = run_lookup()
        if site.ae_ft2:
            return site, []
    site = run_lookup(ae_ft2=plan_ft2)
    notice = building_notices.AREA_FROM_PLAN
    if site.essential or (site.risk_category == "IV" and "essential" not in arguments):
        notice = building_notices.ESSENTIAL_AREA_FROM_PLAN
    return site, [notice.fill_placeholders(what=largest, ae_ft2=plan_ft2)]


def _check_agreement(site_table: Site, site: LookupResult) -> None:
    """Raise `InputError` if the file contradicts the lookup that the caller passed."""
    in_conflict = {notice.field for notice in site.notices if notice.level == "danger"}
    for key in ("risk_category", "exposure", "essential", "vt_mph", "v_mph"):
        file_value, lookup_value = getattr(site_table, key), getattr(site, key)
        if (
            None not in (file_value, lookup_value)
            and file_value != lookup_value
            and key not in in_conflict
        ):
            message = (
                f"site.{key} is {file_value}, but the lookup passed as site has {lookup_value}."
            )
            raise InputError(f"{message} Make them agree, or omit the key.", f"site.{key}")


def _select_plan(user_plan: Plan | None, site: LookupResult, notices: list[Notice]) -> Plan:
    plan = user_plan
    if site.footprint and site.site_lat is not None and site.site_lon is not None:
        origin = Georeference(site.site_lat, site.site_lon)
        if user_plan:
            return georeference_plan(user_plan, site.footprint, origin, notices)
        plan = build_plan_from_footprint(site.footprint, origin, notices)
    if plan is None:
        raise InputError(
            "building.length_ft and building.width_ft are missing. Give them, or "
            "building.outline_ft, or a polygon as site.footprint.",
            "building.length_ft",
        )
    return plan


def _qualify_notice_field(notice: Notice) -> Notice:
    """Prefix the field of a lookup's notice with "site.", as the building file names it."""
    if notice.field in Site.model_fields:
        return replace(notice, field=f"site.{notice.field}")
    return notice


def _determine_essential(site_table: Site, site: LookupResult, notices: list[Notice]) -> bool:
    """Return whether to design an essential facility, which is the default for Risk Category IV."""
    if site.essential and site_table.essential is False:
        site_conflicts.NOT_ESSENTIAL.resolve((), notices)
    if site.essential or site_table.essential is not None or "essential" in site_table.verified:
        return site.essential
    if site.risk_category == "IV":
        notices.append(speed_notices.ESSENTIAL_BY_DEFAULT)
    return site.risk_category == "IV"


def locate_building(
    reading: LoadedBuildingFile,
    site: LookupResult | None,
    source: SourceLike,
    geocoder: str | None,
    raster_overrides: TerrainRasters,
) -> SitedBuilding:
    """Look up a building's site, and build its geometry and terrain factors.

    Args:
        reading: The validated building file.
        site: The caller's lookup, if any. It is repeated if the file adds evidence.
        source: A source of speed maps that replaces `site.source` in the file.
        geocoder: The geocoder for an address.
        raster_overrides: A DEM or land cover that replaces the file's.

    Returns:
        The building with its site.

    Raises:
        InputError: The site or the geometry is invalid, or the file contradicts `site`.
    """
    file = reading.file
    if file.site.structure == "ground_pv" and file.building:
        raise InputError(
            "site.structure: ground_pv is for ground-mounted panels, not a building. List them "
            'under solar, with mounting = "ground".',
            "site.structure",
        )
    rasters = open_rasters(file.site, reading.directory, raster_overrides)
    plan = build_plan(file.building) if file.building else None
    areas_ft2 = _compute_plan_areas_ft2(file, plan)
    if site:
        _check_agreement(file.site, site)
    arguments = _build_lookup_arguments(reading, site, source)
    services = {"geocoder": geocoder, "land_cover": rasters.land_cover}
    arguments |= {name: value for name, value in services.items() if value}
    notices = list(reading.notices)
    area_notices: list[Notice] = []
    if site is None or _has_new_evidence(arguments, areas_ft2, site):
        site, area_notices = _run_lookup_with_plan(arguments, areas_ft2, bool(source))
    shape = None
    if file.building:
        shape = build_geometry(
            file.building, _select_plan(plan, site, notices), file.options, notices
        )
    structure_heights_ft = [
        structure.height_ft for _, structure in file.iter_freestanding_structures()
    ]
    height_ft = max([shape.h_ft if shape else 0.0, *structure_heights_ft])
    # The height can depend on the footprint, so it is known only after a first lookup.
    if height_ft and (arguments.get("land_cover") or arguments.get("read_for")):
        site, area_notices = _run_lookup_with_plan(
            arguments | {"height_ft": height_ft}, areas_ft2, bool(source)
        )

    supplied: dict[str, Any] = {"exposure": parse_exposure(arguments.get("exposure"))}
    supplied["verified"] = sorted(parse_verified(arguments["verified"]))
    site_table = file.site.model_copy(update=supplied)
    terrain, site_notices = resolve_terrain(site_table, site, rasters, height_ft)
    essential = _determine_essential(site_table, site, site_notices)
    reported = {(notice.code, notice.field) for notice in site_notices}
    site_notices += [
        notice for notice in site.notices if (notice.code, notice.field) not in reported
    ]
    notices += [*map(_qualify_notice_field, site_notices), *area_notices]
    return SitedBuilding(
        file, site, shape, terrain, essential, notices, source or arguments.get("source")
    )
