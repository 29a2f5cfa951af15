"""Array types for geometry."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

GeometryArray = NDArray[np.object_]  # Shapely geometries, with None for a missing one

MAX_VERTICES = 1_000_000  # in one user-supplied geometry

_SINGLE_TYPE_NAMES = {1: "Point", 2: "LineString", 3: "Polygon"}  # by WKB type code
_MULTI_TYPE_OFFSET = 3  # from the WKB code of a type to that of its multipart type


def infer_geometry_type(wkb_type_codes: Collection[int]) -> str:
    """Return the one GDAL geometry type that covers ISO WKB type codes, or "Unknown"."""
    planar_codes = {code % 1000 for code in wkb_type_codes}
    for single_code, name in _SINGLE_TYPE_NAMES.items():
        multi_code = single_code + _MULTI_TYPE_OFFSET
        if planar_codes and planar_codes <= {single_code, multi_code}:
            prefix = "Multi" if multi_code in planar_codes else ""
            has_z = any(code // 1000 in (1, 3) for code in wkb_type_codes)  # Z, or ZM
            return f"{prefix}{name} Z" if has_z else f"{prefix}{name}"
    return "Unknown"
