"""Angles, vectors, SE(3), polynomials, least squares and eigenvalues. Nothing here knows of an arm."""
