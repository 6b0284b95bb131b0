"""Commanding a real arm, one period at a time."""
