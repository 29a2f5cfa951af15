"""The geometry of a building: its plan, its segments, and their exposed walls and roofs."""
