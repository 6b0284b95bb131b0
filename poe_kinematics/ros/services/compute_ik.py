"""compute_ik, as MoveIt's callers expect it."""

import time

from geometry_msgs.msg import PoseStamped
from moveit_msgs.msg import PositionIKRequest
from moveit_msgs.srv import GetPositionIK

from ..conversions import seconds_of, to_matrix
from ..refusal import ErrorCode, Refusal, TakesLonger
from ..state.answers import Query
from ..state.multi_dof import write_multi_dof
from ..world import World
from .filters import filters_for
from .requests import check_group, check_timeout, joints_to_hold, with_robot_state
from .service import Service

DEFAULT_TIMEOUT = 0.05  # seconds, as in MoveIt


class ComputeIK(Service):
    kind, name = GetPositionIK, "compute_ik"

    def avoids_collisions(self, request: GetPositionIK.Request) -> bool:
        return request.ik_request.avoid_collisions

    def answer(
        self,
        world: World,
        request: GetPositionIK.Request,
        response: GetPositionIK.Response,
        notes: list[str],
        budget: float,
    ) -> None:
        robot, query = world.robot, request.ik_request
        check_group(world, query.group_name)
        timeout = seconds_of(query.timeout)
        check_timeout(timeout)
        timeout = timeout or DEFAULT_TIMEOUT

        name, target = _single_target(query, notes)
        world = with_robot_state(world, query.robot_state, notes)
        link, T_base_frame = world.tip(name), world.in_base(target.header.frame_id)
        options = filters_for(world, notes, query.constraints, query.avoid_collisions)
        if held := joints_to_hold(world, target.header.frame_id, notes):
            options["locked"] = held
        options |= {"timeout": min(timeout, budget), **world.settings.options_of("ik")}
        if world.settings.ik_goal != "pose":
            options["goal"] = world.settings.ik_goal
        T_base_target = T_base_frame.dot(to_matrix(target.pose.position, target.pose.orientation))
        seed, start = world.q, time.monotonic()
        result = robot.solve(link, T_base_target, seed, options)
        self._world.last_answers.query = Query(robot, link, T_base_target, seed, options, result)
        if budget < min(timeout, time.monotonic() - start):  # the search was cut short
            raise TakesLonger
        if not result.success:
            raise Refusal(ErrorCode.NO_IK_SOLUTION, result.reason)

        solved, solution = robot.with_q(world.positions, result.q.tolist()), response.solution.joint_state
        solution.name, solution.position = list(solved), list(solved.values())
        write_multi_dof(world, response.solution.multi_dof_joint_state)


def _single_target(query: PositionIKRequest, notes: list[str]) -> tuple[str, PoseStamped]:
    """The link and its target. A pose_stamped_vector replaces pose_stamped, and goes with ik_link_names."""
    targets, links = query.pose_stamped_vector, query.ik_link_names
    if not targets and not links:
        return query.ik_link_name, query.pose_stamped
    if len(targets) != 1 or len(links) > 1:
        raise Refusal(
            ErrorCode.INVALID_LINK_NAME,
            f"the node serves one tip, but pose_stamped_vector has {len(targets)} poses "
            f"and ik_link_names has {len(links)} links",
        )
    link = links[0] if links else ""
    if query.ik_link_name not in ("", link):
        notes.append("ik_link_name was not used: pose_stamped_vector goes with ik_link_names")
    return link, targets[0]
