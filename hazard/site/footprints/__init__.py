"""Building footprints: their effective plan area, and the matching of points to them."""
