"""The kinematics node, for a config file or a URDF.

ros2 launch poe_kinematics kinematics.launch.py config:=ur5e
ros2 launch poe_kinematics kinematics.launch.py urdf:=ur.urdf.xacro xacro_arguments:="ur_type:=ur5e"
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from poe_kinematics.ros.launching import declare_arguments, package_node, read_arguments


def nodes(context: LaunchContext) -> list:
    return [package_node("kinematics_node", read_arguments(context))]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*declare_arguments(), OpaqueFunction(function=nodes)])
