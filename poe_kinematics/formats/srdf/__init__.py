"""MoveIt's SRDF."""

from poe_kinematics.formats.srdf.semantics import Semantics, disabled_by

__all__ = ["Semantics", "disabled_by"]
