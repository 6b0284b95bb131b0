"""Sends the demo's arm to the target that is let go in RViz, through `move_action`."""

import numpy as np
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import Constraints, OrientationConstraint, PositionConstraint
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback

from poe_kinematics import Chain

from ..conversions import to_pose
from ..runtime.timers import steady_timer

PERIOD = 0.1  # seconds between looks at the target
TOLERANCE = 1e-4  # metres and radians
PLANNING_TIME = 2.0  # seconds


class TargetMoves:
    """A newer target cancels the move to an older one. The execution node logs why a move fails."""

    def __init__(self, node: Node, arm: Chain, group: str) -> None:
        self._arm, self._group = arm, group
        self._client = ActionClient(node, MoveGroup, "move_action")
        self._T_base_target: np.ndarray | None = None  # until it is sent
        self._running: ClientGoalHandle | None = None
        self._is_held = self._is_busy = False
        node.create_subscription(Feedback, "poe_kinematics/target/feedback", self._hear_mouse, 100)
        steady_timer(node, PERIOD, self._send)

    def aim_at(self, preview: np.ndarray) -> None:
        """At its pose: that is always within reach, and the planner may choose a solution that is free."""
        self._T_base_target = self._arm.fk(preview)

    def _hear_mouse(self, feedback: Feedback) -> None:
        if feedback.event_type in (Feedback.MOUSE_DOWN, Feedback.MOUSE_UP):
            self._is_held = feedback.event_type == Feedback.MOUSE_DOWN

    def _send(self) -> None:
        if self._is_held or self._T_base_target is None or not self._client.server_is_ready():
            return
        if self._running:
            self._running.cancel_goal_async()
        elif not self._is_busy:
            goal, self._T_base_target, self._is_busy = self._goal(self._T_base_target), None, True
            self._client.send_goal_async(goal).add_done_callback(self._hear_answer)

    def _hear_answer(self, answer: Future) -> None:
        self._is_busy = answer.result().accepted
        if self._is_busy:
            self._running = answer.result()
            answer.result().get_result_async().add_done_callback(self._hear_result)

    def _hear_result(self, _result: Future) -> None:
        self._running, self._is_busy = None, False

    def _goal(self, T_base_target: np.ndarray) -> MoveGroup.Goal:
        pose = to_pose(T_base_target)
        tip = {
            "header": Header(frame_id=self._arm.base_frame),
            "link_name": self._arm.tip_frame,
            "weight": 1.0,
        }
        position = PositionConstraint(**tip)
        position.constraint_region.primitives = [
            SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[TOLERANCE])
        ]
        position.constraint_region.primitive_poses = [pose]
        tolerances = {f"absolute_{axis}_axis_tolerance": TOLERANCE for axis in "xyz"}
        orientation = OrientationConstraint(**tip, **tolerances, orientation=pose.orientation)
        goal = MoveGroup.Goal()
        request = goal.request
        request.group_name, request.allowed_planning_time = self._group, PLANNING_TIME
        request.max_velocity_scaling_factor = request.max_acceleration_scaling_factor = 1.0
        request.goal_constraints = [
            Constraints(position_constraints=[position], orientation_constraints=[orientation])
        ]
        return goal
