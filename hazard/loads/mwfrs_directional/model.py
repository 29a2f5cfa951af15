"""One structure under one wind direction, and its parapet loads (Sections 27.3.4 and 32.15.3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

from hazard.asce7 import mwfrs
from hazard.asce7.coefficient import PressureSign
from hazard.building.geometry.building_geometry import WindDirection
from hazard.loads.labels import BUILDING_FORCE_NAME, build_segment_fields
from hazard.loads.mwfrs_directional.exposed_faces import ExposedFaces, ParapetPanels
from hazard.loads.mwfrs_directional.force_distribution import ForceDistributor, ShearComponent
from hazard.loads.mwfrs_directional.panels import sum_areas_ft2
from hazard.loads.mwfrs_directional.projection import AxisProjection
from hazard.loads.trace.design_cases import DesignCase
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.loads.trace.terms import Term, build_area_term, cache_method
from hazard.results import ForceLabel, RowLabel

_PARAPET_EQUATIONS = ("Eq. 27.3-3", "Eq. 32.15-3")


class ParapetFace(NamedTuple):
    """The windward or leeward parapets that share a top height, with their row's name."""

    name: str
    side: str
    top_ft: float


@dataclass(frozen=True)
class MwfrsModel:
    """A structure, with or without walls, under wind in one direction.

    Attributes:
        loaded: The structure, with its factors and its load collector.
        direction: The wind direction.
        projection: The structure's projected areas along the wind's axis.
        distributor: Distributes forces to the structure's floors.
        uses_projected_width: Whether to omit the faces that stand behind others.
        space_names: The segments of one interior space, if the model lists only their surfaces.
    """

    loaded: LoadedBuilding
    direction: WindDirection
    projection: AxisProjection
    distributor: ForceDistributor
    uses_projected_width: bool = False
    space_names: tuple[str, ...] = ()

    @cached_property
    def faces(self) -> ExposedFaces:
        """The windward and leeward faces."""
        return ExposedFaces(self.projection, self.direction.sign, self.uses_projected_width)

    def build_row_label(
        self, name: str, surface: str, segment_names: Sequence[str] = (), **fields: Any
    ) -> RowLabel:
        """Build the label of an MWFRS pressure in this direction, with any further `fields`."""
        return RowLabel(
            system="mwfrs",
            name=name,
            surface=surface,
            direction=self.direction.name,
            **build_segment_fields(segment_names),
            **fields,
        )

    def build_force_label(self, part: str, height_ft: float | None = None) -> ForceLabel:
        """Build the label of an MWFRS force in this direction."""
        return ForceLabel(
            name=BUILDING_FORCE_NAME, part=part, direction=self.direction.name, height_ft=height_ft
        )

    @cache_method
    def compute_gust_factor(self, case: DesignCase) -> Term:
        """Return the gust-effect factor G (Section 26.11) or GT (Section 32.11)."""
        return self.loaded.resolve_gust_factor(case, self.direction)

    def _get_gcpn(self, side: str) -> Term:
        standard = mwfrs.GCPN_WINDWARD if side == "windward" else mwfrs.GCPN_LEEWARD
        return self.loaded.factors.resolve_factor(f"GCpn,{side[0]}", f"gcpn_{side}", standard)

    def _get_qp_height_ft(self, top_ft: float) -> float:
        """Return the height of qp: the top of a parapet, or h for the fascia of a free roof."""
        return self.loaded.shape.h_ft if self.loaded.is_open else top_ft

    def _compute_qp_kd(self, case: DesignCase, top_ft: float) -> Term:
        qp = self.loaded.factors.compute_q(case, self._get_qp_height_ft(top_ft), "qp")
        return qp * self.loaded.resolve_mwfrs_kd(case)

    @cache_method
    def compute_parapet_pressure(
        self, parapet: ParapetFace, case: DesignCase, _pressure_sign: PressureSign = "max"
    ) -> Term:
        """Return a parapet's net pressure in psf (Eq. 27.3-3 or 32.15-3), which has one value."""
        return self._compute_qp_kd(case, parapet.top_ft) * self._get_gcpn(parapet.side)

    def iter_parapets(self) -> Iterator[ParapetFace]:
        """Yield both sides at each parapet height, because the wind can reverse."""
        noun = "fascia" if self.loaded.is_open else "parapet"
        for top_ft in self.faces.parapets:
            for side in ("windward", "leeward"):
                yield ParapetFace(f"{side} {noun}", side, top_ft)

    def list_parapet_segment_names(self, top_ft: float) -> list[str]:
        """Return the names of the segments whose parapet ends at `top_ft`, or none for one roof."""
        shape = self.loaded.shape
        if len(shape.roofs) == 1:
            return []
        return [
            segment.name
            for segment in shape.segments
            if segment.parapet_ft and segment.parapet_top_ft == top_ft
        ]

    def add_parapet_rows(self) -> None:
        """Add the pressure on each parapet (Eq. 27.3-3 and 32.15-3)."""
        for parapet in self.iter_parapets():
            label = self.build_row_label(
                parapet.name,
                "parapet",
                self.list_parapet_segment_names(parapet.top_ft),
                zone=parapet.side,
                height_ft=self._get_qp_height_ft(parapet.top_ft),
            )
            compute_pressure = partial(self.compute_parapet_pressure, parapet)
            self.loaded.collector.add_row(label, _PARAPET_EQUATIONS, compute_pressure)

    def _compute_parapet_force(
        self, top_ft: float, panels: ParapetPanels, case: DesignCase
    ) -> Term:
        qp_kd = self._compute_qp_kd(case, top_ft)
        windward_gcpn = self._get_gcpn("windward")
        leeward_gcpn = self._get_gcpn("leeward")
        windward_ft2 = sum_areas_ft2(panels.windward)
        leeward_ft2 = sum_areas_ft2(panels.leeward)
        if abs(windward_ft2 - leeward_ft2) < 1e-3:
            parapet_area = build_area_term(windward_ft2, "Projected area of one parapet")
            return qp_kd * (windward_gcpn - leeward_gcpn) * parapet_area
        windward_area = build_area_term(
            windward_ft2, "Projected area of the windward parapet", "Aw"
        )
        leeward_area = build_area_term(leeward_ft2, "Projected area of the leeward parapet", "Al")
        return qp_kd * (windward_gcpn * windward_area - leeward_gcpn * leeward_area)

    def add_parapet_shear(self) -> list[ShearComponent]:
        """Add the downwind force on the windward and leeward parapets (Eq. 27.3-3 and 32.15-3).

        Returns:
            One component of the base shear for each parapet height.
        """
        has_one_height = len(self.faces.parapets) == 1
        components = []
        for number, (top_ft, panels) in enumerate(self.faces.parapets.items(), start=1):
            forces = self.loaded.collector.add_force(
                self.build_force_label("shear, parapets", None if has_one_height else top_ft),
                _PARAPET_EQUATIONS,
                partial(self._compute_parapet_force, top_ft, panels),
            )
            weights = [self._get_gcpn("windward").value] * len(panels.windward)
            weights += [-self._get_gcpn("leeward").value] * len(panels.leeward)
            name = "parapets" if has_one_height else f"parapets{number}"
            components.append(
                ShearComponent(name, forces, panels.windward + panels.leeward, weights=weights)
            )
        return components
