"""Aggregate screened rows into counts, groups, rankings and a worklist."""
