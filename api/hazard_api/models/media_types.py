"""The media types of responses, and the headers of an HTML report."""

# By file extension, without the dot.
MEDIA_TYPES = {
    "csv": "text/csv",
    "dxf": "image/vnd.dxf",
    "fgb": "application/vnd.flatgeobuf",
    "geojson": "application/geo+json",
    "gpkg": "application/geopackage+sqlite3",
    "html": "text/html",
    "json": "application/json",
    "parquet": "application/vnd.apache.parquet",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}
COMPRESSED_MEDIA_TYPES = (MEDIA_TYPES["xlsx"], MEDIA_TYPES["parquet"], MEDIA_TYPES["zip"])
# A report contains user-supplied text, so it may run no script and load nothing.
REPORT_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
}
