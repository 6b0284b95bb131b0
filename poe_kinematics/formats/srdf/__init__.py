"""MoveIt's SRDF."""

from poe_kinematics.formats.srdf.semantics import Semantics, Srdf, disabled_by

__all__ = ["Semantics", "Srdf", "disabled_by"]
