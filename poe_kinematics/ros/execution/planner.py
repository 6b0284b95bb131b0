"""Plans for `move_action`, by asking `plan_kinematic_path`."""

import math

from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import MotionPlanResponse, PlanningOptions, PlanningScene, RobotState
from moveit_msgs.srv import GetMotionPlan
from rclpy.node import Node

from ..refusal import ErrorCode, Refusal
from .waiting import DISCOVERY_TIME, Job

SERVICE = "plan_kinematic_path"
GRACE = 10.0  # seconds beyond allowed_planning_time: the planner may first wait for its scene


class PlannerClient:
    def __init__(self, node: Node) -> None:
        self._client = node.create_client(GetMotionPlan, SERVICE)

    async def plan(self, job: Job, goal: MoveGroup.Goal) -> MotionPlanResponse:
        """The planner's answer, which may be a failure."""
        request, client = goal.request, self._client
        _refuse_unsupported(goal.planning_options)
        if job.moves:  # as in MoveIt, a move is planned from where the arm is
            held = request.start_state.attached_collision_objects
            request.start_state = RobotState(is_diff=True, attached_collision_objects=held)
        if not await job.until(client.service_is_ready, DISCOVERY_TIME):
            raise Refusal(ErrorCode.COMMUNICATION_FAILURE, f"nobody serves {SERVICE}: is serve_planning on?")
        seconds = GRACE + (
            request.allowed_planning_time if 0 < request.allowed_planning_time < math.inf else 0
        )
        reply = client.call_async(GetMotionPlan.Request(motion_plan_request=request))
        try:
            if not await job.until(lambda: reply.done() or not client.service_is_ready(), seconds):
                raise Refusal(ErrorCode.TIMED_OUT, f"{SERVICE} did not answer in {seconds:g} s")
        finally:
            client.remove_pending_request(reply)
        if not reply.done():
            raise Refusal(ErrorCode.COMMUNICATION_FAILURE, f"the server of {SERVICE} has gone")
        return reply.result().motion_plan_response


def _refuse_unsupported(options: PlanningOptions) -> None:
    """Ignoring any of these would move the arm with less care than the client asked for."""
    diff = options.planning_scene_diff
    empty = PlanningScene(name=diff.name, robot_model_name=diff.robot_model_name, is_diff=diff.is_diff)
    empty.robot_state.is_diff = diff.robot_state.is_diff
    if diff != empty:
        reason = "planning_scene_diff is not supported: change the scene with apply_planning_scene first"
        raise Refusal(ErrorCode.FAILURE, reason)
    for option in "replan", "look_around":
        if getattr(options, option) and not options.plan_only:
            reason = f"{option} is not supported: the scene is not watched while the arm moves"
            raise Refusal(ErrorCode.FAILURE, reason)
