"""Twists and poses in, and commands for a controller out."""
