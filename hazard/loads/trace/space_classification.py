"""Classify the enclosure of one interior space for wind and a tornado (Sections 26.12 and 32.12)."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hazard.asce7 import enclosure
from hazard.asce7.coefficient import Coefficient
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.schema.building_file import Building
from hazard.building.site_lookup import SitedBuilding
from hazard.conflicts import Conflict
from hazard.errors import InputError
from hazard.loads.trace.design_cases import DesignCase, OpeningHeights
from hazard.loads.trace.factor_resolver import FactorResolver
from hazard.loads.trace.glazing import may_have_debris
from hazard.loads.trace.internal_pressure import InternalPressure
from hazard.loads.trace.openings import WALL_NAMES, DoorState
from hazard.notices import loads as loads_notices
from hazard.notices.notice import Notice
from hazard.results import EnclosureClasses, Hazard

_OPENINGS_CONFLICT = Conflict(
    "enclosure_disagrees",
    "enclosure",
    "The supplied enclosure is {supplied}, but the openings classify the building as {derived}.",
    "Each load uses the more severe classification.",
    "building.enclosure",
)
_DEBRIS_CONFLICT = Conflict(
    "enclosure_with_debris",
    "enclosure",
    "The building is {intact} only while its glazing is intact, but the glazing is not stated to "
    "be impact-protected, and at V = {v_mph:g} mph the site may be in a wind-borne debris region (Section 26.12.3).",
    "Wind loads use partially enclosed.",
    "building.glazing_protected",
)
_TORNADO_CONFLICT = Conflict(
    "tornado_enclosure_milder",
    "enclosure",
    "The supplied tornado_enclosure is {supplied}, but Section 32.12 classifies the building as "
    "{derived}.",
    "Tornado loads use {derived}.",
    "building.tornado_enclosure",
)
_SUPPLIED_BASIS = "As supplied."


class _Classification(NamedTuple):
    """An enclosure classification, with the sentences that justify it in the result."""

    name: str
    basis: str


class ClassifiedSpace(NamedTuple):
    """A space's internal pressure, its description for the result, and the notices about it."""

    interior: InternalPressure
    classes: EnclosureClasses
    notices: list[Notice]


def _format_class(name: str) -> str:
    return name.replace("_", " ")


def _select_most_severe(candidates: Iterable[_Classification]) -> _Classification:
    """Return the classification with the highest internal pressure. The first wins a tie."""
    return max(candidates, key=lambda candidate: enclosure.rank_severity(candidate.name))


