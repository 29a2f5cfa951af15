"""ASCE's map service, an ArcGIS REST server, as a source of speeds."""
