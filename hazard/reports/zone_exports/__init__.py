"""Export the pressure zones, with their pressures, for GIS and CAD software."""
