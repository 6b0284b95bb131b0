"""What the requests for a path and for a move have in common, and their answers."""

import math
from typing import Any, TypeAlias

import numpy as np
from builtin_interfaces.msg import Duration
from moveit_msgs.msg import MotionPlanRequest, RobotState, RobotTrajectory
from moveit_msgs.srv import GetCartesianPath
from trajectory_msgs.msg import JointTrajectoryPoint

from poe_kinematics import Chain, InputError, Tree
from poe_kinematics.ik.options import Options
from poe_kinematics.model.articulated import model_of
from poe_kinematics.motion import Trajectory
from poe_kinematics.motion.cartesian.planner import Planner
from poe_kinematics.motion.cartesian.program import program_of
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.tolerance import tolerance_of
from poe_kinematics.motion.rate_limits import known_or
from poe_kinematics.types import Array

from ..conversions import rows_of
from ..refusal import ErrorCode, Refusal
from ..scene.distribution import IS_HUMBLE
from ..state.multi_dof import write_multi_dof
from ..state.serial_robot import Robot
from ..world import World

Request: TypeAlias = GetCartesianPath.Request | MotionPlanRequest


def write_start_state(world: World[Robot], request: Request, state: RobotState, notes: list[str]) -> None:
    if any(request.start_state.joint_state.velocity):
        notes.append("the start state's velocities were not used: the path starts at rest")
    positions = world.positions
    state.joint_state.name = list(positions)
    state.joint_state.position = [world.robot.position_of(name, positions) for name in positions]
    write_multi_dof(world, state.multi_dof_joint_state)


def write_trajectory(
    robot: Robot, trajectory: Trajectory, message: RobotTrajectory, notes: list[str]
) -> None:
    if count := len(trajectory.slowdowns):
        worst = min(trajectory.slowdowns, key=lambda slowdown: slowdown.speed)
        where = f"between {worst.begin:.2f} and {worst.end:.2f} s, before pose {worst.waypoint}"
        others = f" (the worst of {count} slowdowns)" if count > 1 else ""
        notes.append(f"the tool slows to {worst.speed:.2g} m/s {where}: {worst.reason}{others}")
    joints = message.joint_trajectory
    joints.header.frame_id, joints.joint_names = robot.root, list(robot.joint_names)
    joints.points = _points(trajectory)


def speed_rules(
    world: World[Robot], request: Request, arm: Chain | Tree, notes: list[str]
) -> tuple[Array, Array, Array, float, str | None]:
    """The fields of Rules from `speeds` to `speed_link`."""
    speeds = known_or(world.settings.max_joint_speed, arm.speed_limits)
    accelerations = known_or(world.settings.max_joint_acceleration, arm.acceleration_limits)
    return (
        speeds * _scaling(request, "max_velocity_scaling_factor", notes),
        accelerations * _scaling(request, "max_acceleration_scaling_factor", notes),
        arm.jerk_limits,
        *_tool_speed(world.robot, request, arm),
    )


def path_rules(
    world: World[Robot],
    request: Request,
    arm: Chain,
    filters: dict[str, Any],
    held: dict[str, float],
    max_step: float,
    notes: list[str],
) -> PathRules:
    settings = world.settings
    options = Options(limits=filters.get("limits")) | settings.options_of("path")
    if held:
        options["locked"] = held
    return PathRules(
        arm,
        np.array(world.q),
        settings.path_goal,
        options,
        filters.get("accept"),
        *speed_rules(world, request, arm, notes),
        max_step,
        tolerance=tolerance_of(settings.path_tolerance, options),
    )


def path_planner(
    world: World[Robot], rules: PathRules, waypoints: Array, blend_radius: float = 0.0
) -> Planner:
    return Planner(
        rules, program_of(rules, waypoints, blend_radius, None, world.settings.path_least_tool_speed)
    )


def _scaling(request: Request, name: str, notes: list[str]) -> float:
    factor = getattr(request, name, 0.0)  # Humble's request for a path has no factors
    if 0 < factor <= 1:
        return factor
    if math.isnan(factor):  # full speed is no safe guess at what was meant
        raise InputError(f"{name} must be between 0 and 1, not {factor:g}")
    if factor != 0:
        notes.append(f"{name} is {factor:g}, outside (0, 1], so 1 was used")
    return 1.0


def _tool_speed(robot: Robot, request: Request, arm: Chain | Tree) -> tuple[float, str | None]:
    speed = getattr(request, "max_cartesian_speed", 0.0)  # Humble's request for a path has none
    if math.isnan(speed):
        raise InputError("max_cartesian_speed is not a number")
    if speed <= 0:
        return math.inf, None
    field = "cartesian_speed_end_effector_link" if IS_HUMBLE else "cartesian_speed_limited_link"
    tips = model_of(arm).tips
    name = getattr(request, field) or (tips[0] if len(tips) == 1 else robot.link(robot.tip_frame))
    if name in tips:  # which may be a held object
        return speed, name
    if name not in robot.links:
        raise Refusal(ErrorCode.INVALID_LINK_NAME, f"{field} {name!r} does not exist")
    return speed, robot.links[name]


def _points(trajectory: Trajectory) -> list[JointTrajectoryPoint]:
    if trajectory.times[-1] >= 2**31:
        raise InputError(f"the path would last {trajectory.times[-1]:.3g} s, more than a Duration can hold")
    stamps = (divmod(round(1e9 * seconds), 10**9) for seconds in trajectory.times.tolist())
    rows = map(rows_of, (trajectory.q, trajectory.velocities, trajectory.accelerations))
    return [
        JointTrajectoryPoint(
            positions=q, velocities=v, accelerations=a, time_from_start=Duration(sec=sec, nanosec=nanosec)
        )
        for (sec, nanosec), q, v, a in zip(stamps, *rows, strict=True)
    ]
