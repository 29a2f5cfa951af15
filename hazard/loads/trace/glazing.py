"""Determine the impact protection that glazing requires (Sections 26.12.3 and 32.12.3)."""

from hazard.asce7.enclosure import DEBRIS_REGION_INLAND_MPH, DEBRIS_REGION_MIN_MPH
from hazard.assessment.results.lookup_result import LookupResult
from hazard.building.schema.building_file import Building
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.notices import loads as loads_notices

_TORNADO_REQUIREMENT = (
    "Glazing requires impact protection: ASTM E1996 and E1886 missile D or E, enhanced protection, "
    "for the wind zone that corresponds to VT{cyclic_test}; DASMA 115 for glazed sectional, "
    "rolling or flexible doors. Impact-protective systems must be permanently mounted. Operable "
    "systems must close from inside within 5 minutes, with staff present 24 hours a day "
    "(Section 32.12.3)."
)
_HURRICANE_REQUIREMENT = (
    "{condition} a wind-borne debris region, glazing must pass both the missile test and the cyclic "
    "pressure test of ASTM E1996 and E1886{protection_level} (Section 26.12.3)."
)


def may_have_debris(site: LookupResult, v_mph: float) -> bool:
    """Return whether Section 26.12.3 may apply to `site` at a basic wind speed of `v_mph`."""
    return (
        v_mph >= DEBRIS_REGION_MIN_MPH
        and site.hurricane_prone is not False
        and site.risk_category != "I"
    )


def check_glazing(
    factors: FactorResolver, building: Building, site: LookupResult, v_mph: float
) -> str | None:
    """Describe the required glazing protection, and add a notice if the glazing lacks it.

    Args:
        factors: The building's factors. Notices are added to their collector.
        building: The file's `building` table.
        site: The site lookup.
        v_mph: The basic wind speed.

    Returns:
        The requirements to state on the drawings, or None if there are none.
    """
    collector = factors.collector
    is_debris_possible = may_have_debris(site, v_mph)
    # Risk Category III is never certain: it uses another category's map, except for health care.
    is_debris_certain = bool(
        site.hurricane_prone
        and v_mph >= DEBRIS_REGION_INLAND_MPH
        and site.risk_category in ("II", "IV")
    )
    requirements = []
    if collector.tornado and (factors.essential or building.glazing_protected):
        cyclic_test = "" if is_debris_possible else ", with no cyclic test"
        requirements.append(_TORNADO_REQUIREMENT.format(cyclic_test=cyclic_test))
        if not building.glazing_protected:
            collector.notices.append(loads_notices.GLAZING_UNPROTECTED)
    if is_debris_possible:
        requirement = _HURRICANE_REQUIREMENT.format(
            condition="Because the site is in" if is_debris_certain else "If the site is in",
            protection_level=", at the enhanced level" if site.risk_category == "IV" else "",
        )
        requirements.append(requirement)
        if not building.glazing_protected:
            if is_debris_certain:
                collector.notices.append(
                    loads_notices.DEBRIS_GLAZING_UNPROTECTED.fill_placeholders(v_mph=v_mph)
                )
            else:
                collector.notices.append(loads_notices.DEBRIS_GLAZING)
    return " ".join(requirements) or None
