"""A building's geometry: its segments, exposed walls, floors and principal wind directions."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from hazard.asce7.cladding import MAX_LOW_RISE_HEIGHT_FT
from hazard.building.geometry.adjacency import RooftopStructure
from hazard.building.geometry.faces import WallFace, find_exposed_walls
from hazard.building.geometry.plan import Plan, merge_outlines
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.roofs.base import RoofShape

ALONG_WIDTH = "along_width"
ALONG_WIDTH_REVERSED = "along_width_reversed"
ALONG_LENGTH = "along_length"
ALONG_LENGTH_REVERSED = "along_length_reversed"
# A roof within this distance of a floor is at that floor.
FLOOR_TOLERANCE_FT = 0.5


class WindDirection(NamedTuple):
    """A principal wind direction.

    Attributes:
        name: Its name in the results, such as "along_width".
        axis: 0 for wind parallel to the plan's x axis, or 1 for y.
        sign: 1 for wind toward the positive end of that axis, or -1.
        b_ft: The plan dimension B, normal to the wind.
        l_ft: The plan dimension L, parallel to the wind.
    """

    name: str
    axis: int
    sign: int
    b_ft: float
    l_ft: float

    @property
    def across_ridge(self) -> bool:
        """Whether the wind is normal to a ridge that is parallel to the building's length."""
        return self.axis == 1

    @property
    def is_reversed(self) -> bool:
        """Whether it is the second direction on its axis, which only an asymmetric roof needs."""
        return self.name in (ALONG_WIDTH_REVERSED, ALONG_LENGTH_REVERSED)


def _get_roof_key(segment: BuildingSegment) -> float | str:
    """Return a value that is equal for segments whose roofs are merged."""
    return segment.h_ft if segment.has_flat_roof else segment.name


