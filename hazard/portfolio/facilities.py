"""Compute one effective plan area for the essential rows that share a facility ID.

Section 32.5.4.1 defines it as the convex hull of all the facility's structures. The rows can be
anywhere in the input, so there are two passes: the first finds the IDs that repeat, and the second
collects their vertices in a temporary file. Memory grows only with the number of such facilities.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from numpy.typing import NDArray
lazy from pandas.util import hash_array

from hazard.array_types import MISSING, BoolArray, FloatArray
from hazard.assessment.codes import AeBasis
from hazard.assessment.locations import validate_locations
from hazard.assessment.sites import Sites
from hazard.conflicts import encode_inputs
from hazard.errors import InputError
from hazard.io.geometry.crs import WGS84, parse_crs, to_wgs84
from hazard.io.tables.batch import Batch
from hazard.io.tables.column_types import convert_to_text
from hazard.io.value_parsing import clean_text
from hazard.notices import area as area_notices
from hazard.portfolio.column_detection.mapping import ColumnMapping
from hazard.portfolio.options import ScreeningOptions
from hazard.portfolio.row_parsing.cells import parse_distinct
from hazard.portfolio.row_parsing.parser import parse_rows
from hazard.portfolio.row_parsing.risk_categories import read_categories
from hazard.portfolio.row_parsing.row_errors import RowErrors
from hazard.portfolio.vertex_store import VertexStore, build_linestrings, reduce_to_hulls
from hazard.site.footprints.hulls import MAX_SPAN_KM, measure_hulls
from hazard.site.geocoding.gazetteer import KM_PER_DEG
lazy from hazard.site.occupancy.text_classification import list_mentioned_types

FacilityKeys = NDArray[np.uint64]  # a hash of the ID; 0 for a row that is in no facility

_MAX_CAMPUS_SPAN_KM = 1.5
# Words that identify neither an occupancy nor a specific facility.
_GENERIC_WORD = re.compile(
    r"(station|plant|building|facilit(y|ie)|cent(er|re)|hall|department|dept|unit|site|room|service"
    r"|treatment|operation|management|dispatch|communication|general|acute|access|skilled|assisted"
    r"|living|high|middle|primary|secondary|volunteer|day|urgent|waste|storm|other|and|of)s?"
)
_FACILITY_TOO_LARGE = InputError(
    f"The rows with this facility ID are more than {MAX_SPAN_KM} km apart. "
    "Give each facility a unique ID.",
    "facility_id",
)


def has_facility_ids(mapping: ColumnMapping) -> bool:
    """Return whether a table has a facility ID column."""
    return "facility_id" in mapping.columns


def compute_facility_keys(
    batch: Batch, mapping: ColumnMapping, options: ScreeningOptions, errors: RowErrors
) -> FacilityKeys:
    """Return a hash of each essential row's facility ID, and 0 for the other rows."""
    keys = np.zeros(batch.row_count, np.uint64)
    if not has_facility_ids(mapping):
        return keys
    sites = Sites.create_empty(batch.row_count)
    sites.verified[:] = encode_inputs(options.verified)
    sites, _ = read_categories(batch, mapping, options, sites, errors, sites.ae_ft2)
    has_exact_category = sites.risk_category_low == MISSING
    rows = np.flatnonzero(sites.is_essential | (sites.may_be_essential & has_exact_category))
    column = convert_to_text(batch.columns[mapping.columns["facility_id"]].take(rows))
    ids, indices = parse_distinct(
        column, lambda text: (clean_text(text) or "").casefold(), errors, rows
    )
    id_array = np.array(ids, object)
    hashes = np.where(id_array != "", hash_array(id_array, categorize=False), np.uint64(0))
    keys[rows] = hashes[indices]
    return keys


def concatenate_keys(key_arrays: Iterable[FacilityKeys]) -> FacilityKeys:
    """Join arrays of facility keys, without the zeros."""
    return np.concatenate([np.empty(0, np.uint64), *(keys[keys != 0] for keys in key_arrays)])


def find_repeated_keys(key_arrays: Iterable[FacilityKeys]) -> FacilityKeys:
    """Return the sorted keys of the facilities that have several rows."""
    keys = concatenate_keys(key_arrays)
    keys.sort()
    is_first_repeat = keys[1:] == keys[:-1]
    is_first_repeat[1:] &= ~is_first_repeat[:-1]
    return keys[1:][is_first_repeat]


