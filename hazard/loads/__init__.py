"""Calculate the wind and tornado loads on a building or another structure."""
