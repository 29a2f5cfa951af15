"""The arguments of a lookup, as the caller gave them. `hazard.lookup` describes each one."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from hazard.errors import InputError
from hazard.speed_maps.factory import SourceLike
from hazard.text import quote_value

_MAX_COMPARED_CHARACTERS = 60  # bounds the time that a spelling suggestion takes


@dataclass(kw_only=True)
class SiteRequest:
    """The unparsed arguments that describe one site. None means that it was not supplied."""

    lat: float | str | None = None
    lon: float | str | None = None
    address: str | None = None
    footprint: Any = None
    crs: Any = None
    layer: str | None = None
    risk_category: str | int | None = None
    use: str | None = None
    essential: bool | None = None
    ae_ft2: float | str | None = None
    ae_m2: float | str | None = None
    structure: str | None = None
    wall_length_ft: float | None = None
    wall_width_ft: float | None = None
    exposure: str | None = None
    interpolate: bool | None = None
    vt_mph: float | str | None = None
    v_mph: float | str | None = None
    height_ft: float | str | None = None
    read_for: Mapping[str, Any] | str | None = None
    shelter_speed_mph: float | str | None = None
    verified: str | Iterable[str] | None = None

    @classmethod
    def from_mapping(cls, arguments: Mapping[str, Any]) -> SiteRequest:
        """Build a request from arguments by name, ignoring those that are None.

        Raises:
            InputError: A name is not that of a site's argument.
        """
        if _SITE_ARGUMENTS.issuperset(arguments):
            return cls(**arguments)
        supplied = {name: value for name, value in arguments.items() if value is not None}
        unknown_names = supplied.keys() - _SITE_ARGUMENTS
        if not unknown_names:
            return cls(**supplied)
        name = min(map(str, unknown_names))
        [closest] = difflib.get_close_matches(
            name[:_MAX_COMPARED_CHARACTERS], _SITE_ARGUMENTS, 1, cutoff=0
        )
        raise InputError(
            f"{quote_value(name)} is not a lookup input. Did you mean {closest}?", name
        )


@dataclass(kw_only=True)
class LookupSources:
    """The arguments that choose the data for all the sites of a lookup."""

    source: SourceLike = None
    geocoder: str | None = None
    footprints: Any = None
    land_cover: Any = None
    mri_yr: int | None = None


_SITE_ARGUMENTS = frozenset(field.name for field in fields(SiteRequest))
