"""Determine whether sites require tornado design: inputs, enrichment, determination, results."""
