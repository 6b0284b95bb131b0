"""A test run neither hears nor reaches other ROS nodes on the machine, nor another run.

A bystander is an ordinary node, and could itself reach a real robot. So each scene with one runs in a
network namespace, as on a machine of its own: this file is also the program that plays those scenes.
"""

import fcntl
import os
import signal
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytest.importorskip("moveit_msgs", reason="the node's tests need ROS: run them through tools/ros-env")

import psutil
import rclpy
from sensor_msgs.msg import JointState

from tools import isolation
from tools.isolation import PrivateDomain
from tools.probe import CONFIGS, NODE, PATIENCE, Probe, ros_arguments

ROOT = Path(__file__).parents[2]
PLANAR = CONFIGS / "planar_2r.yaml"
NEW_MACHINE = ["unshare", "--user", "--map-root-user", "--net"]
FIRST_ORDINARY_PORT = 7000  # domain 0 starts at 7400, and Fast DDS uses the 400 below it
SINGLE_PORTS = range(isolation.PORT_BASE - 400, isolation.PORT_BASE)


def ordinary_environment(**settings):
    ours = "FASTRTPS_", "FASTDDS_", "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_DOMAIN_ID", *isolation.WAYS_OUT
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)} | settings


def play(scene, **settings):
    try:
        subprocess.run([*NEW_MACHINE, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this user may not make a network namespace")
    environment = ordinary_environment(**settings)
    environment["PYTHONPATH"] = os.pathsep.join([str(ROOT), environment.get("PYTHONPATH", "")])
    command = [*NEW_MACHINE, sys.executable, __file__, scene.__name__]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=4 * PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr


def bring_up_loopback():
    set_flags, up = 0x8914, 1
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, set_flags, struct.pack("16sH22x", b"lo", up))


def overhear():
    """A robot's program: prints each node that it comes to know of, and each joint state."""
    rclpy.init()
    node, known = rclpy.create_node("bystander"), set()
    node.create_subscription(JointState, "joint_states", lambda state: print(*state.name, flush=True), 10)
    while True:
        rclpy.spin_once(node, timeout_sec=0.05)
        for name in set(node.get_node_names()) - known:
            known.add(name)
            print(name, flush=True)


def run_beside_a_robot():
    """The robot has the same domain number and the same services as the run."""
    users_own = dict(os.environ)
    with Probe() as probe:
        ordinary = users_own | {"ROS_DOMAIN_ID": str(probe.domain.id)}
        robot = [*NODE, *ros_arguments(config_file=CONFIGS / "ur5e.yaml"), "-r", "__node:=real_robot"]
        others = [
            subprocess.Popen(command, env=ordinary, stdout=subprocess.PIPE, text=True)
            for command in ([sys.executable, __file__, "overhear"], robot)
        ]
        try:
            heard = {others[0].stdout.readline().strip() for _ in range(2)}
            assert heard == {"bystander", "real_robot"}, "ordinary nodes must be able to meet here"
            probe.start_node(config_file=PLANAR)
            until = time.monotonic() + 4  # each participant announces itself every three seconds
            while time.monotonic() < until:
                probe.move_to(["shoulder", "elbow"], [0.0, 0.0])
            assert sorted(probe.node.get_node_names()) == ["poe_kinematics", "probe"]
            assert [each.poll() for each in others] == [None, None]
        finally:
            for each in others:
                each.kill()
    assert others[0].stdout.read() == ""


def run_under_a_wiretap():
    """All that is sent, and all that is listened for, whichever domain a robot might be in."""
    tap = socket.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(0x0800))  # IPv4
    tap.setblocking(False)
    destinations = set()

    def drain():
        while True:
            try:
                packet = tap.recv(28)
            except BlockingIOError:
                return
            if packet[9] == socket.IPPROTO_UDP:
                destinations.add((socket.inet_ntoa(packet[16:20]), int.from_bytes(packet[22:24], "big")))

    with Probe() as probe:
        probe.node.create_timer(0.005, drain)
        probe.start_node(config_file=PLANAR)
        probe.move_to(["shoulder", "elbow"], [0.0, 0.0])
        bound = {tuple(each.laddr) for each in psutil.net_connections("inet")}
        groups = Path("/proc/net/igmp").read_text()
    drain()
    ours = {("127.0.0.1", port) for port in [*probe.domain.ports, *SINGLE_PORTS]}
    assert len(destinations) > 2 and destinations <= ours, destinations - ours
    for_sending = int(Path("/proc/sys/net/ipv4/ip_local_port_range").read_text().split()[0])
    assert {(host, port) for host, port in bound if port < for_sending} <= ours, bound - ours
    assert "0100FFEF" not in groups  # 239.255.0.1, on which DDS discovers


