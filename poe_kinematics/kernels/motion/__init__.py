"""Paths, and the bounds that spare most collision checks."""
