"""Draw the maps of a portfolio's report and brief."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from hazard.array_types import BoolArray, FloatArray
from hazard.assessment.codes import Outlook
from hazard.portfolio.aggregation.completed_run import CompletedRun
from hazard.portfolio.aggregation.county_shades import COUNTY_SHADES, classify_counties
from hazard.portfolio.aggregation.overview import TopRow
from hazard.reports.drawing import Drawing, PageTransform
from hazard.speed_maps.boundaries import get_state_boundaries, is_in_conterminous_bounds
from hazard.speed_maps.counties import load_county_boundaries
from hazard.units import FT_PER_MILE, M_PER_FT

BRIEF_MAP_SIZE = (720, 600)
_REPORT_MAP_SIZE = (960, 600)

# Relative SVG paths, for a radius r and a diameter d.
_SQUARE = "m-{r},-{r}h{d}v{d}h-{d}z"
_CIRCLE = "m-{r},0a{r},{r} 0 0 0 {d},0a{r},{r} 0 0 0 -{d},0z"
_DIAMOND = "m0,-{r}l{r},{r}l-{r},{r}l-{r},-{r}z"
_TRIANGLE = "m0,-{r}l{r},{d}h-{d}z"
# Outlooks differ in shape as well as color. Later markers are drawn on top.
_MARKER_PATHS = {
    "unknown": _SQUARE,
    "not_required": _CIRCLE,
    "unlikely": _DIAMOND,
    "toss_up": _DIAMOND,
    "likely": _TRIANGLE,
    "required": _TRIANGLE,
}
_MARGIN = 24
_PIN_RADIUS = 14
# Candidate offsets of a pin from its site, in pin radii: eight directions at each distance.
_PIN_OFFSETS = [distance * 1j ** (step / 2) for distance in (0, 2.2, 4.4, 6.6) for step in range(8)]
_MAX_LABELED_STATES = 30
_MIN_EXTENT_M = 400
_MIN_OUTLINE_EXTENT_M = 30_000  # on a smaller map, the simplified outlines would mislead


def format_marker_path(outlook: str, radius: float) -> str:
    """Return the relative SVG path of an outlook's marker."""
    return _MARKER_PATHS[outlook].format(r=f"{radius:g}", d=f"{2 * radius:g}")


def draw_site_map(
    run: CompletedRun, top_rows: Sequence[TopRow] = (), size: tuple[int, int] = _REPORT_MAP_SIZE
) -> Drawing | None:
    """Draw a marker for each row of the map sample.

    Args:
        run: The completed run.
        top_rows: The rows that get a numbered pin.
        size: The width and height, in SVG units.

    Returns:
        The map, or None if no row has a location.
    """
    points = run.accumulator.list_map_points()
    if not points:
        return None
    lat, lon, outlooks = (np.array(column) for column in zip(*points, strict=True))
    is_shown = _select_map_extent(lat, lon)
    lat, lon, outlooks = lat[is_shown], lon[is_shown], outlooks[is_shown]
    projection = _create_projection(lat, lon)
    sites = shapely.multipoints(np.column_stack(projection(lon.tolist(), lat.tolist())))
    width, height = size
    map_bounds = sites.envelope.buffer(_MIN_EXTENT_M / 2).bounds
    to_page = PageTransform(map_bounds, (_MARGIN, _MARGIN, width - _MARGIN, height - _MARGIN))

    center_lon, center_lat = projection(0, 0, inverse=True)
    caption = f"Centered on {center_lat:.3f}, {center_lon:.3f}."
    located_count = run.overview.by_state[:-1].sum()
    if located_count > len(points):
        caption += f" A uniform sample of {len(points):,} of the {located_count:,} located rows."
    if not is_shown.all():
        caption += f" Outside the map extent: {(~is_shown).sum():,}."
    drawing = Drawing(caption, width, height)
    if width / to_page.scale > _MIN_OUTLINE_EXTENT_M:
        states = _draw_land(drawing, to_page, projection)
        _draw_borders(drawing, states)
    radius = round(float(np.clip(220 / np.sqrt(len(lat)), 2, 6)), 1)
    page_points = shapely.get_coordinates(to_page(sites))
    for outlook in _MARKER_PATHS:
        marker_path = format_marker_path(outlook, radius)
        markers = (f"M{x:.1f},{y:.1f}{marker_path}" for x, y in page_points[outlooks == outlook])
        drawing.paths.append(("".join(markers), f"marker {outlook}"))
    _draw_pins(drawing, top_rows, to_page, projection)
    _draw_scale_bar(drawing, to_page)
    return drawing


