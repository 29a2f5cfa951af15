"""Wind loads on a rectangular building under other countries' codes, one module for each code."""
