"""compute_cartesian_path, as MoveIt's callers expect it."""

from typing import TypeAlias

import numpy as np
from moveit_msgs.srv import GetCartesianPath
from rclpy.duration import Duration
from trajectory_msgs.msg import JointTrajectoryPoint

from poe_kinematics import Chain, InputError
from poe_kinematics.motion import follow_path
from poe_kinematics.motion.rate_limits import known_or
from poe_kinematics.motion.straight_lines import MOST_POINTS, first_jump, straight_lines
from poe_kinematics.motion.timing import durations_at, points_to_time, time_path

from ..conversions import to_matrix
from ..refusal import ErrorCode, Refusal
from ..state.frames import in_base
from ..state.serial_robot import Robot
from ..world import World
from .filters import filters_for
from .requests import check_group, with_robot_state
from .service import Service

Request: TypeAlias = GetCartesianPath.Request


class ComputeCartesianPath(Service):
    kind, name = GetCartesianPath, "compute_cartesian_path"

    def answer(
        self, world: World[Robot], request: Request, response: GetCartesianPath.Response, notes: list[str]
    ) -> None:
        check_group(world.settings.group_name, request.group_name)
        if not request.max_step > 0:
            raise Refusal(ErrorCode.FAILURE, f"max_step must be above zero, not {request.max_step:g}")
        robot = world.robot
        arm = robot.arm_to(request.link_name)
        world = with_robot_state(world, request.start_state, notes)
        positions, start = world.positions, np.array(world.q)
        response.start_state.joint_state.name = list(positions)
        response.start_state.joint_state.position = [robot.position_of(name, positions) for name in positions]
        if not request.waypoints:
            notes.append("there are no waypoints")
            return
        if len(request.waypoints) > MOST_POINTS:
            raise InputError(f"the path has {len(request.waypoints)} waypoints; the most is {MOST_POINTS}")

        corners = self._corners(world, request, arm)
        poses, progress = straight_lines(corners, request.max_step)
        attached = request.start_state.attached_collision_objects
        filters = filters_for(world, notes, request.path_constraints, request.avoid_collisions, attached)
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
        trajectory.points = self._timed(world, request, arm, q, notes)

    def _corners(self, world: World, request: Request, arm: Chain) -> list[np.ndarray]:
        """The start, and the waypoints. In the link's own frame, each counts from the one before."""
        is_relative = request.header.frame_id.lstrip("/") in (
            arm.tip_frame,
            request.link_name or arm.tip_frame,
        )
        T_base_frame = in_base(world, request.header.frame_id)
        corners = [arm.fk(world.q)]
        for index, waypoint in enumerate(request.waypoints):
            try:
                T = to_matrix(waypoint.position, waypoint.orientation)
            except InputError as error:
                raise InputError(f"waypoint {index}: {error}") from None
            corners.append((corners[-1] if is_relative else T_base_frame) @ T)
        return corners

    def _timed(
        self, world: World, request: Request, arm: Chain, q: np.ndarray, notes: list[str]
    ) -> list[JointTrajectoryPoint]:
        q = points_to_time(q)
        speeds = known_or(world.settings.max_joint_speed, arm.speed_limits)
        accelerations = np.full(arm.dof, world.settings.max_joint_acceleration)
        speeds *= _scaling(request.max_velocity_scaling_factor, "max_velocity_scaling_factor", notes)
        accelerations *= _scaling(
            request.max_acceleration_scaling_factor, "max_acceleration_scaling_factor", notes
        )
        least_durations = np.zeros(len(q) - 1)
        if request.max_cartesian_speed > 0 and len(q) > 1:
            link = world.robot.links.get(name := request.cartesian_speed_limited_link or arm.tip_frame)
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
