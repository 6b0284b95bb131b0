"""The limits that the node keeps to, whichever way they reach it."""

import numpy as np
import pytest
import yaml
from moveit_msgs.msg import MoveItErrorCodes
from moveit_msgs.srv import GetCartesianPath
from std_msgs.msg import String

from poe_kinematics import Chain
from poe_kinematics.ros.display.description import LATCHED
from tools.probe import CONFIGS, NODE, ros_arguments

from ..oracle import NOW, URDF, fk, pose
from ..runtime.test_startup import last_words
from ..services.test_compute_ik import compute_ik, constrain
from .test_model_changes import change

J1 = '<joint name="j1" type="revolute">'
SOFT = URDF.read_text().replace(
    J1, f'{J1}<safety_controller k_velocity="1" soft_lower_limit="-1" soft_upper_limit="1"/>'
)
PLANNING = "robot_description_planning.joint_limits"


def can_reach(probe, joint, position):
    """Asked of a link beside the tip, for which the node makes another chain."""
    there = NOW | {joint: position}
    target, near = pose(fk(there, "camera")), constrain(joint, position, 0.01)
    reply = compute_ik(probe, target, seed=there, ik_link_name="camera", constraints=near)
    return reply.error_code.val == MoveItErrorCodes.SUCCESS


def top_speed_of_the_first_joint(probe, waypoint):
    request = GetCartesianPath.Request(waypoints=[pose(waypoint)], max_step=0.01)
    reply = probe.call(GetCartesianPath, "compute_cartesian_path", request)
    assert reply.fraction == 1
    return np.abs([point.velocities[0] for point in reply.solution.joint_trajectory.points]).max()


def test_every_source_holds_for_a_urdf_from_the_topic_and_for_the_next_robot(probe, tmp_path):
    limits = {"j2": {"has_position_limits": True, "min_position": -1}, "left": {"max_velocity": 0.1}}
    (tmp_path / "limits.yaml").write_text(yaml.safe_dump({"joint_limits": limits}))
    planning = {"joint_limits": {"j3": {"min_position": 1, "max_position": 1.5}}}
    config = {"joint_limits_file": "limits.yaml", "robot_description_planning": planning}
    (tmp_path / "node.yaml").write_text(yaml.safe_dump(config))
    probe.node.create_publisher(String, "robot_description", LATCHED).publish(String(data=SOFT))
    through_ros = {f"{PLANNING}.j3.max_position": 2, "limits.j6": [-1.0, 1.0], "limits.j5": [0.0, 9.0]}
    probe.start_node(config_file=tmp_path / "node.yaml", base_frame="torso", tip_frame="tool", **through_ros)
    assert "[WARN]" in next(line for line in probe.log.splitlines() if "'j5' stays within" in line)

    def assert_limited():
        for joint, end, outwards in [("j1", 1, 1), ("j2", -1, -1), ("j3", 1, -1), ("j3", 2, 1), ("j6", 1, 1)]:
            assert can_reach(probe, joint, end - 0.05 * outwards), joint
            assert not can_reach(probe, joint, end + 0.05 * outwards), joint

    assert_limited()
    (tmp_path / "limits.yaml").unlink()  # it was read at the start
    assert change(probe, tool_offset=[0.0, 0.0, 0.1]).successful
    assert change(probe, robot_description=SOFT.replace('"half_turn"', '"about_turn"')).successful
    assert_limited()
    assert "unknown joint 'j3'" in change(probe, robot_description=SOFT.replace('"j3"', '"elbow"')).reason
    assert not change(probe, **{f"{PLANNING}.j3.max_position": 3}).successful


def test_soft_limits_can_be_left_and_a_path_keeps_to_a_given_speed(probe, tmp_path):
    config = {"robot_description": SOFT, "base_frame": "torso", "tip_frame": "tool", "speeds": {"j1": 0.5}}
    (tmp_path / "node.yaml").write_text(yaml.safe_dump(config))
    probe.start_node(config_file=tmp_path / "node.yaml", soft_limits=False, **{"speeds.j1": 0.05})
    assert can_reach(probe, "j1", 1.5)
    probe.move_to(NOW, NOW.values())
    assert 0.04 < top_speed_of_the_first_joint(probe, fk(NOW | {"j1": 0.5})) <= 0.05 * 1.01


def test_a_speed_given_through_ros_has_the_last_word_over_a_screw_table(probe, tmp_path):
    arm = Chain.load("ur5e")
    names, start = list(arm.joint_names), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
    limits = tmp_path / "limits.yaml"
    limits.write_text(yaml.safe_dump({"joint_limits": {names[0]: {"max_velocity": 1}}}))
    probe.start_node(
        config_file=CONFIGS / "ur5e.yaml", joint_limits_file=limits, **{f"speeds.{names[0]}": 0.05}
    )
    probe.move_to(names, start.tolist())
    assert 0.04 < top_speed_of_the_first_joint(probe, arm.fk(start + 0.2 * np.eye(6)[0])) <= 0.05 * 1.01


@pytest.mark.parametrize("name", ["jerks.{}", f"{PLANNING}.{{}}.max_jerk"])
def test_a_path_keeps_to_a_given_jerk(probe, name):
    arm, start = Chain.load("ur5e"), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
    probe.start_node(config_file=CONFIGS / "ur5e.yaml", **{name.format(arm.joint_names[0]): 2.0})
    probe.move_to(list(arm.joint_names), start.tolist())
    request = GetCartesianPath.Request(waypoints=[pose(arm.fk(start + 0.2 * np.eye(6)[0]))], max_step=0.01)
    reply = probe.call(GetCartesianPath, "compute_cartesian_path", request)
    points = reply.solution.joint_trajectory.points
    times = [point.time_from_start.sec + 1e-9 * point.time_from_start.nanosec for point in points]
    jerks = np.diff([point.accelerations[0] for point in points]) / np.diff(times)
    assert reply.fraction == 1 and 1.9 < np.abs(jerks).max() <= 2 * 1.01


def test_a_flawed_jerk_gets_a_warning_and_the_node_starts(probe):
    probe.start_node(config_file=CONFIGS / "ur5e.yaml", **{"jerks.elbow_joint": 0.0})
    assert "[WARN]" in next(line for line in probe.log.splitlines() if "jerk limit must be above" in line)


@pytest.mark.parametrize(
    ("parameter", "in_file", "words"),
    [
        ({f"{PLANNING}.j2.max_velocity": -1.0}, "", "]: joint 'j2': max_velocity must be above zero"),
        ({}, "accelerations: {knee: 1}", "node.yaml: line 2: accelerations: unknown joint 'knee'"),
    ],
)
def test_a_wrong_limit_stops_the_node(probe, lifted_arm_config, tmp_path, parameter, in_file, words):
    (tmp_path / "node.yaml").write_text(f"stale_after: 2\n{in_file}")
    arguments = ros_arguments(config_file=tmp_path / "node.yaml", **parameter)
    assert words in last_words(probe.start([*NODE, *arguments, "--params-file", str(lifted_arm_config)]))
