"""Readers that open each file format as datasets of row batches."""
