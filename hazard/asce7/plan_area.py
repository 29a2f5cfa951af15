"""The effective plan area Ae of structures for which it is not the convex hull."""


def compute_wall_ae_ft2(length_ft: float, width_ft: float = 0.0) -> float:
    """Compute Ae of a freestanding wall or solid sign (Section 32.16.1).

    Args:
        length_ft: The length between joints.
        width_ft: The thickness.

    Returns:
        Ae in ft².
    """
    return max(length_ft**2 / 20, length_ft * width_ft)
