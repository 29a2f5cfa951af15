"""Draw concurrent MWFRS pressures on a section through the building."""

from collections.abc import Iterator

import numpy as np
import shapely

from hazard.reports.calculation.assumptions import format_drawing_note
from hazard.reports.calculation.drawings.model import DrawingModel
from hazard.reports.calculation.drawings.section_cut import RoofProfile, cut_section
from hazard.reports.calculation.tables import (
    capitalize_first,
    format_case_name,
    format_title,
    group_pairs,
)
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.drawing import DEFAULT_WIDTH_PX, Drawing
from hazard.results import DIRECTION_LABELS, Calculation, PressureSet, SurfacePressure

_HEIGHT_PX = 172
# The box that the building is stretched to fill, in page coordinates.
_GROUND_Y_PX = 154
_TOP_Y_PX = 50
_LEFT_X_PX = 68
_RIGHT_X_PX = DEFAULT_WIDTH_PX - 68
_MAX_PRESSURE_DEPTH_PX = 26
_LABEL_WIDTH_PX = 27
_LABEL_HEIGHT_PX = 9
_GCPI_SYMBOLS = {"wind": "GCpi", "tornado": "GCpiT", "chapter_27": "GCpi", "chapter_32": "GCpiT"}

_PagePoint = tuple[float, float]
# Outward directions on the page, where y increases downward.
_LEFTWARD = (-1, 0)
_RIGHTWARD = (1, 0)
_UPWARD = (0, -1)
_LABEL_STYLES: dict[_PagePoint, str] = {_LEFTWARD: "end", _UPWARD: "middle", _RIGHTWARD: ""}


def _merge_equal_pressures(pressures: list[SurfacePressure]) -> list[SurfacePressure]:
    """Merge consecutive bands that have the same pressure."""
    bands: list[SurfacePressure] = []
    for pressure in pressures:
        if bands and abs(bands[-1].pressure_psf - pressure.pressure_psf) < 1e-9:
            bands[-1] = bands[-1].model_copy(update={"end_ft": pressure.end_ft})
        else:
            bands.append(pressure)
    return bands


def _select_labeled_bands(center_ys_px: list[float], has_parapet: bool) -> set[int]:
    """Return the wall bands to label: the bottom, the top, any parapet, and others that fit."""
    top_index = len(center_ys_px) - (2 if has_parapet else 1)
    indexes = set()
    previous_y_px = float(_GROUND_Y_PX + _LABEL_HEIGHT_PX)
    for index, y_px in enumerate(center_ys_px):
        is_end = index == 0 or index >= top_index
        if is_end or min(previous_y_px - y_px, y_px - center_ys_px[top_index]) >= _LABEL_HEIGHT_PX:
            indexes.add(index)
            previous_y_px = y_px
    return indexes


