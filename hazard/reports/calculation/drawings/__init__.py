"""Draw a result once, for the report, the page and the DXF."""
