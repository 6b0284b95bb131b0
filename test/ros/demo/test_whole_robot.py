"""A URDF in the demo: its meshes, and a frame for each of its links."""

import sys
from collections import defaultdict
from xml.etree import ElementTree

from sensor_msgs.msg import JointState
from std_msgs.msg import String

from descriptions import write
from poe_kinematics.ros.display.description import LATCHED
from tools.probe import ros_arguments

from ..oracle import URDF, assert_close, by_name, fk, matrix

MESHES = {
    "link2": "package://my_arm/meshes/link.stl",
    "left_finger": "finger.stl",
    "floor": "package://elsewhere/floor.stl",
}
LINKS = {link.get("name") for link in ElementTree.parse(URDF).findall("link")}


def dressed_arm(folder):
    """The lifted arm with meshes, in a package that is not installed. The floor's mesh is missing."""
    text, package = URDF.read_text(), folder / "my arm"
    for link, address in MESHES.items():
        visual = f'<visual><geometry><mesh filename="{address}"/></geometry></visual>'
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{visual}</link>')
    write(package / "package.xml", "<package><name>my_arm</name></package>")
    for mesh in "meshes/link.stl", "urdf/finger.stl":
        write(package / mesh, "solid\nendsolid\n")
    return write(package / "urdf/arm.urdf", text)


def assert_is_one_tree(probe):
    parents = defaultdict(set)

    def is_whole():
        for edge in (edge for message in probe.tf for edge in message.transforms):
            parents[edge.child_frame_id].add(edge.header.frame_id)
        return parents.keys() >= LINKS - {"floor"} | {"tool_poe"}

    probe.wait_until(is_whole)
    assert {len(each) for each in parents.values()} == {1}
    assert set.union(*parents.values()) - parents.keys() == {"floor"}


def test_rviz_gets_the_meshes_and_every_link(probe, tmp_path):
    robot = {"base_frame": "torso", "tip_frame": "tool", "tool_offset": "[0.0, 0.0, 0.1]"}
    robot |= {"urdf": dressed_arm(tmp_path), "publish_links": True}
    states = probe.listen(JointState, "joint_states")
    descriptions = probe.listen(String, "robot_description", LATCHED)
    arguments = ros_arguments(**robot, publish_description=True)
    probe.start([sys.executable, "-m", "poe_kinematics.ros.demo_motion", *arguments])
    probe.start_node(**robot)
    probe.wait_until(lambda: descriptions)
    urdf = ElementTree.fromstring(descriptions[0].data)
    files = [tmp_path / "my arm" / mesh for mesh in ("meshes/link.stl", "urdf/finger.stl")]
    assert [mesh.get("filename") for mesh in urdf.iter("mesh")] == [file.as_uri() for file in files]
    assert len(urdf.findall("link/visual/material/color")) == 2  # or RViz would paint them red
    assert "RViz will lack 1 of the robot's files: cannot find package://elsewhere/floor.stl" in probe.log

    assert_is_one_tree(probe)
    edges = next(tf.transforms for tf in reversed(probe.tf) if len(tf.transforms) == len(LINKS) - 1)
    probe.wait_until(lambda: any(state.header.stamp == edges[0].header.stamp for state in states))
    positions = by_name(next(state for state in states if state.header.stamp == edges[0].header.stamp))
    assert positions["left"] == 0.01  # its lower limit
    for edge in edges:
        expected = fk(positions | {"right": -0.01}, edge.child_frame_id, edge.header.frame_id)
        assert_close(matrix(edge.transform), expected)
