"""Motion for planners: joint velocities, a servo, Cartesian paths, moves and obstacles."""

from poe_kinematics.collision import Attached, MissingGeometry, Scene, Shape
from poe_kinematics.motion.cartesian.arcs import arc
from poe_kinematics.motion.cartesian.plan import plan_cartesian
from poe_kinematics.motion.inertia import mass_matrix
from poe_kinematics.motion.moves.plan import plan_move
from poe_kinematics.motion.path import JointPath, follow_path
from poe_kinematics.motion.servo.servo import Servo
from poe_kinematics.motion.servo.step import ServoStatus, ServoStep
from poe_kinematics.motion.tracking import Tracker
from poe_kinematics.motion.trajectory.trajectory import Trajectory
from poe_kinematics.motion.velocity import Manipulability, joint_velocity, manipulability

__all__ = [
    "Attached",
    "JointPath",
    "Manipulability",
    "MissingGeometry",
    "Scene",
    "Servo",
    "ServoStatus",
    "ServoStep",
    "Shape",
    "Tracker",
    "Trajectory",
    "arc",
    "follow_path",
    "joint_velocity",
    "manipulability",
    "mass_matrix",
    "plan_cartesian",
    "plan_move",
]
