"""Twists in, and commands for a controller out."""
