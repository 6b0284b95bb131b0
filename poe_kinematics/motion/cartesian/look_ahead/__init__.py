"""Tilting, rolling and swinging past what is in a path's way: a search, and then smoothing."""
