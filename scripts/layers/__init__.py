"""Builders of the bundled data. `python -m scripts.layers` builds the map pack."""
