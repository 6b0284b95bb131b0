"""The transport that the launch files choose. This file is also the program that plays each scene."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import rclpy
from rcl_interfaces.srv import ListParameters

from poe_kinematics.ros.runtime import transport
from poe_kinematics.ros.runtime.transport import transport_variables
from tools import own_machine
from tools.probe import CONFIGS, NODE, PATIENCE, ros_arguments

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
LOCALHOST = {RANGE: "LOCALHOST"}
PLANAR = [*NODE, *ros_arguments(config_file=CONFIGS / "planar_2r.yaml")]


def play(scene, discovery_range):
    if not own_machine.is_allowed():
        pytest.skip("this user may not make a network namespace")
    command = own_machine.on_own_machine([sys.executable, __file__, scene.__name__, discovery_range])
    done = subprocess.run(command, capture_output=True, text=True, timeout=3 * PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr


def uses_shared_memory(process):
    return "/dev/shm/fast" in Path(f"/proc/{process.pid}/maps").read_text()


def answers_a_default_client_over_udp():
    rclpy.init()
    node = rclpy.create_node("client")
    client = node.create_client(ListParameters, "poe_kinematics/list_parameters")
    assert client.wait_for_service(PATIENCE)
    future = client.call_async(ListParameters.Request())
    rclpy.spin_until_future_complete(node, future, timeout_sec=PATIENCE)
    assert "config_file" in future.result().result.names
    assert uses_shared_memory(psutil.Process())
    assert not any(map(uses_shared_memory, psutil.Process().children(recursive=True)))
    hears_multicast = "0100FFEF" in Path("/proc/net/igmp").read_text()  # 239.255.0.1
    assert hears_multicast == (os.environ[RANGE] == "SUBNET")


def start_with_the_variables():
    subprocess.Popen(PLANAR, env=os.environ | transport_variables(os.environ))
    answers_a_default_client_over_udp()


def start_with_ros2_launch():
    subprocess.Popen(["ros2", "launch", "poe_kinematics", "kinematics.launch.py", "config:=planar_2r"])
    answers_a_default_client_over_udp()


def start_without_the_profile():
    variables = transport_variables(os.environ)
    os.environ.update({name: value.replace(".xml", ".gone") for name, value in variables.items()})
    rclpy.init()
    rclpy.create_node("alone")
    assert psutil.net_connections("inet") == []


@pytest.mark.parametrize("discovery_range", ["SUBNET", "LOCALHOST"])
def test_the_node_leaves_shared_memory_and_keeps_its_range(discovery_range):
    play(start_with_the_variables, discovery_range)


@pytest.mark.skipif(not shutil.which("ros2"), reason="launch has no wheel: this test needs a sourced ROS")
@pytest.mark.parametrize("discovery_range", ["SUBNET", "LOCALHOST"])
def test_the_launch_file_chooses_it(discovery_range):
    play(start_with_ros2_launch, discovery_range)


def test_a_profile_that_does_not_load_opens_no_socket():
    play(start_without_the_profile, "LOCALHOST")


@pytest.mark.parametrize("others", [{}, LOCALHOST])
@pytest.mark.parametrize(
    "choice",
    [
        {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"},
        {"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"},
        {"FASTDDS_DEFAULT_PROFILES_FILE": "mine.xml"},
        {"FASTDDS_ENVIRONMENT_FILE": "mine.json"},
        {"ROS2_EASY_MODE": "127.0.0.1"},
        {"RMW_IMPLEMENTATION": "rmw_cyclonedds_cpp"},
    ],
)
def test_a_users_own_choice_is_left_alone(choice, others):
    assert transport_variables(choice | others) == {}


def test_discovery_is_not_widened_where_only_cyclone_is_installed(monkeypatch):
    monkeypatch.setattr(transport, "get_rmw_implementation_identifier", lambda: "rmw_cyclonedds_cpp")
    assert transport_variables(LOCALHOST) == transport_variables(LOCALHOST | {"RMW_IMPLEMENTATION": ""}) == {}


@pytest.mark.parametrize("named", ["", "rmw_fastrtps_cpp", "rmw_fastrtps_dynamic_cpp"])
def test_the_range_is_lifted_only_with_the_middleware_that_reads_the_profile(named):
    variables = transport_variables(LOCALHOST | {"RMW_IMPLEMENTATION": named})
    assert variables[RANGE] == "SYSTEM_DEFAULT"
    assert variables["RMW_IMPLEMENTATION"] == (named or "rmw_fastrtps_cpp")


@pytest.mark.parametrize("name", ["DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"])
def test_a_profile_in_the_working_directory_is_a_choice_unless_it_is_skipped(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).touch()
    assert transport_variables({}) == {}
    assert transport_variables({"SKIP_DEFAULT_XML_FILE": "1"})


@pytest.mark.parametrize(
    "settings",
    [
        {RANGE: "OFF"},
        {"ROS_LOCALHOST_ONLY": "1"},
        LOCALHOST | {"ROS_LOCALHOST_ONLY": "1"},
        LOCALHOST | {"ROS_STATIC_PEERS": "127.0.0.1"},
        LOCALHOST | {"ROS_DISCOVERY_SERVER": "127.0.0.1:11811"},
        LOCALHOST | {"ROS_DISTRO": "humble"},
    ],
)
def test_any_other_discovery_is_left_to_ros(settings):
    assert transport_variables(settings) == {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}


if __name__ == "__main__":
    assert own_machine.is_inside()
    os.environ[RANGE] = sys.argv[2]
    globals()[sys.argv[1]]()
