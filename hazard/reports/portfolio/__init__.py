"""The one-page brief and the full report of a screening run."""
