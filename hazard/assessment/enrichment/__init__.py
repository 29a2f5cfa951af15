"""Steps that add evidence to sites. `evidence` gives the order in which they run."""
