"""Waypoints in, a trajectory out: planner.py runs lines → tool curve → segments → timing → validation."""
