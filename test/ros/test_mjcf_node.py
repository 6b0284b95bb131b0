"""The node and the demo serve an MJCF, with MuJoCo as the judge."""

import sys
from pathlib import Path
from xml.etree import ElementTree

from moveit_msgs.srv import GetStateValidity
from std_msgs.msg import String

from descriptions import write
from poe_kinematics.ros.display.description import LATCHED
from random_mjcf import mjcf, mujoco, mujoco_pose, posed
from tools.probe import ros_arguments

from .oracle import assert_close, matrix
from .state.test_model_changes import change

ARM = """<body name="upper" pos="0 0 0.5"><joint name="shoulder" axis="0 1 0" pos="0.1 0 0" ref="0.2"/>
<geom type="mesh" mesh="wedge"/>
<body name="lower" pos="0.5 0 0"><joint name="elbow"/><geom size="0.1" pos="0.3 0 0"/>
<site name="tool" pos="0.3 0 0"/>
</body></body>"""
WEDGE = '<asset><mesh name="wedge" vertex="0 0 0 .1 0 0 0 .1 0 0 0 .1"/></asset>'


def test_a_scene_file_gives_tf_collisions_and_the_demos_robot(probe, tmp_path):
    write(tmp_path / "arm.xml", mjcf(ARM, WEDGE))
    file = write(
        tmp_path / "scene.xml", mjcf('<geom type="plane" size="1 1 1"/>', '<include file="arm.xml"/>')
    )
    m, state = mujoco.MjModel.from_xml_path(str(file)), {"shoulder": -0.4, "elbow": 0.7}
    probe.start_node(urdf=file, serve_planning=True)
    for link in "tool", "lower":
        assert change(probe, tip_frame=link).successful
        (tip,) = probe.move_to(state, state.values()).transforms
        assert (tip.header.frame_id, tip.child_frame_id) == ("world", f"{link}_poe")
        assert_close(matrix(tip.transform), mujoco_pose(m, posed(m, state), link))

    request = GetStateValidity.Request()
    request.robot_state.joint_state.name = list(state)
    for shoulder, is_above_the_floor in (0.2, True), (1.7, False):
        request.robot_state.joint_state.position = [shoulder, 0.0]
        assert probe.call(GetStateValidity, "check_state_validity", request).valid == is_above_the_floor

    descriptions = probe.listen(String, "robot_description", LATCHED)
    arguments = ros_arguments(urdf=file, publish_description=True)
    demo = probe.start([sys.executable, "-m", "poe_kinematics.ros.demo_motion", *arguments])
    probe.wait_until(lambda: descriptions)
    urdf = ElementTree.fromstring(descriptions[0].data)
    mesh = Path(urdf.find("link[@name='upper']/visual/geometry/mesh").get("filename").removeprefix("file://"))
    assert mesh.is_file()
    links = {link.get("name") for link in urdf.findall("link")} - {"world"}
    probe.wait_until(lambda: any({edge.child_frame_id for edge in tf.transforms} == links for tf in probe.tf))
    assert demo.stop() == 0 and not mesh.exists()
