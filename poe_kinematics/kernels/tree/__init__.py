"""Inverse kinematics for several tips at once."""
