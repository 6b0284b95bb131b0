"""An arm among obstacles: shapes, scenes and checks."""

from poe_kinematics.collision.attached import Attached
from poe_kinematics.collision.scene import MissingGeometry, Scene
from poe_kinematics.collision.shapes import Shape

__all__ = ["Attached", "MissingGeometry", "Scene", "Shape"]
