"""The kinematics node, for a config file, a URDF or an MJCF. With a controller, also the execution node.

ros2 launch poe_kinematics kinematics.launch.py config:=ur5e
ros2 launch poe_kinematics kinematics.launch.py urdf:=ur.urdf.xacro xacro_arguments:="ur_type:=ur5e"
ros2 launch poe_kinematics kinematics.launch.py config:=ur5e controller:=joint_trajectory_controller
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from poe_kinematics.ros.launching import (
    declare_arguments,
    execution_node,
    package_node,
    read_arguments,
    read_model,
)


def nodes(context: LaunchContext) -> list:
    parameters = read_arguments(context)
    # So that a fault fails the launch, and not only its node.
    model = read_model(parameters) if "urdf" in parameters else None
    actions = [package_node("kinematics_node", parameters)]
    if controller := context.launch_configurations["controller"]:
        actions.append(execution_node(context, parameters, controller, model))
    return actions


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*declare_arguments(), OpaqueFunction(function=nodes)])
