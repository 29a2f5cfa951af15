"""The speed, exposure and Kzt of the shelter design case."""

from collections.abc import Callable
from typing import NamedTuple

from hazard.asce7.coefficient import Coefficient
from hazard.assessment.building_code import adoption
from hazard.assessment.building_code.storm_shelters import parse_shelter_speed
from hazard.assessment.sites import STATE_INDICES
from hazard.building.schema.shelter import Shelter
from hazard.building.site_lookup import SitedBuilding
from hazard.conflicts import Conflict
from hazard.loads.shelter import icc500
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.notices.notice import Notice

_SPEED_BELOW_ZONE = Conflict(
    "shelter_speed_low",
    "shelter_speed_mph",
    "shelter.speed_mph is {speed_mph:g} mph, but {evidence} in the {zone_mph:g} mph zone.",
    "The shelter's loads use {zone_mph:g} mph.",
    "shelter.speed_mph",
)
_SPEED_BELOW_MAP = Conflict(
    "shelter_speed_unmapped",
    "shelter_speed_mph",
    "shelter.speed_mph is {speed_mph:g} mph, but the lowest zone of ICC 500 is 130 mph. The "
    "shelter's speed is not ASCE 7's VT.",
    "The shelter's loads use {zone_mph:g} mph.",
    "shelter.speed_mph",
)
_EXPOSURE_BELOW_SITE = Conflict(
    "shelter_ground_milder",
    "exposure",
    "shelter.exposure is C, but the site has Exposure D.",
    "The shelter's loads use Exposure D.",
    "shelter.exposure",
)
_KZT_BELOW_SITE = Conflict(
    "shelter_ground_milder",
    "kzt",
    "shelter.kzt is {kzt:g}, but the site has Kzt = {site_kzt:.2f}.",
    "The shelter's loads use the site's Kzt.",
    "shelter.kzt",
)
# The report prints Kzt to two decimals, and a user may copy it from there.
_KZT_TOLERANCE = 0.005


class ShelterSpeed(NamedTuple):
    """The shelter's design speed, and a description of how it was determined."""

    speed_mph: float
    basis: str


def resolve_speed(shelter: Shelter, sited: SitedBuilding, notices: list[Notice]) -> ShelterSpeed:
    """Determine the shelter's design speed, which is at least that of its ICC 500 zone.

    Args:
        shelter: The file's `[shelter]` table.
        sited: The building's site.
        notices: The list to which the notice of any conflict is appended.

    Returns:
        The supplied speed, unless it is omitted, or is too low and is not verified.
    """
    speed_mph = shelter.speed_mph
    site = sited.file.site
    state = sited.site.site_state
    if speed_mph is None:
        return ShelterSpeed(icc500.HIGHEST_ZONE_MPH, "the highest zone's, since none is supplied")

    zone_mph = parse_shelter_speed(site.shelter_speed_mph)
    evidence = "site.shelter_speed_mph puts the site"
    if adoption.load_adoption_table().rows[STATE_INDICES[state]].shelter_zone == "250":
        zone_mph = icc500.HIGHEST_ZONE_MPH
        evidence = f"all of {state} is"
    if zone_mph and speed_mph < zone_mph:
        conflict = _SPEED_BELOW_ZONE
    elif speed_mph < min(icc500.MISSILES):
        conflict = _SPEED_BELOW_MAP
        zone_mph = icc500.HIGHEST_ZONE_MPH
    else:
        return ShelterSpeed(speed_mph, "as supplied")

    values = {"speed_mph": speed_mph, "zone_mph": zone_mph, "evidence": evidence}
    if conflict.resolve(site.verified, notices, **values):
        return ShelterSpeed(zone_mph, f"instead of the supplied {speed_mph:g} mph")
    return ShelterSpeed(speed_mph, "as supplied, and verified")


def _resolve_exposure(shelter: Shelter, host: LoadedBuilding) -> str | None:
    """Return the exposure category, or None for ICC 500's default."""
    if host.collector.wind.exposure != "D":
        return shelter.exposure
    if shelter.exposure == "C":
        is_overruled = _EXPOSURE_BELOW_SITE.resolve(host.file.site.verified, host.collector.notices)
        return "D" if is_overruled else "C"
    return "D"


def _resolve_kzt(
    shelter: Shelter, host: LoadedBuilding, h_ft: float
) -> Callable[[float], Coefficient]:
    """Return Kzt as a function of height in ft. `h_ft` is the shelter's mean roof height."""
    get_site_kzt = host.collector.wind.kzt
    minimum = icc500.KZT
    if shelter.kzt:
        minimum = Coefficient(shelter.kzt, "shelter.kzt")
        site_kzt = get_site_kzt(h_ft).value
        if shelter.kzt >= site_kzt - _KZT_TOLERANCE:
            return lambda _: minimum
        is_overruled = _KZT_BELOW_SITE.resolve(
            host.file.site.verified, host.collector.notices, kzt=shelter.kzt, site_kzt=site_kzt
        )
        if not is_overruled:
            return lambda _: minimum
    return lambda z_ft: max(minimum, get_site_kzt(z_ft), key=lambda kzt: kzt.value)


def build_design_cases(
    shelter: Shelter, host: LoadedBuilding, speed: Coefficient, h_ft: float
) -> tuple[icc500.ShelterWind, icc500.ShelterTornado]:
    """Build the shelter case in the form of Chapters 26 to 30, and in that of Chapter 32.

    Args:
        shelter: The file's `[shelter]` table.
        host: The building under ordinary loads. Conflict notices are appended to its collector.
        speed: The shelter's design speed in mph.
        h_ft: The shelter's mean roof height.

    Returns:
        The two forms, which a load collector takes as its wind and tornado cases.
    """
    exposure = _resolve_exposure(shelter, host)
    is_tabulated = host.collector.wind.is_tabulated
    wind = icc500.ShelterWind(
        speed=speed,
        ke=icc500.KE,
        is_tabulated=is_tabulated,
        exposure=exposure or "C",
        kzt=_resolve_kzt(shelter, host, h_ft),
        is_vented=shelter.vented,
        exposure_confidence=None if exposure else "unconfirmed",
    )
    return wind, icc500.ShelterTornado(speed, icc500.KE, is_tabulated)
