"""The HTTP endpoints, with one module for each group of routes."""
