"""Present results as HTML reports, tables, drawings, and CAD and GIS files."""
