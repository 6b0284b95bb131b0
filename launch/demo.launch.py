"""The kinematics node with a make-believe arm, which goes round an obstacle to the target in RViz.

ros2 launch poe_kinematics demo.launch.py
ros2 launch poe_kinematics demo.launch.py config:=panda rviz:=false
"""

import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_share_path
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from poe_kinematics.formats.writing import write_file
from poe_kinematics.model.model import Model
from poe_kinematics.ros.demo.view import fitted_view
from poe_kinematics.ros.launching import (
    declare_arguments,
    execution_node,
    package_node,
    read_arguments,
    read_model,
)

CONTROLLER = "demo_controller"


def nodes(context: LaunchContext) -> list[Action]:
    parameters = {"publish_links": "true", "serve_planning": "true"} | read_arguments(
        context, default_config="ur5e"
    )
    model = read_model(parameters)
    described = {"publish_description": "true"} | parameters
    # The node describes a screw table. Other robots are left to the make-believe arm, which has all links.
    for_node = parameters | {"publish_description": "false"} if model.tree.foreign_links else described
    controller = context.launch_configurations["controller"] or CONTROLLER
    for_arm = described | {"controller": controller, "plan_to_target": "true"}
    actions = [
        package_node("kinematics_node", for_node, on_exit=Shutdown()),
        package_node("demo_motion", for_arm, on_exit=Shutdown()),
        execution_node(context, parameters, controller, model, on_exit=Shutdown()),
    ]
    if IfCondition(LaunchConfiguration("rviz")).evaluate(context):
        actions += rviz(model, parameters.get("workspace_map", ""))
    return actions


def rviz(model: Model, workspace_map: str) -> list[Action]:
    """RViz takes its camera only from a file, so the fitted view gets one for as long as the launch lasts."""
    template = (get_package_share_path("poe_kinematics") / "config/demo.rviz").read_text("utf-8")
    folder = tempfile.TemporaryDirectory(prefix="poe_kinematics_")
    view = Path(folder.name, "demo.rviz")
    write_file(view, fitted_view(template, model, workspace_map).encode())
    return [
        Node(
            package="rviz2", executable="rviz2", arguments=["--display-config", str(view)], on_exit=Shutdown()
        ),
        RegisterEventHandler(OnShutdown(on_shutdown=lambda _event, _context: folder.cleanup())),
    ]


def generate_launch_description() -> LaunchDescription:
    with_rviz = DeclareLaunchArgument("rviz", default_value="true", description="Whether to start RViz.")
    return LaunchDescription([*declare_arguments(), with_rviz, OpaqueFunction(function=nodes)])
