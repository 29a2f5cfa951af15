"""A storm shelter: its floor area, its test missile, and an estimate of its loads."""
