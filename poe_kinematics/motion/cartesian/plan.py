"""plan_cartesian: a trajectory that a controller can run as it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from poe_kinematics.chain import Chain, solver_of
from poe_kinematics.ik.options import Options, positive
from poe_kinematics.kernels.forward import one_configuration
from poe_kinematics.motion.cartesian.planner import Planner
from poe_kinematics.motion.cartesian.program import program_of
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.tolerance import tolerance_of
from poe_kinematics.motion.rate_limits import rate_limits
from poe_kinematics.motion.trajectory.rules import one_filter
from poe_kinematics.motion.trajectory.trajectory import Trajectory
from poe_kinematics.types import Accept, Joints, Poses

if TYPE_CHECKING:
    from typing_extensions import Unpack


def plan_cartesian(
    arm: Chain,
    start: Joints,
    waypoints: Poses,
    goal: str = "pose",
    accept: Accept | Sequence[Accept] | None = None,
    max_joint_step: float = math.pi / 4,
    *,
    path_tolerance: float = 5e-4,
    blend_radius: ArrayLike = 0.0,
    tool_speed: ArrayLike | None = None,
    least_tool_speed: ArrayLike | None = None,
    max_step: float | None = None,
    speed_limits: ArrayLike = "model",
    acceleration_limits: ArrayLike = "model",
    jerk_limits: ArrayLike = "model",
    **options: Unpack[Options],
) -> Trajectory:
    """From rest at `start`, in straight lines through (N, 4, 4) waypoints, as fast as the limits allow.

    accept: a filter, or a list of them. The whole motion is proved free for a scene's checker.
    path_tolerance: how far the tool may be from the lines, in metres and in radians.
    blend_radius: within so many metres of a corner, the tool may cut it.
    tool_speed: in m/s. It is held wherever the joints allow it, and `slowdowns` lists where they do not.
    least_tool_speed: the path stops short rather than fall below it.
        Each of these three is one number, or one for each waypoint. A speed holds on the way to its waypoint.
    max_step, max_joint_step: the most from one point to the next, in metres and for a joint.
    speed_limits, acceleration_limits: "model", or one number, or one for each joint. An unknown one is 1.
    jerk_limits: likewise, but an unknown one is infinite.
    The other keywords are those of Chain.ik. Its two tolerances are room in which the tool may pass an
    obstacle, a limit or a singularity.

    >>> arm, start = Chain.load("ur5e"), [0, -1.2, 1.6, -1.97, -1.57, 0]
    >>> lower = arm.fk(start)
    >>> lower[2, 3] -= 0.2
    >>> trajectory = plan_cartesian(arm, start, [lower])
    >>> trajectory.fraction, round(float(trajectory.times[-1]), 1)
    (1.0, 1.4)
    """
    solver_of(arm, goal, options)  # which checks the options before they are read
    rules = PathRules(
        arm,
        one_configuration(arm, start, "the start"),
        goal,
        options,
        one_filter(accept),
        *rate_limits(arm, speed_limits, acceleration_limits, jerk_limits),
        tolerance=tolerance_of(path_tolerance, options),
        max_step=math.inf if max_step is None else positive(max_step, "max_step"),
        max_joint_step=positive(max_joint_step, "max_joint_step"),
    )
    return Planner(rules, program_of(rules, waypoints, blend_radius, tool_speed, least_tool_speed)).plan()
