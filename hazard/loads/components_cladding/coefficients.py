"""The figures, zones and external pressure coefficients GCp that apply to each surface."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from hazard.asce7 import cladding
from hazard.asce7.coefficient import Coefficient, NotCoveredError, PressureSign, select_governing
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.segment import BuildingSegment
from hazard.errors import InputError
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term
from hazard.notices import building as building_notices
from hazard.notices.notice import Notice

WALL_ZONES = ("4", "5")
BASIC_ROOF_ZONES = ("1", "2", "3")
GCP_OVERRIDE_NAMES = {"max": "gcp_positive", "min": "gcp_negative"}
OPPOSITE_SIGNS: dict[PressureSign, PressureSign] = {"max": "min", "min": "max"}


def list_roof_figures(shape: BuildingGeometry) -> tuple[str, ...]:
    """Return the figures of Sections 30.3 and 30.4 that apply to a roof, low-rise ones first.

    Raises:
        NotCoveredError: No figure covers the roof.
    """
    roof_shape = shape.roof_shape
    if not shape.also_low_cladding:
        return roof_shape.select_figures(shape.tall_cladding)
    figures = roof_shape.select_figures(False)
    # A roof shape with no figure for h > 60 ft is still covered on a low segment.
    with suppress(NotCoveredError):
        figures += roof_shape.select_figures(True)
    return tuple(dict.fromkeys(figures))


def _list_covered_figures(shape: BuildingGeometry) -> tuple[str, ...]:
    try:
        return list_roof_figures(shape)
    except NotCoveredError:
        return ()


def list_wall_height_classes(shape: BuildingGeometry) -> tuple[bool, ...]:
    """Return False if Fig. 30.3-1 applies to the walls, and True if Fig. 30.4-1 (h > 60 ft) does."""
    return (False, True) if shape.also_low_cladding else (shape.tall_cladding,)


def select_underside_figure(shape: BuildingGeometry) -> str:
    """Return the flat roof figure, 30.3-2A or 30.4-1, for an elevated building's underside."""
    return (
        cladding.TALL_BUILDING_FIGURE
        if shape.h_ft > cladding.MAX_LOW_RISE_HEIGHT_FT
        else cladding.FLAT_ROOF_FIGURE
    )


def list_roof_zones(loaded: LoadedBuilding) -> tuple[str, ...]:
    """Return the names of a roof's zones in its figure of Section 30.3 or 30.4.

    Raises:
        NotCoveredError: No figure covers the roof, and GCp is not overridden for both signs.
    """
    try:
        return loaded.shape.roof_shape.get_zones(list_roof_figures(loaded.shape)[0])
    except NotCoveredError:
        if set(GCP_OVERRIDE_NAMES.values()) <= set(loaded.factors.overrides):
            return BASIC_ROOF_ZONES
        raise


def list_possible_zones(loaded: LoadedBuilding, zone: str) -> tuple[str, ...]:
    """Return the roof zones that an area drawn as `zone` may be in, if edges are not modeled."""
    return list_roof_zones(loaded) if loaded.shape.segment.has_unmapped_edges else (zone,)


def resolve_wall_zone(shape: BuildingGeometry, zone: str) -> str:
    """Return the most severe wall zone that an area drawn as `zone` may be in."""
    return "5" if shape.plan.has_unmapped_edges else zone


def select_governing_pressure(pressures: Iterable[Term], pressure_sign: PressureSign) -> Term:
    """Return the greatest of `pressures` if `pressure_sign` is "max", and otherwise the least."""
    select = max if pressure_sign == "max" else min
    return select(pressures, key=lambda pressure: pressure.value)


def select_zones(available: Sequence[str], requested: Sequence[str] | None) -> list[str]:
    """Select the zones that the building file requests for an item.

    Args:
        available: The zones of the item's surface.
        requested: The zones in the file. None or empty selects all.

    Returns:
        The selected zones, in the order of `available`.

    Raises:
        InputError: A requested zone is not available.
    """
    if not requested:
        return list(available)
    for zone in requested:
        if zone not in available:
            raise InputError(f"This surface has no zone {zone}. Use one of {', '.join(available)}.")
    return [zone for zone in available if zone in requested]


def compute_wall_gcp(
    shape: BuildingGeometry, zone: str, area_ft2: float, pressure_sign: PressureSign
) -> Coefficient:
    """Compute a wall's GCp, as the more severe of Figs. 30.3-1 and 30.4-1 where both apply.

    Args:
        shape: The building segment.
        zone: "4" or "5".
        area_ft2: The effective wind area.
        pressure_sign: "max" for the positive value, or "min" for the negative one.

    Returns:
        GCp.
    """
    zone = resolve_wall_zone(shape, zone)
    candidates = [
        cladding.compute_wall_gcp(zone, area_ft2, pressure_sign, shape.slope_deg, is_tall)
        for is_tall in list_wall_height_classes(shape)
    ]
    return select_governing(candidates, pressure_sign)


def compute_step_gcp(
    shape: BuildingGeometry, area_ft2: float, pressure_sign: PressureSign
) -> Coefficient:
    """Return GCp on the low roof at a step (Fig. 30.3-3), which is that of wall zone 4."""
    wall_gcp = compute_wall_gcp(shape, "4", area_ft2, pressure_sign)
    source = f"Fig. {cladding.STEPPED_ROOF_FIGURE}: low roof at a step, from {wall_gcp.source}"
    return Coefficient(wall_gcp.value, source, "unconfirmed")


