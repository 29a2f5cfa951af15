"""Train and validate the classifier of facility names."""
