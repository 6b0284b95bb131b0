"""compute_cartesian_path, as MoveIt's callers expect it."""

from typing import TypeAlias

import numpy as np
from moveit_msgs.srv import GetCartesianPath
from rclpy.duration import Duration
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectoryPoint

from poe_kinematics import Chain, InputError
from poe_kinematics.motion import follow_path
from poe_kinematics.motion.straight_lines import MOST_POINTS, first_jump, straight_lines
from poe_kinematics.motion.timing import durations_at, points_to_time, time_path
from poe_kinematics.motion.velocity import speeds_or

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
        poses, progress = straight_lines(corners, request.max_step)
        attached = request.start_state.attached_collision_objects
        filters = self._filters.for_request(
            positions, notes, request.path_constraints, request.avoid_collisions, attached
        )
        path = follow_path(arm, poses, start, **filters)
        q, reason = np.vstack([start, path.q]), path.reason
        thresholds = request.jump_threshold, request.revolute_jump_threshold, request.prismatic_jump_threshold
        if jump := first_jump(arm, q, *thresholds):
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
        q = points_to_time(q)
        speeds = speeds_or(self._settings.max_joint_speed, arm)
        accelerations = np.full(arm.dof, self._settings.max_joint_acceleration)
        speeds *= _scaling(request.max_velocity_scaling_factor, "max_velocity_scaling_factor", notes)
        accelerations *= _scaling(
            request.max_acceleration_scaling_factor, "max_acceleration_scaling_factor", notes
        )
        least_durations = np.zeros(len(q) - 1)
        if request.max_cartesian_speed > 0 and len(q) > 1:
            link = self._state.robot.links.get(name := request.cartesian_speed_limited_link or arm.tip_frame)
            if link is None:
                raise Refusal(
                    ErrorCode.INVALID_LINK_NAME, f"cartesian_speed_limited_link {name!r} does not exist"
                )
            least_durations = durations_at(request.max_cartesian_speed, arm.fk(q, link))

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


def _scaling(factor: float, name: str, notes: list[str]) -> float:
    if 0 < factor <= 1:
        return factor
    if factor != 0:
        notes.append(f"{name} is {factor:g}, outside (0, 1], so 1 was used")
    return 1.0
