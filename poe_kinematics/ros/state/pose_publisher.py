"""Forward kinematics, live: joint values in, /tf and ~/pose out."""

import struct
from collections import Counter
from functools import lru_cache

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from ..conversions import numbers_of, write_pose
from .mechanism import Mechanism

LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


class PosePublisher:
    def __init__(self, node: Node, publish_links: bool) -> None:
        self._node, self._publish_links = node, publish_links
        self.is_described = False  # RobotModel then looks up every link under the link's own name
        self.sent: Counter[tuple[str, str]] = Counter()  # transforms, by parent and child
        self._has_warned_of_stamps = False
        self._pose_message = PoseStamped()  # filled in anew each time, which costs less than to make one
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
        if self._tf.get_subscription_count() > 1:  # one is the node itself
            links = self.links_by_frame(robot)
            poses = robot.follow(q, links.values())
            for frame in links:
                self.sent[robot.base_frame, frame] += 1
            numbers = {frame: numbers_of(poses[link]) for frame, link in links.items()}
            self._tf.publish(tf_message(stamp, robot.base_frame, numbers))
        if self._pose.get_subscription_count():
            header, pose = self._pose_message.header, self._pose_message.pose
            header.frame_id, (header.stamp.sec, header.stamp.nanosec) = robot.base_frame, divmod(stamp, 10**9)
            write_pose(robot.follow(q, [robot.tip_frame])[robot.tip_frame], pose.position, pose.orientation)
            self._pose.publish(self._pose_message)


def tf_message(stamp: int, parent: str, numbers_by_child: dict[str, list[float]]) -> bytes:
    """A TFMessage as it goes on the wire, where a number starts at a multiple of its own size."""
    body, time = struct.pack("<I", len(numbers_by_child)), struct.pack("<iI", *divmod(stamp, 10**9))
    for child, numbers in numbers_by_child.items():
        body += time + _string(parent) + _string(child)
        body += bytes(-len(body) % 8) + struct.pack("<7d", *numbers)
    return LITTLE_ENDIAN_CDR + body


@lru_cache(maxsize=256)
def _string(text: str) -> bytes:
    letters = text.encode() + b"\x00"
    return struct.pack("<I", len(letters)) + letters + bytes(-len(letters) % 4)
