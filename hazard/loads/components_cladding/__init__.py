"""Components and cladding (C&C): ASCE 7-22 Chapter 30 and Section 32.17.

`procedure.add_cladding_loads` is the entry point. `zone_layout` and `tiling` locate the zones,
`coefficients` selects GCp, and `components` computes the pressures.
"""
