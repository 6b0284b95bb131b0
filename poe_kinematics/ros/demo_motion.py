"""A make-believe arm for the demo: sways every joint, and publishes `joint_states`."""

import math
import sys

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState

from .parameters import declare_parameters
from .process import run
from .robot import Robot

RATE = 30.0  # Hz


class DemoMotion(Node):
    """Takes the same parameters as the kinematics node."""

    def __init__(self) -> None:
        super().__init__("demo_motion")
        _, model_parameters = declare_parameters(self)
        arm = Robot(model_parameters).arm
        # Up to a radian or a metre each way, as near to zero as the limits allow.
        self._amplitudes = np.minimum(1.0, 0.4 * (arm.upper - arm.lower))
        self._centres = np.clip(0.0, arm.lower + self._amplitudes, arm.upper - self._amplitudes)
        self._frequencies = np.linspace(0.05, 0.15, arm.dof)  # Hz; all different, so that the tip wanders
        self._names = list(arm.joint_names)
        self._publisher = self.create_publisher(JointState, "joint_states", 10)
        self.create_timer(1 / RATE, self._publish)

    def _publish(self) -> None:
        now = self.get_clock().now()
        q = self._centres + self._amplitudes * np.sin(math.tau * self._frequencies * now.nanoseconds * 1e-9)
        state = JointState(name=self._names, position=q.tolist())
        state.header.stamp = now.to_msg()
        self._publisher.publish(state)


def main() -> int:
    return run(DemoMotion)


if __name__ == "__main__":
    sys.exit(main())
