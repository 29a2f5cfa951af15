"""Plan, check and stage the outputs of a screening run."""