def compute_canopy_gcp(
    segments: Sequence[BuildingSegment],
    part: str,
    height_ratio: float,
    area_ft2: float,
    pressure_sign: PressureSign,
) -> Coefficient:
    """Compute an attached canopy's pressure coefficient by Section 30.9.

    Args:
        segments: The segments whose heights select the figures, for h up to or over 60 ft.
        part: "net", "upper face" or "lower face".
        height_ratio: The canopy's height over the eave height.
        area_ft2: The effective wind area.
        pressure_sign: "max" for the positive value, or "min" for the negative one.

    Returns:
        The most severe coefficient of those figures.
    """
    candidates = []
    for is_tall in {segment.h_ft > cladding.MAX_LOW_RISE_HEIGHT_FT for segment in segments}:
        if part == "net":
            candidates.append(
                cladding.compute_canopy_net_gcp(height_ratio, area_ft2, pressure_sign, is_tall)
            )
        else:
            candidates.append(
                cladding.compute_canopy_face_gcp(part, area_ft2, pressure_sign, is_tall)
            )
    return select_governing(candidates, pressure_sign)


def _is_effective_parapet(parapet_ft: float) -> bool:
    """Return whether a parapet is high enough to change the roof's GCp (Fig. 30.3-2A)."""
    return parapet_ft >= cladding.MIN_SHELTERING_PARAPET_FT - 1e-9


def list_parapet_notices(shape: BuildingGeometry) -> list[Notice]:
    """Return a notice if the roof's slope denies zone 3 the parapet reduction of Fig. 30.3-2A."""
    segment = shape.segment
    has_reduction = {cladding.FLAT_ROOF_FIGURE, cladding.TALL_BUILDING_FIGURE} & set(
        _list_covered_figures(shape)
    )
    if not has_reduction or not _is_effective_parapet(shape.parapet_ft):
        return []
    min_height_ft = segment.sheltering_parapet_ft
    if segment.parapet_follows_slope or _is_effective_parapet(min_height_ft):
        return []
    notice = (
        building_notices.PARAPET_ON_DRAINAGE_SLOPE
        if segment.has_flat_roof
        else building_notices.PARAPET_TOO_LOW
    )
    return [notice.fill_placeholders(least_ft=min_height_ft)]


def find_zone_behind_parapet(shape: BuildingGeometry, wall_zone: str) -> str:
    """Return the most severe roof zone behind a parapet above `wall_zone` (Section 30.6)."""
    figures = _list_covered_figures(shape) or (cladding.FLAT_ROOF_FIGURE,)
    wall_zone = resolve_wall_zone(shape, wall_zone)
    return max(shape.roof_shape.get_zone_behind_parapet(figure, wall_zone) for figure in figures)


def compute_roof_gcp(
    shape: BuildingGeometry,
    zone: str,
    area_ft2: float,
    pressure_sign: PressureSign,
    include_parapet: bool = True,
) -> Coefficient:
    """Compute a roof's GCp, as the most severe of its figures in Sections 30.3 and 30.4.

    Args:
        shape: The building segment.
        zone: The roof zone.
        area_ft2: The effective wind area.
        pressure_sign: "max" for the positive value, or "min" for the negative one.
        include_parapet: Whether a parapet of 3 ft or more changes the edge zones.

    Returns:
        GCp.

    Raises:
        NotCoveredError: No figure covers the roof.
    """
    # Reduced suction requires the parapet above every edge; added pressure, above only one.
    parapet_ft = shape.segment.sheltering_parapet_ft if pressure_sign == "min" else shape.parapet_ft
    has_parapet = include_parapet and _is_effective_parapet(parapet_ft)
    roof_shape = shape.roof_shape
    candidates = []
    for figure in list_roof_figures(shape):
        figure_zone = zone if zone in roof_shape.get_zones(figure) else zone.rstrip("'")
        parapet_gcp = None
        if has_parapet:
            parapet_gcp = cladding.compute_gcp_behind_parapet(
                figure, figure_zone, area_ft2, pressure_sign, roof_shape.slope_deg
            )
        candidates.append(
            parapet_gcp or roof_shape.compute_gcp(figure, figure_zone, area_ft2, pressure_sign)
        )
    return select_governing(candidates, pressure_sign)


def compute_overhang_gcp(
    shape: BuildingGeometry, zone: str, area_ft2: float, pressure_sign: PressureSign
) -> Coefficient:
    """Compute the net GCp on both faces of a roof overhang, by Section 30.7.

    Args:
        shape: The building segment.
        zone: The roof zone.
        area_ft2: The effective wind area.
        pressure_sign: "max" for the positive value, or "min" for the negative one.

    Returns:
        The overhang value of Fig. 30.3-2A where it applies. Otherwise, the roof's GCp minus that
        of the wall below.

    Raises:
        NotCoveredError: No figure covers the roof.
    """
    figures = list_roof_figures(shape)
    if figures == (cladding.FLAT_ROOF_FIGURE,):
        return cladding.compute_flat_overhang_gcp(zone, area_ft2, pressure_sign)
    if shape.also_low_cladding and figures[0] == cladding.FLAT_ROOF_FIGURE:
        tall_shape = replace(shape, also_low_cladding=False)
        tall_gcp = compute_overhang_gcp(tall_shape, zone.rstrip("'"), area_ft2, pressure_sign)
        return select_governing(
            [tall_gcp, cladding.compute_flat_overhang_gcp(zone, area_ft2, pressure_sign)],
            pressure_sign,
        )
    roof_gcp = compute_roof_gcp(shape, zone, area_ft2, pressure_sign, include_parapet=False)
    wall_zone = shape.roof_shape.get_wall_zone_below(figures[0], zone)
    wall_gcp = compute_wall_gcp(shape, wall_zone, area_ft2, OPPOSITE_SIGNS[pressure_sign])
    source = (
        f"Section 30.7: {roof_gcp.source}, minus the wall below (zone 5 at corners, else zone 4)"
    )
    return Coefficient(roof_gcp.value - wall_gcp.value, source, roof_gcp.mark)
