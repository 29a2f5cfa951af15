"""Detect the role of each column of a portfolio from its name and its first values."""
