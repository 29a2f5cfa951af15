"""The vertical force on a roof, from pressure bands measured downwind of its actual edges."""

from dataclasses import dataclass
from itertools import accumulate, chain, pairwise, product
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from hazard.asce7.coefficient import PressureSign
from hazard.building.geometry.building_geometry import BuildingGeometry, WindDirection
from hazard.building.polygons import extract_polygons, extract_rings
from hazard.loads.trace.terms import Term, build_quantity_term, cache_method, sum_terms

# The wind can blow toward either end of an axis.
_WIND_SIGNS = (1, -1)


class PressureBand(NamedTuple):
    """A band of roof, normal to the wind, with a uniform pressure.

    Attributes:
        length_ft: Its length along the wind. A roof's last band extends to the leeward edge.
        pressure: The net pressure in psf, positive downward.
        is_straight: Whether it follows a roof slope, and so is straight on an irregular plan.
    """

    length_ft: float
    pressure: Term
    is_straight: bool = False


class RoofLoading(NamedTuple):
    """The pressure bands of each of a structure's roofs, from windward, for one wind direction."""

    bands_by_roof: list[list[PressureBand]]
    direction: WindDirection


class _BandBoundaries(NamedTuple):
    """The vectors (x, y) in ft from the windward edge to the end of each band but the last."""

    offsets_ft: tuple[tuple[float, float], ...]
    are_straight: bool


def _sweep_windward_edges(
    roof: BaseGeometry, offsets_ft: tuple[tuple[float, float], ...]
) -> list[BaseGeometry]:
    """Return, for each offset, the part of `roof` that its windward edges sweep over."""
    if not offsets_ft:
        return []
    edges = np.concatenate(
        [np.stack([ring[:-1], ring[1:]], axis=1) for ring in extract_rings(roof)]
    )
    wind_x, wind_y = np.sign(offsets_ft[0])
    edge_vectors = edges[:, 1] - edges[:, 0]
    is_windward = edge_vectors[:, 0] * wind_y - edge_vectors[:, 1] * wind_x > 1e-9
    edges = edges[is_windward]
    shifted_edges = edges[:, ::-1] + np.array(offsets_ft)[:, None, None]
    vertices = np.concatenate([np.broadcast_to(edges, shifted_edges.shape), shifted_edges], axis=2)
    parallelograms = shapely.polygons(vertices)
    swept = parallelograms[:, 0] if len(edges) == 1 else shapely.union_all(parallelograms, axis=1)
    return [extract_polygons(region) for region in shapely.intersection(roof, swept)]


