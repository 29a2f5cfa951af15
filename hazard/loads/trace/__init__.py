"""Resolve the factors of the load equations, and record the calculation trace of each load."""
