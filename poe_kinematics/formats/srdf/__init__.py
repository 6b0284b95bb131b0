"""MoveIt's SRDF."""

from poe_kinematics.formats.srdf.semantics import CollisionRules, Semantics, Srdf, disabled_by

__all__ = ["CollisionRules", "Semantics", "Srdf", "disabled_by"]
