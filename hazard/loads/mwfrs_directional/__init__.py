"""MWFRS loads by the directional procedure: ASCE 7-22 Chapter 27 and Section 32.15.

`procedure.add_mwfrs_loads` is the entry point. The geometry is prepared in `massing`, `diaphragms`,
`projection` and `exposed_faces`. `surface_pressures` and `free_roof` compute pressures, which
`resultants` and `open_building` sum into forces, and which `load_cases`, `story_cases` and
`story_forces` then combine.
"""
