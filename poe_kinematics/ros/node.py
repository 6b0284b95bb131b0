"""The kinematics node: finds its robot, then connects the topics and services to it."""

import sys
from importlib.util import find_spec

from rclpy.node import Node
from std_msgs.msg import String

from poe_kinematics import KinematicsError

from .arm_markers import ArmLayer, SolutionsLayer
from .cartesian_path import ComputeCartesianPath
from .collisions import Collisions
from .description import LATCHED, GeneratedDescription
from .diagnostics import Diagnostics
from .dragged_target import DraggedTarget
from .filters import Filters
from .frames import Frames
from .joint_states import CurrentState
from .last_query import LastQuery
from .marker_topic import Layer, MarkerTopic
from .moveit_services import ComputeFK, ComputeIK
from .obstacles import Obstacles
from .parameters import declare_parameters, model_sources
from .pose_publisher import PosePublisher
from .process import give_up, run
from .robot import Robot
from .service import Service
from .velocity_control import VelocityControl


class KinematicsNode(Node):
    def __init__(self) -> None:
        super().__init__("poe_kinematics")
        self._settings, self._model_parameters = declare_parameters(self)
        self._velocity_control: VelocityControl | None = None
        self._diagnostics = Diagnostics(self, self._settings.stale_after)
        if model_sources(self._model_parameters):
            self._serve()
        else:
            topic = self.create_subscription(String, "robot_description", self._receive_description, LATCHED)
            self.get_logger().info(f"no model among the parameters: waiting for a URDF on {topic.topic_name}")

    def destroy_node(self) -> None:
        if self._velocity_control:
            self._velocity_control.stop()
        super().destroy_node()

    def _receive_description(self, message: String) -> None:
        if not model_sources(self._model_parameters):
            self._model_parameters["robot_description"] = message.data
            try:
                self._serve()
            except KinematicsError as error:
                give_up(error)
        elif message.data != self._model_parameters["robot_description"]:
            self.get_logger().warning("robot_description has changed: restart the node to use the new one")

    def _serve(self) -> None:
        settings, log = self._settings, self.get_logger()
        robot = Robot(self._model_parameters, settings.end_effector_frame)
        poses = PosePublisher(self, robot, settings.publish_links)
        state = CurrentState(self, robot, on_change=poses.publish)
        frames = Frames(self, robot, state)
        collisions = Collisions(self, robot, frames, Obstacles(self, robot, state, frames), settings)
        filters = Filters(robot, frames, collisions)
        last = LastQuery()
        services: list[Service] = [
            ComputeIK(self, robot, state, frames, filters, last, settings.group_name),
            ComputeFK(self, robot, state, frames),
            ComputeCartesianPath(self, robot, state, frames, filters, settings),
        ]
        if _has_own_messages():
            from .solve_ik import SolveIKService

            services.append(SolveIKService(self, robot, state, frames, filters, last))
        else:
            log.warning(
                "~/solve_ik is off, as poe_kinematics_msgs is not built. To get it: "
                "colcon build --base-paths src src/poe_kinematics/poe_kinematics_msgs"
            )
        if settings.velocity_control:
            self._velocity_control = VelocityControl(self, robot, state, frames, settings)
        if settings.publish_description:
            GeneratedDescription(self, robot, poses)
        layers: list[Layer] = [ArmLayer(robot, state), SolutionsLayer(robot, last)]
        MarkerTopic(self, "~/markers", robot.arm.base_frame, layers)
        DraggedTarget(self, robot, state, frames, last)
        self._diagnostics.watch(state, collisions, services)
        log.info(f"serving {robot.arm.base_frame} → {robot.arm.tip_frame}: {robot.arm.family}")


def _has_own_messages() -> bool:
    # From a checkout, the folder of the messages' sources looks like a package too, but has no __init__.py.
    spec = find_spec("poe_kinematics_msgs")
    return spec is not None and spec.origin is not None


def main() -> int:
    return run(KinematicsNode)


if __name__ == "__main__":
    sys.exit(main())
