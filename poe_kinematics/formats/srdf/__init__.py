"""MoveIt's SRDF."""

from poe_kinematics.formats.srdf.semantics import CollisionRules, Semantics, Srdf, disabled_by
from poe_kinematics.formats.srdf.states import NamedState, joints_of_limbs, joints_of_state, with_keyframes

__all__ = [
    "CollisionRules",
    "NamedState",
    "Semantics",
    "Srdf",
    "disabled_by",
    "joints_of_limbs",
    "joints_of_state",
    "with_keyframes",
]
