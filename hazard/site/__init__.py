"""Site data: geocoding, occupancy, building footprints and terrain."""