@dataclass(frozen=True)
class _EnclosureClassifier:
    """Reconciles the supplied classifications with the openings and the glazing."""

    building: Building
    door_states: list[DoorState]
    verified: list[str]
    has_tornado: bool
    notices: list[Notice] = field(default_factory=list)

    @cached_property
    def _class_from_openings(self) -> _Classification:
        basis = "Classified from the openings (Section 26.12)."
        return _select_most_severe(
            _Classification(state.enclosure_class, basis + state.description)
            for state in self.door_states
        )

    @cached_property
    def uses_openings(self) -> bool:
        """Whether the openings count: no class is supplied, or the supplied class conflicts.

        This adds a notice on a mismatch, so it is cached to run once.
        """
        supplied = self.building.enclosure
        derived = self._class_from_openings.name
        if supplied is None:
            return True
        if not self.building.openings or supplied == derived:
            return False
        supplied_text = _format_class(supplied)
        derived_text = _format_class(derived)
        if derived == "open" or enclosure.is_less_severe(supplied, derived):
            return _OPENINGS_CONFLICT.resolve(
                self.verified, self.notices, supplied=supplied_text, derived=derived_text
            )
        self.notices.append(
            loads_notices.ENCLOSURE_CAUTIOUS.fill_placeholders(
                given=supplied_text, found=derived_text
            )
        )
        return False

    @property
    def may_be_open(self) -> bool:
        """Whether the supplied class and the openings disagree on the building being open."""
        supplied = self.building.enclosure
        derived = self._class_from_openings.name
        return supplied is not None and self.uses_openings and "open" in (supplied, derived)

    @cached_property
    def intact_class(self) -> _Classification:
        """The classification with all glazing intact."""
        candidates = []
        if self.building.enclosure:
            candidates.append(_Classification(self.building.enclosure, _SUPPLIED_BASIS))
        if self.uses_openings:
            candidates.append(self._class_from_openings)
        return _select_most_severe(candidates)

    @property
    def _has_small_openings(self) -> bool:
        """Whether the walls are at most 20% open with the doors closed. True with no openings."""
        return enclosure.has_limited_openings(self.door_states[0].walls)

    def _classify_with_broken_glazing(self, has_small_openings: bool) -> _Classification:
        """Return the classification with each wall's unprotected glazing broken in turn."""
        intact_name = self.intact_class.name
        if intact_name in ("open", "partially_enclosed"):
            return _Classification(intact_name, "Same as for wind.")
        if self.building.glazing_protected:
            return _Classification(
                intact_name, "Same as for wind, because the glazing is protected."
            )
        if all(opening.glazing_area_ft2 is None for opening in self.building.openings):
            if intact_name == "enclosed" or has_small_openings:
                basis = "The glazing is unprotected and its areas are not supplied."
                return _Classification("partially_enclosed", basis)
            return _Classification(intact_name, "Same as for wind; no glazing is listed.")
        for state in self.door_states:
            if wall_indexes := enclosure.find_breached_walls(state.walls, state.roof):
                walls = " or ".join(WALL_NAMES[index] for index in wall_indexes)
                basis = f"Broken glazing in {walls} pressurizes the building.{state.description}"
                return _Classification("partially_enclosed", basis)
        basis = "Broken glazing in any one wall does not make the building partially enclosed."
        return _Classification(intact_name, basis)

    def classify_with_debris(self, v_mph: float) -> _Classification:
        """Return the classification for wind where wind-borne debris may break the glazing."""
        intact = self.intact_class
        broken = self._classify_with_broken_glazing(self._has_small_openings)
        if broken.name == intact.name:
            return intact
        if _DEBRIS_CONFLICT.resolve(
            self.verified,
            self.notices,
            intact=_format_class(intact.name),
            v_mph=v_mph,
        ):
            return broken._replace(basis=f"Wind-borne debris may break the glazing. {broken.basis}")
        return intact

    def classify_for_tornado(self) -> _Classification:
        """Return the classification for a tornado, validating any supplied `tornado_enclosure`."""
        supplied = self.building.tornado_enclosure
        if supplied is None:
            return self._derive_tornado_class()
        derived = self._classify_with_broken_glazing(
            bool(self.building.openings) and self._has_small_openings
        )
        if derived.name == "open":
            key = "building.tornado_enclosure"
            message = f'{key} is "{supplied}", but does not apply to an open building. Remove it.'
            raise InputError(message, key)
        is_conflict = self.has_tornado and enclosure.is_less_severe(supplied, derived.name)
        if is_conflict and _TORNADO_CONFLICT.resolve(
            self.verified,
            self.notices,
            supplied=_format_class(supplied),
            derived=_format_class(derived.name),
        ):
            return derived
        return _Classification(supplied, _SUPPLIED_BASIS)

    def _derive_tornado_class(self) -> _Classification:
        derived = self._classify_with_broken_glazing(self._has_small_openings)
        if not self.has_tornado or self.intact_class.name != "partially_open":
            return derived
        if not self._has_small_openings:
            if derived.name == "partially_open":
                self.notices.append(loads_notices.PARTIALLY_OPEN)
            return derived
        # Small openings may not vent the atmospheric pressure change, so they do not reduce GCpiT.
        if derived.name == "partially_open":
            basis = "The listed openings are 20% of the wall area or less, and may not vent the building."
            derived = _Classification("enclosed", basis)
        self.notices.append(
            loads_notices.BARELY_OPEN.fill_placeholders(found=_format_class(derived.name))
        )
        return derived


