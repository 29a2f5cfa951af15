"""Classification of a building's occupancy, and the risk categories that it allows."""
