"""Solves for the target that is dragged in RViz. The answer is a preview, and never a command."""

from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState

from ..state.frames import Frames
from ..state.joint_states import CurrentState
from ..state.serial_robot import Robot
from .arm_markers import size_of
from .interactive_marker import Handle

TIMEOUT = 0.02  # seconds, to keep up with the mouse


class DraggedTarget:
    def __init__(self, node: Node, state: CurrentState[Robot], frames: Frames) -> None:
        self._node, self._state = node, state
        self._preview = node.create_publisher(JointState, "~/target/preview", 10)
        self._handle = Handle(
            node,
            "target",
            start=lambda: state.robot.arm.fk(state.robot.q_of(state.now())),
            locate=lambda frame: frames.in_base(frame, state.now()),
            on_drag=self._solve,
        )
        self.adopt(state.robot)

    def adopt(self, robot: Robot) -> None:
        self._handle.start_over(robot.base_frame, size=0.15 * size_of(robot.arm))

    def _solve(self, T_base_target: np.ndarray) -> None:
        robot = self._state.robot
        arm, seed = robot.arm, robot.q_of(self._state.now())
        # With fewer than six joints, hardly any pose that a hand drags to can be met in full.
        for goal in ("pose",) if arm.dof >= 6 else ("pose", "position"):
            options: dict[str, Any] = {"goal": goal, "timeout": TIMEOUT}
            if result := robot.solve("", T_base_target, seed, options):
                break
        preview = JointState(name=list(arm.joint_names), position=result.q.tolist())
        preview.header.stamp = self._node.get_clock().now().to_msg()
        self._preview.publish(preview)
