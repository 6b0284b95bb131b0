"""Solves for the target that is dragged in RViz. The answer is a preview, and never a command."""

from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState

from poe_kinematics import Chain

from ..runtime.timers import steady_timer
from ..state.answers import Query
from ..state.frames import in_base
from ..state.serial_robot import Robot
from ..world import LiveWorld
from .arm_markers import size_of
from .interactive_marker import DraggableMarker

TIMEOUT = 0.02  # seconds, to keep up with the mouse
CHECK_PERIOD = 0.5  # seconds between looks for a new robot


class DraggedTarget:
    def __init__(self, node: Node, world: LiveWorld) -> None:
        self._node, self._world = node, world
        self._robot: Robot | None = None
        self._preview = node.create_publisher(JointState, "~/target/preview", 10)
        self._marker = DraggableMarker(node, "target", start=self._tip, on_drag=self._solve)
        self._fit_to_robot()
        steady_timer(node, CHECK_PERIOD, self._fit_to_robot)

    def _fit_to_robot(self) -> None:
        if (robot := self._world.now.robot) is not self._robot:
            self._robot = robot
            self._marker.start_over(robot.base_frame, 0.15 * size_of(robot.arm), _plane_normal(robot.arm))

    def _tip(self) -> np.ndarray:
        world = self._world.now
        return world.robot.arm.fk(world.q)

    def _solve(self, frame: str, T_frame_target: np.ndarray) -> np.ndarray:
        self._fit_to_robot()
        world = self._world.now
        robot, arm, T_base_target = world.robot, world.robot.arm, in_base(world, frame) @ T_frame_target
        # With fewer than six joints, hardly any pose that a hand drags to can be met in full.
        for goal in ("pose",) if arm.dof >= 6 else ("pose", "position"):
            options: dict[str, Any] = {"goal": goal, "timeout": TIMEOUT}
            if result := robot.solve("", T_base_target, world.q, options):
                break
        self._world.last_answers.query = Query(robot, "", T_base_target, world.q, options, result)
        preview = JointState(name=list(arm.joint_names), position=result.q.tolist())
        preview.header.stamp = self._node.get_clock().now().to_msg()
        self._preview.publish(preview)
        return T_base_target


def _plane_normal(arm: Chain) -> np.ndarray | None:
    """Of the plane that the tip never leaves, if there is one. Any drag out of it would fail."""
    tips = arm.fk(np.random.default_rng(0).uniform(-1, 1, (10, arm.dof)))[:, :3, 3]
    _, spreads, directions = np.linalg.svd(tips - tips.mean(axis=0))
    return directions[-1] if spreads[-1] < 1e-6 * spreads[1] else None
