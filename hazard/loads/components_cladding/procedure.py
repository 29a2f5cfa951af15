"""The C&C procedure: each segment's zones, the listed components, and the default tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property

from hazard.building.geometry.building_geometry import BuildingGeometry
from hazard.building.geometry.segment import BuildingSegment
from hazard.building.schema.items import Component
from hazard.errors import InputError
from hazard.loads.components_cladding import coefficients, zone_layout
from hazard.loads.components_cladding.components import ComponentCalculator, has_loaded_underside
from hazard.loads.components_cladding.interior_walls import add_interior_wall_rows
from hazard.loads.components_cladding.wall_bands import add_wall_bands
from hazard.loads.trace.item_loads import calculate_items, enumerate_items
from hazard.loads.trace.loaded_building import LoadedBuilding
from hazard.notices import building as building_notices
from hazard.results import PressureRow

DEFAULT_AREAS_FT2 = (10.0, 20.0, 50.0, 100.0, 200.0, 500.0)
# With more segments, a listed component's rows for the highest one represent all equivalent ones.
_MAX_LISTED_SEGMENTS = 8
# The surfaces that belong to the building, and not to one segment.
_SHARED_SURFACES = ("canopy", "underside")


def format_absent_zone_note(surface: str, zone: str | None) -> str:
    """Return the note on a row whose zone does not occur on its surface."""
    return f"This {surface} is too small to have zone {zone}."


def _format_subject(
    subject: str, shape: BuildingGeometry, segments: Sequence[BuildingSegment]
) -> str:
    """Return `subject`, followed by the names of `segments` if the building has several."""
    if len(shape.segments) == 1:
        return subject
    names = " and ".join(f'"{segment.name}"' for segment in segments)
    return f"{subject} of {names}"


def _describe_surface(surface: str) -> str:
    """Return a surface's subject in `not_covered`."""
    return f"Cladding of the {surface}"


def _add_zones(loaded: LoadedBuilding) -> None:
    shape = loaded.shape
    collector = loaded.collector
    if loaded.is_open:
        figure = shape.roof_shape.free_roof_figure
        collector.zones += zone_layout.build_figure_zones(shape, shape.segments, figure, "roof")
        return
    for index, segment in enumerate(shape.segments):
        with collector.skip_if_not_covered(_format_subject("Roof zones", shape, [segment])):
            collector.zones += zone_layout.build_roof_zones(shape, index)
        collector.notices += coefficients.list_parapet_notices(shape.with_cladding_segment(segment))
    step_zones = zone_layout.build_step_zones(shape)
    collector.zones += step_zones + zone_layout.build_wall_zones(shape)
    if has_loaded_underside(loaded):
        collector.zones += zone_layout.build_underside_zones(shape)
    if step_zones:
        collector.notices.append(building_notices.STEPPED_ROOF)


def _filter_segments(
    shape: BuildingGeometry, component: Component, segments: list[BuildingSegment]
) -> list[BuildingSegment]:
    """Return the segments that have the component's surface, at the component's height."""
    if component.surface == "parapet":
        return [segment for segment in segments if segment.parapet_ft]
    if component.surface != "wall":
        return segments
    bases_ft = shape.wall_bases_ft
    walled = [segment for segment in segments if segment.name in bases_ft]
    z_ft = component.height_ft
    if z_ft is None:
        return walled
    return [segment for segment in walled if bases_ft[segment.name] <= z_ft <= segment.ridge_ft]


def _build_missing_surface_error(component: Component) -> InputError:
    location = f'level "{component.level}"' if component.level else "the building"
    if component.surface == "parapet":
        return InputError(
            f'surface is "parapet", but {location} has no parapet. Set parapet_height_ft on the '
            "building or on a level."
        )
    if component.height_ft is None:
        return InputError(f'surface is "wall", but {location} has no exterior wall.')
    return InputError(
        f"height_ft is {component.height_ft:g} ft, but {location} has no exterior wall at that "
        "height. Use a height between the base of the wall and the roof."
    )


def _build_equivalence_key(
    loaded: LoadedBuilding, component: Component, include_wall_height: bool
) -> tuple[object, ...]:
    """Return every property of a segment on which the component's pressures depend."""
    segment_shape = loaded.shape
    segment = segment_shape.segment
    key: list[object] = [
        loaded.interior,
        segment_shape.h_ft,
        segment_shape.tall_cladding,
        segment_shape.also_low_cladding,
        segment_shape.get_rooftop_structure(segment),
        segment.has_unmapped_edges,
        segment.roof_shape.slope_deg if segment.has_flat_roof else segment.roof_shape,
    ]
    if component.surface in ("roof", "parapet"):
        key += [segment.parapet_ft, segment.sheltering_parapet_ft]
    if component.surface == "parapet":
        key.append(segment.parapet_top_ft)
    is_at_wall_top = component.surface == "wall" and component.height_ft is None
    if is_at_wall_top and include_wall_height and segment_shape.tall_cladding:
        key.append(segment.h_ft)
    return tuple(key)


