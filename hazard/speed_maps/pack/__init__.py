"""Packs: directories of speed grids and regions, each listed in a manifest."""
