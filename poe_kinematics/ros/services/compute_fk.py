"""compute_fk, as MoveIt's callers expect it."""

from geometry_msgs.msg import PoseStamped
from moveit_msgs.srv import GetPositionFK
from std_msgs.msg import Header

from poe_kinematics.lie import inverse

from ..conversions import to_pose
from ..refusal import ErrorCode, Refusal
from ..state.frames import in_base, link_in_base
from ..world import World
from .requests import with_robot_state
from .service import Service


class ComputeFK(Service):
    kind, name = GetPositionFK, "compute_fk"

    def answer(
        self,
        world: World,
        request: GetPositionFK.Request,
        response: GetPositionFK.Response,
        notes: list[str],
        patience: float,
    ) -> None:
        if not request.fk_link_names:
            raise Refusal(ErrorCode.INVALID_LINK_NAME, "fk_link_names is empty: name at least one link")
        world = with_robot_state(world, request.robot_state, notes)
        if request.robot_state.attached_collision_objects:
            notes.append("the attached objects were not used")
        frame = request.header.frame_id or world.robot.root
        T_frame_base = inverse(in_base(world, frame))
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
        response.fk_link_names = request.fk_link_names
        response.pose_stamped = [
            PoseStamped(
                header=header, pose=to_pose(T_frame_base @ link_in_base(world, link, world.positions))
            )
            for link in request.fk_link_names
        ]
