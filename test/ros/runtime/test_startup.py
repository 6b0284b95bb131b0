"""Where the model comes from, and what a wrong one does."""

import math
import os

import pytest
from moveit_msgs.srv import GetPositionFK
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from tools.probe import CONFIGS, NODE, PATIENCE, ros_arguments

from ..oracle import NOW, URDF, assert_close, fk, matrix

PLANAR = CONFIGS / "planar_2r.yaml"
SLIDER = """\
/**:
  ros__parameters:
    base_frame: table
    tip_frame: pen
    publish_links: on
    joints: [y, turn]
    screws:
      y: {direction: [0, 1, 0]}
      turn: [0, 0, 1, 0, -0.5, 0]
    home: {position: [1.5, 0, 1e-3], rpy: [0, 0, 0]}
"""


def call(probe, service_type, name, **fields):
    return probe.call(service_type, f"poe_kinematics/{name}", service_type.Request(**fields))


def last_words(process):
    """The only line of a node that stops with an error."""
    assert process.popen.wait(PATIENCE) == 1
    (line,) = process.log.splitlines()
    return line


def test_screws_as_ros_parameters_are_all_declared_and_described(probe):
    probe.start_node("--params-file", str(CONFIGS / "kuka_kr6_r900.yaml"))
    (tip,) = probe.move_to([f"joint_a{n}" for n in range(1, 7)], [math.pi / 2, 0, 0, 0, 0, 0]).transforms
    assert_close(matrix(tip.transform)[:3, 3], [0, -0.98, 0.435])

    names = set(call(probe, ListParameters, "list_parameters").result.names)
    assert {"joints", "screws.joint_a2.axis", "limits.joint_a6", "home.rpy", "publish_links"} <= names
    ours = sorted(names - {"use_sim_time", "start_type_description_service"})
    assert all(
        each.description
        for each in call(probe, DescribeParameters, "describe_parameters", names=ours).descriptors
    )

    change = Parameter("publish_links", value=True).to_parameter_msg()
    (result,) = call(probe, SetParameters, "set_parameters", parameters=[change]).results
    assert not result.successful


def test_config_file_takes_what_ros_refuses_and_ros_parameters_lie_over_it(probe, tmp_path):
    (tmp_path / "slider.yaml").write_text(SLIDER)
    probe.start_node(config_file=tmp_path / "slider.yaml", tip_frame="nib", publish_link=False)
    transforms = {each.child_frame_id: each for each in probe.move_to(["y", "turn"], [2, math.pi]).transforms}
    assert transforms.keys() == {"y_link", "turn_link", "nib"}
    assert_close(matrix(transforms["nib"].transform)[:3, 3], [-0.5, 2, 0.001])
    assert "'publish_link' is not a parameter of this node (did you mean 'publish_links'?)" in probe.log
    links, base = call(probe, GetParameters, "get_parameters", names=["publish_links", "base_frame"]).values
    assert (links.bool_value, base.string_value) == (True, "table")


@pytest.mark.parametrize(("passed_in", "is_simulated"), [({}, True), ({"use_sim_time": False}, False)])
def test_what_is_meant_for_other_nodes_is_left_undeclared_and_ros_chooses_the_time(
    probe, tmp_path, passed_in, is_simulated
):
    (tmp_path / "slider.yaml").write_text(SLIDER + "    use_sim_time: true\n")
    (tmp_path / "all.yaml").write_text("/**: {ros__parameters: {sensors: [], gain: 2}}")
    arguments = "--params-file", str(tmp_path / "all.yaml")
    probe.start_node(*arguments, config_file=tmp_path / "slider.yaml", **passed_in)
    assert {"sensors", "gain"}.isdisjoint(call(probe, ListParameters, "list_parameters").result.names)
    (value,) = call(probe, GetParameters, "get_parameters", names=["use_sim_time"]).values
    assert value.bool_value == is_simulated
    probe.wait_until(lambda: probe.node.count_subscribers("/clock") == is_simulated)


def test_the_model_can_come_from_the_robot_description_topic(probe):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    description = probe.node.create_publisher(String, "robot_description", latched)
    description.publish(String(data=URDF.read_text()))
    probe.start_node(base_frame="floor", tip_frame="camera")
    (tip,) = probe.move_to(NOW, NOW.values()).transforms
    assert_close(matrix(tip.transform), fk(NOW, "camera"))


def test_a_wrong_model_on_the_topic_stops_the_node(probe):
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    probe.node.create_publisher(String, "robot_description", latched).publish(String(data=URDF.read_text()))
    node = probe.start([*NODE, *ros_arguments(base_frame="floor", tip_frame="hand")])
    assert node.popen.wait(PATIENCE) == 1
    _waiting, fault = node.log.splitlines()
    assert "'hand'" in fault


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[0, 0, 1, 0, -0.5, 0]", "[0, 0, 0, 0, 0, 0]", ["line 9: joint 'turn'", "no unit axis"]),
        ("publish_links: on", "limit: {turn: [0, 1]}", ["line 5: 'limit'", "did you mean 'limits'"]),
        ("publish_links: on", "publish_links: maybe", ["line 5", "publish_links", "true or false"]),
        ("publish_links: on", "stale_after: soon", ["stale_after", "positive number"]),
        ("publish_links: on", "ik_position_tolerance: [1, 2]", ["line 5", "zero, a positive", "or three"]),
        ("publish_links: on", "tool_offset: [0, 1]", ["line 5", "tool_offset"]),
        ("publish_links: on", "end_effector_frame: table", ["end_effector_frame", "'table'"]),
    ],
)
def test_a_wrong_config_stops_the_node_with_one_line(probe, tmp_path, old, new, words):
    (tmp_path / "wrong.yaml").write_text(SLIDER.replace(old, new))
    line = last_words(probe.start([*NODE, *ros_arguments(config_file=tmp_path / "wrong.yaml")]))
    assert all(word in line for word in ["wrong.yaml: ", *words]), line


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"config_file": "nowhere.yaml"}, "nowhere.yaml"),
        ({"config_file": PLANAR, "robot_description": "<robot/>"}, "only one"),
        ({"config_file": PLANAR, "base_frame": "y"}, "put it in quotes"),
        ({"joints": "[a]", "robot_description": "<robot/>"}, "robot_description"),
    ],
)
def test_wrong_parameters_stop_the_node_with_one_line(probe, parameters, words):
    assert words in last_words(probe.start([*NODE, *ros_arguments(**parameters)]))


def test_without_its_own_messages_the_node_serves_the_rest(probe):
    paths = probe.environment["PYTHONPATH"].split(os.pathsep)
    probe.environment["PYTHONPATH"] = os.pathsep.join(
        path for path in paths if "poe_kinematics_msgs" not in path
    )
    probe.start_node(config_file=PLANAR)
    (answer,) = probe.call(
        GetPositionFK, "compute_fk", GetPositionFK.Request(fk_link_names=["tool0"])
    ).pose_stamped
    assert answer.pose.position.x == 1.8
    assert probe.log.count("--base-paths") == 1
