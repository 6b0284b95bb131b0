"""The least that a Python node can do with a joint state, under the same executor as ours."""

import sys

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from poe_kinematics.ros.runtime.process import run


def republisher() -> Node:
    node = Node("republisher")
    publisher = node.create_publisher(JointState, "republished", 100)
    node.create_subscription(JointState, "joint_states", publisher.publish, qos_profile_sensor_data)
    return node


if __name__ == "__main__":
    sys.exit(run(republisher))
