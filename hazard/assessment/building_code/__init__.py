"""State building codes: the adoption of ASCE 7-22, and storm shelter requirements."""
