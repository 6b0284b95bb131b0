"""Paths, trajectories, joint velocities and the servo."""
