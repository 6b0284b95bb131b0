"""Forward kinematics, live: joint values in, /tf and ~/pose out."""

from collections import defaultdict

from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.node import Node
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from ..conversions import write_pose
from .mechanism import Mechanism


class PosePublisher:
    def __init__(self, node: Node, publish_links: bool) -> None:
        self._node, self._publish_links = node, publish_links
        self.is_described = False  # RobotModel then looks up every link under the link's own name
        self._has_warned_of_stamps = False
        # Messages are filled in anew each time: to make them would cost more than all the rest.
        self._pose_message = PoseStamped()
        self._transforms: dict[str, TransformStamped] = defaultdict(TransformStamped)
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._pose = node.create_publisher(PoseStamped, "~/pose", 10)

    def publish(self, robot: Mechanism, state: JointState, q: list[float]) -> None:
        stamp = state.header.stamp
        if stamp.sec == stamp.nanosec == 0:
            if not self._has_warned_of_stamps:  # the logger's own `once` walks the stack on every call
                self._has_warned_of_stamps = True
                self._node.get_logger().warning("joint states have no stamp: using the node's time")
            stamp = self._node.get_clock().now().to_msg()
        header, pose = self._pose_message.header, self._pose_message.pose
        header.stamp, header.frame_id = stamp, robot.base_frame
        links = {link: link for link in robot.tf_frames} if self.is_described else {}  # by frame
        for link in robot.tf_frames if self._publish_links else [robot.tip_frame]:
            links[robot.tf_frames[link]] = link
        poses = robot.follow(q, links.values())
        for frame, link in links.items():
            edge = self._transforms[frame]
            edge.header, edge.child_frame_id = header, frame
            shift, turn = edge.transform.translation, edge.transform.rotation
            write_pose(poses[link], shift, turn)
            if link == robot.tip_frame:
                pose.position.x, pose.position.y, pose.position.z = shift.x, shift.y, shift.z
                pose.orientation = turn
        self._tf.publish(TFMessage(transforms=[self._transforms[frame] for frame in links]))
        self._pose.publish(self._pose_message)