@dataclass
class FacilityMembers:
    """One batch's contribution to the facilities. A facility is an index into the repeated keys.

    Attributes:
        vertex_facilities: The facility of each vertex.
        vertices: Longitudes and latitudes, with shape (n, 2).
        row_facilities: The facility of each member row.
        area_ft2: Each member row's effective plan area, or 0 if it is unknown.
        has_footprint: Whether each member row has a footprint.
        generic_facilities: The facilities whose ID is only an occupancy, such as "Fire Station".
    """

    vertex_facilities: NDArray[np.intp]
    vertices: FloatArray
    row_facilities: NDArray[np.intp]
    area_ft2: FloatArray
    has_footprint: BoolArray
    generic_facilities: NDArray[np.intp]


def collect_members(
    batch: Batch, mapping: ColumnMapping, options: ScreeningOptions, repeated_keys: FacilityKeys
) -> FacilityMembers:
    """Collect the vertices and areas of the rows whose facility is in `repeated_keys`."""
    parsed = parse_rows(batch, mapping, options, geocode=None)
    keys = compute_facility_keys(batch, mapping, options, parsed.errors)
    facilities = _find_key_indices(repeated_keys, keys)
    is_member = facilities != MISSING
    lat, lon, _, problem = validate_locations(parsed.sites)
    is_located_member = is_member & (problem == MISSING)

    hull_facilities = []
    hull_vertices = []
    has_footprint = np.zeros(batch.row_count, bool)
    for rows, polygons, crs in parsed.geometries.footprints:
        is_included = is_located_member[rows]
        hulls = to_wgs84(shapely.convex_hull(polygons[is_included]), crs)
        vertices, hull_indices = shapely.get_coordinates(hulls, return_index=True)
        hull_facilities.append(facilities[rows][is_included][hull_indices])
        hull_vertices.append(vertices)
        has_footprint[rows] = is_included
    # A footprint's location is the center of its bounding box, which can be outside its hull.
    is_point = is_located_member & ~has_footprint
    vertex_facilities, vertices = reduce_to_hulls(
        np.concatenate([facilities[is_point], *hull_facilities]),
        np.vstack([np.column_stack([lon[is_point], lat[is_point]]), *hull_vertices]),
    )

    row_facilities = facilities[is_member]
    is_generic = np.zeros(len(row_facilities), bool)
    if "facility_id" not in mapping.user_roles:
        ids = batch.columns[mapping.columns["facility_id"]].filter(is_member)
        is_generic = _select_generic_ids(convert_to_text(ids))
    return FacilityMembers(
        vertex_facilities,
        vertices,
        row_facilities,
        area_ft2=np.nan_to_num(parsed.sites.ae_ft2[is_member]),
        has_footprint=has_footprint[is_member],
        generic_facilities=np.unique(row_facilities[is_generic]),
    )


