"""A make-believe arm for the demo: publishes `joint_states` that sway, or follow the dragged target."""

import sys

import numpy as np
from sensor_msgs.msg import JointState

from poe_kinematics.chain import model_of

from .demo.sway import Sway, standing
from .demo.whole_robot import WholeRobot
from .runtime.parameters import NodeWithOverrides, declare_parameters
from .runtime.process import run
from .state.serial_robot import Robot

RATE = 30.0  # Hz
SPEED = 4.0  # rad/s or m/s, on the way to the target


class DemoMotion(NodeWithOverrides):
    """Takes the same parameters as the kinematics node. Here publish_description is for a URDF."""

    def __init__(self) -> None:
        super().__init__("demo_motion")
        declared = declare_parameters(self)
        arm = Robot(declared.model, overlays=declared.overlays).arm
        self._names, self._other_joints = list(arm.joint_names), standing(arm)
        self._sway, self._ticks = Sway(arm), 0
        self._q = self._sway.rest
        self._goal: np.ndarray | None = None
        self._whole_robot: WholeRobot | None = None
        if (model := model_of(arm)).bodies.description and declared.settings.publish_description:
            self._whole_robot = WholeRobot(self, model.tree, declared.model)
        self.create_subscription(JointState, "poe_kinematics/target/preview", self._follow, 1)
        self._publisher = self.create_publisher(JointState, "joint_states", 10)
        self.create_timer(1 / RATE, self._publish)

    def _follow(self, preview: JointState) -> None:
        if list(preview.name) == self._names and len(preview.position) == len(self._names):
            self._goal = np.array(preview.position)
        else:
            self.get_logger().warning("dropped a preview: its joints are not this arm's", once=True)

    def _publish(self) -> None:
        self._ticks += 1
        if self._goal is None:
            self._q = self._sway.at(self._ticks / RATE)
        else:
            self._q = np.clip(self._goal, self._q - SPEED / RATE, self._q + SPEED / RATE)
        positions = dict(zip(self._names, self._q.tolist(), strict=True)) | self._other_joints
        state = JointState(name=list(positions), position=list(positions.values()))
        state.header.stamp = self.get_clock().now().to_msg()
        self._publisher.publish(state)
        if self._whole_robot:
            self._whole_robot.show(state)


def main() -> int:
    return run(DemoMotion)


if __name__ == "__main__":
    sys.exit(main())