def _compute_reduction_factors(
    building: Building, door_state: DoorState, glazing_hazards: Iterable[Hazard]
) -> dict[Hazard, Coefficient]:
    """Return Ri for each hazard whose opening area is known. `glazing_hazards` break glazing."""
    faces = [*door_state.walls, door_state.roof]
    open_ft2 = sum(face.open_ft2 for face in faces)
    glazing_ft2 = sum(face.unprotected_glazing_ft2 for face in faces)
    areas_ft2: dict[Hazard, float] = {"wind": open_ft2, "tornado": open_ft2}
    for hazard in glazing_hazards:
        areas_ft2[hazard] += glazing_ft2
        if not (building.glazing_protected or glazing_ft2):
            del areas_ft2[hazard]
    return {
        hazard: enclosure.compute_ri(building.undivided_volume_ft3, area_ft2)
        for hazard, area_ft2 in areas_ft2.items()
        if building.undivided_volume_ft3 and area_ft2
    }


def classify_space(
    factors: FactorResolver,
    building: Building,
    door_states: list[DoorState],
    shape: BuildingGeometry,
    sited: SitedBuilding,
    v_mph: float,
    min_tornado_class: str | None = None,
) -> ClassifiedSpace:
    """Classify the enclosure of one interior space (Sections 26.12 and 32.12).

    Args:
        factors: The building's factors.
        building: The file's `building` table, with the enclosure keys of this space.
        door_states: The envelope of this space, with each combination of open doors.
        shape: The main structure.
        sited: The building file and its site lookup.
        v_mph: The basic wind speed, which determines whether there may be wind-borne debris.
        min_tornado_class: A supplied classification that applies to a tornado if it is more severe.

    Returns:
        The classification for wind and for a tornado.

    Raises:
        InputError: An open building has `tornado_enclosure`.
    """
    site = sited.site
    collector = factors.collector
    classifier = _EnclosureClassifier(
        building, door_states, sited.file.site.verified, has_tornado=bool(collector.tornado)
    )
    wind = classifier.intact_class
    if may_have_debris(site, v_mph):
        wind = classifier.classify_with_debris(v_mph)
    tornado = classifier.classify_for_tornado()
    if min_tornado_class and enclosure.is_less_severe(tornado.name, min_tornado_class):
        tornado = _Classification(min_tornado_class, _SUPPLIED_BASIS)
    allows_walls = all(segment.roof_shape.may_have_walls for segment in shape.segments)
    if classifier.may_be_open and not allows_walls:
        collector.not_covered.append(
            "Loads with the walls that the openings imply: this roof type is covered only as a "
            "free roof."
        )
        wind = tornado = _Classification("open", _SUPPLIED_BASIS)

    glazing_hazards: list[Hazard] = ["tornado"]
    highest_opening_ft = building.highest_opening_ft
    if wind.name == "partially_enclosed" and wind != classifier.intact_class:
        glazing_hazards.append("wind")
        highest_opening_ft = max(highest_opening_ft or 0.0, shape.h_ft)
    is_open = wind.name == "open"
    interior = InternalPressure(
        {"wind": wind.name, "tornado": tornado.name},
        # The last state has every door open, which gives the maximum Ri.
        _compute_reduction_factors(building, door_states[-1], glazing_hazards),
        OpeningHeights(building.lowest_opening_ft, highest_opening_ft),
        may_be_open=classifier.may_be_open and not is_open,
    )

    def get_gcpi_pair(case: DesignCase) -> tuple[float, float]:
        positive = interior.resolve_gcpi(factors, case, "min")
        negative = interior.resolve_gcpi(factors, case, "max")
        return positive.value, negative.value

    classes = EnclosureClasses(
        wind=wind.name,
        wind_basis=wind.basis,
        gcpi=get_gcpi_pair(collector.wind),
        tornado=tornado.name if collector.tornado else None,
        tornado_basis=tornado.basis if collector.tornado else None,
        gcpit=get_gcpi_pair(collector.tornado) if collector.tornado else None,
    )
    return ClassifiedSpace(interior, classes, classifier.notices)
