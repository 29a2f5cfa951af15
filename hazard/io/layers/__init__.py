"""Vector layers: geometry access to one layer of a file, for footprints and map imports."""
