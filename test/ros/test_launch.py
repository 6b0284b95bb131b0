"""The launch files under the real `ros2 launch`, wherever it is installed."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from rcl_interfaces.srv import GetParameters
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

from descriptions import REACHING, write
from poe_kinematics import Chain
from poe_kinematics.ros.display.description import LATCHED
from tools.probe import PATIENCE

from .demo.test_whole_robot import assert_is_one_tree, dressed_arm
from .display.test_dragged_target import NAMESPACE, Client
from .display.test_markers import rviz_displays
from .oracle import NOW, URDF, assert_close, fk, matrix

pytest.importorskip("ros2launch", reason="launch has no wheel: these tests need a sourced ROS")


def launch(probe, file, *arguments):
    return probe.start(
        [shutil.which("ros2"), "launch", "--noninteractive", "poe_kinematics", file, *arguments]
    )


def test_a_shipped_config_by_name(probe):
    process = launch(probe, "kinematics.launch.py", "config:=planar_2r", "end_effector_frame:=pen")
    probe.wait_for_node()
    (tip,) = probe.move_to(["shoulder", "elbow"], [0.0, 0.0]).transforms
    assert (tip.child_frame_id, tip.transform.translation.x) == ("pen", 1.8)
    assert process.stop() == 0
    assert "process has finished cleanly" in process.log
    assert "execution_node" not in process.log


@pytest.mark.parametrize(
    ("robot", "continuous"),
    [
        (["config:=planar_2r"], "[shoulder, elbow]"),
        (["config:=ur5e"], "[]"),
        (["config:=delta"], ""),
        ([], ""),
    ],
)
def test_a_controller_starts_the_execution_node(probe, robot, continuous):
    process = launch(probe, "kinematics.launch.py", *robot, "controller:=arm", "response_timeout:=2")
    probe.wait_until(lambda: "executing through arm/follow_joint_trajectory" in process.log)
    request = GetParameters.Request(names=["continuous_joints", "response_timeout"])
    values = probe.call(GetParameters, "poe_execution/get_parameters", request).values
    assert [value.string_value for value in values] == [continuous, "2"]
    assert process.stop() == 0


@pytest.mark.parametrize("offset", ["[0.1, 0, 0]", "0.1 0 0"])
def test_a_tool_offset(probe, offset):
    launch(probe, "kinematics.launch.py", "config:=planar_2r.yaml", f"tool_offset:={offset}")
    probe.wait_for_node()
    (tip,) = probe.move_to(["shoulder", "elbow"], [0.0, 0.0]).transforms
    assert_close(matrix(tip.transform)[:3, 3], [1.9, 0, 0])


@pytest.mark.parametrize("suffix", [".urdf", ".urdf.xacro"])
def test_a_urdf_or_a_xacro(probe, tmp_path, suffix):
    text = URDF.read_text()
    if suffix.endswith("xacro"):
        text = text.replace("<robot ", '<robot xmlns:xacro="http://www.ros.org/wiki/xacro" ')
        text = text.replace('xyz="0.4 0 0"', 'xyz="${2 * 0.2} 0 0"')
    path = tmp_path / f"my arm{suffix}"
    path.write_text(text)
    launch(probe, "kinematics.launch.py", f"urdf:={path}", "base_frame:=torso", "tip_frame:=tool")
    probe.wait_for_node()
    (tip,) = probe.move_to(NOW, NOW.values()).transforms
    assert_close(matrix(tip.transform), fk(NOW, frame="torso"))


@pytest.mark.parametrize(
    ("arguments", "base", "frames"), [([], "base_link", 7), (["config:=panda"], "panda_link0", 8)]
)
def test_the_demos_arm_moves(probe, arguments, base, frames):
    process = launch(probe, "demo.launch.py", "rviz:=false", *arguments)
    probe.wait_until(lambda: len(probe.tf) >= 2)
    first, second = (message.transforms for message in probe.tf[:2])
    assert (first[0].header.frame_id, len(first)) == (base, frames)
    assert first[-1].transform != second[-1].transform
    assert process.stop() == 0
    assert "[ERROR]" not in process.log


@pytest.mark.parametrize(
    ("config", "joint", "q", "height"),
    [("stewart", "leg", [0.68572] * 6, 0.6), ("delta", "arm", [0.0] * 3, -np.sqrt(0.7**2 - 0.45**2))],
)
def test_a_parallel_mechanism_is_served_but_has_no_demo(probe, config, joint, q, height):
    demo = launch(probe, "demo.launch.py", f"config:={config}")
    assert demo.popen.wait(PATIENCE) != 0
    assert "a parallel mechanism, not an arm" in demo.log
    process = launch(probe, "kinematics.launch.py", f"config:={config}")
    probe.wait_for_node()
    (tip,) = probe.move_to([f"{joint}{index + 1}" for index in range(len(q))], q).transforms
    assert_close(matrix(tip.transform)[:3, 3], [0, 0, height], 1e-4)
    assert "[WARN]" not in process.log


def test_an_unknown_config_lists_the_shipped_ones(probe):
    process = launch(probe, "kinematics.launch.py", "config:=ur5")
    assert process.popen.wait(PATIENCE) != 0
    assert "planar_2r" in process.log


@pytest.mark.parametrize("config", ["ur5e", "panda", "planar_2r"])
def test_the_demos_arm_plans_its_way_to_a_dragged_target(probe, config):
    arm, process = Chain.load(config), launch(probe, "demo.launch.py", "rviz:=false", f"config:={config}")
    states = probe.listen(JointState, "joint_states")
    probe.wait_until(lambda: states and probe.poses and "executing through" in process.log)
    target = arm.fk(np.array(states[-1].position[: arm.dof]) + 0.2)
    Client(probe).drag(target, arm.base_frame)
    probe.wait_until(lambda: np.allclose(matrix(probe.poses[-1].pose), target, atol=1e-6))
    assert process.stop() == 0


def test_the_demo_offers_all_that_its_rviz_file_shows(probe):
    launch(probe, "demo.launch.py", "rviz:=false")
    displays = rviz_displays()
    descriptions = probe.listen(String, displays["Robot"]["Description Topic"]["Value"], LATCHED)
    markers = probe.listen(MarkerArray, displays["Screws and solutions"]["Topic"]["Value"])
    probe.wait_until(lambda: descriptions and markers and probe.poses)
    assert displays["Target"]["Interactive Markers Namespace"] == f"/{NAMESPACE}"

    target = matrix(probe.poses[-1].pose)
    target[:3, 3] *= 0.8
    Client(probe).drag(target, "base_link")
    probe.wait_until(lambda: np.allclose(matrix(probe.poses[-1].pose), target, atol=1e-6))
    probe.wait_until(lambda: any(marker.ns == "chosen" for marker in markers[-1].markers))
    assert "[WARN]" not in probe.log


def test_the_demo_shows_the_whole_of_a_urdf(probe, tmp_path):
    arguments = f"urdf:={dressed_arm(tmp_path)}", "base_frame:=torso", "tip_frame:=tool"
    launch(probe, "demo.launch.py", "rviz:=false", *arguments)
    descriptions = probe.listen(String, "robot_description", LATCHED)
    probe.wait_until(lambda: descriptions)
    assert (tmp_path / "my arm/urdf/finger.stl").as_uri() in descriptions[0].data
    assert_is_one_tree(probe)
    assert "no effect" not in probe.log


def test_closing_rviz_ends_the_demo(probe, tmp_path):
    """In RViz's place is a program that keeps a copy of its config, and leaves when it is told to."""
    write(tmp_path / "share/ament_index/resource_index/packages/rviz2", "")
    script = (
        f'cp "$2" {tmp_path}; echo "$2" >{tmp_path}/path; until [ -e {tmp_path}/close ]; do sleep 0.1; done'
    )
    write(tmp_path / "lib/rviz2/rviz2", f"#!/bin/sh\n{script}\n").chmod(0o755)
    probe.environment["AMENT_PREFIX_PATH"] = f"{tmp_path}:{probe.environment['AMENT_PREFIX_PATH']}"
    process = launch(probe, "demo.launch.py", "config:=panda")
    probe.wait_until(lambda: probe.poses)
    view = yaml.safe_load((tmp_path / "demo.rviz").read_text())
    assert view["Visualization Manager"]["Global Options"]["Fixed Frame"] == "panda_link0"
    (tmp_path / "close").touch()
    assert process.popen.wait(PATIENCE) == 0
    assert process.log.count("process has finished cleanly") == 4
    assert not Path((tmp_path / "path").read_text().strip()).exists()


@pytest.mark.parametrize("file", ["kinematics.launch.py", "demo.launch.py"])
def test_xacro_arguments(probe, tmp_path, file):
    urdf = f"urdf:={write(tmp_path / 'arm.xacro', REACHING)}"
    refused = launch(probe, file, urdf, "rviz:=false")
    assert refused.popen.wait(PATIENCE) != 0
    assert "reach:=VALUE" in refused.log
    launch(probe, file, urdf, "rviz:=false", "xacro_arguments:=reach:=0.7 height:=0.2")
    probe.wait_for_node()
    assert_close(matrix(probe.move_to(["turn"], [0.0]).transforms[-1].transform)[:3, 3], [0.7, 0, 0.2])
