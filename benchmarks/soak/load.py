"""What the node is put under: joint states at 500 Hz, and four clients, of which two keep dying."""

import itertools
import math
import signal
import sys
import time
from collections import defaultdict

import numpy as np
from builtin_interfaces.msg import Time
from sensor_msgs.msg import JointState

from tools.probe import Probe, Process

from .client import BENT, ERRANDS, state_of

RATE = 500  # Hz
CALLS_IN_A_LIFE = {"compute_ik": 1000, "compute_cartesian_path": 8}


class JointStates:
    """Publishes them, and notes each one's stamp and arrival when it comes back from either node."""

    def __init__(self, probe: Probe) -> None:
        self.sent = 0
        self.echoes: dict[str, list[tuple[float, float]]] = {"node": [], "republisher": []}
        self._probe, self._republished = probe, probe.listen(JointState, "republished")
        self._state, self._start = state_of(BENT), time.monotonic()
        probe.node.create_timer(1 / RATE, self._publish)

    def flow_for(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self._probe.wait_until(lambda: self._collect() or time.monotonic() > end)

    def _publish(self) -> None:
        """A late timer skips ticks. Their states are sent now, so that a busy machine gets no less load."""
        for _ in range(self.sent, int((time.monotonic() - self._start) * RATE)):
            self._state.position = (BENT + 0.3 * math.sin(self.sent / RATE)).tolist()
            self._state.header.stamp = self._probe.node.get_clock().now().to_msg()
            self._probe.publish(self._state)
            self.sent += 1

    def _collect(self) -> None:
        probe, now = self._probe, time.time()
        self.echoes["node"] += [(_seconds(each.transforms[0].header.stamp), now) for each in probe.tf]
        self.echoes["republisher"] += [(_seconds(each.header.stamp), now) for each in self._republished]
        for messages in probe.tf, probe.poses, self._republished:
            messages.clear()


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
            lives[-1].stop()
            lines = [line for life in lives for line in life.log.splitlines()]
            seconds[service] = np.array([float(line) for line in lines if line[:1].isdigit()])
            complaints += [f"{service}: {line}" for line in lines if not line[:1].isdigit()]
        return seconds, complaints

    def _start(self, service: str) -> None:
        arguments = service, CALLS_IN_A_LIFE.get(service, 10**6), next(self._seeds)
        command = [sys.executable, "-m", "benchmarks.soak.client", *map(str, arguments)]
        self._lives[service].append(self._probe.start(command))


def _seconds(stamp: Time) -> float:
    return stamp.sec + 1e-9 * stamp.nanosec
