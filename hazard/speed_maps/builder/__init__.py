"""Build and verify packs, for the `hazard data` commands."""
