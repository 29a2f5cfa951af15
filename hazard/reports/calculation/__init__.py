"""Present a load calculation as an HTML report, tables, drawings and CSV files."""
