"""Find the inputs that have no conservative bound, and so make a result preliminary."""

from hazard.assessment.results.lookup_result import LookupResult
from hazard.building.design_speeds import DesignSpeeds
from hazard.building.site_lookup import SitedBuilding
from hazard.results import AssumedInput, Hazard

_SPEED_KEYS: dict[Hazard, str] = {"wind": "site.v_mph", "tornado": "site.vt_mph"}
_HAZARD_TOOL = "the ASCE Hazard Tool (ascehazardtool.org)"


def _check_kzt(sited: SitedBuilding) -> AssumedInput | None:
    if not sited.terrain.is_kzt_assumed:
        return None
    if sited.terrain.kzt_conflicts:
        text = (
            "Kzt is assumed, because the supplied value may not apply here. Correct site.kzt or "
            "site.hill, or list kzt in verified."
        )
    else:
        text = (
            "Kzt is assumed, because no terrain data determines it. Supply site.kzt (1 on flat "
            "terrain), site.hill or site.dem."
        )
    return AssumedInput(name="kzt", symbol="Kzt", field="site.kzt", text=text)


def _check_v(site: LookupResult, speeds: DesignSpeeds) -> AssumedInput | None:
    if speeds.v_source == "user":
        return None
    if site.special_wind_region:
        cause = "the site is in a special wind region"
        source = "the building official"
    elif site.special_wind_region is None:
        cause = "the site may be in a special wind region"
        source = "Figure 26.5-1 or the building official"
    elif speeds.v_source == "estimate":
        cause = "it is an estimate, not ASCE's value"
        source = _HAZARD_TOOL
    else:
        return None
    text = f"V is assumed, because {cause}. Supply site.v_mph from {source}."
    return AssumedInput(name="v_mph", symbol="V", field=_SPEED_KEYS["wind"], text=text)


def _check_vt(sited: SitedBuilding, speeds: DesignSpeeds) -> AssumedInput | None:
    site = sited.site
    # Steps 1 and 2 of Section 32.5.2 can rule out tornado design without VT.
    is_decided_without_vt = any(step["result"] == "no" for step in site.steps[:2])
    if speeds.vt_source == "estimate":
        text = "VT is assumed, because it is an estimate, not ASCE's value."
    elif site.vt_source == "estimate" and not (speeds.vt_source or is_decided_without_vt):
        text = (
            "VT is assumed, because tornado design is ruled out by an estimate, not ASCE's value."
        )
    else:
        return None
    if sited.file.site.vt_mph:
        text += f" Correct site.vt_mph from {_HAZARD_TOOL}, or list vt_mph in verified."
    else:
        text += f" Supply site.vt_mph from {_HAZARD_TOOL}."
    return AssumedInput(name="vt_mph", symbol="VT", field=_SPEED_KEYS["tornado"], text=text)


def find_assumed_inputs(sited: SitedBuilding, speeds: DesignSpeeds) -> list[AssumedInput]:
    """Find which of Kzt, V and VT are assumed.

    Args:
        sited: The building file with its site lookup and terrain.
        speeds: The design speeds and their sources.

    Returns:
        Each assumed input, with the key of the building file that supplies it.
    """
    candidates = (_check_kzt(sited), _check_v(sited.site, speeds), _check_vt(sited, speeds))
    return [assumed for assumed in candidates if assumed]


def label_assumed_speeds(speeds: DesignSpeeds, assumed_inputs: list[AssumedInput]) -> DesignSpeeds:
    """Return `speeds` with "assumed" appended to the source of each one in `assumed_inputs`."""
    fields = {assumed.field for assumed in assumed_inputs}
    labeled = {
        hazard: speed._replace(source=f"{speed.source}; assumed")
        for hazard, speed in speeds.by_hazard.items()
        if _SPEED_KEYS[hazard] in fields
    }
    return speeds._replace(by_hazard=speeds.by_hazard | labeled)