def draw_county_map(
    run: CompletedRun, top_rows: Sequence[TopRow], size: tuple[int, int]
) -> Drawing | None:
    """Shade each county that has rows by the mean probability that tornado design is required.

    Args:
        run: The completed run.
        top_rows: The rows that get a numbered pin.
        size: The width and height, in SVG units.

    Returns:
        The map, or None if no row is in a county.
    """
    overview = run.overview
    county_indices = np.flatnonzero(overview.by_county[:-1].any(axis=1))
    if not len(county_indices):
        return None
    counts = overview.by_county[county_indices]
    row_counts = counts.sum(axis=1)
    outlines = np.array(list(load_county_boundaries().values()))[county_indices]
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(outlines)).T
    is_shown = _select_map_extent(lat, lon, row_counts)
    projection = _create_projection(lat[is_shown], lon[is_shown])
    counties = _project_geometries(outlines[is_shown], projection)
    width, height = size
    page_bounds = (_PIN_RADIUS, _PIN_RADIUS, width - _PIN_RADIUS, height - _PIN_RADIUS)
    to_page = PageTransform(tuple(shapely.total_bounds(counties)), page_bounds)

    caption = "Numbers mark the buildings listed below." if top_rows else ""
    if hidden_count := row_counts[~is_shown].sum():
        caption += f" Outside the map extent: {hidden_count:,}."
    in_scope_counts = overview.county_in_scope_counts[county_indices]
    assessed_count = counts.sum() - counts[:, Outlook.UNKNOWN].sum()
    if in_scope_counts.sum() < assessed_count:
        caption += " The averages exclude Risk Categories I and II, such as houses."
    drawing = Drawing(caption, width, height)
    states = _draw_land(drawing, to_page, projection)
    shades = classify_counties(overview)[county_indices][is_shown]
    for shade in np.unique(shades):
        shaded_counties = shapely.geometrycollections(counties[shades == shade])
        drawing.add_geometry(to_page(shaded_counties), f"county shade{shade}")
        drawing.legend.append((COUNTY_SHADES[shade].label, f"shade{shade}"))
    _draw_borders(drawing, states)
    _draw_pins(drawing, top_rows, to_page, projection)
    _draw_scale_bar(drawing, to_page)
    return drawing


def _draw_pins(
    drawing: Drawing, rows: Sequence[TopRow], to_page: PageTransform, projection: pyproj.Proj
) -> None:
    """Draw numbered pins. A pin that would overlap another is offset, with a leader line."""
    allowed_area = shapely.box(0, 0, drawing.width, drawing.height).buffer(-_PIN_RADIUS)
    outlooks_by_pin: dict[shapely.Point, str] = {}
    for number, row in enumerate(rows, 1):
        if row["site_lat"] is None:
            continue
        site = to_page(shapely.Point(projection(row["site_lon"], row["site_lat"])))
        is_on_map = allowed_area.distance(site) < _PIN_RADIUS
        if not is_on_map:
            continue
        for offset in _PIN_OFFSETS:
            pin = shapely.Point(
                site.x + _PIN_RADIUS * offset.real, site.y + _PIN_RADIUS * offset.imag
            )
            is_clear = all(pin.distance(other) > 2 * _PIN_RADIUS for other in outlooks_by_pin)
            if is_clear and allowed_area.contains(pin):
                drawing.add_geometry(shapely.LineString([site, pin]), "thin")
                drawing.add_label(pin.x, pin.y, str(number), f"numeral on_{row['outlook']}")
                outlooks_by_pin[pin] = row["outlook"]
                break
    for pin, outlook in outlooks_by_pin.items():
        drawing.add_geometry(pin.buffer(_PIN_RADIUS), f"pin {outlook}")


def _create_projection(lat: FloatArray, lon: FloatArray) -> pyproj.Proj:
    """Return a Lambert azimuthal equal-area projection centered on the points."""
    center_lat = (lat.min() + lat.max()) / 2
    center_lon = (lon.min() + lon.max()) / 2
    return pyproj.Proj(proj="laea", lat_0=center_lat, lon_0=center_lon)


def _project_geometries(geometries: Any, projection: pyproj.Proj) -> Any:
    return shapely.transform(geometries, projection, interleaved=False)


def _select_map_extent(
    lat: FloatArray, lon: FloatArray, weights: NDArray | None = None
) -> BoolArray:
    """Return a mask of the points to show, so that a few in Guam or Alaska do not set the scale."""
    is_conterminous = is_in_conterminous_bounds(lat, lon)
    if np.average(is_conterminous, weights=weights) >= 0.5:
        return is_conterminous
    median_index = np.argsort(lon)[len(lon) // 2]
    return (abs(lat - lat[median_index]) < 15) & (abs(lon - lon[median_index]) < 30)


def _draw_land(
    drawing: Drawing, to_page: PageTransform, projection: pyproj.Proj
) -> dict[str, shapely.Geometry]:
    """Draw the states, and return their outlines on the page by postal code.

    They extend past the drawing's edges, because the page may show it at another aspect ratio.
    """
    background = (
        shapely.box(0, 0, drawing.width, drawing.height).buffer(drawing.height / 4).envelope
    )
    states = {}
    for code, outline in get_state_boundaries().items():
        state = shapely.clip_by_rect(
            to_page(_project_geometries(outline, projection)), *background.bounds
        )
        if not state.is_empty:
            states[code] = state
    drawing.add_geometry(background, "background")
    drawing.add_geometry(shapely.geometrycollections(list(states.values())), "land")
    return states


def _draw_borders(drawing: Drawing, states: dict[str, shapely.Geometry]) -> None:
    drawing.add_geometry(shapely.geometrycollections(list(states.values())), "border")
    if len(states) >= _MAX_LABELED_STATES:
        return
    viewport = shapely.box(0, 0, drawing.width, drawing.height)
    for code, state in states.items():
        drawing.label_parts(state.buffer(0) & viewport, code, 20, "state")


def _draw_scale_bar(drawing: Drawing, to_page: PageTransform) -> None:
    max_length_ft = drawing.width / 5 / to_page.scale / M_PER_FT
    unit = "mi" if max_length_ft >= FT_PER_MILE else "ft"
    unit_ft = FT_PER_MILE if unit == "mi" else 1
    magnitude = 10 ** int(np.log10(max_length_ft / unit_ft))
    length = max(
        step * magnitude for step in (1, 2, 5) if step * magnitude * unit_ft <= max_length_ft
    )
    right = _MARGIN + length * unit_ft * M_PER_FT * to_page.scale
    y = drawing.height - 16
    drawing.add_dimension((_MARGIN, y), (right, y))
    drawing.add_label(right + 8, y, f"{length:,} {unit}", "")
