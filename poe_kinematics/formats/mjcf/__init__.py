"""MJCF → Model. MuJoCo compiles it, and we read the compiled model, which is `m` here as in its manual."""

from poe_kinematics.formats.mjcf.bodies import MjcfBodies
from poe_kinematics.formats.mjcf.mujoco_library import compile_mjcf, is_compiled, is_mjcf
from poe_kinematics.formats.mjcf.robot import model_from_mujoco

__all__ = ["MjcfBodies", "compile_mjcf", "is_compiled", "is_mjcf", "model_from_mujoco"]
