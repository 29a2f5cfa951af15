"""Select the wind and tornado speeds for a building's design loads."""

from typing import NamedTuple

from hazard.asce7.coefficient import Coefficient
from hazard.asce7.speed_maps import TORNADO_MRI_YR
from hazard.assessment.messages import SOURCE_NAMES
from hazard.assessment.results.lookup_result import LookupResult
from hazard.building.site_lookup import SitedBuilding
from hazard.errors import InputError
from hazard.io.value_parsing import parse_speed_mph
from hazard.notices import building as building_notices
from hazard.notices import speed as speed_notices
from hazard.notices.notice import Notice
from hazard.results import Hazard


class DesignSpeeds(NamedTuple):
    """The design speeds.

    Attributes:
        by_hazard: Each speed in mph with its source. "tornado" is absent if it is not calculated.
        v_source: The source code of V, such as "user".
        vt_source: The source code of VT, or None if there are no tornado loads.
        notices: Notices about the selection.
    """

    by_hazard: dict[Hazard, Coefficient]
    v_source: str
    vt_source: str | None
    notices: list[Notice]


def select_design_vt(site: LookupResult) -> Coefficient | None:
    """Return the upper bound of the site's VT in mph with its source, or None if it has no VT."""
    if not (site.vt_mph and site.vt_high_mph and site.vt_source):
        return None
    source = f"Tornado speed: {SOURCE_NAMES[site.vt_source]}"
    if site.vt_high_mph > site.vt_mph:
        source += "; upper bound"
    return Coefficient(site.vt_high_mph, source)


def select_design_speeds(sited: SitedBuilding, include_tornado: bool) -> DesignSpeeds:
    """Select V, and VT unless tornado design is not required.

    Args:
        sited: The building with its lookup.
        include_tornado: Whether to select VT even if tornado design is not required.

    Returns:
        The speeds with their sources.

    Raises:
        InputError: A speed that the design needs is neither supplied nor mapped.
    """
    site = sited.site
    if site.v_mph is None or site.v_source is None:
        causes = [notice.text for notice in site.notices if notice.field == "v_mph"]
        raise InputError(
            " ".join(["There is no V for this site. Give site.v_mph.", *causes]), "site.v_mph"
        )
    wind = Coefficient(site.v_mph, f"Basic wind speed: {SOURCE_NAMES[site.v_source]}")
    if site.tornado_design == "not_required" and not include_tornado:
        return DesignSpeeds({"wind": wind}, site.v_source, None, [])

    tornado = select_design_vt(site)
    vt_source = site.vt_source
    # A lookup has no VT for Risk Categories I and II, even if one is supplied.
    user_mph = parse_speed_mph(site._arguments.get("vt_mph"), "vt_mph")
    if user_mph and site.risk_category not in TORNADO_MRI_YR:
        vt_source = "user"
        tornado = Coefficient(user_mph, f"Tornado speed: {SOURCE_NAMES[vt_source]}")
    if tornado is None:
        needs_area = site.vt_high_mph is not None
        fix = "Give site.ae_ft2 or site.vt_mph." if needs_area else "Give site.vt_mph."
        raise InputError(
            f"There is no VT for this site, and tornado design is {site.tornado_design}: "
            f"{site.reason} {fix}",
            "site.vt_mph",
        )
    notices = []
    if site.tornado_design == "not_required":
        notices.append(building_notices.TORNADO_ON_REQUEST)
    elif site.tornado_design != "required":
        notices.append(
            building_notices.TORNADO_MAY_BE_REQUIRED.fill_placeholders(reason=site.reason)
        )
    if site.vt_mph and tornado.value > site.vt_mph:
        notice = speed_notices.VT_UPPER_BOUND
        notices.append(notice.fill_placeholders(upper_mph=tornado.value, central_mph=site.vt_mph))
    return DesignSpeeds({"wind": wind, "tornado": tornado}, site.v_source, vt_source, notices)