def run_with_two_transports():
    with Probe(shared_memory=False) as probe:
        client = probe.start([sys.executable, __file__, "overhear"], usual_transports=True)
        probe.wait_until(lambda: "probe" in client.log)
        maps = [Path(f"/proc/{pid}/maps").read_text() for pid in (os.getpid(), client.popen.pid)]
        assert ["/dev/shm/fast" in each for each in maps] == [False, True]


def run_after_another_node():
    rclpy.init()
    node = rclpy.create_node("earlier")  # Fast DDS has now read its profiles, and will not again
    with pytest.raises(RuntimeError, match="could reach other ROS nodes"):
        Probe()
    node.destroy_node()


@pytest.mark.parametrize(
    "settings",
    [{}, {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "127.0.0.1"}],
    ids=["multicast", "localhost"],
)
def test_a_bystander_and_a_run_never_meet(settings):
    play(run_beside_a_robot, **settings)


def test_a_run_keeps_to_its_own_ports_whatever_the_user_has_set():
    settings = {"ROS_DISCOVERY_SERVER": "127.0.0.1:11811", "ROS_STATIC_PEERS": "127.0.0.1"}
    settings |= {"FASTRTPS_DEFAULT_PROFILES_FILE": str(isolation.LOOPBACK_PROFILE), "ROS_DOMAIN_ID": "41"}
    play(run_under_a_wiretap, **settings, FASTDDS_BUILTIN_TRANSPORTS="LARGE_DATA")


def test_a_run_that_cannot_be_private_stops():
    play(run_after_another_node)


def test_no_private_port_is_an_ordinary_nodes_or_needs_privileges():
    assert SINGLE_PORTS.start >= 1024
    assert isolation.PORT_BASE + isolation.PORTS_PER_DOMAIN * isolation.DOMAINS.stop <= FIRST_ORDINARY_PORT


def test_a_domain_is_not_shared_with_another_run_or_with_what_a_killed_one_left(monkeypatch):
    with Probe() as probe:
        monkeypatch.setattr(isolation, "DOMAINS", [probe.domain.id])
        orphan = probe.start([sys.executable, "-c", "import time; time.sleep(60)"])
        probe._processes.clear()
    with pytest.raises(RuntimeError, match="are taken"):
        PrivateDomain()
    orphan.stop(signal.SIGKILL)  # a background job, and so its child, ignores SIGINT
    with socket.socket(type=socket.SOCK_DGRAM) as squatter, pytest.raises(RuntimeError, match="are taken"):
        squatter.bind(("127.0.0.1", probe.domain.ports[-1]))
        PrivateDomain()


def test_two_runs_at_once_each_get_their_own_answers():
    with Probe() as first, Probe() as second:
        first.start_node(config_file=PLANAR)
        second.start_node(config_file=PLANAR, end_effector_frame="pen")
        for probe, frame in [(first, "tool0"), (second, "pen")] * 3:
            probe.move_to(["shoulder", "elbow"], [0.0, 0.0])
            assert {message.transforms[0].child_frame_id for message in probe.tf} == {frame}
            assert sorted(probe.node.get_node_names()) == ["poe_kinematics", "probe"]


def test_a_client_with_the_usual_transports_joins_a_run_that_has_only_udp():
    play(run_with_two_transports)


if __name__ == "__main__":
    bring_up_loopback()
    globals()[sys.argv[1]]()
