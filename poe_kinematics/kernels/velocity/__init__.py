"""Joint velocities for a twist, within the limits of position and speed."""
