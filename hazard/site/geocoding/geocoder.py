"""Selection of a geocoder by name."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from hazard.errors import InputError
from hazard.site.geocoding.address_parsing import Address
from hazard.site.geocoding.offline import GeocodedLocation, locate_address
from hazard.text import quote_value
lazy from hazard.site.geocoding.census import CensusGeocoder

# Returns a location or an error for each address, in order.
Geocoder = Callable[[Sequence[Address]], list[GeocodedLocation | InputError]]


def open_geocoder(name: str | None) -> Geocoder:
    """Open the geocoder `name`: `offline`, which is the default, or `census`.

    Raises:
        InputError: `name` is neither of those.
    """
    if name in (None, "offline"):
        return geocode_offline
    if name == "census":
        return CensusGeocoder(geocode_offline)
    raise InputError(f"{quote_value(name)} is not a geocoder. Use offline or census.", "geocoder")


def geocode_offline(addresses: Sequence[Address]) -> list[GeocodedLocation | InputError]:
    """Geocode each address by its ZIP code or city, returning errors instead of raising them."""
    return list(map(_try_geocode, addresses))


@lru_cache(maxsize=100_000)
def _try_geocode(address: Address) -> GeocodedLocation | InputError:
    try:
        return locate_address(address)
    except InputError as error:
        # A copy has no traceback, which would keep its frames alive in the cache.
        return type(error)(str(error), error.field)
