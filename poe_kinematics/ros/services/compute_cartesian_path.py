"""compute_cartesian_path, as MoveIt's callers expect it."""

import math
from typing import TypeAlias

import numpy as np
from builtin_interfaces.msg import Duration
from moveit_msgs.srv import GetCartesianPath
from trajectory_msgs.msg import JointTrajectoryPoint

from poe_kinematics import Chain, InputError
from poe_kinematics.ik.options import Options
from poe_kinematics.motion import Trajectory
from poe_kinematics.motion.cartesian.jumps import JumpThresholds
from poe_kinematics.motion.cartesian.planner import MOST_WAYPOINTS, Planner
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.tolerance import tolerance_of
from poe_kinematics.motion.rate_limits import known_or

from ..conversions import rows_of, to_matrix
from ..refusal import ErrorCode, Refusal, TakesLonger
from ..state.answers import PlannedPath
from ..state.multi_dof import write_multi_dof
from ..state.serial_robot import Robot
from ..world import World
from .filters import filters_for
from .requests import check_group, joints_to_hold, with_robot_state
from .service import Service

Request: TypeAlias = GetCartesianPath.Request

SECONDS_PER_WAYPOINT, SECONDS_PER_STEP = 3e-3, 1e-4  # roughly


class ComputeCartesianPath(Service):
    kind, name, queue = GetCartesianPath, "compute_cartesian_path", 100

    def avoids_collisions(self, request: Request) -> bool:
        return request.avoid_collisions

    def answer(
        self,
        world: World[Robot],
        request: Request,
        response: GetCartesianPath.Response,
        notes: list[str],
        budget: float,
    ) -> None:
        if SECONDS_PER_WAYPOINT * len(request.waypoints) > budget:
            raise TakesLonger
        check_group(world, request.group_name)
        if not request.max_step > 0:
            raise Refusal(ErrorCode.FAILURE, f"max_step must be above zero, not {request.max_step:g}")
        robot = world.robot
        world = with_robot_state(world, request.start_state, notes)
        arm = robot.arm_to(tip := world.tip(request.link_name))
        if any(request.start_state.joint_state.velocity):
            notes.append("the start state's velocities were not used: the path starts at rest")
        positions = world.positions
        response.start_state.joint_state.name = list(positions)
        response.start_state.joint_state.position = [robot.position_of(name, positions) for name in positions]
        write_multi_dof(world, response.start_state.multi_dof_joint_state)
        if not request.waypoints:
            notes.append("there are no waypoints")
            return
        if len(request.waypoints) > MOST_WAYPOINTS:
            raise InputError(f"the path has {len(request.waypoints)} waypoints; the most is {MOST_WAYPOINTS}")

        waypoints = _waypoints(world, request, arm)
        if _likely_seconds(request, np.concatenate([[arm.fk(world.q)], waypoints])) > budget:
            raise TakesLonger
        rules = _rules(world, request, arm, notes)
        trajectory = Planner(rules, waypoints, world.settings.path_blend_radius).plan(_jumps(request))
        self._world.last_answers.path = PlannedPath(robot, tip, waypoints, trajectory)
        if trajectory.reason:
            notes.append(trajectory.reason)
        message = response.solution.joint_trajectory
        message.header.frame_id, message.joint_names = robot.root, list(robot.joint_names)
        message.points, response.fraction = _points(trajectory), trajectory.fraction


def _waypoints(world: World, request: Request, arm: Chain) -> np.ndarray:
    """In the link's own frame, each counts from the one before."""
    is_relative = request.header.frame_id.lstrip("/") in (arm.tip_frame, request.link_name or arm.tip_frame)
    T_base_frame = world.in_base(request.header.frame_id)
    poses = np.empty((1 + len(request.waypoints), 4, 4))
    poses[0] = arm.fk(world.q)
    for index, waypoint in enumerate(request.waypoints):
        try:
            T = to_matrix(waypoint.position, waypoint.orientation)
        except InputError as error:
            raise InputError(f"waypoint {index}: {error}") from None
        poses[index + 1] = (poses[index] if is_relative else T_base_frame) @ T
    return poses[1:]


def _likely_seconds(request: Request, poses: np.ndarray) -> float:
    """Only to choose a thread. The constraints are checked in Python, at each step."""
    length = np.linalg.norm(np.diff(poses[:, :3], axis=0), axis=1).max(axis=1).sum()  # or the angle
    constraints = request.path_constraints
    checks = len(constraints.position_constraints) + len(constraints.orientation_constraints)
    return SECONDS_PER_STEP * (1 + checks) * length / request.max_step


def _rules(world: World[Robot], request: Request, arm: Chain, notes: list[str]) -> PathRules:
    settings = world.settings
    filters = filters_for(world, notes, request.path_constraints, request.avoid_collisions)
    speeds = known_or(settings.max_joint_speed, arm.speed_limits)
    accelerations = known_or(settings.max_joint_acceleration, arm.acceleration_limits)
    tool_speed, speed_link = _tool_speed(world.robot, request, arm)
    options = Options(limits=filters.get("limits")) | settings.tolerances_of("path")
    if held := joints_to_hold(world, request.header.frame_id, notes):
        options["locked"] = held
    return PathRules(
        arm,
        np.array(world.q),
        settings.path_goal,
        options,
        filters.get("accept"),
        speeds * _scaling(request, "max_velocity_scaling_factor", notes),
        accelerations * _scaling(request, "max_acceleration_scaling_factor", notes),
        arm.jerk_limits,
        tool_speed,
        speed_link,
        request.max_step,
        tolerance=tolerance_of(settings.path_tolerance, options),
    )


def _scaling(request: Request, name: str, notes: list[str]) -> float:
    factor = getattr(request, name, 0.0)  # Humble's request has no factors
    if 0 < factor <= 1:
        return factor
    if math.isnan(factor):  # full speed is no safe guess at what was meant
        raise InputError(f"{name} must be between 0 and 1, not {factor:g}")
    if factor != 0:
        notes.append(f"{name} is {factor:g}, outside (0, 1], so 1 was used")
    return 1.0


def _tool_speed(robot: Robot, request: Request, arm: Chain) -> tuple[float, str | None]:
    speed = getattr(request, "max_cartesian_speed", 0.0)  # Humble's request has neither this nor its link
    if math.isnan(speed):
        raise InputError("max_cartesian_speed is not a number")
    if speed <= 0:
        return math.inf, None
    name = request.cartesian_speed_limited_link or arm.tip_frame
    if name == arm.tip_frame:  # which may be a held object
        return speed, name
    if name not in robot.links:
        raise Refusal(ErrorCode.INVALID_LINK_NAME, f"cartesian_speed_limited_link {name!r} does not exist")
    return speed, robot.links[name]


def _jumps(request: Request) -> JumpThresholds | None:
    thresholds = request.jump_threshold, request.revolute_jump_threshold, request.prismatic_jump_threshold
    return JumpThresholds(*thresholds) if any(thresholds) else None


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
