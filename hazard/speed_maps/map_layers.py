"""A pack's grids and regions as layers for drawing maps."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import contourpy
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from hazard.asce7.speed_maps import APPENDIX_G_MRI_YR, MAPPED_AE_FT2, TORNADO_MRI_YR, WIND_MRI_YR
from hazard.errors import InputError
from hazard.speed_maps.boundaries import is_on_us_land
from hazard.speed_maps.factory import SourceLike, open_source
from hazard.speed_maps.grid import SpeedGrid
from hazard.speed_maps.map_labels import MapLabels
from hazard.speed_maps.pack import manifest as pack_format
from hazard.speed_maps.pack.source import Pack, get_bundled_pack
from hazard.text import quote_value

_VT_LEVELS_MPH = tuple(range(60, 150, 10))
_APPENDIX_G_LEVELS_MPH = tuple(range(75, 325, 25))
_V_LEVELS_MPH = (*range(95, 130, 5), *range(130, 190, 10))
_VECTOR_LAYERS = (
    (pack_format.TORNADO_PRONE_FILE, "region", "Tornado-prone region"),
    (pack_format.HURRICANE_PRONE_FILE, "region", "Hurricane-prone region"),
    (pack_format.SPECIAL_WIND_FILE, "region", "Special wind regions"),
    (pack_format.STATES_FILE, "outline", "States"),
)
_TOLERANCE_DEG = 0.005  # about 500 m: these geometries are for drawing, never for a verdict
_MAX_CONTOUR_COLUMNS = 1000
_RISK_CATEGORY_BY_MRI = {mri_yr: category for category, mri_yr in WIND_MRI_YR.items()}

type _Features = tuple[Any, list[dict[str, Any]]]  # geometries, and the properties of each


@dataclass(frozen=True)
class MapLayer:
    """The description of one drawable layer.

    Attributes:
        id: The layer's file name, without its suffix.
        kind: `vt`, `v`, `region` or `outline`.
        title: The display name.
        source: The provenance of the values, or None for an outline.
        risk_category: The risk category that uses this return period, if any.
        mri_yr: The return period of a speed grid, in years.
        ae_ft2: The effective plan area of a tornado speed grid, in ft².
        levels_mph: The contour levels of a speed grid. Empty for a vector layer.
    """

    id: str
    kind: str
    title: str
    source: str | None
    risk_category: str | None = None
    mri_yr: int | None = None
    ae_ft2: int | None = None
    levels_mph: tuple[int, ...] = ()


class MapLayers:
    """The grids, contours, regions and states of a pack, with bundled layers for those it lacks.

    Args:
        source: As in `hazard.lookup`. ASCE's live service has no grids, so it gives the bundled
            layers.
    """

    def __init__(self, source: SourceLike = None) -> None:
        """Open the pack and list its layers."""
        opened_source = open_source(source)
        self._pack = opened_source if isinstance(opened_source, Pack) else get_bundled_pack()
        self.pack_name = self._pack.manifest.name
        self.pack_version = self._pack.manifest.version
        self.origin = self._pack.manifest.origin
        self.layers: dict[str, MapLayer] = {}
        self._files: dict[str, tuple[Pack, str]] = {}
        self._get_grids = lru_cache(maxsize=4)(self._read_grids)
        self._add_tornado_layers()
        self._add_wind_layers()
        for file_name, layer_type, title in _VECTOR_LAYERS:
            self._add_layer(file_name, layer_type, title)

    def speeds_mph(self, layer_id: str, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float32]:
        """Sample a speed grid.

        Args:
            layer_id: A key of `layers`.
            lat: Latitudes in degrees, of any shape that broadcasts with `lon`.
            lon: Longitudes in degrees.

        Returns:
            Speeds in mph. NaN outside the US, or where the grid has no data.

        Raises:
            InputError: If `layer_id` is unknown, or is not a speed grid.
        """
        grid, *insets = self._get_grids(layer_id)
        lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        flat_lat = lats.ravel()
        flat_lon = lons.ravel()
        speeds_mph = grid.sample(flat_lat, flat_lon)[:, 0]
        for inset in insets:
            missing = np.flatnonzero(np.isnan(speeds_mph))
            speeds_mph[missing] = inset.sample(flat_lat[missing], flat_lon[missing])[:, 0]
        valid = np.flatnonzero(~np.isnan(speeds_mph))
        outside_us = valid[~is_on_us_land(flat_lat[valid], flat_lon[valid])]
        speeds_mph[outside_us] = np.nan
        return speeds_mph.reshape(lats.shape)

    def features(self, layer_id: str) -> dict[str, Any]:
        """Build simplified GeoJSON for a layer.

        Args:
            layer_id: A key of `layers`.

        Returns:
            A FeatureCollection of a grid's contours, each with its `mph`, or a region's polygons.

        Raises:
            InputError: If `layer_id` is unknown.
        """
        layer = self._get_layer(layer_id)
        if layer.levels_mph:
            geometries, properties = self._trace_contours(layer)
        else:
            geometries, properties = self._simplify_polygons(layer)
        rounded = shapely.transform(geometries, lambda points: points.round(3))
        features = [
            {"type": "Feature", "geometry": geometry.__geo_interface__, "properties": fields}
            for geometry, fields in zip(rounded, properties, strict=True)
            if not geometry.is_empty
        ]
        return {"type": "FeatureCollection", "features": features}

    @cached_property
    def labels(self) -> MapLabels:
        """The localities and counties that label the page's map."""
        return MapLabels()

    def _add_tornado_layers(self) -> None:
        for mri_yr in (*TORNADO_MRI_YR.values(), *APPENDIX_G_MRI_YR):
            levels_mph = _APPENDIX_G_LEVELS_MPH if mri_yr in APPENDIX_G_MRI_YR else _VT_LEVELS_MPH
            for ae_ft2 in MAPPED_AE_FT2:
                self._add_layer(
                    pack_format.format_vt_file_name(mri_yr, ae_ft2),
                    "vt",
                    f"Tornado speed, {mri_yr:,} years, {ae_ft2:,} ft²",
                    risk_category=_RISK_CATEGORY_BY_MRI.get(mri_yr),
                    mri_yr=mri_yr,
                    ae_ft2=ae_ft2,
                    levels_mph=levels_mph,
                )

    def _add_wind_layers(self) -> None:
        for risk_category, mri_yr in WIND_MRI_YR.items():
            self._add_layer(
                pack_format.format_v_file_name(mri_yr),
                "v",
                f"Basic wind speed, {mri_yr:,} years",
                risk_category=risk_category,
                mri_yr=mri_yr,
                levels_mph=_V_LEVELS_MPH,
            )

    def _add_layer(self, file_name: str, layer_type: str, title: str, **grid_fields: Any) -> None:
        pack = self._pack if file_name in self._pack.manifest.files else get_bundled_pack()
        if file_name not in pack.manifest.files:
            return
        source = None if layer_type == "outline" else pack.manifest.files[file_name].source
        if layer_type == "vt" and source == "estimate":
            title += " (estimate, not ASCE's values)"
        layer_id = file_name.partition(".")[0]
        self._files[layer_id] = pack, file_name
        self.layers[layer_id] = MapLayer(layer_id, layer_type, title, source, **grid_fields)

    def _get_layer(self, layer_id: str) -> MapLayer:
        if layer_id not in self.layers:
            raise InputError(
                f"{quote_value(layer_id)} is not a layer. Use an id from the list of layers.",
                "layer",
            )
        return self.layers[layer_id]

    def _read_grids(self, layer_id: str) -> list[SpeedGrid]:
        """Read the first band of the layer's grid, followed by that of each inset."""
        layer = self._get_layer(layer_id)
        if not layer.levels_mph:
            raise InputError(
                f"Layer {layer_id} has polygons, not speeds. Request its features.", "layer"
            )
        pack, file_name = self._files[layer_id]
        file_names = [file_name]
        if layer.kind == "v" and layer.mri_yr:
            file_names += pack.list_inset_files(layer.mri_yr)
        grids = [pack.read_grid(name) for name in file_names]
        return [
            replace(grid, cells_mph=np.ascontiguousarray(grid.cells_mph[..., :1])) for grid in grids
        ]

    @cached_property
    def _us_land(self) -> shapely.Geometry:
        polygons = get_bundled_pack().get_regions(pack_format.US_FILE).geometries
        return shapely.union_all(shapely.make_valid(shapely.simplify(polygons, _TOLERANCE_DEG)))

    def _simplify_polygons(self, layer: MapLayer) -> _Features:
        pack, file_name = self._files[layer.id]
        regions = pack.get_regions(file_name)
        if layer.kind == "outline":
            # Coverage simplification keeps one shared border between neighbors.
            return shapely.coverage_simplify(
                regions.geometries, 3 * _TOLERANCE_DEG
            ), regions.properties
        polygons = shapely.make_valid(shapely.simplify(regions.geometries, _TOLERANCE_DEG))
        on_land = shapely.buffer(shapely.intersection(polygons, self._us_land), 0)
        return on_land, [fields | {"source": layer.source} for fields in regions.properties]

    def _trace_contours(self, layer: MapLayer) -> _Features:
        generators = [_create_contour_generator(grid) for grid in self._get_grids(layer.id)]
        contours = []
        for level_mph in layer.levels_mph:
            # Tracing just below the level puts a plateau at exactly that speed inside its contour.
            lines = [
                line for generator in generators for line in generator.lines(level_mph - 0.005)
            ]
            simplified = shapely.MultiLineString(lines).simplify(_TOLERANCE_DEG)
            contours.append(shapely.line_merge(shapely.intersection(simplified, self._us_land)))
        return contours, [{"mph": mph, "source": layer.source} for mph in layer.levels_mph]


def _create_contour_generator(grid: SpeedGrid) -> Any:
    row_count, column_count, _ = grid.cells_mph.shape
    stride = math.ceil(column_count / _MAX_CONTOUR_COLUMNS)
    lon = grid.transform.c + grid.transform.a * (np.arange(0, column_count, stride) + 0.5)
    lat = grid.transform.f + grid.transform.e * (np.arange(0, row_count, stride) + 0.5)
    cells_mph = np.ma.masked_invalid(grid.cells_mph[::stride, ::stride, 0])
    return contourpy.contour_generator(lon, lat, cells_mph, line_type="Separate")