class _PressureDiagram:
    """Draws one pressure set. A pressure of `max_psf` is drawn at the maximum depth."""

    def __init__(
        self,
        drawing: Drawing,
        profiles: list[RoofProfile],
        pressures: list[SurfacePressure],
        max_psf: float,
        units: UnitFormatter,
    ) -> None:
        self._drawing = drawing
        self._profiles = profiles
        self._pressures = pressures
        self._max_psf = max_psf
        self._units = units
        self._label_points: list[_PagePoint] = []

        self._start_ft = profiles[0].xs_ft[0]
        self._overhang_ft = max(profile.overhang_ft for profile in profiles)
        length_ft = profiles[-1].xs_ft[-1] - self._start_ft + 2 * self._overhang_ft
        heights_ft = [z_ft for profile in profiles for z_ft in profile.zs_ft]
        heights_ft += [band.end_ft for band in pressures if band.surface in ("wall", "parapet")]
        self._x_px_per_ft = (_RIGHT_X_PX - _LEFT_X_PX) / length_ft
        self._z_px_per_ft = (_GROUND_Y_PX - _TOP_Y_PX) / max(heights_ft)

    def draw_building(self, underside_height_ft: float, is_open: bool) -> None:
        drawing = self._drawing
        base_ft = underside_height_ft if self._list_pressures("underside") else 0.0
        for profile in self._profiles:
            roof = list(map(self._to_page, profile.xs_ft, profile.zs_ft, strict=True))
            columns = [[(x, y), (x, _GROUND_Y_PX)] for x, y in (roof[0], roof[-1])]
            drawing.add_geometry(shapely.MultiLineString(columns), "thin")
            if is_open:
                drawing.add_geometry(shapely.LineString(roof), "outline")
            else:
                floor = [
                    self._to_page(x_ft, base_ft) for x_ft in (profile.xs_ft[-1], profile.xs_ft[0])
                ]
                drawing.add_geometry(shapely.Polygon([*roof, *floor]), "building")
        ground = shapely.LineString([(30, _GROUND_Y_PX), (DEFAULT_WIDTH_PX - 30, _GROUND_Y_PX)])
        drawing.add_geometry(ground, "outline")
        drawing.add_arrow((4, 14), (34, 14), "arrow")
        drawing.add_label(4, 5, "wind", "faint")

    def draw_wall_pressures(self) -> None:
        for side, x_px, outward in (
            ("windward", _LEFT_X_PX - 3, _LEFTWARD),
            ("leeward", _RIGHT_X_PX + 3, _RIGHTWARD),
        ):
            bands = _merge_equal_pressures(self._list_pressures("wall", side))
            parapets = self._list_pressures("parapet", side)
            if parapets:
                bands.append(max(parapets, key=lambda parapet: parapet.end_ft))
            ys_px = [
                (self._to_page_y(band.start_ft), self._to_page_y(band.end_ft)) for band in bands
            ]
            center_ys_px = [(bottom + top) / 2 for bottom, top in ys_px]
            labeled_indexes = _select_labeled_bands(center_ys_px, bool(parapets))
            for index, band in enumerate(bands):
                base: list[_PagePoint] = [(x_px, y_px) for y_px in ys_px[index]]
                self._draw_pressure(base, outward, band.pressure_psf, index in labeled_indexes)

    def draw_roof_pressures(self) -> None:
        pressures = self._list_pressures("overhang") + self._list_pressures("roof")
        for profile in self._profiles:
            windward_ft = profile.xs_ft[0]
            leeward_ft = profile.xs_ft[-1] + profile.overhang_ft
            bands = _merge_equal_pressures(
                [pressure for pressure in pressures if pressure.level in (None, profile.roof_name)]
            )
            label_interval = 1 + len(bands) // 8
            for band_index, band in enumerate(bands):
                end_ft = min(windward_ft + band.end_ft, leeward_ft)
                lines = profile.clip_lines(windward_ft + band.start_ft, end_ft)
                for line_index, line in enumerate(lines):
                    base = [self._to_page(x_ft, z_ft) for x_ft, z_ft in line]
                    has_label = band_index % label_interval == 0 and line_index == len(lines) // 2
                    self._draw_pressure(base, _UPWARD, band.pressure_psf, has_label)

    def add_other_pressures(self) -> None:
        """List the side wall and underside pressures under the section, which cannot show them."""
        texts = []
        for name, pressures in (
            ("Side walls", self._list_pressures("wall", "side")),
            ("Underside", self._list_pressures("underside")),
        ):
            if not pressures:
                continue
            values_psf = [pressure.pressure_psf for pressure in pressures]
            minimum = self._units.format_pressure(min(values_psf))
            maximum = self._units.format_pressure(max(values_psf))
            value_range = minimum if minimum == maximum else f"{minimum} to {maximum}"
            texts.append(f"{name} {value_range}")
        self._drawing.add_label(DEFAULT_WIDTH_PX / 2, _GROUND_Y_PX + 10, ".  ".join(texts))

    def _to_page_y(self, z_ft: float) -> float:
        return _GROUND_Y_PX - z_ft * self._z_px_per_ft

    def _to_page(self, x_ft: float, z_ft: float) -> _PagePoint:
        x_px = _LEFT_X_PX + (x_ft - self._start_ft + self._overhang_ft) * self._x_px_per_ft
        return x_px, self._to_page_y(z_ft)

    def _list_pressures(self, surface: str, zone: str | None = None) -> list[SurfacePressure]:
        return [
            pressure
            for pressure in self._pressures
            if pressure.surface == surface and zone in (None, pressure.zone)
        ]

    def _draw_pressure(
        self, base: list[_PagePoint], outward: _PagePoint, pressure_psf: float, has_label: bool
    ) -> None:
        """Draw a band on the line `base`, with a depth proportional to the pressure and an arrow."""
        normal = np.array(outward)
        depth_px = max(_MAX_PRESSURE_DEPTH_PX * abs(pressure_psf) / self._max_psf, 0.8)
        outer_edge = [tuple(point + depth_px * normal) for point in base]
        style = "pressure" if pressure_psf > 0 else "suction"
        self._drawing.add_geometry(shapely.Polygon([*base, *outer_edge[::-1]]), style)

        line = shapely.LineString(base)
        midpoint = np.array(line.interpolate(0.5, normalized=True).coords[0])
        if depth_px > 6 and line.length > 5:
            outer_point = tuple(midpoint + (depth_px - 1) * normal)
            inner_point = tuple(midpoint + normal)
            if pressure_psf > 0:
                self._drawing.add_arrow(outer_point, inner_point, "thin", head_px=3.5)
            else:
                self._drawing.add_arrow(inner_point, outer_point, "thin", head_px=3.5)
        if not has_label:
            return
        gap_px = 7 if outward == _UPWARD else 3
        x_px, y_px = midpoint + (depth_px + gap_px) * normal
        if outward == _UPWARD:
            # Raise the label to clear a sloped band over the label's width.
            half_rise_px = max(abs(base_y_px - midpoint[1]) for _, base_y_px in base)
            y_px -= half_rise_px * min(1, 28 / line.length)
        self._add_label(x_px, y_px, pressure_psf, _LABEL_STYLES[outward])

    def _add_label(self, x_px: float, y_px: float, pressure_psf: float, style: str) -> None:
        """Write a pressure, moving it up to clear other labels. Omit it after three attempts."""
        for _ in range(3):
            is_clear = all(
                abs(x_px - other_x) > _LABEL_WIDTH_PX
                or abs(y_px - other_y) > _LABEL_HEIGHT_PX - 0.1
                for other_x, other_y in self._label_points
            )
            if is_clear:
                self._label_points.append((x_px, y_px))
                self._drawing.add_label(
                    x_px, y_px, self._units.format_pressure(pressure_psf), style
                )
                return
            y_px -= _LABEL_HEIGHT_PX


