"""compute_ik, as MoveIt's callers expect it."""

import time

from geometry_msgs.msg import PoseStamped
from moveit_msgs.msg import PositionIKRequest
from moveit_msgs.srv import GetPositionIK

from ..conversions import seconds_of, to_matrix
from ..refusal import ErrorCode, Refusal, TakesLonger
from ..state.answers import Query
from ..state.groups import Group
from ..state.multi_dof import write_multi_dof
from ..world import World
from .filters import filters_for
from .requests import check_timeout, joints_to_hold, with_robot_state
from .service import Service

DEFAULT_TIMEOUT = 0.05  # seconds, as in MoveIt


class ComputeIK(Service):
    kind, name = GetPositionIK, "compute_ik"
    tries_own_arm_first = True

    def group_name(self, world: World, request: GetPositionIK.Request) -> str:
        return request.ik_request.group_name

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
        query = request.ik_request
        timeout = seconds_of(query.timeout)
        check_timeout(timeout)
        timeout = timeout or DEFAULT_TIMEOUT

        poses = _poses(query, isinstance(world.robot, Group), notes)
        world = with_robot_state(world, query.robot_state, notes)
        robot, targets = world.robot, {}
        held: dict[str, float] = {}
        why_held: list[str] = []
        for name, stamped in poses:
            tip, frame, pose = world.tip(name), stamped.header.frame_id, stamped.pose
            targets[tip] = world.in_base(frame).dot(to_matrix(pose.position, pose.orientation))
            held |= joints_to_hold(world, frame, tip, why_held)
        options = filters_for(world, notes, query.constraints, query.avoid_collisions)
        if held:
            options["locked"] = held
            notes += why_held
        options |= {"timeout": min(timeout, budget), **world.settings.for_compute_ik}
        seed, start = world.q, time.monotonic()
        if len(poses) == 1:
            result = robot.solve(tip, targets[tip], seed, options)
            self._world.last_answers.query = Query(robot, tip, targets[tip], seed, options, result)
        elif len({*map(robot.name_of, targets)}) < len(poses):
            raise Refusal(ErrorCode.INVALID_LINK_NAME, "ik_link_names names a link twice")
        else:
            result = robot.solve_together(targets, seed, options)
        if budget < min(timeout, time.monotonic() - start):  # the search was cut short
            raise TakesLonger
        if not result.success:
            raise Refusal(ErrorCode.NO_IK_SOLUTION, "; ".join([result.reason, *why_held]))

        solved, solution = robot.with_q(world.positions, result.q.tolist()), response.solution.joint_state
        solution.name, solution.position = list(solved), list(solved.values())
        write_multi_dof(world, response.solution.multi_dof_joint_state)


def _poses(query: PositionIKRequest, takes_several: bool, notes: list[str]) -> list[tuple[str, PoseStamped]]:
    """Each with its link. A pose_stamped_vector replaces pose_stamped, and goes with ik_link_names."""
    poses, links = query.pose_stamped_vector, query.ik_link_names
    if not poses and not links:
        return [(query.ik_link_name, query.pose_stamped)]
    names = links or [""]
    if len(poses) != len(names) or (len(poses) > 1 and not takes_several):
        rule = "each pose needs its link" if takes_several else "the arm has one tip"
        raise Refusal(
            ErrorCode.INVALID_LINK_NAME,
            f"{rule}, but pose_stamped_vector has {len(poses)} poses "
            f"and ik_link_names has {len(links)} links",
        )
    if query.ik_link_name not in ("", *names):
        notes.append("ik_link_name was not used: pose_stamped_vector goes with ik_link_names")
    return [*zip(names, poses, strict=True)]
