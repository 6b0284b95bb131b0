"""Bounds on the distance between solids, which spare most calls to coal."""
