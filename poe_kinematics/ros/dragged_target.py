"""Solves for the target that is dragged in RViz. The answer is a preview, and never a command."""

from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState

from .arm_markers import size_of
from .frames import Frames
from .handle import Handle
from .joint_states import CurrentState
from .last_query import LastQuery, Query
from .robot import Robot

TIMEOUT = 0.02  # seconds, to keep up with the mouse


class DraggedTarget:
    def __init__(
        self, node: Node, robot: Robot, state: CurrentState, frames: Frames, last: LastQuery
    ) -> None:
        self._node, self._robot, self._state, self._last = node, robot, state, last
        self._preview = node.create_publisher(JointState, "~/target/preview", 10)
        Handle(
            node,
            "target",
            robot.arm.base_frame,
            size=0.15 * size_of(robot.arm),
            start=lambda: robot.arm.fk(robot.q_of(self._now())),
            locate=lambda frame: frames.in_base(frame, self._now()),
            on_drag=self._solve,
        )

    def _solve(self, T_base_target: np.ndarray) -> None:
        arm, seed = self._robot.arm, self._robot.q_of(self._now())
        # With fewer than six joints, hardly any pose that a hand drags to can be met in full.
        for goal in ("pose",) if arm.dof >= 6 else ("pose", "position"):
            options: dict[str, Any] = {"goal": goal, "timeout": TIMEOUT}
            if result := arm.ik(T_base_target, seed, **options):
                break
        self._last.query = Query(arm, T_base_target, seed, options, result)
        preview = JointState(name=list(arm.joint_names), position=result.q.tolist())
        preview.header.stamp = self._node.get_clock().now().to_msg()
        self._preview.publish(preview)

    def _now(self) -> dict[str, float]:
        return self._robot.home | self._state.positions
