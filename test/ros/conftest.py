"""The node runs in a second process, and the tests talk to it over DDS."""

import pytest
import yaml

pytest.importorskip("moveit_msgs", reason="the node's tests need ROS: run them through tools/ros-env")

from tools.probe import Probe

from .oracle import NOW, URDF


@pytest.fixture
def probe():
    """A ROS domain in which nothing runs yet."""
    with Probe() as probe:
        yield probe


@pytest.fixture(scope="session")
def lifted_arm_config(tmp_path_factory):
    parameters = {"robot_description": URDF.read_text(), "base_frame": "torso", "tip_frame": "tool"}
    path = tmp_path_factory.mktemp("config") / "lifted_arm.yaml"
    path.write_text(yaml.safe_dump({"/**": {"ros__parameters": parameters}}))
    return path


@pytest.fixture(scope="module")
def lifted_arm(lifted_arm_config):
    """A probe of a running node, whose robot stands at NOW."""
    with Probe() as probe:
        probe.start_node("--params-file", str(lifted_arm_config))
        probe.move_to(NOW, NOW.values())
        yield probe
