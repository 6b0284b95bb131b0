"""Forward and inverse kinematics from screw axes: the product of exponentials."""

from poe_kinematics import lie
from poe_kinematics.chain import Chain
from poe_kinematics.errors import InputError, KinematicsError, ModelError
from poe_kinematics.ik.result import IkBatch, IkResult, Status
from poe_kinematics.tree import Tree

__all__ = [
    "Chain",
    "IkBatch",
    "IkResult",
    "InputError",
    "KinematicsError",
    "ModelError",
    "Status",
    "Tree",
    "lie",
]