@dataclass
class FacilityAreas:
    """The effective plan area of each facility that has several rows.

    Attributes:
        keys: The sorted facility keys. The other arrays are in the same order.
        ae_ft2: The effective plan area, or NaN if it is unknown.
        is_incomplete: Whether a row has no footprint, so that `ae_ft2` is a lower bound.
        is_dispersed: Whether the rows span more than a typical campus.
        is_too_large: Whether the rows are too far apart to measure one hull.
        is_generic: Whether the ID is only an occupancy, and so may not identify one facility.
    """

    keys: FacilityKeys
    ae_ft2: FloatArray
    is_incomplete: BoolArray
    is_dispersed: BoolArray
    is_too_large: BoolArray
    is_generic: BoolArray

    @classmethod
    def from_members(cls, keys: FacilityKeys, batches: Iterable[FacilityMembers]) -> FacilityAreas:
        """Measure the facilities in `keys` from the members that each batch contributed."""
        ae_ft2 = np.zeros(len(keys))
        unmapped_ft2 = np.zeros(len(keys))  # the total area of the rows without a footprint
        is_incomplete, is_dispersed, is_too_large, is_generic = np.zeros((4, len(keys)), bool)
        with VertexStore() as store:
            for members in batches:
                store.add_vertices(members.vertex_facilities, members.vertices)
                np.maximum.at(ae_ft2, members.row_facilities, members.area_ft2)
                is_unmapped = ~members.has_footprint
                unmapped_facilities = members.row_facilities[is_unmapped]
                np.add.at(unmapped_ft2, unmapped_facilities, members.area_ft2[is_unmapped])
                is_incomplete[unmapped_facilities] = True
                is_generic[members.generic_facilities] = True
            np.maximum(ae_ft2, unmapped_ft2, out=ae_ft2)
            for vertex_facilities, vertices in store.iter_partitions():
                facilities, lines = build_linestrings(vertex_facilities, vertices)
                hulls = measure_hulls(lines, parse_crs(WGS84))
                ae_ft2[facilities] = np.maximum(ae_ft2[facilities], hulls.area_ft2)
                west, south, east, north = shapely.bounds(lines).T
                span_deg = np.hypot((east - west) * np.cos(np.radians(north)), north - south)
                is_dispersed[facilities] = span_deg * KM_PER_DEG > _MAX_CAMPUS_SPAN_KM
                is_too_large[facilities] = hulls.too_large
        ae_ft2[ae_ft2 < 1] = np.nan
        return cls(keys, ae_ft2, is_incomplete, is_dispersed, is_too_large, is_generic)

    def apply_to_sites(self, row_keys: FacilityKeys, sites: Sites, errors: RowErrors) -> Sites:
        """Give each member of a facility the facility's effective plan area.

        Args:
            row_keys: Each row's facility key, from `compute_facility_keys`.
            sites: The sites.
            errors: Receives an error for each row of a facility that is too large to measure.

        Returns:
            The sites with their new areas and notices.
        """
        sites = sites.copy_with(
            ae_ft2=sites.ae_ft2.copy(),
            ae_high_ft2=sites.ae_high_ft2.copy(),
            ae_basis=sites.ae_basis.copy(),
        )
        facilities = _find_key_indices(self.keys, row_keys)
        rows = np.flatnonzero(facilities != MISSING)
        is_generic = self.is_generic[facilities[rows]]
        generic_rows = rows[is_generic]
        self._widen_generic_areas(generic_rows, facilities[generic_rows], sites)
        rows = rows[~is_generic]
        is_too_large = self.is_too_large[facilities[rows]]
        errors.add_errors(rows[is_too_large], _FACILITY_TOO_LARGE)
        rows = rows[~is_too_large]
        self._set_hull_areas(rows, facilities[rows], sites)
        return sites

    def _set_hull_areas(
        self, rows: NDArray[np.intp], facilities: NDArray[np.intp], sites: Sites
    ) -> None:
        sites.ae_ft2[rows] = np.fmax(sites.ae_ft2[rows], self.ae_ft2[facilities])
        is_known = ~np.isnan(sites.ae_ft2[rows])
        is_incomplete = self.is_incomplete[facilities]
        sites.ae_high_ft2[rows] = np.where(is_known & is_incomplete, np.inf, np.nan)
        sites.ae_basis[rows[is_known]] = AeBasis.FACILITY_HULL
        sites.notices.add(area_notices.FACILITY_INCOMPLETE, rows[is_known & is_incomplete])
        sites.notices.add(area_notices.FACILITY_HULL, rows[is_known & ~is_incomplete])
        sites.notices.add(area_notices.FACILITY_FAR_APART, rows[self.is_dispersed[facilities]])

    def _widen_generic_areas(
        self, rows: NDArray[np.intp], facilities: NDArray[np.intp], sites: Sites
    ) -> None:
        """Use the hull as an upper bound, as nearby rows of one occupancy may be one facility."""
        sites.notices.add(area_notices.FACILITY_IS_BUILDING_TYPE, rows)
        is_near = ~self.is_dispersed[facilities] & ~np.isnan(sites.ae_ft2[rows])
        rows = rows[is_near]
        facilities = facilities[is_near]
        hull_ft2 = np.where(self.is_incomplete[facilities], np.inf, self.ae_ft2[facilities])
        sites.ae_high_ft2[rows] = np.fmax(
            sites.ae_high_ft2[rows], np.fmax(hull_ft2, sites.ae_ft2[rows])
        )


def _select_generic_ids(ids: pa.Array) -> BoolArray:
    """Return a mask of IDs such as "Fire Station", unlike "Fire Station 4" or "Mercy Hospital"."""

    def is_generic(text: str) -> bool:
        words = re.findall(r"\w+", text.lower())
        has_only_generic_words = all(
            _GENERIC_WORD.fullmatch(word) or list_mentioned_types(word) for word in words
        )
        return has_only_generic_words and bool(list_mentioned_types(text))

    candidates = pc.unique(ids.filter(pc.match_substring_regex(ids, r"^\D{1,60}$"))).to_pylist()
    return pc.is_in(ids, pa.array(filter(is_generic, candidates), ids.type)).to_numpy(False)


def _find_key_indices(sorted_keys: FacilityKeys, keys: FacilityKeys) -> NDArray[np.intp]:
    """Return the index of each of `keys` in `sorted_keys`, or `MISSING`."""
    if not len(sorted_keys):
        return np.full(len(keys), MISSING)
    indices = np.searchsorted(sorted_keys, keys).clip(max=len(sorted_keys) - 1)
    return np.where(sorted_keys[indices] == keys, indices, MISSING)
