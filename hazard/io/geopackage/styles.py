"""Store a style in a GeoPackage's `layer_styles` table, from which QGIS loads a layer's default.

The description of our style has a checksum of its QML, so a style that the user saved is never
replaced, even under our name.
"""

import hashlib
import sqlite3
from pathlib import Path

from hazard.io.geopackage.sqlite import connect_database
from hazard.io.overwrite import PRODUCT_NAME

# As QGIS creates it.
_CREATE_TABLE_SQL = """
create table layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))
)"""
_REQUIRED_COLUMNS = {
    "f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column", "stylename",
    "styleqml", "description", "useasdefault",
}  # fmt: skip
# The user's default style remains the default.
_INSERT_SQL = """
with existing as (
    select * from layer_styles where f_table_name = :layer and f_geometry_column = :geometry
)
insert into layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML,
    description, useAsDefault
)
select '', '', :layer, :geometry, :name, :qml, :description,
    not exists (select 1 from existing where useAsDefault)
where not exists (select 1 from existing where styleName = :name)"""


def save_style(path: Path, layer: str, geometry_name: str, qml: str) -> None:
    """Add a style for a layer, as its default unless it has one.

    Args:
        path: The GeoPackage.
        layer: The layer's table name.
        geometry_name: Its geometry column.
        qml: The style.

    Raises:
        OSError: The GeoPackage could not be updated.
    """
    with connect_database(path) as database:
        if not _list_style_columns(database):
            database.execute(_CREATE_TABLE_SQL)
            database.execute(
                "insert or replace into gpkg_contents (table_name, data_type, identifier, srs_id)"
                " values ('layer_styles', 'attributes', 'layer_styles', 0)"
            )
        elif not _list_style_columns(database) >= _REQUIRED_COLUMNS:
            return  # another program's table, from which QGIS loads nothing
        parameters = {"layer": layer, "geometry": geometry_name, "name": PRODUCT_NAME, "qml": qml}
        database.execute(_INSERT_SQL, parameters | {"description": _format_signature(qml)})
        database.commit()


def delete_generated_styles(database: sqlite3.Connection, layer: str) -> None:
    """Delete the styles of `layer` that `save_style` wrote and that nothing has edited since."""
    if not _list_style_columns(database) >= _REQUIRED_COLUMNS:
        return
    styles = database.execute(
        "select rowid, styleQML, description from layer_styles where f_table_name = ?", (layer,)
    )
    for row_id, qml, description in styles.fetchall():
        if description == _format_signature(str(qml)):
            database.execute("delete from layer_styles where rowid = ?", (row_id,))


def _list_style_columns(database: sqlite3.Connection) -> set[str]:
    rows = database.execute("select lower(name) from pragma_table_info('layer_styles')")
    return {name for (name,) in rows}


def _format_signature(qml: str) -> str:
    return f"Written by {PRODUCT_NAME}, checksum {hashlib.sha256(qml.encode()).hexdigest()[:12]}."
