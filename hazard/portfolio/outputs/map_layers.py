"""The symbols of the screened rows, and the layer of county totals. Both match the brief's maps."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyproj

from hazard.assessment.messages import OUTLOOK_NAMES, OUTLOOKS
from hazard.io.geometry.crs import WGS84, parse_crs
from hazard.io.geometry.wkb import to_wkb
from hazard.io.layer_style import LayerStyle, StyleClass
from hazard.io.output_specification import CountyLayer
from hazard.portfolio.aggregation.completed_run import OUTLOOK_COLORS, CompletedRun
from hazard.portfolio.aggregation.county_shades import COUNTY_SHADES, classify_counties
from hazard.portfolio.row_parsing.geometries import reproject_geometries
from hazard.speed_maps.counties import COUNTIES, load_county_boundaries

_OUTLOOK_MARKERS = {
    "required": "triangle",
    "likely": "triangle",
    "toss_up": "diamond",
    "unlikely": "diamond",
    "not_required": "circle",
    "unknown": "square",
}
_OUTLOOK_CLASSES = {
    outlook: StyleClass(
        outlook, OUTLOOK_NAMES[outlook], OUTLOOK_COLORS[outlook], _OUTLOOK_MARKERS[outlook]
    )
    for outlook in OUTLOOKS
}
# By result field, in order of preference.
_SITE_CLASSES = {
    "outlook": tuple(_OUTLOOK_CLASSES.values()),
    "tornado_design": (
        _OUTLOOK_CLASSES["required"],
        _OUTLOOK_CLASSES["toss_up"]._replace(value="confirm", label="Confirm"),
        _OUTLOOK_CLASSES["not_required"],
        _OUTLOOK_CLASSES["unknown"],
    ),
}
_COUNTY_STYLE = LayerStyle(
    "chance_class",
    tuple(StyleClass(shade.label, shade.label, shade.color) for shade in COUNTY_SHADES),
    opacity=0.4,  # a marker of the same color would be invisible on an opaque county
)


def create_site_style(result_names: Mapping[str, str]) -> LayerStyle | None:
    """Return the style of the rows, or None if they have no verdict column.

    Args:
        result_names: The output column of each result field.
    """
    for field, classes in _SITE_CLASSES.items():
        if field in result_names:
            return LayerStyle(result_names[field], classes)
    return None


def build_county_layer(run: CompletedRun, crs: pyproj.CRS) -> CountyLayer | None:
    """Join a run's county totals to the boundaries in `crs`. Return None if it has no totals."""
    totals = run.county_totals
    if not totals:
        return None
    names = totals["site_county"].to_pylist()
    shades_by_county = dict(zip(COUNTIES, classify_counties(run.overview), strict=False))
    labels = [COUNTY_SHADES[shades_by_county[name]].label for name in names]
    boundaries = load_county_boundaries()
    geometries = np.array([boundaries[name] for name in names])
    totals = totals.append_column(_COUNTY_STYLE.column, pa.array(labels)).append_column(
        "geometry", to_wkb(reproject_geometries(geometries, parse_crs(WGS84), crs))
    )
    description = (
        "Shaded by the mean probability that a building requires tornado design, without Risk "
        f"Categories I and II. {run.caveat}"
    )
    [rows] = totals.combine_chunks().to_batches()
    return CountyLayer(rows, _COUNTY_STYLE, description)
