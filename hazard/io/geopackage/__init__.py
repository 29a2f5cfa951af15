"""Query, write and replace the layers of a GeoPackage."""
