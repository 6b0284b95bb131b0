"""A new robot_description or tool offset takes effect whole, or leaves the old model in place."""

import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from moveit_msgs.srv import GetPositionFK
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.parameter import Parameter
from std_msgs.msg import String

from poe_kinematics.ros.display.description import LATCHED
from tools.probe import CONFIGS

from ..oracle import NEARBY, NOW, URDF, assert_close, fk, joint_state, matrix, pose
from ..services.test_compute_ik import assert_solved, compute_ik

LONGER = URDF.read_text().replace('xyz="0.4 0 0"', 'xyz="0.5 0 0"')
OFFSET = [0.0, 0.02, 0.1, 0.0, 0.0, math.pi / 2]
T_TOOL_NIB = np.array([[0, -1, 0, 0], [1, 0, 0, 0.02], [0, 0, 1, 0.1], [0, 0, 0, 1]])


def change(probe, **values):
    changes = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
    request = SetParametersAtomically.Request(parameters=changes)
    return probe.call(SetParametersAtomically, "poe_kinematics/set_parameters_atomically", request).result


def value_of(probe, name):
    request = GetParameters.Request(names=[name])
    return probe.call(GetParameters, "poe_kinematics/get_parameters", request).values[0]


def tf_now(probe):
    transforms = probe.move_to(NOW, NOW.values()).transforms
    return {each.child_frame_id: matrix(each.transform) for each in transforms}


def compute_fk(probe, link):
    reply = probe.call(GetPositionFK, "compute_fk", GetPositionFK.Request(fk_link_names=[link]))
    return matrix(reply.pose_stamped[0].pose)


@pytest.fixture
def longer(tmp_path):
    (tmp_path / "longer.urdf").write_text(LONGER)
    return tmp_path / "longer.urdf"


def test_a_tool_offset_moves_the_end_effector_but_no_link_of_the_urdf(probe, lifted_arm_config):
    probe.start_node(config_file=lifted_arm_config, publish_links=True)
    frames = tf_now(probe).keys()
    assert change(probe, tool_offset=OFFSET).successful
    assert_close(compute_fk(probe, "tool_poe"), fk(NOW) @ T_TOOL_NIB)  # with the state from before
    assert_close(compute_fk(probe, "tool"), fk(NOW))
    assert_solved(compute_ik(probe, pose(fk(NEARBY) @ T_TOOL_NIB), avoid_collisions=True), NEARBY)
    assert_solved(compute_ik(probe, pose(fk(NEARBY)), ik_link_name="tool"), NEARBY)
    assert tf_now(probe).keys() == frames
    assert_close(tf_now(probe)["tool_poe"], fk(NOW, frame="torso") @ T_TOOL_NIB)


def test_a_screw_table_starts_with_an_offset_and_takes_another(probe):
    probe.start_node(config_file=CONFIGS / "planar_2r.yaml", tool_offset=[0.2, 0.0, 0.0])
    assert list(value_of(probe, "tool_offset").double_array_value) == [0.2, 0, 0]
    assert_close(compute_fk(probe, "tool0")[:3, 3], [2, 0, 0])
    assert change(probe, tool_offset="[0, 0.5, 0]").successful  # as `ros2 param set` sends this list
    assert_close(compute_fk(probe, "tool0")[:3, 3], [1.8, 0.5, 0])
    assert "remove joints" in change(probe, robot_description=LONGER).reason


def test_the_topic_replaces_the_robot_unless_the_new_one_is_wrong(probe, longer):
    reports = probe.listen(DiagnosticArray, "/diagnostics")
    topic = probe.node.create_publisher(String, "robot_description", LATCHED)
    topic.publish(String(data=URDF.read_text()))
    probe.start_node(base_frame="torso", tip_frame="tool")

    def wait_for_level(level):
        reports.clear()
        status = "poe_kinematics: model", level
        probe.wait_until(lambda: reports and status in [(s.name, s.level) for s in reports[-1].status])

    topic.publish(String(data=LONGER.replace('"tool"', '"hand"')))
    wait_for_level(DiagnosticStatus.ERROR)
    assert "kept the old one" in probe.log
    assert_close(tf_now(probe)["tool_poe"], fk(NOW, frame="torso"))

    topic.publish(String(data=LONGER))
    wait_for_level(DiagnosticStatus.OK)
    assert_close(tf_now(probe)["tool_poe"], fk(NOW, frame="torso", urdf=longer))
    assert_solved(compute_ik(probe, pose(fk(NEARBY, urdf=longer))), NEARBY)
    assert value_of(probe, "robot_description").string_value == LONGER


def test_a_robot_with_other_joints_and_links(probe, lifted_arm_config):
    probe.start_node(config_file=lifted_arm_config)
    tf_now(probe)
    renamed = URDF.read_text().replace('"tool"', '"hand"').replace('"j6"', '"roll"')
    assert change(probe, robot_description=renamed, tip_frame="hand").successful
    probe.tf.clear()
    probe.publish(joint_state(NOW))  # which says nothing of the new joint
    (tip,) = probe.move_to(["roll"], [NOW["j6"]]).transforms
    assert (len(probe.tf), tip.child_frame_id) == (1, "hand_poe")
    assert_close(matrix(tip.transform), fk(NOW, frame="torso"))
    assert compute_ik(probe, frame="tool_poe").error_code.val == -21


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"robot_description": LONGER[:500]}, "XML"),
        ({"robot_description": ""}, "empty"),
        ({"robot_description": LONGER, "tool_offset": [0.0, math.nan, 0.0]}, "tool_offset"),
        ({"robot_description": LONGER, "publish_links": True}, "read-only"),
        ({"robot_description": LONGER.replace("0.5 0 0", "${1/2} 0 0")}, "${1/2}"),
        ({"tool_offset": None}, "cannot be deleted"),
        ({"tool_offset": True}, "tool_offset"),
        ({"tip_frame": "hand"}, "'hand'"),
    ],
)
def test_a_wrong_change_is_refused_whole(lifted_arm, changes, words):
    result = change(lifted_arm, **changes)
    assert not result.successful
    assert words in result.reason
    assert_close(tf_now(lifted_arm)["tool_poe"], fk(NOW, frame="torso"))
    assert value_of(lifted_arm, "robot_description").string_value == URDF.read_text()


def test_no_transform_is_of_half_a_model(probe, lifted_arm_config, longer):
    probe.start_node(config_file=lifted_arm_config)
    tf_now(probe)
    models = [(LONGER, OFFSET), (URDF.read_text(), [0.0] * 3)]
    probe.node.create_timer(0.002, lambda: probe.publish(joint_state(NOW)))
    for text, offset in models * 10:
        assert change(probe, robot_description=text, tool_offset=offset).successful
    whole = [fk(NOW, frame="torso", urdf=longer) @ T_TOOL_NIB, fk(NOW, frame="torso")]
    seen = [matrix(message.transforms[0].transform) for message in probe.tf]
    assert all(any(np.allclose(T, each) for each in whole) for T in seen)
    assert "ERROR" not in probe.log


def test_a_parallel_mechanism_stays_as_it_is(probe):
    probe.start_node(config_file=CONFIGS / "delta.yaml")
    assert "cannot change" in change(probe, tool_offset=[0.0, 0.0, 0.1]).reason
