"""The kinematics node: finds its robot, then connects the topics and services to it."""

import sys

from rclpy.node import Node
from std_msgs.msg import String

from poe_kinematics import KinematicsError

from .assembly import Assembly
from .description import LATCHED
from .diagnostics import Diagnostics
from .parameters import declare_parameters, model_sources
from .process import give_up, run
from .workspace_markers import WorkspaceMarkers


class KinematicsNode(Node):
    def __init__(self) -> None:
        super().__init__("poe_kinematics")
        settings, self._model_parameters = declare_parameters(self)
        self._assembly = Assembly(self, settings, Diagnostics(self, settings.stale_after))
        if settings.workspace_map:
            WorkspaceMarkers(self, settings.workspace_map)
        if model_sources(self._model_parameters):
            self._assembly.serve(self._model_parameters)
        else:
            topic = self.create_subscription(String, "robot_description", self._receive_description, LATCHED)
            self.get_logger().info(f"no model among the parameters: waiting for a URDF on {topic.topic_name}")

    def destroy_node(self) -> None:
        for stop in self._assembly.on_exit:
            stop()
        super().destroy_node()

    def _receive_description(self, message: String) -> None:
        if not model_sources(self._model_parameters):
            self._model_parameters["robot_description"] = message.data
            try:
                self._assembly.serve(self._model_parameters)
            except KinematicsError as error:
                give_up(error)
        elif message.data != self._model_parameters["robot_description"]:
            self.get_logger().warning("robot_description has changed: restart the node to use the new one")


def main() -> int:
    return run(KinematicsNode)


if __name__ == "__main__":
    sys.exit(main())
