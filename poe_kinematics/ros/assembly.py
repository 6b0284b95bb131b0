"""Builds the robot and connects the node to it. Only this file knows that there are kinds of robot."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from rclpy.node import Node

from poe_kinematics.parallel.config import PARALLEL_KEYS, describes_parallel

from .arm_markers import ArmLayer, SolutionsLayer
from .cartesian_path import ComputeCartesianPath
from .collisions import Collisions
from .description import GeneratedDescription
from .diagnostics import Diagnostics
from .dragged_target import DraggedTarget
from .filters import ArmFilters, Filters
from .frames import Frames
from .joint_states import CurrentState
from .marker_topic import Layer, MarkerTopic
from .mechanism import Mechanism
from .moveit_services import ComputeFK, ComputeIK
from .obstacles import Obstacles
from .parallel_robot import ParallelRobot
from .parameters import Settings, arm_settings_in
from .pose_publisher import PosePublisher
from .robot import Robot
from .service import Service
from .velocity_control import VelocityControl


class Assembly:
    def __init__(self, node: Node, settings: Settings, diagnostics: Diagnostics) -> None:
        self._node, self._settings, self._diagnostics = node, settings, diagnostics
        self.on_exit: list[Callable[[], None]] = []

    def serve(self, parameters: dict[str, Any]) -> None:
        settings, log = self._settings, self._node.get_logger()
        robot: Mechanism
        if describes_parallel(parameters):
            robot = ParallelRobot(parameters, settings.end_effector_frame)
            self._follow(robot)
            self._diagnostics.watch(self._state, None, self._services(robot, Filters(self._obstacles)))
            unused, owner = arm_settings_in(settings), "arms"
        else:
            robot = Robot(parameters, settings.end_effector_frame)
            self._follow(robot)
            self._equip_arm(robot)
            unused, owner = sorted(parameters.keys() & PARALLEL_KEYS), "parallel mechanisms"
        for name in unused:
            log.warning(f"{name} has no effect: it is for {owner} only")
        log.info(f"serving {robot.base_frame} → {robot.tip_frame}: {robot.family}")

    def _follow(self, robot: Mechanism) -> None:
        node = self._node
        self._poses = PosePublisher(node, robot, self._settings.publish_links)
        self._state = CurrentState(node, robot, on_change=self._poses.publish)
        self._frames = Frames(node, robot, self._state)
        self._obstacles = Obstacles(node, robot, self._state, self._frames)

    def _services(self, robot: Mechanism, filters: Filters) -> list[Service]:
        node, state, frames = self._node, self._state, self._frames
        services: list[Service] = [
            ComputeIK(node, robot, state, frames, filters, self._settings.group_name),
            ComputeFK(node, robot, state, frames),
        ]
        if _has_own_messages():
            from .solve_ik import SolveIKService

            services.append(SolveIKService(node, robot, state, frames, filters))
        else:
            node.get_logger().warning(
                "~/solve_ik is off, as poe_kinematics_msgs is not built. To get it: "
                "colcon build --base-paths src src/poe_kinematics/poe_kinematics_msgs"
            )
        return services

    def _equip_arm(self, robot: Robot) -> None:
        node, state, frames, settings = self._node, self._state, self._frames, self._settings
        collisions = Collisions(node, robot, frames, self._obstacles, settings)
        filters = ArmFilters(robot, frames, collisions)
        services = self._services(robot, filters)
        services.append(ComputeCartesianPath(node, robot, state, frames, filters, settings))
        if settings.velocity_control:
            self.on_exit.append(VelocityControl(node, robot, state, frames, settings).stop)
        if settings.publish_description:
            GeneratedDescription(node, robot, self._poses)
        layers: list[Layer] = [ArmLayer(robot, state), SolutionsLayer(robot, robot.last)]
        MarkerTopic(node, "~/markers", robot.base_frame, layers)
        DraggedTarget(node, robot, state, frames, robot.last)
        self._diagnostics.watch(state, collisions, services)


def _has_own_messages() -> bool:
    # From a checkout, the folder of the messages' sources looks like a package too, but has no __init__.py.
    spec = find_spec("poe_kinematics_msgs")
    return spec is not None and spec.origin is not None
