"""Conversion of addresses and coordinate text to locations."""
