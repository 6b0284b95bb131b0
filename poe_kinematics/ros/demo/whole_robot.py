"""robot_state_publisher's job in the demo: a URDF whose meshes RViz can find, and every link on /tf."""

import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from poe_kinematics import ModelError
from poe_kinematics.formats.packages import Packages
from poe_kinematics.formats.parameters import packages_in
from poe_kinematics.formats.text.xml_text import well_formed
from poe_kinematics.formats.write_tree import urdf_of_tree
from poe_kinematics.model.link_tree import TreeJoint
from poe_kinematics.model.model import Model

from ..conversions import write_pose
from ..display.description import CHECK_PERIOD, DescriptionTopic
from ..runtime.timers import steady_timer

UNPAINTED = "0.75 0.77 0.8 1"  # RViz would paint it red


class WholeRobot:
    """The links go by the URDF's names, which the kinematics node leaves alone."""

    def __init__(self, node: Node, model: Model, parameters: Mapping[str, Any]) -> None:
        self._tree, self._topic, self._is_ours = model.tree, DescriptionTopic(node), False
        self._meshes = tempfile.TemporaryDirectory(prefix="poe_kinematics_")  # an MJCF's, for RViz to read
        robot = well_formed(model.bodies.description or urdf_of_tree(model, Path(self._meshes.name)))[1]
        if faults := _locate_files(robot, packages_in(parameters)):
            node.get_logger().warning(f"RViz will lack {len(faults)} of the robot's files: {faults[0]}")
        _paint(robot)
        self._urdf = ET.tostring(robot, encoding="unicode")
        links = model.tree.foreign_links  # the tree also has the node's tool
        self._edges = {joint: _edge(joint) for joint in model.tree.joints.values() if joint.child in links}
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        steady_timer(node, CHECK_PERIOD, self._offer)

    def _offer(self) -> None:
        self._is_ours = self._topic.offer(self._urdf)

    def show(self, state: JointState) -> None:
        if not self._is_ours:
            return
        positions = dict(zip(state.name, state.position, strict=True))
        for joint, edge in self._edges.items():
            edge.header.stamp = state.header.stamp  # the fixed ones too: /tf_static could not be taken back
            if joint.moves:
                T_parent_child = self._tree.pose(joint.child, positions, joint.parent)
                write_pose(T_parent_child, edge.transform.translation, edge.transform.rotation)
        self._tf.publish(TFMessage(transforms=list(self._edges.values())))


def _edge(joint: TreeJoint) -> TransformStamped:
    edge = TransformStamped(child_frame_id=joint.child)
    edge.header.frame_id = joint.parent
    write_pose(joint.origin, edge.transform.translation, edge.transform.rotation)
    return edge


def _locate_files(robot: ET.Element, packages: Packages) -> list[str]:
    """RViz knows only installed packages, and no relative paths. Returns why any had to be left out."""
    faults = []
    for holder in [*robot.findall("link"), *robot.iter("material")]:
        for part in list(holder):
            file = part if part.tag == "texture" else part.find("geometry/mesh")
            if file is None:
                continue
            try:
                file.set("filename", packages.file(file.get("filename", "").strip()).as_uri())
            except ModelError as error:
                faults.append(str(error))
                holder.remove(part)
    return faults


def _paint(robot: ET.Element) -> None:
    for visual in robot.findall("link/visual"):
        if visual.find("material") is None:
            ET.SubElement(ET.SubElement(visual, "material", name="unpainted"), "color", rgba=UNPAINTED)
