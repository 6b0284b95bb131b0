"""A screw table as `robot_description`, for RViz's RobotModel and for joint_state_publisher_gui."""

import xml.etree.ElementTree as ET
from itertools import cycle

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from poe_kinematics import ModelError

from ..runtime.timers import steady_timer
from ..state.pose_publisher import PosePublisher
from ..state.serial_robot import Robot
from ..world import LiveWorld

TOPIC = "robot_description"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
CHECK_PERIOD = 1.0  # seconds; the first one gives discovery time to find another publisher
PAINTS = {"white": "0.95 0.95 0.95 1", "blue": "0.25 0.6 1 1"}


class DescriptionTopic:
    """Holds a URDF on robot_description, for as long as no other node publishes there."""

    def __init__(self, node: Node) -> None:
        self._node, self._urdf = node, ""
        self._publisher: Publisher | None = None

    def offer(self, urdf: str) -> bool:
        """Whether the topic is ours. Call it every CHECK_PERIOD."""
        node, ours = self._node, 1 if self._publisher else 0
        if node.count_publishers(node.resolve_topic_name(TOPIC)) > ours:
            node.get_logger().warning(
                f"another node publishes {TOPIC}, so the generated one is held back", once=True
            )
            if self._publisher:
                node.destroy_publisher(self._publisher)
                self._publisher = None
            return False
        if self._publisher is None or urdf != self._urdf:
            self._publisher = self._publisher or node.create_publisher(String, TOPIC, LATCHED)
            self._publisher.publish(String(data=urdf))
            self._urdf = urdf
        return True


class GeneratedDescription:
    """Does robot_state_publisher's job, the URDF and each link's frame, for as long as nobody else does."""

    def __init__(self, node: Node, world: LiveWorld, poses: PosePublisher) -> None:
        self._node, self._world, self._poses = node, world, poses
        self._topic = DescriptionTopic(node)
        self._describe(world.now.robot)
        if self._urdf:
            steady_timer(node, CHECK_PERIOD, self._check)

    def _describe(self, robot: Robot) -> None:
        self._robot = robot
        try:
            self._urdf = _painted(robot.generated_urdf())
        except ModelError as error:
            self._node.get_logger().warning(f"publish_description has no effect: {error}", once=True)
            self._urdf = ""

    def _check(self) -> None:
        if (robot := self._world.now.robot) is not self._robot:
            self._describe(robot)
        self._poses.is_described = self._topic.offer(self._urdf)


def _painted(urdf: str) -> str:
    """RViz gives a whole link the colour of its first visual, so the links take turns."""
    robot = ET.fromstring(urdf)
    for material in robot.findall("material"):
        robot.remove(material)
    for link, (name, rgba) in zip(robot.findall("link[visual]"), cycle(PAINTS.items())):
        for material in link.iter("material"):
            material.set("name", name)
            ET.SubElement(material, "color", rgba=rgba)
    return ET.tostring(robot, encoding="unicode")
