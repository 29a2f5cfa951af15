"""Measure the gross and open areas of the building envelope, with its doors open or closed."""

from typing import NamedTuple

from hazard.asce7 import enclosure
from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.schema.building_file import Building
from hazard.errors import InputError

WALL_NAMES = ("side_1", "side_2", "end_1", "end_2")


class DoorState(NamedTuple):
    """The building envelope with one set of doors open.

    Attributes:
        description: A sentence, with a leading space, to append to a classification's basis. It
            is empty if there are no doors.
        walls: The areas of each wall, in the order of `WALL_NAMES`.
        roof: The areas of the roof.
    """

    description: str
    walls: list[enclosure.EnvelopeSurface]
    roof: enclosure.EnvelopeSurface

    @property
    def enclosure_class(self) -> str:
        """The classification that these areas give (Section 26.12)."""
        return enclosure.classify_enclosure(self.walls, self.roof)


def _sum_door_area_ft2(building: Building, wall: str) -> float:
    return sum(opening.door_area_ft2 for opening in building.openings if opening.wall == wall)


def _measure_gross_areas_ft2(shape: BuildingGeometry) -> dict[str, float]:
    """Return each wall's area and then the roof's. A skewed wall is projected onto both axes."""
    areas_ft2 = dict.fromkeys(WALL_NAMES, 0.0)
    for wall in shape.walls:
        if wall.surface == "parapet":
            continue
        normal_x, normal_y = wall.normal
        cosines = (-normal_y, normal_y, -normal_x, normal_x)
        area_ft2 = wall.compute_area_above_ft2(shape.underside_ft)
        for name, cosine in zip(WALL_NAMES, cosines, strict=True):
            areas_ft2[name] += max(cosine, 0.0) * area_ft2
    areas_ft2["roof"] = sum(
        segment.outline.area * segment.roof_shape.area_over_plan for segment in shape.segments
    )
    return areas_ft2


def _measure_faces(
    building: Building, shape: BuildingGeometry, table_key: str
) -> dict[str, enclosure.EnvelopeSurface]:
    """Return the areas of each wall and then the roof, with every door closed."""
    faces = {}
    for name, gross_ft2 in _measure_gross_areas_ft2(shape).items():
        openings = [opening for opening in building.openings if opening.wall == name]
        open_ft2 = sum(opening.open_area_ft2 for opening in openings)
        glazing_ft2 = sum(opening.glazing_area_ft2 or 0 for opening in openings)
        total_ft2 = open_ft2 + glazing_ft2 + _sum_door_area_ft2(building, name)
        if total_ft2 > gross_ft2 * 1.001:
            raise InputError(
                f"{table_key}.openings: {name} has {total_ft2:,.0f} ft² of openings, doors and "
                f"glazing, but a gross area of only {gross_ft2:,.0f} ft². Correct the areas.",
                f"{table_key}.openings",
            )
        unprotected_ft2 = 0.0 if building.glazing_protected else glazing_ft2
        faces[name] = enclosure.EnvelopeSurface(gross_ft2, open_ft2, unprotected_ft2)
    return faces


def list_door_states(
    building: Building, shape: BuildingGeometry, table_key: str
) -> list[DoorState]:
    """List the combinations of open and closed doors that the classification considers.

    Args:
        building: The file's `building` table.
        shape: The segments that have those openings.
        table_key: The key of the table that lists the openings, for errors.

    Returns:
        The envelope with all doors closed, then with each wall's doors open, then with all open.

    Raises:
        InputError: A wall's openings exceed its gross area.
    """
    closed_faces = _measure_faces(building, shape, table_key)
    door_areas_ft2 = {name: _sum_door_area_ft2(building, name) for name in closed_faces}
    faces_with_doors = [name for name, area_ft2 in door_areas_ft2.items() if area_ft2]

    def open_doors(description: str, *names: str) -> DoorState:
        faces = dict(closed_faces)
        for name in names:
            open_ft2 = faces[name].open_ft2 + door_areas_ft2[name]
            faces[name] = faces[name]._replace(open_ft2=open_ft2)
        *walls, roof = faces.values()
        return DoorState(description, walls, roof)

    states = [open_doors(" All doors are assumed closed." if faces_with_doors else "")]
    for name in faces_with_doors:
        states.append(open_doors(f" The doors in {name} are assumed open.", name))
    if len(faces_with_doors) > 1:
        states.append(open_doors(" All doors are assumed open.", *faces_with_doors))
    return states
