"""The tables and equations of ASCE 7-22, as pure functions with no I/O."""
