"""The execution node: serves `execute_trajectory` and `move_action`, one move at a time."""

import math
import sys
import time
import traceback
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from moveit_msgs.action import ExecuteTrajectory, MoveGroup
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from poe_kinematics import InputError, ModelError
from poe_kinematics.formats.text.xml_text import parse_robot

from ..display.description import LATCHED
from ..refusal import ErrorCode, Refusal
from ..runtime.process import run
from .controller import Controller
from .execution import Execution
from .joint_monitor import JointMonitor
from .planner import PlannerClient
from .settings import declare_settings
from .waiting import Job, Poller

REST_BAND = 0.2  # of allowed_start_tolerance: a joint that keeps within this is at rest
STOP_LINGERS = 0.05  # seconds. A "stop" can overtake the goal that it is meant for.
SHUTDOWN_TIME = 2.5  # seconds for the arm to stop; `ros2 launch` waits five before it insists
STOPPED, CLOSING = "stopped on trajectory_execution_event", "the node is shutting down"

Work = Callable[[Job, ServerGoalHandle, Any], Awaitable[None]]  # fills in a result, or raises a Refusal


class ExecutionNode(Node):
    def __init__(self) -> None:
        super().__init__("poe_execution")
        self._settings = settings = declare_settings(self)
        self._jobs: dict[bytes, Job] = {}  # by their goals' ids
        self._stopped_at, self._is_closing = -math.inf, False
        self._poller = Poller(self)
        self._arm = JointMonitor(
            REST_BAND * settings.allowed_start_tolerance, settings.continuous_joints or ()
        )
        self._planner = PlannerClient(self)
        controller = Controller(self, settings.controller)
        self._execution = Execution(controller, self._arm, self._poller, self._now, settings)

        self.create_subscription(JointState, "joint_states", self._hear_state, qos_profile_sensor_data)
        self.create_subscription(String, "trajectory_execution_event", self._hear_event, 10)
        if settings.continuous_joints is None:
            self.create_subscription(String, "robot_description", self._hear_description, LATCHED)
        self._serve(ExecuteTrajectory, "execute_trajectory", self._execute)
        self._serve(MoveGroup, "move_action", self._plan_and_execute)
        self.get_logger().info(f"executing through {controller.action}")

    def wind_down(self) -> None:
        """Stop the arm. It runs in the main thread, while the node still spins."""
        self._is_closing, deadline = True, time.monotonic() + SHUTDOWN_TIME
        for job in list(self._jobs.values()):
            job.stop(CLOSING)
        while self._jobs and time.monotonic() < deadline:
            time.sleep(0.2)  # which also lets the last result get out

    async def _execute(self, job: Job, goal: ServerGoalHandle, _result: ExecuteTrajectory.Result) -> None:
        ours = self._settings.controller
        for name in getattr(goal.request, "controller_names", ()):  # Humble has none
            if name.strip("/") not in (ours.strip("/"), ours.rpartition("/")[2]):
                raise Refusal(
                    ErrorCode.CONTROL_FAILED, f"this node has only the controller {ours}, not {name}"
                )
        goal.publish_feedback(ExecuteTrajectory.Feedback(state="MONITOR"))
        await self._execution.run(job, goal.request.trajectory)

    async def _plan_and_execute(self, job: Job, goal: ServerGoalHandle, result: MoveGroup.Result) -> None:
        goal.publish_feedback(MoveGroup.Feedback(state="PLANNING"))
        plan = await self._planner.plan(job, goal.request)
        result.error_code, result.planning_time = plan.error_code, plan.planning_time
        if plan.error_code.val != ErrorCode.SUCCESS:
            cause = getattr(plan.error_code, "message", "") or "see the planner's log"
            raise Refusal(plan.error_code.val or ErrorCode.FAILURE, f"planning failed: {cause}")
        result.trajectory_start, result.planned_trajectory = plan.trajectory_start, plan.trajectory
        if job.moves:
            goal.publish_feedback(MoveGroup.Feedback(state="MONITOR"))
            await self._execution.run(job, plan.trajectory)
            result.executed_trajectory = plan.trajectory

    def _serve(self, kind: Any, name: str, work: Work) -> None:
        """Every goal is accepted, because a rejection has no room for a code."""
        ActionServer(
            self,
            kind,
            name,
            partial(self._answer, kind, name, work),
            handle_accepted_callback=self._take,
            cancel_callback=lambda _goal: CancelResponse.ACCEPT,
            result_timeout=60,
        )

    def _take(self, goal: ServerGoalHandle) -> None:
        plans_only = isinstance(goal.request, MoveGroup.Goal) and goal.request.planning_options.plan_only
        is_busy = any(job.moves for job in self._jobs.values())
        job = self._jobs[bytes(goal.goal_id.uuid)] = Job(goal, self._poller, moves=not plans_only)
        if self._is_closing:
            job.stop(CLOSING)
        elif job.moves and is_busy:
            job.stop("another move is running: wait for it, or cancel it", ErrorCode.CONTROL_FAILED)
        elif job.moves and time.monotonic() < self._stopped_at + STOP_LINGERS:
            job.stop(STOPPED)
        goal.execute()

    async def _answer(self, kind: Any, name: str, work: Work, goal: ServerGoalHandle) -> Any:
        """Clients judge by the goal's status or by the code, so the status follows from the code."""
        result, key = kind.Result(), bytes(goal.goal_id.uuid)
        try:
            self._jobs[key].raise_if_stopped()
            await work(self._jobs[key], goal, result)
            result.error_code.val = ErrorCode.SUCCESS.value
        except Refusal as refusal:
            self.get_logger().warning(f"{name}: {refusal}")
            self._report(result, refusal)
        except Exception as error:
            self.get_logger().error(f"{name} failed:\n{traceback.format_exc()}")
            self._report(result, Refusal(ErrorCode.FAILURE, f"internal error: {error!r}"))
        finally:
            del self._jobs[key]
        if result.error_code.val == ErrorCode.SUCCESS:
            goal.succeed()
        elif result.error_code.val == ErrorCode.PREEMPTED and goal.is_cancel_requested:
            goal.canceled()
        else:
            goal.abort()
        return result

    def _report(self, result: Any, refusal: Refusal) -> None:
        result.error_code.val = int(refusal.code)
        if hasattr(result.error_code, "message"):  # Humble has only the code
            result.error_code.message, result.error_code.source = str(refusal), self.get_name()

    def _now(self) -> float:
        return self.get_clock().now().nanoseconds / 1e9

    def _hear_state(self, message: JointState) -> None:
        try:
            self._arm.update(message, self._now())
        except InputError as error:
            self.get_logger().warning(f"dropped a joint state: {error}", throttle_duration_sec=5.0)

    def _hear_event(self, event: String) -> None:
        if event.data != "stop":
            self.get_logger().warning(f"ignored the event {event.data!r:.60}: only 'stop' is known")
            return
        self._stopped_at = time.monotonic()
        for job in self._jobs.values():
            if job.moves:
                job.stop(STOPPED)

    def _hear_description(self, urdf: String) -> None:
        try:
            joints = parse_robot(urdf.data, "a URDF").findall("joint[@type='continuous']")
            self._arm.continuous = {joint.get("name", "") for joint in joints}
        except ModelError as error:
            self.get_logger().warning(f"ignored a robot_description: {error}")


def main() -> int:
    return run(ExecutionNode, wind_down=ExecutionNode.wind_down, has_actions=True)


if __name__ == "__main__":
    sys.exit(main())
