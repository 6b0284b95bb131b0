"""Builds the robot and connects the node to it. Only this file knows that there are kinds of robot."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any, Protocol

from rclpy.node import Node

from poe_kinematics import ModelError
from poe_kinematics.parallel.config import PARALLEL_KEYS, describes_parallel

from .control.velocity_control import VelocityControl
from .display.arm_markers import ArmMarkers
from .display.description import GeneratedDescription
from .display.dragged_target import DraggedTarget
from .runtime.diagnostics import Diagnostics
from .runtime.listener import Listener
from .runtime.settings import Settings, arm_settings_in
from .scene.attachments import Attachments
from .scene.collisions import Collisions
from .scene.obstacles import Obstacles
from .services.compute_cartesian_path import ComputeCartesianPath
from .services.compute_ik import ComputeFK, ComputeIK
from .services.filters import ArmFilters, Filters
from .services.service import Service
from .state.frames import Frames
from .state.joint_states import CurrentState
from .state.mechanism import Mechanism
from .state.parallel_robot import ParallelRobot
from .state.pose_publisher import PosePublisher
from .state.serial_robot import Robot


class Adopter(Protocol):
    """A part that keeps something made from the robot. The others look it up as `state.robot`."""

    def adopt(self, robot: Robot) -> None:
        """Start over with this robot. It must not fail."""


class Assembly:
    def __init__(self, node: Node, listener: Listener, settings: Settings, diagnostics: Diagnostics) -> None:
        self._node, self._listener, self._settings, self._diagnostics = node, listener, settings, diagnostics
        self._adopters: list[Adopter] = []
        self._on_exit: list[Callable[[], object]] = []

    def serve(self, parameters: dict[str, Any]) -> None:
        """Serve this robot from now on; or raise a KinematicsError, with nothing changed."""
        if self._adopters:
            self._replace(parameters)
        else:
            self._connect(parameters)
        robot = self._state.robot
        self._node.get_logger().info(f"serving {robot.base_frame} → {robot.tip_frame}: {robot.family}")

    def stop(self) -> None:
        for stop in self._on_exit:
            stop()

    def _replace(self, parameters: dict[str, Any]) -> None:
        """Topics and services stay, so no caller loses its connection."""
        if isinstance(self._state.robot, ParallelRobot):
            raise ModelError("a parallel mechanism cannot change while the node runs")
        robot = Robot(parameters, self._settings.end_effector_frame, self._settings.urdf_folder)
        if self._settings.velocity_control and robot.joint_names != self._state.robot.joint_names:
            raise ModelError("with velocity_control the joints cannot change: its commands go by their order")
        with self._listener.lock:  # requests share this thread, so none of them is under way either
            for part in self._adopters:
                part.adopt(robot)

    def _connect(self, parameters: dict[str, Any]) -> None:
        settings = self._settings
        if describes_parallel(parameters):
            mechanism = ParallelRobot(parameters, settings.end_effector_frame)
            self._follow(mechanism)
            self._diagnostics.watch(self._state, None, self._services(Filters(self._obstacles)))
            unused, owner = arm_settings_in(settings), "arms"
        else:
            robot = Robot(parameters, settings.end_effector_frame, settings.urdf_folder)
            self._follow(robot)
            self._equip_arm(robot)
            unused, owner = sorted(parameters.keys() & PARALLEL_KEYS), "parallel mechanisms"
        for name in unused:
            self._node.get_logger().warning(f"{name} has no effect: it is for {owner} only")
        self._on_exit.append(self._listener.start().stop)

    def _follow(self, robot: Mechanism) -> None:
        node, listener = self._node, self._listener
        self._poses = PosePublisher(node, robot, self._settings.publish_links)
        self._state: CurrentState = CurrentState(node, listener, robot, self._settings, self._poses.publish)
        self._frames = Frames(listener, robot)
        self._obstacles = Obstacles(node, self._state, self._frames)
        self._adopters += [self._poses, self._state, self._frames]

    def _services(self, filters: Filters) -> list[Service]:
        node, state, frames = self._node, self._state, self._frames
        services: list[Service] = [
            ComputeIK(node, state, frames, filters, self._settings.group_name),
            ComputeFK(node, state, frames),
        ]
        if _has_own_messages():
            from .services.solve_ik import SolveIKService

            services.append(SolveIKService(node, state, frames, filters))
        else:
            node.get_logger().warning(
                "~/solve_ik is off, as poe_kinematics_msgs is not built. To get it: "
                "colcon build --base-paths src src/poe_kinematics/poe_kinematics_msgs"
            )
        return services

    def _equip_arm(self, robot: Robot) -> None:
        node, state, frames, settings = self._node, self._state, self._frames, self._settings
        attachments = Attachments(node, state, frames, self._obstacles)
        collisions = Collisions(node, robot, self._obstacles, attachments, settings)
        filters = ArmFilters(state, frames, collisions)
        services = [*self._services(filters), ComputeCartesianPath(node, state, frames, filters, settings)]
        self._adopters += [collisions, ArmMarkers(node, state), DraggedTarget(node, state, frames)]
        if settings.velocity_control:
            control = VelocityControl(node, self._listener, state, frames, settings)
            self._adopters.append(control)
            self._on_exit.append(control.stop)
        if settings.publish_description:
            self._adopters.append(GeneratedDescription(node, robot, self._poses))
        self._diagnostics.watch(state, collisions, services)


def _has_own_messages() -> bool:
    # From a checkout, the folder of the messages' sources looks like a package too, but has no __init__.py.
    spec = find_spec("poe_kinematics_msgs")
    return spec is not None and spec.origin is not None
