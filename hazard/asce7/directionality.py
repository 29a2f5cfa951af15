"""Directionality factors Kd and KdT, and the vertical wind factor KvT.

They come from Tables 26.6-1, 32.6-1 and 32.14-1.
"""

from hazard.asce7.coefficient import Coefficient

_KD = {
    "building": 0.85,
    "rooftop equipment": 0.85,
    "wall or sign": 0.85,
    "open sign or frame": 0.85,
    "trussed tower": 0.85,
    "square": 0.90,
    "hexagonal": 0.95,
    "octagonal": 1.0,
    "round": 1.0,
}
_KVT_LOW_SLOPE = {"1": 1.2, "2": 1.05, "3": 1.05}
_KVT_STEEP = {"1": 1.2, "2": 1.2, "3": 1.3}
_BUILDING_ZONE_OF_TANK_ZONE = {"1": "1", "2": "1", "3": "2", "4": "2"}

KDT_MWFRS = Coefficient(0.80, "Table 32.6-1, building MWFRS")
KVT_MWFRS_UPLIFT = Coefficient(1.1, "Table 32.14-1, MWFRS uplift")
KVT_NO_UPLIFT = Coefficient(1.0, "Table 32.14-1, other than roof uplift")


def get_kd(structure: str) -> Coefficient:
    """Return the wind directionality factor Kd (Table 26.6-1).

    Args:
        structure: A structure type such as "building", or a chimney or tank section such as "round".

    Returns:
        Kd, with its source.
    """
    return Coefficient(_KD[structure], f"Table 26.6-1, {structure}")


def get_cladding_kdt(essential: bool, zone: str | None) -> Coefficient:
    """Return the tornado directionality factor KdT for a building's C&C (Table 32.6-1).

    Args:
        essential: Whether the building is an essential facility.
        zone: The roof zone, or None for another surface.

    Returns:
        KdT, with its source.
    """
    if essential:
        return Coefficient(1.0, "Table 32.6-1, C&C of an essential facility")
    if zone == "1'":
        return Coefficient(0.90, "Table 32.6-1, C&C in zone 1'")
    return Coefficient(0.75, "Table 32.6-1, other C&C")


def get_cladding_uplift_kvt(zone: str, slope_deg: float) -> Coefficient:
    """Return KvT for uplift on roof C&C (Table 32.14-1).

    Args:
        zone: The roof zone. A primed zone, such as "1'", takes the value of its number.
        slope_deg: The roof slope.

    Returns:
        KvT, with its source.
    """
    zone_number = zone.rstrip("'")
    source = f"Table 32.14-1, C&C uplift, zone {zone_number}"
    if slope_deg <= 7:
        return Coefficient(_KVT_LOW_SLOPE[zone_number], f"{source}, slope up to 7°")
    return Coefficient(_KVT_STEEP[zone_number], f"{source}, slope over 7°")


def get_solar_uplift_kvt(zone: str, slope_deg: float) -> Coefficient:
    """Return KvT for uplift on rooftop solar panels.

    Section 32.16.3 treats panel loads as MWFRS loads, so the MWFRS value is the lower bound.

    Args:
        zone: The roof zone under the panel.
        slope_deg: The roof slope.

    Returns:
        The greater of the MWFRS and C&C values, with its source.
    """
    return max(
        KVT_MWFRS_UPLIFT, get_cladding_uplift_kvt(zone, slope_deg), key=lambda kvt: kvt.value
    )


def get_tank_cladding_uplift_kvt(tank_zone: str, slope_deg: float) -> Coefficient:
    """Return KvT for uplift on a tank's roof C&C, from the equivalent building zone.

    Args:
        tank_zone: The roof zone of Section 30.10, "1" to "4".
        slope_deg: The roof slope.

    Returns:
        KvT, with its source.
    """
    return get_cladding_uplift_kvt(_BUILDING_ZONE_OF_TANK_ZONE[tank_zone], slope_deg)
