"""The client of a FollowJointTrajectory controller."""

import uuid

from action_msgs.msg import GoalInfo, GoalStatus
from action_msgs.srv import CancelGoal
from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionClient
from rclpy.client import Client
from rclpy.node import Node
from rclpy.task import Future
from trajectory_msgs.msg import JointTrajectory
from unique_identifier_msgs.msg import UUID

Result = FollowJointTrajectory.Result
VIOLATIONS = {
    Result.PATH_TOLERANCE_VIOLATED: "the arm left its path tolerance",
    Result.GOAL_TOLERANCE_VIOLATED: "the arm missed its goal tolerance",
}


class Controller:
    def __init__(self, node: Node, name: str) -> None:
        self.action = f"{name}/follow_joint_trajectory"
        self._goals = ActionClient(node, FollowJointTrajectory, self.action)
        # An ActionClient cancels only a goal whose acceptance it has heard, and that reply can be lost.
        self._cancels = node.create_client(CancelGoal, f"{self.action}/_action/cancel_goal")

    def is_there(self) -> bool:
        return self._goals.server_is_ready() and self._cancels.service_is_ready()

    def send(self, trajectory: JointTrajectory) -> "ControllerGoal":
        return ControllerGoal(self._goals, self._cancels, trajectory)


class ControllerGoal:
    """Until it `is_over`, the controller may be moving the arm, whether or not it has answered."""

    def __init__(self, goals: ActionClient, cancels: Client, trajectory: JointTrajectory) -> None:
        self.is_answered = self.is_over = False
        self.failure = ""  # what the controller did instead of succeeding
        self._id, self._cancels, self._is_cancelled = UUID(uuid=list(uuid.uuid4().bytes)), cancels, False
        goal = FollowJointTrajectory.Goal(trajectory=trajectory)
        goals.send_goal_async(goal, goal_uuid=self._id).add_done_callback(self._hear_answer)

    def cancel(self) -> None:
        self._is_cancelled = True
        self._cancels.call_async(CancelGoal.Request(goal_info=GoalInfo(goal_id=self._id)))

    def _hear_answer(self, answer: Future) -> None:
        self.is_answered = True
        if not answer.result().accepted:
            self.is_over, self.failure = (
                True,
                "rejected the trajectory: is it active, and has it these joints?",
            )
            return
        if self._is_cancelled:  # the first request may have overtaken the goal
            self.cancel()
        answer.result().get_result_async().add_done_callback(self._hear_result)

    def _hear_result(self, reply: Future) -> None:
        self.is_over = True
        status, result = reply.result().status, reply.result().result
        if status != GoalStatus.STATUS_SUCCEEDED or result.error_code != Result.SUCCESSFUL:
            verb = "cancelled" if status == GoalStatus.STATUS_CANCELED else "aborted"
            details = VIOLATIONS.get(result.error_code), result.error_string
            self.failure = ": ".join(
                [f"{verb} the move with code {result.error_code}", *filter(None, details)]
            )
