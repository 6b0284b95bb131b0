"""The generated robot_description, and the frames that RobotModel needs with it."""

from xml.etree import ElementTree

from std_msgs.msg import String

from poe_kinematics.ros.display.description import LATCHED
from tools.probe import CONFIGS

from ..oracle import assert_close, fk, matrix
from ..state.test_model_changes import change

ARM = CONFIGS / "planar_2r.yaml"
POSITIONS = {"shoulder": 0.4, "elbow": -1.1}


def frames(probe):
    transforms = probe.move_to(POSITIONS, POSITIONS.values()).transforms
    return {transform.child_frame_id: matrix(transform.transform) for transform in transforms}


def test_every_link_is_in_tf_where_the_urdf_puts_it(probe, tmp_path):
    probe.start_node(config_file=ARM, publish_description=True, end_effector_frame="pen")
    descriptions = probe.listen(String, "robot_description", LATCHED)
    probe.wait_until(lambda: descriptions)
    (urdf := tmp_path / "arm.urdf").write_text(descriptions[0].data)
    links = {link.get("name") for link in ElementTree.parse(urdf).findall("link")} - {"base_link"}
    in_tf = frames(probe)
    assert in_tf.keys() == links | {"pen"}
    for link in links:
        assert_close(in_tf[link], fk(POSITIONS, link, "base_link", urdf))
    paints = [link.find("visual/material/color") for link in ElementTree.parse(urdf).findall("link[visual]")]
    assert len({paint.get("rgba") for paint in paints}) == 2  # RViz heeds only each link's first visual


def test_it_follows_the_tool_offset(probe, tmp_path):
    probe.start_node(config_file=ARM, publish_description=True)
    descriptions = probe.listen(String, "robot_description", LATCHED)
    probe.wait_until(lambda: descriptions)
    assert change(probe, tool_offset=[0.2, 0.0, 0.0]).successful
    probe.wait_until(lambda: len(descriptions) == 2)
    (urdf := tmp_path / "arm.urdf").write_text(descriptions[1].data)
    assert_close(fk({}, "tool0", "base_link", urdf)[:3, 3], [2, 0, 0])
    assert frames(probe).keys() == {"shoulder_link", "elbow_link", "tool0"}


def test_it_gives_way_to_another_publisher_and_comes_back(probe):
    process = probe.start_node(config_file=ARM, publish_description=True)
    probe.wait_until(lambda: probe.node.count_publishers("/robot_description") == 1)
    other = probe.node.create_publisher(String, "robot_description", LATCHED)
    probe.wait_until(lambda: "held back" in process.log)
    probe.wait_until(lambda: probe.node.count_publishers("/robot_description") == 1)
    assert list(frames(probe)) == ["tool0"]

    probe.node.destroy_publisher(other)
    descriptions = probe.listen(String, "robot_description", LATCHED)
    probe.wait_until(lambda: descriptions)
    assert "elbow_link" in frames(probe)
    assert process.stop() == 0


def test_a_urdf_is_left_to_robot_state_publisher(probe, lifted_arm_config):
    process = probe.start_node("--params-file", str(lifted_arm_config), publish_description=True)
    assert "publish_description has no effect: the model is a URDF already" in process.log
    assert probe.node.count_publishers("/robot_description") == 0
