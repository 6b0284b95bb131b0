"""URDF → Model."""

from poe_kinematics.formats.urdf.files import read_description
from poe_kinematics.formats.urdf.robot import parse_urdf

__all__ = ["parse_urdf", "read_description"]
