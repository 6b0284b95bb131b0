"""The kinematics node, for a config file or a URDF.

ros2 launch poe_kinematics kinematics.launch.py config:=ur5e
ros2 launch poe_kinematics kinematics.launch.py urdf:=ur.urdf.xacro xacro_arguments:="ur_type:=ur5e"
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from poe_kinematics.ros.launching import declare_arguments, package_node, read_arguments, read_model


def nodes(context: LaunchContext) -> list:
    parameters = read_arguments(context)
    if "urdf" in parameters:
        read_model(parameters)  # so that a fault fails the launch, and not only its node
    return [package_node("kinematics_node", parameters)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*declare_arguments(), OpaqueFunction(function=nodes)])
