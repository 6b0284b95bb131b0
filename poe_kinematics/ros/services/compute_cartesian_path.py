"""compute_cartesian_path, as MoveIt's callers expect it."""

import itertools
import math
from typing import TypeAlias

import numpy as np
from moveit_msgs.srv import GetCartesianPath
from rclpy.duration import Duration
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectoryPoint

from poe_kinematics import Chain, InputError, lie
from poe_kinematics.motion import follow_path
from poe_kinematics.motion.timing import time_path

from ..control.speeds import speed_limits
from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal
from ..runtime.settings import Settings
from ..state.frames import Frames
from ..state.joint_states import CurrentState
from ..state.posture import Posture
from ..state.serial_robot import Robot
from .filters import Filters
from .requests import check_group, positions_of
from .service import Service

Request: TypeAlias = GetCartesianPath.Request

TURN_PER_STEP = 3.5  # radians for each metre of max_step, as in MoveIt
MOST_POINTS = 100_000


class ComputeCartesianPath(Service):
    def __init__(
        self, node: Node, state: CurrentState[Robot], frames: Frames, filters: Filters, settings: Settings
    ) -> None:
        super().__init__(node, GetCartesianPath, "compute_cartesian_path")
        self._state, self._frames, self._filters, self._settings = state, frames, filters, settings

    def answer(self, request: Request, response: GetCartesianPath.Response, notes: list[str]) -> None:
        check_group(self._settings.group_name, request.group_name)
        if not request.max_step > 0:
            raise Refusal(ErrorCode.FAILURE, f"max_step must be above zero, not {request.max_step:g}")
        robot = self._state.robot
        arm = robot.arm_to(request.link_name)
        positions = positions_of(request.start_state, self._state, notes)
        start = np.array(robot.q_of(positions))
        response.start_state.joint_state.name = list(positions)
        response.start_state.joint_state.position = [robot.position_of(name, positions) for name in positions]
        if not request.waypoints:
            notes.append("there are no waypoints")
            return
        if len(request.waypoints) > MOST_POINTS:
            raise InputError(f"the path has {len(request.waypoints)} waypoints; the most is {MOST_POINTS}")

        corners = self._corners(request, arm, arm.fk(start), positions)
        poses, progress = _straight_lines(corners, request.max_step)
        attached = request.start_state.attached_collision_objects
        filters = self._filters.for_request(
            positions, notes, request.path_constraints, request.avoid_collisions, attached
        )
        path = follow_path(arm, poses, start, **filters)
        q, reason = np.vstack([start, path.q]), path.reason
        if jump := _first_jump(request, arm, q):
            q, reason = q[:jump], f"stopped before pose {jump - 1}: the step exceeds a jump threshold"
        if reason:
            notes.append(reason)
        response.fraction = float(progress[len(q) - 2]) if len(q) > 1 else 0.0

        trajectory = response.solution.joint_trajectory
        trajectory.header.frame_id, trajectory.joint_names = robot.root, list(robot.joint_names)
        trajectory.points = self._timed(request, arm, q, notes)

    def _corners(
        self, request: Request, arm: Chain, T_base_link: np.ndarray, positions: Posture
    ) -> list[np.ndarray]:
        """The start, and the waypoints. In the link's own frame, each counts from the one before."""
        is_relative = request.header.frame_id.lstrip("/") in (
            arm.tip_frame,
            request.link_name or arm.tip_frame,
        )
        T_base_frame = self._frames.in_base(request.header.frame_id, positions)
        corners = [T_base_link]
        for index, waypoint in enumerate(request.waypoints):
            try:
                T = to_matrix(waypoint.position, waypoint.orientation)
            except InputError as error:
                raise InputError(f"waypoint {index}: {error}") from None
            corners.append((corners[-1] if is_relative else T_base_frame) @ T)
        return corners

    def _timed(
        self, request: Request, arm: Chain, q: np.ndarray, notes: list[str]
    ) -> list[JointTrajectoryPoint]:
        q = q[np.r_[True, np.abs(np.diff(q, axis=0)).max(axis=1) > 1e-9]]
        if len(q) == 1:
            still = [0.0] * arm.dof
            return [JointTrajectoryPoint(positions=q[0].tolist(), velocities=still, accelerations=still)]
        if len(q) == 2:  # both ends are at rest, so it takes a point between them to move at all
            q = np.linspace(q[0], q[1], 3)

        speeds = speed_limits(arm, self._settings.max_joint_speed)
        accelerations = np.full(arm.dof, self._settings.max_joint_acceleration)
        speeds *= _scaling(request.max_velocity_scaling_factor, "max_velocity_scaling_factor", notes)
        accelerations *= _scaling(
            request.max_acceleration_scaling_factor, "max_acceleration_scaling_factor", notes
        )
        least_durations = np.zeros(len(q) - 1)
        if request.max_cartesian_speed > 0:
            link = self._state.robot.links.get(name := request.cartesian_speed_limited_link or arm.tip_frame)
            if link is None:
                raise Refusal(
                    ErrorCode.INVALID_LINK_NAME, f"cartesian_speed_limited_link {name!r} does not exist"
                )
            travel = np.linalg.norm(np.diff(arm.fk(q, link)[:, :3, 3], axis=0), axis=1)
            least_durations = travel / request.max_cartesian_speed

        timing = time_path(q, speeds, accelerations, least_durations)
        return [
            JointTrajectoryPoint(
                positions=position,
                velocities=velocity,
                accelerations=acceleration,
                time_from_start=Duration(seconds=seconds).to_msg(),
            )
            for position, seconds, velocity, acceleration in zip(
                q.tolist(), *(values.tolist() for values in timing), strict=True
            )
        ]