@dataclass(frozen=True)
class _CladdingTableBuilder:
    """Adds C&C rows for a building whose zones are laid out, once for equivalent segments."""

    loaded: LoadedBuilding

    @cached_property
    def loaded_segments(self) -> dict[str, LoadedBuilding]:
        """The building as it applies to each segment's C&C, by segment name."""
        return {
            segment.name: self.loaded.with_segment(segment)
            for segment in self.loaded.shape.segments
        }

    @cached_property
    def _zone_occurrence(self) -> dict[tuple[str, str, str], bool]:
        """Whether a zone occurs, by segment name, surface and zone name."""
        zones = self.loaded.collector.zones
        return {(zone.level, zone.surface, zone.zone): zone.occurs for zone in zones}

    def _has_step(self, segments: Sequence[BuildingSegment]) -> bool:
        return any((segment.name, "step", "4") in self._zone_occurrence for segment in segments)

    def _copy_rows(
        self, rows: list[PressureRow], segments: Sequence[BuildingSegment], segment_name: str | None
    ) -> Iterator[PressureRow]:
        """Yield the rows of an equivalent segment as those of `segments`, under `segment_name`."""
        for row in rows:
            if row.surface == "step" and not self._has_step(segments):
                continue
            occurrences = {
                self._zone_occurrence.get((segment.name, row.surface, row.zone or ""))
                for segment in segments
            }
            is_absent = False in occurrences and True not in occurrences
            notes = row.notes
            if is_absent and row.surface != "wall":
                notes = [format_absent_zone_note(row.surface, row.zone), *notes]
            yield row.model_copy(update={"level": segment_name, "notes": notes})

    def _compute_rows(self, calculators: list[ComponentCalculator]) -> list[PressureRow]:
        """Return the rows grouped by name, part and zone, and leave the collector's unchanged."""
        collected_rows = self.loaded.collector.rows
        first_index = len(collected_rows)
        groups = defaultdict(list)
        try:
            for calculator in calculators:
                calculator.add_rows()
            for row in collected_rows[first_index:]:
                groups[row.name, row.part, row.zone].append(row)
        finally:
            del collected_rows[first_index:]
        return [row for group in groups.values() for row in group]

    def add_rows(self, components: list[Component], key: str | None, row_name: str) -> None:
        """Add the rows of one surface, on each segment that has it.

        Args:
            components: One listed component, or a default one for each effective wind area.
            key: The listed component's key in the building file, or None for a default table.
            row_name: The name of the rows.

        Raises:
            InputError: A listed component's surface does not exist or has no figure.
        """
        loaded = self.loaded
        shape = loaded.shape
        collector = loaded.collector
        first = components[0]
        is_listed = key is not None
        segments = shape.segments
        if first.level:
            segments = [loaded.get_segment(first.level, f"{key}.level")]

        def compute_rows(host: LoadedBuilding, include_step: bool = False) -> list[PressureRow]:
            if key:
                host = host.with_item_overrides(key, first)
            return self._compute_rows(
                [
                    ComponentCalculator(host, component, row_name, is_listed, include_step)
                    for component in components
                ]
            )

        if loaded.is_open or first.surface in _SHARED_SURFACES:
            host = loaded
            if first.level and first.surface == "canopy":
                host = self.loaded_segments[first.level]
            collector.rows += self._copy_rows(compute_rows(host), shape.segments, first.level)
            return

        segments = _filter_segments(shape, first, segments)
        if is_listed and not segments:
            raise _build_missing_surface_error(first)
        is_condensed = is_listed and len(segments) > _MAX_LISTED_SEGMENTS
        groups = defaultdict(list)
        for segment in segments:
            loaded_segment = self.loaded_segments[segment.name]
            groups[_build_equivalence_key(loaded_segment, first, not is_condensed)].append(segment)
        for group in groups.values():
            highest = max(group, key=lambda segment: segment.h_ft)
            subject = _format_subject(_describe_surface(first.surface), shape, group)
            with nullcontext() if is_listed else collector.skip_if_not_covered(subject):
                rows = compute_rows(self.loaded_segments[highest.name], self._has_step(group))
                if len(shape.segments) == 1 or (is_condensed and highest is shape.segment):
                    collector.rows += self._copy_rows(rows, group, None)
                    continue
                for segment in group:
                    collector.rows += self._copy_rows(rows, [segment], segment.name)


def _build_default_components(loaded: LoadedBuilding, surface: str) -> list[Component]:
    areas_ft2 = DEFAULT_AREAS_FT2[:1] if loaded.collector.is_summary else DEFAULT_AREAS_FT2
    return [
        Component.model_validate({"name": surface, "surface": surface, "area_ft2": area_ft2})
        for area_ft2 in areas_ft2
    ]


def _list_default_surfaces(loaded: LoadedBuilding) -> list[str]:
    has_walls = not loaded.is_open
    is_present = {
        "wall": has_walls,
        "roof": True,
        "overhang": loaded.shape.overhang_ft > 0,
        "parapet": has_walls,
        "underside": has_loaded_underside(loaded),
    }
    return [surface for surface in is_present if is_present[surface]]


def add_cladding_loads(loaded: LoadedBuilding) -> None:
    """Add a building's C&C zones and pressures by Chapter 30 and Section 32.17.

    Args:
        loaded: The building. Its collector receives the loads.

    Raises:
        InputError: A listed component names a segment, surface or zone that does not exist.
    """
    _add_zones(loaded)
    builder = _CladdingTableBuilder(loaded)
    calculate_items(
        loaded.collector,
        enumerate_items("components", loaded.file.components),
        lambda key, component: builder.add_rows([component], key, component.name),
    )
    listed_names = {component.name for component in loaded.file.components}
    for surface in _list_default_surfaces(loaded):
        row_name = f"any {surface}" if surface in listed_names else surface
        with loaded.collector.skip_if_not_covered(_describe_surface(surface)):
            builder.add_rows(_build_default_components(loaded, surface), None, row_name)
    add_interior_wall_rows(loaded, builder.loaded_segments)
    if not (loaded.is_open or loaded.collector.is_summary):
        wall_components = _build_default_components(loaded, "wall")
        add_wall_bands(loaded.shape, builder.loaded_segments, wall_components)
