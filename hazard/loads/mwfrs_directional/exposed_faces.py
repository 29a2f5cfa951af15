"""The windward and leeward faces of a structure, for one wind direction."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hazard.asce7.coefficient import Coefficient
from hazard.building.geometry.segment import BuildingSegment
from hazard.loads.mwfrs_directional.panels import ProjectedPanel, sum_areas_ft2
from hazard.loads.mwfrs_directional.projection import AxisProjection, FaceGroup


class WallGroup(NamedTuple):
    """Wall panels that share a Cp. `leeward_cp` is None for windward walls."""

    leeward_cp: Coefficient | None
    panels: list[ProjectedPanel]


class ParapetPanels(NamedTuple):
    """The panels of the parapets that share a top height."""

    windward: list[ProjectedPanel]
    leeward: list[ProjectedPanel]


@dataclass(frozen=True)
class ExposedFaces:
    """The faces that are loaded by wind in one direction.

    Attributes:
        projection: The structure, projected along the wind's axis.
        wind_sign: 1 if the wind blows toward + on that axis, otherwise -1.
        uses_projected_width: Whether to omit the faces that stand behind others.
    """

    projection: AxisProjection
    wind_sign: int
    uses_projected_width: bool

    def _iter_panels(
        self, panels_by_group: dict[FaceGroup, list[ProjectedPanel]], side: str
    ) -> Iterator[tuple[FaceGroup, ProjectedPanel]]:
        normal_sign = -self.wind_sign if side == "windward" else self.wind_sign
        for group, panels in panels_by_group.items():
            is_loaded = group.is_outermost or not self.uses_projected_width
            if group.normal_sign == normal_sign and is_loaded:
                yield from ((group, panel) for panel in panels)

    def list_wall_panels(self, side: str) -> list[ProjectedPanel]:
        """Return the wall panels on `side`, which is "windward" or "leeward"."""
        return [panel for _, panel in self._iter_panels(self.projection.wall_panels, side)]

    @cached_property
    def leeward_walls(self) -> list[WallGroup]:
        """The leeward wall panels grouped by Cp, in order of each group's lowest top edge."""
        leeward_panels = self._iter_panels(self.projection.wall_panels, "leeward")
        walls_by_cp: dict[float, WallGroup] = {}
        for group, panel in sorted(leeward_panels, key=lambda pair: pair[1].top_ft):
            cp = group.leeward_cp
            if cp is None or self.uses_projected_width:
                cp = self.projection.get_tier_cp(panel.top_ft)
            walls_by_cp.setdefault(round(cp.value, 7), WallGroup(cp, [])).panels.append(panel)
        return list(walls_by_cp.values())

    @cached_property
    def parapets(self) -> dict[float, ParapetPanels]:
        """The parapet panels by top height in ft, in ascending order."""
        parapets: dict[float, ParapetPanels] = {}
        for side in ("windward", "leeward"):
            for group, panel in self._iter_panels(self.projection.parapet_panels, side):
                parapet = parapets.setdefault(group.parapet_top_ft or 0.0, ParapetPanels([], []))
                side_panels = parapet.windward if side == "windward" else parapet.leeward
                side_panels.append(panel)
        return dict(sorted(parapets.items()))

    @property
    def projected_parapets(self) -> list[ProjectedPanel]:
        """At each height, the windward or the leeward parapets, whichever have more area."""
        panels = []
        for parapet in self.parapets.values():
            panels += max(parapet.windward, parapet.leeward, key=sum_areas_ft2)
        return panels

    def list_roof_panels(
        self, segment: BuildingSegment, windward_only: bool = False
    ) -> list[ProjectedPanel]:
        """Return the projected area of a segment's roof.

        Args:
            segment: The building segment.
            windward_only: Whether to count only the windward slopes. Otherwise the leeward slopes
                count instead if their projected area is greater.

        Returns:
            The panels, or none if the roof has no projected area.
        """
        if segment.has_flat_roof:
            return []
        is_normal_to_ridge, sign = segment.compute_roof_heading(
            self.projection.axis, self.wind_sign
        )
        # Each facet's projected area, which is positive if the facet is windward.
        facet_areas_ft2 = -sign * segment.roof_shape.area_vectors_ft2[:, int(is_normal_to_ridge)]
        area_ft2 = float(facet_areas_ft2.clip(0).sum())
        if not windward_only:
            area_ft2 = max(area_ft2, float(-facet_areas_ft2.clip(None, 0).sum()))
        if area_ft2 < 1e-6:
            return []
        return self.projection.build_centered_panels(
            segment, segment.eave_ft, segment.ridge_ft, area_ft2, is_tapered=True
        )
