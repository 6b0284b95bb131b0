"""Joint velocities for a twist or a pose: one at a time, or one command after another."""
