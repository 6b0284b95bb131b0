"""The kinematics node: finds its robot, and takes a new one when its parameters change."""

import sys
from collections.abc import Iterator

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.subscription import Subscription
from std_msgs.msg import String

from poe_kinematics import KinematicsError, ModelError
from poe_kinematics.errors import within

from .assembly import Assembly
from .display.description import LATCHED
from .display.workspace_markers import WorkspaceMarkers
from .runtime.diagnostics import Diagnostics
from .runtime.listener import Listener
from .runtime.parameters import LIVE_NAMES, declare_parameters, model_sources
from .runtime.process import give_up, run


class KinematicsNode(Node):
    def __init__(self) -> None:
        super().__init__("poe_kinematics")
        settings, self._model_parameters, model_file = declare_parameters(self)
        self._listener, self._diagnostics = Listener(self), Diagnostics(self, settings)
        self._assembly = Assembly(self, self._listener, settings, self._diagnostics)
        if settings.workspace_map:
            WorkspaceMarkers(self, settings.workspace_map)
        if model_sources(self._model_parameters):
            with within(model_file):
                self._assembly.serve(self._model_parameters)
        else:
            topic = self.create_subscription(String, "robot_description", self._receive_description, LATCHED)
            self.get_logger().info(f"no model among the parameters: waiting for a URDF on {topic.topic_name}")
        self.add_on_set_parameters_callback(self._change_model)

    @property
    def subscriptions(self) -> Iterator[Subscription]:
        """Those for the node's own executor."""
        return (each for each in super().subscriptions if each.callback_group is not self._listener.group)

    def stop(self) -> None:
        self._assembly.stop()

    def _change_model(self, changes: list[Parameter]) -> SetParametersResult:
        news = {change.name: change.value for change in changes if change.name in LIVE_NAMES}
        parameters = self._model_parameters | news
        try:
            if unset := [name for name, value in news.items() if value is None]:
                raise ModelError(f"{unset[0]} cannot be deleted")
            if model_sources(self._model_parameters) and not model_sources(parameters):
                raise ModelError("robot_description is empty")
            if parameters != self._model_parameters and model_sources(parameters):
                self._assembly.serve(parameters)
        except KinematicsError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._model_parameters = parameters
        if "robot_description" in news:
            self._diagnostics.refused_description = ""
        return SetParametersResult(successful=True)

    def _receive_description(self, message: String) -> None:
        (result,) = self.set_parameters([Parameter("robot_description", value=message.data)])
        if result.successful:
            return
        if model_sources(self._model_parameters):
            self._diagnostics.refused_description = result.reason
            self.get_logger().error(f"refused a new robot_description, and kept the old one: {result.reason}")
        else:
            give_up(ModelError(result.reason))


def main() -> int:
    return run(KinematicsNode, last_word=KinematicsNode.stop)


if __name__ == "__main__":
    sys.exit(main())
