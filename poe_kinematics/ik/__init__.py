"""Inverse kinematics, as far as it happens once: recognising a geometry, options, results."""
