"""Open the input files of a portfolio, and detect their headers and columns."""
