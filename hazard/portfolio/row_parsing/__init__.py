"""Parse the cells of a portfolio's rows into sites."""
