"""The node runs in a second process, and the tests talk to it over DDS."""

import sys
import threading

import pytest
import yaml

pytest.importorskip("moveit_msgs", reason="the node's tests need ROS: run them through tools/ros-env")

from poe_kinematics.ros.runtime.callback_thread import CallbackThread
from poe_kinematics.ros.runtime.rclpy_internals import PartlySpunNode
from poe_kinematics.ros.runtime.spinner import THREAD_NAME
from tools import probe as probes
from tools.probe import Probe

from .oracle import NOW, URDF

# Humble's rclpy has no EventsExecutor, so there the node takes the ordinary one. Nor can it count servers.
WITHOUT_EVENTS = (
    "import runpy, sys; sys.modules['rclpy.experimental'] = None;"
    "from rclpy.node import Node; hasattr(Node, 'count_services') and delattr(Node, 'count_services');"
    "runpy.run_module('poe_kinematics.ros.node', run_name='__main__')"
)


@pytest.fixture
def probe():
    """A ROS domain in which nothing runs yet."""
    with Probe() as probe:
        yield probe


@pytest.fixture
def own_node(probe):
    """A node in this process, like the kinematics node's base. No executor spins it."""
    node = PartlySpunNode("own", context=probe.node.context)
    yield node
    node.destroy_node()


@pytest.fixture
def thread(own_node):
    """For the test to fill and start."""
    yield (thread := CallbackThread(own_node))
    thread.stop()
    for each in threading.enumerate():
        if each.name == THREAD_NAME:
            each.join()


@pytest.fixture(params=["events executor", "Humble's executor"])
def either_executor(request, monkeypatch, probe):
    probe.environment["ROS_PYTHON_CHECK_FIELDS"] = "1"  # Humble always checks what a message is given
    if request.param == "Humble's executor":
        monkeypatch.setattr(probes, "NODE", [sys.executable, "-c", WITHOUT_EVENTS])
    yield
    assert "Traceback" not in probe.log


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
