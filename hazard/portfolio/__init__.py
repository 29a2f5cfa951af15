"""Screen a portfolio: a table or GIS layer of many sites."""
