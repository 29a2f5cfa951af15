"""Roof shapes: the geometry, MWFRS coefficients and C&C zones of each."""
