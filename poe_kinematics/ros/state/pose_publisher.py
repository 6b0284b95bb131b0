"""Forward kinematics, live: joint values in, /tf and ~/pose out."""

from collections import Counter

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from poe_kinematics.kernels.wire.messages import numbers_of
from poe_kinematics.kernels.wire.writing import pose_message, tf_message

from .mechanism import Mechanism


class PosePublisher:
    def __init__(self, node: Node, publish_links: bool) -> None:
        self._node, self._publish_links = node, publish_links
        self.is_described = False  # RobotModel then looks up every link under the link's own name
        self.sent: Counter[tuple[str, str]] = Counter()  # transforms, by parent and child
        self.hears_itself = False  # whether one of the readers of /tf is known to be this node
        self._has_warned_of_stamps = False
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._pose = node.create_publisher(PoseStamped, "~/pose", 10)

    def links_by_frame(self, robot: Mechanism) -> dict[str, str]:
        """Those that go on /tf."""
        links = {link: link for link in robot.tf_frames} if self.is_described else {}
        for link in robot.tf_frames if self._publish_links else [robot.tip_frame]:
            links[robot.tf_frames[link]] = link
        return links

    def publish(self, robot: Mechanism, stamp: int, q: list[float]) -> None:
        """The stamp is in nanoseconds. A topic that nobody reads costs nothing."""
        if not stamp:
            if not self._has_warned_of_stamps:  # the logger's own `once` walks the stack on every call
                self._has_warned_of_stamps = True
                self._node.get_logger().warning("joint states have no stamp: using the node's time")
            stamp = self._node.get_clock().now().nanoseconds
        links = self.links_by_frame(robot) if self._tf.get_subscription_count() > self.hears_itself else {}
        is_pose_read = robot.is_own_arm and self._pose.get_subscription_count() > 0
        if not (links or is_pose_read):
            return
        poses = robot.follow(q, links.values() or [robot.tip_frame])  # the tip is always among the links
        numbers = {link: numbers_of(T_base_link) for link, T_base_link in poses.items()}
        if links:
            for frame in links:
                self.sent[robot.base_frame, frame] += 1
            by_frame = {frame: numbers[link] for frame, link in links.items()}
            self._tf.publish(tf_message(stamp, robot.base_frame, by_frame))
        if is_pose_read:
            self._pose.publish(pose_message(stamp, robot.base_frame, numbers[robot.tip_frame]))
