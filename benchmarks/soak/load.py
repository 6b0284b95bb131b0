"""What the node is put under: joint states, a busy /tf, scene updates, and clients that keep dying."""

import itertools
import math
import signal
import struct
import sys
import time
from collections import defaultdict
from collections.abc import Callable

import numpy as np
import psutil
from moveit_msgs.msg import AttachedCollisionObject, PlanningScene
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from benchmarks.node.messages import ARM, BENT, OTHER_FRAMES, box, state_of
from benchmarks.soak.client import ERRANDS
from poe_kinematics.kernels.wire.messages import Edges, read_joint_state
from poe_kinematics.kernels.wire.writing import tf_message
from tools.probe import Probe, Process

CALLS_IN_A_LIFE = {"compute_ik": 1000, "compute_cartesian_path": 8}
SCENE_RATE = 10  # Hz; every tenth is a whole scene


def cpu_shares(processes: list[Process], work: Callable[[], None]) -> np.ndarray:
    """The percentage of a core that each process takes meanwhile."""

    def used() -> np.ndarray:
        return np.array([sum(psutil.Process(each.popen.pid).cpu_times()[:2]) for each in processes])

    start, before = time.monotonic(), used()
    work()
    return 100 * (used() - before) / (time.monotonic() - start)


class JointStates:
    """Publishes them, and notes each one's stamp and arrival when it comes back from either node.

    With each goes a message on /tf of the other frames. The probe reads bytes, so as to keep up.
    """

    def __init__(self, probe: Probe, rate: float, with_other_frames: bool) -> None:
        self.sent = 0
        self.echoes: dict[str, list[tuple[float, float]]] = {"node": [], "republisher": []}
        self._probe, self._rate, node = probe, rate, probe.node
        self._state, self._start = state_of(BENT), time.monotonic()
        self._frames = dict.fromkeys(OTHER_FRAMES if with_other_frames else (), (0, 0, 0, 0, 0, 0, 1))
        for subscription in list(node.subscriptions):
            node.destroy_subscription(subscription)
        node.create_subscription(TFMessage, "/tf", self._hear_node, 100, raw=True)
        node.create_subscription(JointState, "republished", self._hear_republisher, 100, raw=True)
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        node.create_timer(1 / rate, self._publish)
        probe.wait_until(lambda: all(self.echoes.values()))

    def flow_for(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self._probe.wait_until(lambda: time.monotonic() > end)

    def _publish(self) -> None:
        """A late timer skips ticks. Their states are sent now, so that a busy machine gets no less load."""
        for _ in range(self.sent, int((time.monotonic() - self._start) * self._rate)):
            now = self._probe.node.get_clock().now()
            self._state.position = (BENT + 0.3 * math.sin(self.sent / self._rate)).tolist()
            self._state.header.stamp = now.to_msg()
            self._probe.publish(self._state)
            if self._frames:
                self._tf.publish(tf_message(now.nanoseconds, ARM.base_frame, self._frames))
            self.sent += 1

    def _hear_node(self, data: bytes) -> None:
        edges = Edges()
        edges.add(data, 0.0)
        if tip := edges.by_child.get(ARM.tip_frame):
            self.echoes["node"].append((1e-9 * tip.stamp, time.time()))

    def _hear_republisher(self, data: bytes) -> None:
        self.echoes["republisher"].append((1e-9 * read_joint_state(data)[0], time.time()))


class SceneUpdates:
    """As move_group sends them: a box that moves, and whole scenes with a new octomap. None is in the way."""

    def __init__(self, probe: Probe) -> None:
        self.sent = 0
        self._publisher = probe.node.create_publisher(PlanningScene, "monitored_planning_scene", 100)
        self._octomap = np.frombuffer(_full_octree(), np.int8).tolist()
        probe.node.create_timer(1 / SCENE_RATE, self._publish)

    def _publish(self) -> None:
        scene = PlanningScene(is_diff=bool(self.sent % SCENE_RATE))
        scene.robot_state.is_diff = scene.is_diff
        scene.world.collision_objects = [box("crate", 2 + 0.1 * math.sin(self.sent), 0.2)]
        if not scene.is_diff:
            scene.world.collision_objects += [box(f"shelf{n}", -2 - 0.1 * n, 0.2) for n in range(10)]
            part = box("part", 0.0, 0.001)
            part.pose.position.z = 0.1
            held = AttachedCollisionObject(link_name=ARM.tip_frame, object=part)
            scene.robot_state.attached_collision_objects = [held]
            octomap = scene.world.octomap
            octomap.origin.position.x, octomap.octomap.id = 1.5, "OcTree"
            octomap.octomap.resolution, octomap.octomap.data = 0.02 + 1e-7 * self.sent, self._octomap
        self._publisher.publish(scene)
        self.sent += 1


def _full_octree() -> bytes:
    """4,096 occupied cells beside the origin. A node is its log-odds, then a bit for each of its children."""

    def node(depth: int) -> bytes:
        children = 1 << 7 if depth == 0 else 1 if depth < 12 else 0xFF if depth < 16 else 0
        below = node(depth + 1) * children.bit_count() if children else b""
        return struct.pack("<fB", 2.0, children) + below

    return node(0)


class Clients:
    def __init__(self, probe: Probe) -> None:
        self.killed = 0
        self._probe, self._seeds = probe, itertools.count()
        self._lives: dict[str, list[Process]] = defaultdict(list)
        for service in ERRANDS:
            self._start(service)

    def replace_the_killed(self) -> None:
        for service, lives in self._lives.items():
            if lives[-1].popen.poll() == -signal.SIGKILL:
                self.killed += 1
                self._start(service)

    def stop(self) -> tuple[dict[str, np.ndarray], list[str]]:
        """The seconds that each service's calls took, and all else that the clients had to say."""
        seconds, complaints = {}, []
        for service, lives in self._lives.items():
            lives[-1].stop(signal.SIGTERM)
            lines = [line for life in lives for line in life.log.splitlines()]
            seconds[service] = np.array([float(line) for line in lines if line[:1].isdigit()])
            complaints += [f"{service}: {line}" for line in lines if not line[:1].isdigit()]
        return seconds, complaints

    def _start(self, service: str) -> None:
        arguments = service, CALLS_IN_A_LIFE.get(service, 10**6), next(self._seeds)
        command = [sys.executable, "-m", "benchmarks.soak.client", *map(str, arguments)]
        self._lives[service].append(self._probe.start(command, usual_transports=True))
