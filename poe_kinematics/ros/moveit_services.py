"""compute_ik and compute_fk, as MoveIt's callers expect them."""

from geometry_msgs.msg import PoseStamped
from moveit_msgs.msg import PositionIKRequest, RobotState
from moveit_msgs.srv import GetPositionFK, GetPositionIK
from rclpy.node import Node
from std_msgs.msg import Header

from poe_kinematics import InputError
from poe_kinematics.lie import inverse

from .constraints import joint_windows
from .conversions import to_matrix, to_pose
from .frames import Frames
from .joint_states import CurrentState
from .robot import Robot
from .service import ErrorCode, Refusal, Service

DEFAULT_TIMEOUT = 0.05  # seconds, as in MoveIt


class ComputeIK(Service):
    def __init__(
        self, node: Node, robot: Robot, state: CurrentState, frames: Frames, group_name: str
    ) -> None:
        super().__init__(node, GetPositionIK, "compute_ik")
        self._robot, self._state, self._frames, self._group_name = robot, state, frames, group_name

    def answer(
        self, request: GetPositionIK.Request, response: GetPositionIK.Response, notes: list[str]
    ) -> None:
        robot, query = self._robot, request.ik_request
        if self._group_name and query.group_name != self._group_name:
            reason = f"this node serves the group '{self._group_name}', not '{query.group_name}'"
            raise Refusal(ErrorCode.INVALID_GROUP_NAME, reason)
        if query.avoid_collisions:
            _decline_collision_check(query.robot_state, notes)
        timeout = query.timeout.sec + query.timeout.nanosec * 1e-9
        if timeout < 0:
            raise InputError(f"the timeout is negative: {timeout:g} s")

        link, target = _single_target(query, notes)
        arm = robot.arm_to(link)
        positions = _positions(query.robot_state, self._state, notes)
        T_base_frame = self._frames.in_base(target.header.frame_id, positions)
        result = arm.ik(
            T_base_frame.dot(to_matrix(target.pose.position, target.pose.orientation)),
            robot.arm_values(positions),
            limits=joint_windows(query.constraints, robot, positions) or None,
            timeout=timeout or DEFAULT_TIMEOUT,
        )
        if not result.success:
            raise Refusal(ErrorCode.NO_IK_SOLUTION, result.reason)

        positions.update(zip(robot.arm_joints, result.q.tolist(), strict=True))
        for name in robot.mimics:
            positions[name] = robot.position_of(name, positions)
        solution = response.solution.joint_state
        solution.name, solution.position = list(positions), list(positions.values())


class ComputeFK(Service):
    def __init__(self, node: Node, robot: Robot, state: CurrentState, frames: Frames) -> None:
        super().__init__(node, GetPositionFK, "compute_fk")
        self._robot, self._state, self._frames = robot, state, frames

    def answer(
        self, request: GetPositionFK.Request, response: GetPositionFK.Response, notes: list[str]
    ) -> None:
        if not request.fk_link_names:
            raise Refusal(ErrorCode.INVALID_LINK_NAME, "fk_link_names is empty: name at least one link")
        positions = _positions(request.robot_state, self._state, notes)
        frame = request.header.frame_id or self._robot.root
        T_frame_base = inverse(self._frames.in_base(frame, positions))
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
        response.fk_link_names = request.fk_link_names
        response.pose_stamped = [
            PoseStamped(header=header, pose=to_pose(T_frame_base @ self._robot.pose(link, positions)))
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
            f"the arm has one tip, but pose_stamped_vector has {len(targets)} poses "
            f"and ik_link_names has {len(links)} links",
        )
    link = links[0] if links else ""
    if query.ik_link_name not in ("", link):
        notes.append("ik_link_name was not used: pose_stamped_vector goes with ik_link_names")
    return link, targets[0]


def _positions(message: RobotState, state: CurrentState, notes: list[str]) -> dict[str, float]:
    # MoveIt's states carry the virtual joint that holds the robot in the world, usually at the origin.
    for transform in message.multi_dof_joint_state.transforms:
        shift, turn = transform.translation, transform.rotation
        if any((shift.x, shift.y, shift.z, turn.x, turn.y, turn.z)):
            reason = (
                "multi_dof_joint_state moves a floating or planar joint; publish that motion on TF instead"
            )
            raise Refusal(ErrorCode.INVALID_ROBOT_STATE, reason)
    if message.attached_collision_objects:
        notes.append("the attached objects were not used")
    return state.overlaid_with(message.joint_state, notes)


def _decline_collision_check(message: RobotState, notes: list[str]) -> None:
    """Some clients always set avoid_collisions, so refuse only those that bring something to collide."""
    if message.attached_collision_objects:
        reason = "this node has no collision model, so it cannot keep attached objects clear"
        raise Refusal(ErrorCode.COLLISION_CHECKING_UNAVAILABLE, reason)
    notes.append("collisions were not checked: this node has no collision model")
