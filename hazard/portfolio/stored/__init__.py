"""Store screened rows once, and read selections of them without screening again."""
