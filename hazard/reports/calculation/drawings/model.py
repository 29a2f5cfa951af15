"""A result's segments, faces and zones, rotated so that the building's length is along x."""

import cmath
import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hazard.reports.calculation.drawings.geometry import (
    Interval,
    Polyline,
    merge_intervals,
    to_polygon,
)
from hazard.reports.calculation.tables import group_pairs
from hazard.reports.calculation.zone_pressures import ZonePressures
from hazard.results import BuildingPlan, Calculation, Face, Line, Polygon, Zone

# Segments that are meant to touch may be drawn up to half a foot apart.
CONTACT_TOLERANCE_FT = 0.6
CSS_PX_PER_INCH = 96


class ModelFace(NamedTuple):
    """A planar wall, parapet or roof surface.

    Attributes:
        segment_name: The building segment that it belongs to.
        surface: "wall", "parapet" or "roof".
        rings: Its closed rings in plan.
        heights_ft: The height of each vertex of `rings`.
        normal_xy: The horizontal component of its outward unit normal.
        normal_z: The vertical component.
    """

    segment_name: str
    surface: str
    rings: list[Polyline]
    heights_ft: list[list[float]]
    normal_xy: complex
    normal_z: float

    @property
    def origin(self) -> complex:
        """The first vertex, in plan."""
        return self.rings[0][0]

    @property
    def is_vertical(self) -> bool:
        """Whether the face has no area in plan, like a wall or a step in a roof."""
        return self.normal_z < 1e-6

    def compute_height_ft(self, point: complex) -> float:
        """Compute the height of a roof face's plane above a point in plan."""
        offset_ft = ((point - self.origin) * self.normal_xy.conjugate()).real
        return self.heights_ft[0][0] - offset_ft / self.normal_z

    def project_to_elevation(self, view_normal: complex) -> list[Polyline]:
        """Project the rings onto the elevation of the walls that face `view_normal`."""
        return [
            [
                complex((point / view_normal).imag, z_ft)
                for point, z_ft in zip(ring, heights_ft, strict=True)
            ]
            for ring, heights_ft in zip(self.rings, self.heights_ft, strict=True)
        ]


class DrawingModel:
    """The geometry of a result, in drawing coordinates.

    Attributes:
        result: The calculation.
        plan: The result's plan.
        px_per_inch: The number of pixels in a printed inch, which sets the printed size of text.
        rotation: Multiplying by this converts plan coordinates to drawing coordinates.
        zones: The zones that occur on the building.
    """

    def __init__(
        self, result: Calculation, plan: BuildingPlan, px_per_inch: float = CSS_PX_PER_INCH
    ) -> None:
        self.result = result
        self.plan = plan
        self.px_per_inch = px_per_inch
        self.rotation = cmath.rect(1, -math.radians(plan.length_angle_deg))
        self.zones = [zone for zone in result.zones if zone.occurs]

    @property
    def has_several_segments(self) -> bool:
        """Whether the plan has more than one building segment."""
        return len(self.plan.levels) > 1

    @cached_property
    def pressures(self) -> ZonePressures:
        """The C&C pressures of each zone."""
        return ZonePressures(self.result)

    @cached_property
    def faces(self) -> list[ModelFace]:
        """Every exposed face."""
        return [self._transform_face(face) for face in self.plan.faces]

    @cached_property
    def elevation_faces(self) -> list[ModelFace]:
        """Every exposed face, but with a shelter segment as a freestanding structure."""
        shelter = self.result.shelter
        if not (shelter and shelter.plan):
            return self.faces
        host_faces = [face for face in self.faces if face.segment_name != shelter.level]
        return host_faces + [self._transform_face(face) for face in shelter.plan.faces]

    @cached_property
    def roof_faces(self) -> dict[str, list[ModelFace]]:
        """The roof faces by segment name, without the vertical steps."""
        return group_pairs(
            (face.segment_name, face)
            for face in self.faces
            if face.surface == "roof" and not face.is_vertical
        )

    def transform_line(self, line: Line) -> Polyline:
        """Convert a result's points to drawing coordinates, dropping any height."""
        return [complex(x, y) * self.rotation for x, y, *_ in line]

    def transform_rings(self, polygons: list[Polygon]) -> list[Polyline]:
        """Convert every ring of a result's polygons to drawing coordinates."""
        return [self.transform_line(ring) for polygon in polygons for ring in polygon]

    def build_polygons(self, polygons: list[Polygon]) -> list[BaseGeometry]:
        """Convert each of a result's polygons to a Shapely polygon in drawing coordinates."""
        return [to_polygon(self.transform_rings([polygon])) for polygon in polygons]

    def build_geometry(self, polygons: list[Polygon]) -> BaseGeometry:
        """Convert a result's polygons to one Shapely geometry in drawing coordinates."""
        parts = self.build_polygons(polygons)
        return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)

    def list_zones(self, surface: str, segment_name: str | None = None) -> list[Zone]:
        """Return the zones of one surface type, on one segment or on all."""
        return [
            zone
            for zone in self.zones
            if zone.surface == surface and segment_name in (None, zone.level)
        ]

    def find_corner_intervals(self, wall: ModelFace, view_normal: complex) -> list[Interval]:
        """Find the parts of a wall that are in zone 5.

        Args:
            wall: The wall.
            view_normal: The outward normal of the elevation that shows it.

        Returns:
            The horizontal intervals, in that elevation's coordinates.
        """
        edges = self._corner_zone_edges.get(wall.segment_name)
        if edges is None:
            return []
        normal = wall.normal_xy / abs(wall.normal_xy)
        # In the wall's axes, the real part is the distance from it and the imaginary part along it.
        vertex_offsets_ft = [((point - wall.origin) / normal).imag for point in wall.rings[0]]
        local_edges = (edges - wall.origin) / normal
        is_on_wall = (abs(local_edges.real) < CONTACT_TOLERANCE_FT).all(axis=1)
        offsets_ft = local_edges[is_on_wall].imag.clip(
            min(vertex_offsets_ft), max(vertex_offsets_ft)
        )
        end_points = wall.origin + 1j * normal * offsets_ft
        intervals = np.sort((end_points / view_normal).imag).tolist()
        return merge_intervals((start, end) for start, end in intervals if end - start > 0.01)

    @cached_property
    def _corner_zone_edges(self) -> dict[str, np.ndarray]:
        """The edges of wall zone 5 by segment name, as an (n, 2) array of end points."""
        edges_by_segment = group_pairs(
            (zone.level, edge)
            for zone in self.list_zones("wall")
            if zone.zone == "5"
            for line in zone.lines_ft
            for edge in pairwise(self.transform_line(line))
        )
        return {name: np.array(edges) for name, edges in edges_by_segment.items()}

    def _transform_face(self, face: Face) -> ModelFace:
        normal_x, normal_y, normal_z = face.normal
        closed_rings = [ring if ring[0] == ring[-1] else [*ring, ring[0]] for ring in face.rings_ft]
        return ModelFace(
            segment_name=face.level,
            surface=face.surface,
            rings=[self.transform_line(ring) for ring in closed_rings],
            heights_ft=[[z_ft for *_, z_ft in ring] for ring in closed_rings],
            normal_xy=complex(normal_x, normal_y) * self.rotation,
            normal_z=normal_z,
        )
