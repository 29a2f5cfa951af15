"""Draw the site's location map, and its footprint with the convex hull that gives Ae."""

import math

import shapely
from shapely import affinity

from hazard.assessment.results.lookup_result import LookupResult
from hazard.reports.calculation.unit_formatter import UnitFormatter
from hazard.reports.drawing import DEFAULT_HEIGHT_PX, DEFAULT_WIDTH_PX, Drawing, PageTransform
from hazard.speed_maps.boundaries import get_state_boundaries
lazy from hazard.site.footprints.effective_area import to_local_feet

_MAP_HALF_HEIGHT_DEG = 5.0
_CENTER_X_PX = DEFAULT_WIDTH_PX / 2
_CENTER_Y_PX = DEFAULT_HEIGHT_PX / 2


def _draw_location_map(site: LookupResult) -> Drawing | None:
    lat = site.site_lat
    lon = site.site_lon
    if lat is None or lon is None:
        return None
    drawing = Drawing(f"Site location: {lat:.4f}, {lon:.4f} (located by {site.located_by}).")
    # An equirectangular projection that is centered on the site.
    y_scale = DEFAULT_HEIGHT_PX / (2 * _MAP_HALF_HEIGHT_DEG)
    x_scale = y_scale * math.cos(math.radians(lat))
    matrix = [x_scale, 0, 0, -y_scale, _CENTER_X_PX - lon * x_scale, _CENTER_Y_PX + lat * y_scale]
    border = shapely.box(0, 0, DEFAULT_WIDTH_PX, DEFAULT_HEIGHT_PX)
    marker = shapely.Point(_CENTER_X_PX, _CENTER_Y_PX).buffer(4)
    drawing.add_geometry(border, "background")
    for state_code, outline in get_state_boundaries().items():
        state = shapely.clip_by_rect(affinity.affine_transform(outline, matrix), *border.bounds)
        if not state.is_empty:
            drawing.add_geometry(state, "land")
            drawing.label_parts(state.buffer(0) - marker.buffer(4), state_code, 9, "middle faint")
    drawing.add_geometry(marker, "marker")
    return drawing


def _draw_footprint(site: LookupResult, units: UnitFormatter) -> Drawing | None:
    if site.footprint is None or site.hull is None or not site.footprint.length:
        return None
    footprint, hull = to_local_feet(shapely.GeometryCollection([site.footprint, site.hull])).geoms
    hull_area = units.format_quantity(round(hull.area), "ft²")
    drawing = Drawing(f"Building footprint and its convex hull (dashed, {hull_area}). North is up.")
    to_page = PageTransform(
        footprint.bounds, (20, 12, DEFAULT_WIDTH_PX - 20, DEFAULT_HEIGHT_PX - 36)
    )
    page_footprint = to_page(footprint)
    drawing.add_geometry(page_footprint, "building" if footprint.area else "thin")
    drawing.add_geometry(to_page(hull), "hull")
    left, _, right, bottom = page_footprint.bounds
    width_ft = (right - left) / to_page.scale
    drawing.add_dimension((left, bottom + 12), (right, bottom + 12))
    drawing.add_label(_CENTER_X_PX, bottom + 23, units.format_quantity(width_ft, "ft"))
    return drawing


def draw_site_figures(site: LookupResult, units: UnitFormatter) -> list[Drawing]:
    """Draw the location map if the site has coordinates, and its footprint if it has one."""
    drawings = (_draw_location_map(site), _draw_footprint(site, units))
    return [drawing for drawing in drawings if drawing]
