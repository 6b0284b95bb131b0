"""compute_fk, as MoveIt's callers expect it."""

from geometry_msgs.msg import PoseStamped
from moveit_msgs.srv import GetPositionFK
from std_msgs.msg import Header

from poe_kinematics.lie import inverse

from ..conversions import to_pose
from ..refusal import ErrorCode, Refusal
from ..state.frames import link_in_base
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
        budget: float,
    ) -> None:
        if not request.fk_link_names:
            raise Refusal(ErrorCode.INVALID_LINK_NAME, "fk_link_names is empty: name at least one link")
        world = with_robot_state(world, request.robot_state, notes)
        frame = request.header.frame_id or world.robot.root
        T_frame_base = inverse(world.in_base(frame))
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
        poses = []
        for link, T_link_frame in map(world.link_or_held_frame, request.fk_link_names):
            world.rely_on(world.robot.joints_between(world.robot.base_frame, link))
            T_frame_link = T_frame_base @ link_in_base(world, link, world.positions) @ T_link_frame
            poses.append(PoseStamped(header=header, pose=to_pose(T_frame_link)))
        response.fk_link_names, response.pose_stamped = request.fk_link_names, poses
