"""Parquet's GEOMETRY and GEOGRAPHY logical types, in files with no GeoParquet metadata."""

import json

import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from hazard import InputError

MOORE = (-97.49, 35.34)
MOORE_UTM = pyproj.Transformer.from_crs(4326, 32614, always_xy=True).transform(*MOORE)
UTM_PROJJSON = pyproj.CRS(32614).to_json()


class WkbType(pa.ExtensionType):
    """The extension type that Arrow writes as a native Parquet geometry."""

    def __init__(self, metadata):
        self.metadata = metadata
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self):
        return json.dumps(self.metadata).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, storage_type, serialized):
        return cls(json.loads(serialized))


def write_point(path, point, **metadata):
    column = WkbType(metadata).wrap_array(pa.array([shapely.Point(point).wkb]))
    table = pa.table({"name": ["Alder"], "site_shape": column})
    with pq.ParquetWriter(path, table.schema, store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"utm": UTM_PROJJSON})
    assert pq.read_metadata(path).schema[1].logical_type.type in ("GEOMETRY", "GEOGRAPHY")
    return path


@pytest.mark.parametrize(
    ("point", "metadata"),
    [
        (MOORE, {"crs": "OGC:CRS84"}),
        (MOORE, {"crs": "OGC:CRS84", "edges": "spherical"}),
        (MOORE, {"crs": "srid:0"}),
        (MOORE_UTM, {"crs": "EPSG:32614"}),
        (MOORE_UTM, {"crs": "srid:32614"}),
        (MOORE_UTM, {"crs": "projjson:utm"}),
        (MOORE_UTM, {"crs": json.loads(UTM_PROJJSON)}),
    ],
)
def test_native_geometry_is_read_in_its_crs(screen, tmp_path, point, metadata):
    result = screen(write_point(tmp_path / "a.parquet", point, **metadata))
    assert result.site_county[0] == "Cleveland County, OK"


@pytest.mark.parametrize("crs", ["srid:0", "projjson:missing", "+proj=utm +zone=14"])
def test_projected_geometry_without_usable_crs_is_rejected(screen, tmp_path, crs):
    path = write_point(tmp_path / "a.parquet", MOORE_UTM, crs=crs)
    with pytest.raises(InputError) as error:
        screen(path)
    assert error.value.field == "crs"
    assert screen(path, crs="EPSG:32614").site_state[0] == "OK"
