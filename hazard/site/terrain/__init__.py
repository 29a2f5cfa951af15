"""Terrain analysis: a site's elevation, exposure and Kzt from a DEM and land cover."""
