"""compute_cartesian_path, as MoveIt's callers expect it."""

from typing import TypeAlias

import numpy as np
from moveit_msgs.srv import GetCartesianPath

from poe_kinematics import Chain, InputError
from poe_kinematics.motion.cartesian.jumps import JumpThresholds
from poe_kinematics.motion.cartesian.program import MOST_WAYPOINTS

from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal, TakesLonger
from ..state.answers import PlannedPath
from ..state.serial_robot import Robot
from ..world import World
from .filters import filters_for
from .requests import joints_to_hold, with_robot_state
from .service import Service
from .trajectories import path_planner, path_rules, write_start_state, write_trajectory

Request: TypeAlias = GetCartesianPath.Request

SECONDS_PER_WAYPOINT, SECONDS_PER_STEP = 3e-3, 1e-4  # roughly


class ComputeCartesianPath(Service):
    kind, name, queue = GetCartesianPath, "compute_cartesian_path", 100
    tries_own_arm_first = True

    def group_name(self, world: World, request: Request) -> str:
        return request.group_name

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
        if not request.max_step > 0:
            raise Refusal(ErrorCode.FAILURE, f"max_step must be above zero, not {request.max_step:g}")
        world = with_robot_state(world, request.start_state, notes).along_chain_to(request.link_name)
        robot = world.robot
        arm = robot.arm_to(tip := world.tip(request.link_name))
        write_start_state(world, request, response.start_state, notes)
        if not request.waypoints:
            notes.append("there are no waypoints")
            return
        if len(request.waypoints) > MOST_WAYPOINTS:
            raise InputError(f"the path has {len(request.waypoints)} waypoints; the most is {MOST_WAYPOINTS}")

        waypoints = _waypoints(world, request, arm)
        if _likely_seconds(request, np.concatenate([[arm.fk(world.q)], waypoints])) > budget:
            raise TakesLonger
        filters = filters_for(world, notes, request.path_constraints, request.avoid_collisions)
        held = joints_to_hold(world, request.header.frame_id, tip, notes)
        rules = path_rules(world, request, arm, filters, held, request.max_step, notes)
        trajectory = path_planner(world, rules, waypoints, world.settings.path_blend_radius).plan(
            _jumps(request)
        )
        self._world.last_answers.path = PlannedPath(robot, tip, waypoints, trajectory)
        if trajectory.reason:
            notes.append(trajectory.reason)
        write_trajectory(robot, trajectory, response.solution, notes)
        response.fraction = trajectory.fraction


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


def _jumps(request: Request) -> JumpThresholds | None:
    thresholds = request.jump_threshold, request.revolute_jump_threshold, request.prismatic_jump_threshold
    return JumpThresholds(*thresholds) if any(thresholds) else None
