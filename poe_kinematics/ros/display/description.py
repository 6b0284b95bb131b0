"""A screw table as `robot_description`, for RViz's RobotModel and for joint_state_publisher_gui."""

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from poe_kinematics import ModelError

from ..state.pose_publisher import PosePublisher
from ..state.serial_robot import Robot
from ..world import LiveWorld

TOPIC = "robot_description"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
CHECK_PERIOD = 1.0  # seconds; the first one gives discovery time to find another publisher


class GeneratedDescription:
    """Does robot_state_publisher's job, the URDF and each link's frame, for as long as nobody else does."""

    def __init__(self, node: Node, world: LiveWorld, poses: PosePublisher) -> None:
        self._node, self._world, self._poses = node, world, poses
        self._publisher: Publisher | None = None
        self._describe(world.now.robot)
        if self._urdf:
            node.create_timer(CHECK_PERIOD, self._check, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _describe(self, robot: Robot) -> None:
        self._robot = robot
        try:
            self._urdf = robot.generated_urdf()
        except ModelError as error:
            self._node.get_logger().warning(f"publish_description has no effect: {error}", once=True)
            self._urdf = ""
        if self._publisher:
            self._publisher.publish(String(data=self._urdf))

    def _check(self) -> None:
        if (robot := self._world.now.robot) is not self._robot:
            self._describe(robot)
        node, ours = self._node, 1 if self._publisher else 0
        if node.count_publishers(node.resolve_topic_name(TOPIC)) > ours:
            node.get_logger().warning(
                f"another node publishes {TOPIC}, so the generated one is held back", once=True
            )
            if self._publisher:
                node.destroy_publisher(self._publisher)
                self._publisher = None
        elif self._publisher is None:
            self._publisher = node.create_publisher(String, TOPIC, LATCHED)
            self._publisher.publish(String(data=self._urdf))
        self._poses.is_described = self._publisher is not None
