"""The differences between two packs, for `hazard data compare`."""