@dataclass(frozen=True)
class RoofIntegrator:
    """Integrates band pressures over a structure's roofs, each in its local coordinates."""

    shape: BuildingGeometry

    @cache_method
    def _build_cumulative_regions(
        self, roof_index: int, boundaries: _BandBoundaries
    ) -> list[BaseGeometry]:
        """Return the first band, the union of the first two, and so on up to the whole roof."""
        segment = self.shape.roofs[roof_index]
        roof = segment.to_roof_axes(segment.roof)
        if boundaries.are_straight:
            rectangles = _sweep_windward_edges(roof.envelope, boundaries.offsets_ft)
            return [*(roof & rectangle for rectangle in rectangles), roof]
        return [*_sweep_windward_edges(roof, boundaries.offsets_ft), roof]

    def _locate_boundaries(
        self, roof_index: int, loading: RoofLoading, wind_sign: int
    ) -> _BandBoundaries:
        bands = loading.bands_by_roof[roof_index]
        segment = self.shape.roofs[roof_index]
        is_normal_to_ridge, sign = segment.compute_roof_heading(loading.direction.axis, wind_sign)
        ends_ft = accumulate(band.length_ft for band in bands[:-1])
        if is_normal_to_ridge:
            offsets_ft = tuple((0.0, sign * end_ft) for end_ft in ends_ft)
        else:
            offsets_ft = tuple((sign * end_ft, 0.0) for end_ft in ends_ft)
        return _BandBoundaries(offsets_ft, any(band.is_straight for band in bands))

    @cache_method
    def _measure_bands_ft2(self, roof_index: int, boundaries: _BandBoundaries) -> list[float]:
        regions = self._build_cumulative_regions(roof_index, boundaries)
        cumulative_ft2 = shapely.area(regions).tolist()
        return [outer - inner for inner, outer in pairwise([0.0, *cumulative_ft2])]

    @cache_method
    def _measure_overlaps_ft2(
        self, roof_index: int, first: _BandBoundaries, second: _BandBoundaries
    ) -> NDArray[np.float64]:
        """Return the area common to each band of `first` (rows) and of `second` (columns)."""
        rows = np.array(self._build_cumulative_regions(roof_index, first))
        columns = np.array(self._build_cumulative_regions(roof_index, second))
        cumulative_ft2 = np.zeros((len(rows) + 1, len(columns) + 1))
        cumulative_ft2[1:, -1] = shapely.area(rows)
        cumulative_ft2[-1, 1:] = shapely.area(columns)
        cumulative_ft2[1:-1, 1:-1] = shapely.area(rows[:-1, None] & columns[:-1])
        return np.diff(np.diff(cumulative_ft2, axis=0), axis=1)

    def _list_band_loads(
        self, loading: RoofLoading, wind_sign: int
    ) -> list[list[tuple[Term, float]]]:
        """Return, for each roof, each band's pressure and its plan area in ft²."""
        loads_by_roof = []
        for roof_index, bands in enumerate(loading.bands_by_roof):
            boundaries = self._locate_boundaries(roof_index, loading, wind_sign)
            areas_ft2 = self._measure_bands_ft2(roof_index, boundaries)
            pressures = [band.pressure for band in bands]
            loads_by_roof.append(list(zip(pressures, areas_ft2, strict=True)))
        return loads_by_roof

    def _sum_uplifts_lb(self, loading: RoofLoading, wind_sign: int) -> list[float]:
        return [
            -sum(pressure.value * area_ft2 for pressure, area_ft2 in band_loads)
            for band_loads in self._list_band_loads(loading, wind_sign)
        ]

    def compute_downward_force(self, loading: RoofLoading, pressure_sign: PressureSign) -> Term:
        """Compute the vertical resultant of the roof pressures of Section 27.3.

        Args:
            loading: The pressures. They are applied from both ends of the wind's axis.
            pressure_sign: Whether to return the maximum or the minimum of the two resultants.

        Returns:
            The force in lb, positive downward.
        """
        select_by_uplift = min if pressure_sign == "max" else max
        wind_sign = select_by_uplift(
            _WIND_SIGNS, key=lambda sign: sum(self._sum_uplifts_lb(loading, sign))
        )
        band_loads = chain.from_iterable(self._list_band_loads(loading, wind_sign))
        forces = []
        for number, (pressure, area_ft2) in enumerate(band_loads, start=1):
            band_pressure = pressure.to_factor(
                f"p{number}", "Roof band pressure, from windward", "psf"
            )
            band_area = build_quantity_term(
                f"A{number}", area_ft2, "Plan area of the roof band", "ft²"
            )
            forces.append(band_pressure * band_area)
        return sum_terms(forces)

    def compute_uplift(self, loading: RoofLoading) -> Term:
        """Return the greatest upward resultant of the roof pressures of Section 27.3, in lb."""
        return -self.compute_downward_force(loading, "min")

    def compute_uplifts_lb(self, loading: RoofLoading) -> list[float]:
        """Return each roof's part of the force that `compute_uplift` returns."""
        return max((self._sum_uplifts_lb(loading, sign) for sign in _WIND_SIGNS), key=sum)

    def compute_enveloped_uplifts_lb(self, first: RoofLoading, second: RoofLoading) -> list[float]:
        """Compute the uplift for wind on both axes at once (Fig. 27.3-8, cases 3 and 4).

        Each point of a roof takes the greater uplift of the two directions.

        Args:
            first: The pressures for wind along one axis.
            second: The pressures for wind along the other.

        Returns:
            The uplift on each roof, for the wind quadrant that gives the greatest total.
        """
        quadrants = list(product(_WIND_SIGNS, _WIND_SIGNS))
        uplifts_lb: dict[tuple[int, int], list[float]] = {quadrant: [] for quadrant in quadrants}
        for roof_index, first_bands in enumerate(first.bands_by_roof):
            pressures_psf = np.minimum.outer(
                [band.pressure.value for band in first_bands],
                [band.pressure.value for band in second.bands_by_roof[roof_index]],
            )
            for first_sign, second_sign in quadrants:
                areas_ft2 = self._measure_overlaps_ft2(
                    roof_index,
                    self._locate_boundaries(roof_index, first, first_sign),
                    self._locate_boundaries(roof_index, second, second_sign),
                )
                uplift_lb = -float((areas_ft2 * pressures_psf).sum())
                uplifts_lb[first_sign, second_sign].append(uplift_lb)
        return max(uplifts_lb.values(), key=sum)