@dataclass(frozen=True)
class BuildingGeometry:
    """The geometry of a building, or of one structure of it.

    Attributes:
        plan: The plan.
        segments: The building segments. They do not overlap.
        segment: The segment whose roof, eave and parapet the properties describe. It is the
            highest one, except in the geometry from `with_cladding_segment`.
        h_ft: The mean roof height h, for qh.
        overhang_ft: The roof overhang.
        underside_ft: The height of an elevated building's underside, or 0.
        story_heights_ft: The height of each story from the ground up, if the file gives them.
        reference_point_ft: The point about which torsional moments are taken, in plan axes.
        tall_cladding: Whether C&C uses the figures for h over 60 ft.
        flow_heights_ft: By segment name, h of the highest segment that shares its air flow.
        rooftop_structures: The segments that are penthouses or bulkheads.
        also_low_cladding: Whether C&C also uses the figures for h up to 60 ft, where they govern.
            They apply to a low segment of a tall building.
        structures: The main structure and each separate one. It is empty if none is separate.
        default_diaphragm_name: The name of a diaphragm that spans the whole structure.
    """

    plan: Plan

    segments: list[BuildingSegment]
    segment: BuildingSegment
    h_ft: float
    overhang_ft: float
    underside_ft: float
    story_heights_ft: list[float]
    reference_point_ft: tuple[float, float]

    tall_cladding: bool

    flow_heights_ft: dict[str, float]
    rooftop_structures: list[RooftopStructure]

    also_low_cladding: bool = False

    structures: tuple[BuildingGeometry, ...] = ()
    default_diaphragm_name: str = "D1"

    @property
    def mwfrs_structures(self) -> tuple[BuildingGeometry, ...]:
        """The geometry of each structure that has its own MWFRS, with the main one first."""
        return self.structures or (self,)

    @cached_property
    def roofs(self) -> list[BuildingSegment]:
        """The segments as the wind sees them: flat roofs at the same height are merged."""
        groups: dict[float | str, list[BuildingSegment]] = {}
        for segment in self.segments:
            groups.setdefault(_get_roof_key(segment), []).append(segment)
        return [
            group[0]._replace(
                name=" and ".join(segment.name for segment in group),
                outline=merge_outlines([segment.outline for segment in group]),
                roof=merge_outlines([segment.roof for segment in group]),
            )
            for group in groups.values()
        ]

    def list_roof_segments(self, roof: BuildingSegment) -> list[BuildingSegment]:
        """Return the segments that make up `roof`, which is one of `roofs`."""
        roof_key = _get_roof_key(roof)
        return [segment for segment in self.segments if _get_roof_key(segment) == roof_key]

    @cached_property
    def walls(self) -> list[WallFace]:
        """The exposed wall, gable and parapet faces."""
        return find_exposed_walls(self.segments)

    @cached_property
    def wall_bases_ft(self) -> dict[str, float]:
        """By segment name, the lowest height of its exposed walls, if it has any."""
        walls = sorted(self.walls, key=lambda wall: -wall.bottom_ft)
        return {wall.segment.name: wall.bottom_ft for wall in walls if wall.surface != "parapet"}

    @property
    def walled_segments(self) -> list[BuildingSegment]:
        """The segments that have an exposed wall."""
        return [segment for segment in self.segments if segment.name in self.wall_bases_ft]

    @cached_property
    def story_floors_ft(self) -> list[float]:
        """The height of the top of each story."""
        return [round(z_ft, 6) for z_ft in accumulate(self.story_heights_ft)]

    @cached_property
    def floors_ft(self) -> list[float]:
        """The heights of the ground, the top of each story, and any lower roof between floors."""
        if not self.story_heights_ft:
            return []
        floors_ft = [0.0, *self.story_floors_ft]
        for segment in self.roofs:
            is_new = all(abs(segment.eave_ft - z_ft) > FLOOR_TOLERANCE_FT for z_ft in floors_ft)
            if is_new and not self.is_highest(segment):
                floors_ft.append(segment.eave_ft)
        return sorted(floors_ft)

    def is_highest(self, segment: BuildingSegment) -> bool:
        """Return whether `segment` has the same roof and eave heights as `self.segment`."""
        return (segment.h_ft, segment.eave_ft) == (self.segment.h_ft, self.segment.eave_ft)

    def get_top_floor_ft(self, segment: BuildingSegment) -> float:
        """Return the height of the highest floor that receives load from `segment`."""
        total_height_ft = round(sum(self.story_heights_ft), 6)
        return total_height_ft if total_height_ft and self.is_highest(segment) else segment.eave_ft

    def with_cladding_segment(self, segment: BuildingSegment) -> BuildingGeometry:
        """Return the geometry with the h and the figures that apply to the C&C of `segment`."""
        h_ft = self.h_ft
        is_tall = self.tall_cladding
        if segment.is_separate:
            # An expansion joint separates the structures, but not the air flow.
            h_ft = self.flow_heights_ft[segment.name]
            is_tall = h_ft > MAX_LOW_RISE_HEIGHT_FT and (is_tall or h_ft > self.h_ft)
        is_also_low = is_tall and segment.h_ft <= MAX_LOW_RISE_HEIGHT_FT
        return replace(
            self, segment=segment, h_ft=h_ft, tall_cladding=is_tall, also_low_cladding=is_also_low
        )

    def get_rooftop_structure(self, segment: BuildingSegment) -> RooftopStructure | None:
        """Return the rooftop structure that `segment` is part of, if any."""
        return next(
            (
                structure
                for structure in self.rooftop_structures
                if segment.name in structure.segment_names
            ),
            None,
        )

    @property
    def length_ft(self) -> float:
        """The plan's extent along x."""
        return self.plan.length_ft

    @property
    def width_ft(self) -> float:
        """The plan's extent along y."""
        return self.plan.width_ft

    @property
    def min_width_ft(self) -> float:
        """The least horizontal dimension."""
        return self.plan.min_width_ft

    @property
    def roof_shape(self) -> RoofShape:
        """The roof shape of `segment`."""
        return self.segment.roof_shape

    @property
    def slope_deg(self) -> float:
        """The roof slope of `segment`."""
        return self.roof_shape.slope_deg

    @property
    def eave_ft(self) -> float:
        """The eave height of `segment`."""
        return self.segment.eave_ft

    @property
    def parapet_ft(self) -> float:
        """The parapet height of `segment`."""
        return self.segment.parapet_ft

    @property
    def ridge_ft(self) -> float:
        """The highest point of any roof."""
        return max(segment.ridge_ft for segment in self.segments)

    @cached_property
    def directions(self) -> list[WindDirection]:
        """The wind directions to analyze. Wind normal to an asymmetric roof has both signs."""
        axes = (
            (WindDirection(ALONG_WIDTH, 1, 1, self.length_ft, self.width_ft), ALONG_WIDTH_REVERSED),
            (
                WindDirection(ALONG_LENGTH, 0, 1, self.width_ft, self.length_ft),
                ALONG_LENGTH_REVERSED,
            ),
        )
        asymmetric = [segment for segment in self.segments if not segment.roof_shape.is_symmetric]
        directions = []
        for forward, reversed_name in axes:
            directions.append(forward)
            if any(
                segment.compute_roof_heading(forward.axis, 1).across_ridge for segment in asymmetric
            ):
                directions.append(
                    WindDirection(reversed_name, forward.axis, -1, forward.b_ft, forward.l_ft)
                )
        return directions
