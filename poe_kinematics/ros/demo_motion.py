"""A make-believe arm for the demo: publishes `joint_states` that sway, or follow the dragged target."""

import math
import sys

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState

from .runtime.parameters import declare_parameters
from .runtime.process import run
from .state.serial_robot import Robot

RATE = 30.0  # Hz
SPEED = 4.0  # rad/s or m/s, on the way to the target


class DemoMotion(Node):
    """Takes the same parameters as the kinematics node."""

    def __init__(self) -> None:
        super().__init__("demo_motion")
        declared = declare_parameters(self)
        arm = Robot(declared.model, overlays=declared.overlays).arm
        # Up to a radian or a metre each way, as near to zero as the limits allow.
        self._amplitudes = np.minimum(1.0, 0.4 * (arm.upper - arm.lower))
        self._centres = np.clip(0.0, arm.lower + self._amplitudes, arm.upper - self._amplitudes)
        self._frequencies = np.linspace(0.05, 0.15, arm.dof)  # Hz; all different, so that the tip wanders
        self._names = list(arm.joint_names)
        self._q = self._centres
        self._goal: np.ndarray | None = None
        self.create_subscription(JointState, "poe_kinematics/target/preview", self._follow, 1)
        self._publisher = self.create_publisher(JointState, "joint_states", 10)
        self.create_timer(1 / RATE, self._publish)

    def _follow(self, preview: JointState) -> None:
        if list(preview.name) == self._names and len(preview.position) == len(self._names):
            self._goal = np.array(preview.position)
        else:
            self.get_logger().warning("dropped a preview: its joints are not this arm's", once=True)

    def _publish(self) -> None:
        now = self.get_clock().now()
        if self._goal is None:
            phases = math.tau * self._frequencies * now.nanoseconds * 1e-9
            self._q = self._centres + self._amplitudes * np.sin(phases)
        else:
            self._q = np.clip(self._goal, self._q - SPEED / RATE, self._q + SPEED / RATE)
        state = JointState(name=self._names, position=self._q.tolist())
        state.header.stamp = now.to_msg()
        self._publisher.publish(state)


def main() -> int:
    return run(DemoMotion)


if __name__ == "__main__":
    sys.exit(main())
