"""Forward kinematics, live: joint values in, /tf and ~/pose out."""

from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from .conversions import to_pose, to_transform
from .mechanism import Mechanism


class PosePublisher:
    def __init__(self, node: Node, robot: Mechanism, publish_links: bool) -> None:
        self._node, self._robot = node, robot
        links = robot.tf_frames if publish_links else [robot.tip_frame]
        self._links = self._usual_links = {robot.tf_frames[link]: link for link in links}  # by frame
        self._described_links = {link: link for link in robot.tf_frames}
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._pose = node.create_publisher(PoseStamped, "~/pose", 10)

    def cover_description(self, is_described: bool) -> None:
        """RobotModel looks up every link of the description under the link's own name."""
        self._links = self._described_links | self._usual_links if is_described else self._usual_links

    def publish(self, state: JointState, q: list[float]) -> None:
        stamp = state.header.stamp
        if stamp.sec == stamp.nanosec == 0:
            self._node.get_logger().warning("joint states have no stamp: using the node's time", once=True)
            stamp = self._node.get_clock().now().to_msg()
        header = Header(stamp=stamp, frame_id=self._robot.base_frame)
        poses = {link: to_pose(T) for link, T in self._robot.follow(q, self._links.values()).items()}
        transforms = [
            TransformStamped(header=header, child_frame_id=frame, transform=to_transform(poses[link]))
            for frame, link in self._links.items()
        ]
        self._tf.publish(TFMessage(transforms=transforms))
        self._pose.publish(PoseStamped(header=header, pose=poses[self._robot.tip_frame]))
