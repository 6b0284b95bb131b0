"""Runs one trajectory on the controller.

A move starts only from an arm that is measured at rest at its first point. It succeeds only if the controller
says so, and the arm is then measured at rest at its last. Any other ending cancels the controller's goal.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from moveit_msgs.msg import RobotTrajectory
from trajectory_msgs.msg import JointTrajectory

from poe_kinematics import InputError

from ..conversions import seconds_of
from ..refusal import ErrorCode, Refusal
from .controller import Controller, ControllerGoal
from .joint_monitor import JointMonitor
from .settings import ExecutionSettings
from .waiting import DISCOVERY_TIME, Job, Poller
from .waypoints import Waypoints, read_waypoints

REST_SPEED = 0.01  # rad/s or m/s: planners leave some rounding at a trajectory's ends
CANCEL_TRIES = 5


class Execution:
    """`now` reads the node's clock, in seconds."""

    def __init__(
        self,
        controller: Controller,
        arm: JointMonitor,
        poller: Poller,
        now: Callable[[], float],
        settings: ExecutionSettings,
    ) -> None:
        self._controller, self._arm, self._poller, self._now = controller, arm, poller, now
        self._settings, self._timeout = settings, settings.response_timeout

    async def run(self, job: Job, trajectory: RobotTrajectory) -> None:
        """Returns when the arm has arrived, and otherwise raises a Refusal."""
        waypoints = _checked(trajectory, self._now())
        joints, first = waypoints.joints, waypoints.positions[0]
        if not await job.until(self._controller.is_there, DISCOVERY_TIME):
            raise Refusal(ErrorCode.CONTROL_FAILED, f"nobody serves {self._controller.action}")
        await self._measure_start(job, joints, first)
        turns = self._arm.whole_turns(joints, first)
        # The planned positions, in the monitor's count of turns.
        path = waypoints.positions + turns + self._arm.unwrapped(joints) - self._arm.reported(joints)
        goal = self._controller.send(_shifted(trajectory.joint_trajectory, turns))
        try:
            farthest = await self._watch(job, goal, joints, path[0], waypoints.times[-1])
            await self._measure_end(job, joints, path, farthest)
        except Refusal as refusal:
            if doubt := await self._halt(goal, joints, was_asked=refusal.code == ErrorCode.PREEMPTED):
                code = ErrorCode.CONTROL_FAILED if refusal.code == ErrorCode.PREEMPTED else refusal.code
                raise Refusal(code, f"{refusal}; {doubt}, so the arm may still be moving") from None
            raise
        finally:
            if not goal.is_over:
                goal.cancel()

    async def _measure_start(self, job: Job, joints: Sequence[str], first: np.ndarray) -> None:
        arm, since = self._arm, self._now()
        if not await job.until(lambda: arm.are_at_rest(joints, since), self._timeout):
            self._insist_on_states(joints, since)
            moving = ", ".join(arm.moving(joints))
            raise Refusal(ErrorCode.START_STATE_INVALID, f"the arm is not at rest: {moving} moved")
        errors = arm.reported(joints) - first - arm.whole_turns(joints, first)
        if miss := _miss(joints, errors, self._settings.allowed_start_tolerance):
            reason = f"the trajectory does not start where the arm is: {miss}"
            raise Refusal(ErrorCode.START_STATE_INVALID, reason)

    async def _watch(
        self, job: Job, goal: ControllerGoal, joints: Sequence[str], start: np.ndarray, duration: float
    ) -> float:
        """Until the controller reports success. Returns how far any joint was seen from the start."""
        if not await job.until(lambda: goal.is_answered, self._timeout):
            raise Refusal(ErrorCode.CONTROL_FAILED, "the controller did not answer")
        scaling = self._settings.allowed_execution_duration_scaling
        allowed = scaling * duration + self._timeout if scaling < math.inf else math.inf
        deadline, farthest = self._now() + allowed, 0.0

        def is_over() -> bool:
            nonlocal farthest
            farthest = max(farthest, np.abs(self._arm.unwrapped(joints) - start).max())
            if goal.is_over:
                return True
            if not self._controller.is_there():
                raise Refusal(ErrorCode.CONTROL_FAILED, "the controller has gone")
            self._insist_on_states(joints, self._now() - self._timeout)
            if self._now() > deadline:
                reason = f"the controller did not finish a move of {duration:.2f} s in {allowed:.2f} s"
                raise Refusal(ErrorCode.TIMED_OUT, reason)
            return False

        await job.until(is_over, math.inf)
        if goal.failure:
            raise Refusal(ErrorCode.CONTROL_FAILED, f"the controller {goal.failure}")
        return farthest

    async def _measure_end(self, job: Job, joints: Sequence[str], path: np.ndarray, farthest: float) -> None:
        """joint_trajectory_controller checks no position by default, so its success proves nothing."""
        arm, since, tolerance = self._arm, self._now(), self._settings.allowed_goal_tolerance

        def shortfall() -> str:
            nonlocal farthest
            q = arm.unwrapped(joints)
            farthest = max(farthest, np.abs(q - path[0]).max())
            if miss := _miss(joints, q - path[-1], tolerance):
                return f"is not at the end: {miss}"
            if farthest + tolerance < np.abs(path - path[0]).max() / 2:  # a round trip that was never made
                return "did not follow the trajectory"
            return "" if arm.are_at_rest(joints, since) else "has not come to rest"

        if not await job.until(lambda: not shortfall(), self._timeout):
            self._insist_on_states(joints, since)
            raise Refusal(
                ErrorCode.CONTROL_FAILED, f"the controller reported success, but the arm {shortfall()}"
            )

    async def _halt(self, goal: ControllerGoal, joints: Sequence[str], was_asked: bool) -> str:
        """Cancel the goal. Returns why the arm may not have stopped, or nothing."""
        for _ in range(CANCEL_TRIES):
            if not goal.is_over:
                goal.cancel()
                await self._poller.until(lambda: goal.is_over, self._timeout / CANCEL_TRIES)
        if not goal.is_over:
            return "the controller did not confirm the cancellation"
        since = self._now()
        if was_asked and not await self._poller.until(
            lambda: self._arm.are_at_rest(joints, since), self._timeout
        ):
            return "no joint state shows it at rest"
        return ""

    def _insist_on_states(self, joints: Sequence[str], since: float) -> None:
        if unheard := self._arm.unheard(joints, since):
            raise Refusal(
                ErrorCode.ROBOT_STATE_STALE, f"joint_states has no fresh position of {', '.join(unheard)}"
            )


