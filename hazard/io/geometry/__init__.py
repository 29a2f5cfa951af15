"""Geometry codecs (WKB, WKT, GeoJSON, Esri JSON and curves) and CRS parsing."""