def _straight_lines(corners: list[np.ndarray], max_step: float) -> tuple[np.ndarray, list[float]]:
    """The poses after the first corner, and each one's fraction. As in MoveIt, all lines count alike."""
    starts, ends = np.array(corners[:-1]), np.array(corners[1:])
    shifts = ends[:, :3, 3] - starts[:, :3, 3]
    turns = np.array([lie.log(a[:3, :3].T @ b[:3, :3]) for a, b in itertools.pairwise(corners)])
    lengths = np.maximum(np.linalg.norm(shifts, axis=1), np.linalg.norm(turns, axis=1) / TURN_PER_STEP)
    if lengths.sum() >= max_step * (MOST_POINTS - len(lengths)):
        raise InputError(f"the path has more than {MOST_POINTS} points; raise max_step")

    poses: list[np.ndarray] = []
    progress: list[float] = []
    for index, (start, shift, turn, length) in enumerate(zip(starts, shifts, turns, lengths, strict=True)):
        count = math.floor(length / max_step) + 1
        for share in np.arange(1, count + 1) / count:
            poses.append(start @ lie.exp([*share * turn, 0, 0, 0]))
            poses[-1][:3, 3] += share * shift
            progress.append((index + share) / len(starts))
    return np.array(poses), progress


def _first_jump(request: Request, arm: Chain, q: np.ndarray) -> int | None:
    """The first row that is too far from the one before, by the request's thresholds."""
    steps = np.abs(np.diff(q, axis=0))
    too_far = np.zeros(len(steps), bool)
    if request.jump_threshold > 0 and len(steps):
        too_far |= steps.sum(axis=1) > request.jump_threshold * steps.sum(axis=1).mean()
    turns = arm.jacobian(q[0])[:3].any(axis=0)
    for threshold, joints in (
        (request.revolute_jump_threshold, turns),
        (request.prismatic_jump_threshold, ~turns),
    ):
        if threshold > 0:
            too_far |= (steps[:, joints] > threshold).any(axis=1)
    return int(too_far.argmax()) + 1 if too_far.any() else None


def _scaling(factor: float, name: str, notes: list[str]) -> float:
    if 0 < factor <= 1:
        return factor
    if factor != 0:
        notes.append(f"{name} is {factor:g}, outside (0, 1], so 1 was used")
    return 1.0