def _checked(trajectory: RobotTrajectory, now: float) -> Waypoints:
    message, multi_dof = trajectory.joint_trajectory, trajectory.multi_dof_joint_trajectory
    try:
        if multi_dof.joint_names or any(point.transforms for point in multi_dof.points):
            raise InputError("it moves multi-DOF joints, which this node cannot")
        if seconds_of(message.header.stamp) > now:
            raise InputError("its stamp is in the future, and this node starts a move at once")
        waypoints = read_waypoints(message)
        if waypoints.velocities is not None and np.abs(waypoints.velocities[[0, -1]]).max() > REST_SPEED:
            raise InputError("it must start and end at rest")
    except InputError as error:
        raise Refusal(ErrorCode.INVALID_MOTION_PLAN, f"the trajectory is invalid: {error}") from None
    return waypoints


def _shifted(message: JointTrajectory, turns: np.ndarray) -> JointTrajectory:
    """Without its stamp: given an old one, the controller would jump into the middle of the move."""
    if turns.any():  # not every controller knows that a joint is continuous
        for point in message.points:
            point.positions = (point.positions + turns).tolist()
    return JointTrajectory(joint_names=message.joint_names, points=message.points)


def _miss(joints: Sequence[str], errors: np.ndarray, tolerance: float) -> str:
    worst = np.abs(errors).argmax()
    if abs(errors[worst]) <= tolerance:
        return ""
    return f"{joints[worst]} is {abs(errors[worst]):.3g} away, and {tolerance:g} is allowed"
