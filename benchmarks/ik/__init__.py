"""Inverse kinematics: its times beside the peers, and how often it misses."""