def _sum_roof_load_plf(pressure_set: PressureSet) -> float:
    """Return the roof load per ft of width, which is negative for uplift."""
    return sum(
        band.pressure_psf * (band.end_ft - band.start_ft)
        for band in pressure_set.pressures
        if band.surface == "roof"
    )


def _format_caption(pressure_set: PressureSet, result: Calculation, units: UnitFormatter) -> str:
    case_name = capitalize_first(format_case_name(pressure_set))
    title = format_title(
        f"{case_name} {DIRECTION_LABELS[pressure_set.direction]}", "psf", result, units
    )
    details = pressure_set.roof_case
    if pressure_set.internal != "none":
        symbol = _GCPI_SYMBOLS[pressure_set.shelter_form or pressure_set.hazard]
        gcpi = f"{pressure_set.gcpi:+.2f}".replace("-", "−")
        details = f"{symbol} = {gcpi}, {pressure_set.roof_case} case"
    return f"{title}: {details}.{format_drawing_note(result)}"


def _select_interior_space(pressure_set: PressureSet) -> str | None:
    """Return the space with the greatest wall pressure, or None if the walls enclose only one."""
    walls = [pressure for pressure in pressure_set.pressures if pressure.surface == "wall"]
    return max(walls, key=lambda wall: abs(wall.pressure_psf)).level if walls else None


def _iter_extreme_sets(pressure_sets: list[PressureSet]) -> Iterator[PressureSet]:
    """Yield each design case's sets with the maximum and the minimum roof uplift."""
    sets_by_case = group_pairs(
        (format_case_name(pressure_set), pressure_set) for pressure_set in pressure_sets
    )
    for case_sets in sets_by_case.values():
        yield min(case_sets, key=_sum_roof_load_plf)
        yield max(case_sets, key=_sum_roof_load_plf)


def draw_pressure_diagrams(result: Calculation, units: UnitFormatter) -> Iterator[Drawing]:
    """Draw two diagrams for each wind direction and design case: maximum and minimum roof uplift."""
    if not (result.plan and result.plan.faces):
        return
    model = DrawingModel(result, result.plan)
    bands = [band for pressure_set in result.pressure_sets for band in pressure_set.pressures]
    max_psf = max((abs(band.pressure_psf) for band in bands), default=0.0) or 1.0
    roof_names = {band.level for band in bands if band.level and band.surface != "wall"}
    elevated_table = result.inputs["building"].get("elevated") or {}
    underside_height_ft = elevated_table.get("underside_height_ft", 0.0)
    sets_by_direction = group_pairs(
        (pressure_set.direction, pressure_set) for pressure_set in result.pressure_sets
    )
    for direction, pressure_sets in sets_by_direction.items():
        profiles = cut_section(model, direction, roof_names)
        if not profiles:
            continue
        for pressure_set in _iter_extreme_sets(pressure_sets):
            space_name = _select_interior_space(pressure_set)
            pressures = [
                pressure
                for pressure in pressure_set.pressures
                if pressure.surface != "wall" or pressure.level == space_name
            ]
            drawing = Drawing(_format_caption(pressure_set, result, units), height=_HEIGHT_PX)
            if space_name:
                drawing.caption += f" Wall pressures are for {space_name}."
            diagram = _PressureDiagram(drawing, profiles, pressures, max_psf, units)
            diagram.draw_building(underside_height_ft, is_open=pressure_set.internal == "none")
            diagram.draw_wall_pressures()
            diagram.draw_roof_pressures()
            diagram.add_other_pressures()
            yield drawing
