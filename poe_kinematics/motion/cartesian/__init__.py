"""Waypoints in, a trajectory out: lines → course → legs → timing → promises. planner.py joins them."""
