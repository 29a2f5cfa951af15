"""File input and output: the format registry, readers, writers and integrity checks."""
