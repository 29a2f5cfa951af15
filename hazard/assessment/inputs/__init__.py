"""The arguments of a lookup, and their parsing."""
