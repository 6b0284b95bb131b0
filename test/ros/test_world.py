"""A world that has been taken stays as it was, whatever the node hears next."""

from copy import copy

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from moveit_msgs.msg import CollisionObject
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive
from tf2_msgs.msg import TFMessage

from poe_kinematics.formats.config import read_config
from poe_kinematics.ros.runtime.settings import Settings
from poe_kinematics.ros.state.frames import in_base
from poe_kinematics.ros.state.mechanism import HeldFrame
from poe_kinematics.ros.state.parallel_robot import ParallelRobot
from poe_kinematics.ros.state.pose_publisher import PosePublisher
from poe_kinematics.ros.state.serial_robot import Robot
from poe_kinematics.ros.world import LiveWorld
from tools.probe import CONFIGS

from .oracle import NOW, URDF


def planar(name):
    return Robot(read_config(CONFIGS / f"{name}.yaml"))


def tell(probe, live, topic, message, has_arrived):
    publisher = probe.node.create_publisher(type(message), topic, 10)
    probe.wait_until(lambda: publisher.publish(message) or has_arrived(live.now))
    probe.node.destroy_publisher(publisher)


def test_new_messages_leave_a_taken_world_alone(probe, own_node, thread):
    live = LiveWorld(
        own_node, thread, thread, PosePublisher(own_node, False), Settings(), planar("planar_2r")
    )
    thread.start()
    live.feed.inbox.start()
    edge = TransformStamped(child_frame_id="camera")
    edge.header.frame_id, edge.transform.translation.z = live.now.robot.root, 1.0
    joints = JointState(name=["shoulder", "elbow"], position=[0.1, 0.2])
    tell(probe, live, "/tf", TFMessage(transforms=[edge]), lambda now: "camera" in now.frames.edges)
    tell(probe, live, "joint_states", joints, lambda now: now.q == [0.1, 0.2])
    taken = live.now
    assert in_base(taken, "camera")[2, 3] == 1

    edge.transform.translation.z, joints.position = 2.0, [0.3, 0.4]
    ball = CollisionObject(
        id="ball", primitives=[SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[1.0])]
    )
    tell(probe, live, "/tf", TFMessage(transforms=[edge]), lambda now: in_base(now, "camera")[2, 3] == 2)
    tell(probe, live, "joint_states", joints, lambda now: now.q == [0.3, 0.4])
    tell(probe, live, "collision_object", ball, lambda now: len(now.obstacles) == 1)
    live.replace_robot(planar("planar_3r"))

    assert (live.now.robot.arm.dof, len(live.now.obstacles)) == (3, 1)
    assert (taken.robot.arm.dof, taken.q, len(taken.obstacles)) == (2, [0.1, 0.2], 0)
    assert in_base(taken, "camera")[2, 3] == 1
    assert taken.collisions is not live.now.collisions
    assert taken.overlaid_with(JointState(name=["elbow"], position=[1.0]), []).q == [0.1, 1.0]
    assert taken.q == [0.1, 0.2]
    live.feed.stop()


def test_a_robot_is_the_same_after_it_has_answered():
    robot = Robot({"robot_description": URDF.read_text(), "base_frame": "torso", "tip_frame": "tool"})
    before = {name: copy(value) if isinstance(value, dict) else value for name, value in vars(robot).items()}
    seed, held = robot.q_of(NOW), HeldFrame("pen", "tool", tuple(np.eye(4).ravel()))
    for tip in "", "tool_poe", held:
        assert robot.solve(tip, robot.arm.fk(seed), seed, {})
    assert robot.joints_between("torso", "tool") == robot.joint_names
    assert vars(robot) == before


def test_a_parallel_robot_that_moves_is_a_new_one():
    robot = ParallelRobot(read_config(CONFIGS / "stewart.yaml"))
    q, tip = robot.q_of(robot.home), robot.tip_frame
    before = robot.follow(q, [tip])[tip].copy()
    longer = np.add(q, 0.01).tolist()
    assert robot.moved_to(longer).follow(longer, [tip])[tip][2, 3] > before[2, 3] + 0.005
    assert robot.follow(q, [tip])[tip] == pytest.approx(before)
