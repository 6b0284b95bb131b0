"""The kinematics node with a make-believe arm, which follows the target that you drag in RViz.

ros2 launch poe_kinematics demo.launch.py
ros2 launch poe_kinematics demo.launch.py config:=panda rviz:=false
"""

from ament_index_python.packages import get_package_share_path
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from poe_kinematics.ros.launching import declare_arguments, package_node, read_arguments, read_model


def nodes(context: LaunchContext) -> list[Node]:
    parameters = {"publish_links": "true"} | read_arguments(context, default_config="ur5e")
    model = read_model(parameters)
    if not model.tree.is_shared:
        parameters.setdefault("publish_description", "true")
    return [
        package_node("kinematics_node", parameters, on_exit=Shutdown()),
        package_node("demo_motion", parameters),
        Node(
            package="rviz2",
            executable="rviz2",
            arguments=[
                "--display-config",
                str(get_package_share_path("poe_kinematics") / "config/demo.rviz"),
                "--fixed-frame",
                model.base_frame,
            ],
            condition=IfCondition(LaunchConfiguration("rviz")),
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    rviz = DeclareLaunchArgument("rviz", default_value="true", description="Whether to start RViz.")
    return LaunchDescription([*declare_arguments(), rviz, OpaqueFunction(function=nodes)])
