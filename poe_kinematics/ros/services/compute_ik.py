"""compute_ik and compute_fk, as MoveIt's callers expect them."""

from geometry_msgs.msg import PoseStamped
from moveit_msgs.msg import PositionIKRequest
from moveit_msgs.srv import GetPositionFK, GetPositionIK
from rclpy.node import Node
from std_msgs.msg import Header

from poe_kinematics.lie import inverse

from ..conversions import to_matrix, to_pose
from ..refusal import ErrorCode, Refusal
from ..state.frames import Frames
from ..state.joint_states import CurrentState
from .filters import Filters
from .requests import check_group, check_timeout, positions_of
from .service import Service

DEFAULT_TIMEOUT = 0.05  # seconds, as in MoveIt


class ComputeIK(Service):
    def __init__(
        self, node: Node, state: CurrentState, frames: Frames, filters: Filters, group_name: str
    ) -> None:
        super().__init__(node, GetPositionIK, "compute_ik")
        self._state, self._frames, self._filters, self._group_name = state, frames, filters, group_name

    def answer(
        self, request: GetPositionIK.Request, response: GetPositionIK.Response, notes: list[str]
    ) -> None:
        robot, query = self._state.robot, request.ik_request
        check_group(self._group_name, query.group_name)
        timeout = query.timeout.sec + query.timeout.nanosec * 1e-9
        check_timeout(timeout)

        link, target = _single_target(query, notes)
        robot.check_tip(link)
        positions = positions_of(query.robot_state, self._state, notes)
        T_base_frame = self._frames.in_base(target.header.frame_id, positions)
        attached = query.robot_state.attached_collision_objects
        options = self._filters.for_request(
            positions, notes, query.constraints, query.avoid_collisions, attached
        )
        options["timeout"] = timeout or DEFAULT_TIMEOUT
        T_base_target = T_base_frame.dot(to_matrix(target.pose.position, target.pose.orientation))
        result = robot.solve(link, T_base_target, robot.q_of(positions), options)
        if not result.success:
            raise Refusal(ErrorCode.NO_IK_SOLUTION, result.reason)

        solved, solution = robot.with_q(positions, result.q.tolist()), response.solution.joint_state
        solution.name, solution.position = list(solved), list(solved.values())


class ComputeFK(Service):
    def __init__(self, node: Node, state: CurrentState, frames: Frames) -> None:
        super().__init__(node, GetPositionFK, "compute_fk")
        self._state, self._frames = state, frames

    def answer(
        self, request: GetPositionFK.Request, response: GetPositionFK.Response, notes: list[str]
    ) -> None:
        if not request.fk_link_names:
            raise Refusal(ErrorCode.INVALID_LINK_NAME, "fk_link_names is empty: name at least one link")
        robot, positions = self._state.robot, positions_of(request.robot_state, self._state, notes)
        if request.robot_state.attached_collision_objects:
            notes.append("the attached objects were not used")
        frame = request.header.frame_id or robot.root
        T_frame_base = inverse(self._frames.in_base(frame, positions))
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
        response.fk_link_names = request.fk_link_names
        response.pose_stamped = [
            PoseStamped(header=header, pose=to_pose(T_frame_base @ robot.pose(link, positions)))
            for link in request.fk_link_names
        ]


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
