"""URDF → Model."""

from poe_kinematics.formats.urdf.files import model_from_urdf
from poe_kinematics.formats.urdf.robot import parse_urdf

__all__ = ["model_from_urdf", "parse_urdf"]
