"""Keep the precision of the points that a previous run geocoded."""

import numpy as np
import pyarrow.compute as pc

from hazard.array_types import BoolArray
from hazard.assessment.codes import GEOCODED_METHODS, DecidingInput, LocationMethod
from hazard.assessment.sites import Sites
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.notices import location as location_notices
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.selection.columns import read_numbers

_SAME_POINT_DEGREES = 1e-5  # about 1 m, which covers rounding and reprojection
_NOTICES_BY_METHOD = {
    LocationMethod.ZIP: location_notices.LOCATED_BY_ZIP,
    LocationMethod.CITY: location_notices.LOCATED_BY_CITY,
}


def restore_location_methods(batch: Batch, mapping: ColumnMapping, sites: Sites) -> None:
    """Set `location_method` of each point from its `located_by` cell, unless the user moved it."""
    columns = {
        field: batch.columns[name] for field, name in mapping.previous_location_columns.items()
    }
    if "located_by" not in columns:
        return

    def select_label(field: str, label: str) -> BoolArray:
        return pc.equal(convert_to_text(columns[field]).fill_null(""), label).to_numpy(False)

    is_unchanged = sites.location_method == LocationMethod.COORDINATES
    # A worklist has neither column, and leaves the coordinates of an uncertain location blank.
    if columns.keys() >= {"site_lat", "site_lon"}:
        for field, degrees in (("site_lat", sites.lat), ("site_lon", sites.lon)):
            previous_degrees = read_numbers(columns[field], mapping.decimal_comma).to_numpy(False)
            is_unchanged &= np.abs(degrees - previous_degrees) < _SAME_POINT_DEGREES
        if "settled_by" in columns:
            is_uncertain = select_label("settled_by", DecidingInput.POSITION.label)
            is_geocoded = ~select_label("located_by", LocationMethod.COORDINATES.label)
            sites.location_is_uncertain |= is_unchanged & is_geocoded & is_uncertain
    for method in GEOCODED_METHODS:
        rows = is_unchanged & select_label("located_by", method.label)
        sites.location_method[rows] = method
        if method in _NOTICES_BY_METHOD:
            sites.notices.add(_NOTICES_BY_METHOD[method], rows)
