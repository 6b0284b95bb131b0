"""From a curve in joint space to a trajectory that keeps its promises. Paths and moves share it."""
