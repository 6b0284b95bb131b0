"""Parallel mechanisms: the inverse problem is easy, and the forward one is hard."""

from poe_kinematics.parallel.actuators import Unattainable
from poe_kinematics.parallel.delta import DeltaRobot
from poe_kinematics.parallel.stewart import StewartPlatform

__all__ = ["DeltaRobot", "StewartPlatform", "Unattainable"]
