"""A make-believe joint_trajectory_controller, whose arm is exactly where it is told to be."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from scipy.interpolate import CubicHermiteSpline, make_interp_spline

from poe_kinematics import InputError
from poe_kinematics.motion import Trajectory

from ..conversions import seconds_of
from ..execution.waypoints import Waypoints, read_waypoints

Result = FollowJointTrajectory.Result
ZERO_SPEED = float(np.finfo(np.float32).eps)  # the real controller's bound on the last velocity


class _Move(NamedTuple):
    goal: ServerGoalHandle
    starts_at: float
    duration: float
    curve: Callable[[float], np.ndarray]
    result: Future


class TrajectoryController:
    """Serves <name>/follow_joint_trajectory. Call `update` once a period."""

    def __init__(self, node: Node, name: str, joints: Sequence[str], q: np.ndarray) -> None:
        self._node, self._joints, self._q = node, list(joints), q
        self._move: _Move | None = None
        ActionServer(
            node,
            FollowJointTrajectory,
            f"{name}/follow_joint_trajectory",
            self._follow,
            goal_callback=self._check,
            cancel_callback=lambda _goal: CancelResponse.ACCEPT,
            result_timeout=60,
        )

    @property
    def is_active(self) -> bool:
        return self._move is not None

    def update(self, q: np.ndarray) -> np.ndarray:
        """Where the arm that is at q goes next. Without a trajectory, it stays."""
        self._q = q
        if (move := self._move) and move.goal.is_cancel_requested:
            self._end(move.goal.canceled, Result())
        elif move:
            elapsed = self._now() - move.starts_at
            self._q = move.curve(min(elapsed, move.duration)) if elapsed >= 0 else q
            if elapsed >= move.duration:
                self._end(move.goal.succeed, Result())
        return self._q

    def _check(self, goal: FollowJointTrajectory.Goal) -> GoalResponse:
        try:
            waypoints = read_waypoints(goal.trajectory)
            if sorted(waypoints.joints) != sorted(self._joints):
                raise InputError(f"its joints must be {', '.join(self._joints)}")
            if waypoints.velocities is not None and np.abs(waypoints.velocities[-1]).max() > ZERO_SPEED:
                raise InputError("its last velocity is not zero")
            if 0 < seconds_of(goal.trajectory.header.stamp) < self._now() - waypoints.times[-1]:
                raise InputError("it ends in the past")
        except InputError as error:
            self._node.get_logger().warning(f"rejected a trajectory: {error}")
            return GoalResponse.REJECT
        return GoalResponse.ACCEPT

    async def _follow(self, goal: ServerGoalHandle) -> FollowJointTrajectory.Result:
        if self._move:
            replaced = Result(error_code=Result.INVALID_GOAL, error_string="a newer goal took its place")
            self._end(self._move.goal.abort, replaced)
        waypoints, result = read_waypoints(goal.request.trajectory), Future()
        starts_at = seconds_of(goal.request.trajectory.header.stamp) or self._now()
        self._move = _Move(goal, starts_at, waypoints.times[-1], self._curve(waypoints), result)
        return await result

    def _end(self, set_status: Callable[[], None], result: FollowJointTrajectory.Result) -> None:
        move, self._move = self._move, None
        if move:
            set_status()
            move.result.set_result(result)

    def _curve(self, waypoints: Waypoints) -> Callable[[float], np.ndarray]:
        """Lines through positions, cubics if there are velocities, and quintics if also accelerations."""
        order, times = [waypoints.joints.index(name) for name in self._joints], waypoints.times
        tables = [waypoints.positions[:, order]]
        for derivative in waypoints.velocities, waypoints.accelerations:
            if derivative is None:
                break
            tables.append(derivative[:, order])
        if times[0] > 0:  # the way to the first point starts where the arm is
            times, at_rest = np.r_[0, times], [self._q, 0 * self._q, 0 * self._q]
            tables = [np.vstack(rows) for rows in zip(at_rest, tables, strict=False)]
        if len(times) == 1:
            return lambda _seconds: tables[0][0]
        if len(tables) == 3:
            return Trajectory(times, tables[0], tables[1], tables[2]).at
        return (
            CubicHermiteSpline(times, *tables)
            if len(tables) == 2
            else make_interp_spline(times, *tables, k=1)
        )

    def _now(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9
