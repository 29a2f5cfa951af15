"""Row batches in memory, as Arrow columns."""
