"""A free way from here to there, as a curve in joint space."""
