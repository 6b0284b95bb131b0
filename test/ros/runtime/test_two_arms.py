"""Two nodes side by side, each in its namespace."""

import math

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, TransformStamped
from moveit_msgs.srv import GetPositionFK
from tf2_msgs.msg import TFMessage

from tools.probe import CONFIGS, NODE, ros_arguments

from ..oracle import assert_close, joint_state, matrix


def start(probe, side, config, *remaps):
    frames = {"base_frame": f"{side}_base", "tip_frame": f"{side}_tip"}
    rules = [word for rule in (f"__ns:=/{side}", *remaps) for word in ("-r", rule)]
    probe.start([*NODE, *ros_arguments(config_file=CONFIGS / f"{config}.yaml", **frames), *rules])
    return probe.listen(PoseStamped, f"{side}/poe_kinematics/pose")


def keep_publishing(probe, topic, message):
    publisher = probe.node.create_publisher(type(message), topic, 10)
    probe.node.create_timer(0.02, lambda: publisher.publish(message))


def test_each_follows_its_own_joints_and_finds_the_other_in_tf(probe):
    reports = probe.listen(DiagnosticArray, "/diagnostics")
    left, right = (start(probe, side, "planar_2r") for side in ("left", "right"))
    keep_publishing(probe, "left/joint_states", joint_state({"shoulder": math.pi / 2, "elbow": 0.0}))
    keep_publishing(probe, "right/joint_states", joint_state({"shoulder": 0.0, "elbow": math.pi / 2}))
    mount = TransformStamped(child_frame_id="right_base")
    mount.header.frame_id, mount.transform.translation.x = "left_base", 3.0
    keep_publishing(probe, "/tf", TFMessage(transforms=[mount]))
    probe.wait_until(lambda: left and right)
    assert_close(matrix(left[-1].pose)[:3, 3], [0, 1.8, 0])
    assert_close(matrix(right[-1].pose)[:3, 3], [1, 0.8, 0])

    request = GetPositionFK.Request(fk_link_names=["left_tip"])
    request.header.frame_id = "right_tip"
    probe.wait_until(lambda: probe.call(GetPositionFK, "left/compute_fk", request).pose_stamped)
    (answer,) = probe.call(GetPositionFK, "left/compute_fk", request).pose_stamped
    assert_close(matrix(answer.pose)[:3, 3], [1, 4, 0])
    names = {"left/poe_kinematics: joint_states", "right/poe_kinematics: joint_states"}
    probe.wait_until(lambda: names == {report.status[0].name for report in reports})


def test_both_can_pick_their_joints_from_one_topic(probe):
    shared = "joint_states:=/joint_states"
    left, right = start(probe, "left", "planar_2r", shared), start(probe, "right", "kuka_kr6_r900", shared)
    positions = {"shoulder": math.pi, "elbow": 0.0} | {f"joint_a{n}": 0.0 for n in range(1, 7)}
    keep_publishing(probe, "joint_states", joint_state(positions))
    probe.wait_until(lambda: left and right)
    assert_close(matrix(left[-1].pose)[:3, 3], [-1.8, 0, 0])
    assert_close(matrix(right[-1].pose)[:3, 3], [0.98, 0, 0.435])
