"""The lifted arm on a make-believe controller, which obeys the node's commands."""

import time

import numpy as np
from control_msgs.msg import JointJog
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped, Vector3
from std_msgs.msg import Float64MultiArray, Header

from ..oracle import ARM, NOW, joint_state, pose

PERIOD = 0.01


def twist(linear=(0.02, 0, 0), angular=(0, 0, 0), frame=""):
    linear, angular = (Vector3(x=float(x), y=float(y), z=float(z)) for x, y, z in (linear, angular))
    return TwistStamped(header=Header(frame_id=frame), twist=Twist(linear=linear, angular=angular))


def pose_command(T, frame="floor"):
    return PoseStamped(header=Header(frame_id=frame), pose=pose(T))


class Driver:
    """`obeys` is "velocities", "positions", or None for an arm that stands at NOW whatever it is told."""

    def __init__(self, probe, config, obeys="positions", **parameters):
        self.probe, self.obeys = probe, obeys
        self.commands = probe.listen(Float64MultiArray, "poe_kinematics/joint_velocities", 1000)
        self.positions = probe.listen(Float64MultiArray, "poe_kinematics/joint_positions", 1000)
        self.reports = probe.listen(DiagnosticArray, "/diagnostics")
        self.publishers = {
            kind: probe.node.create_publisher(kind, f"poe_kinematics/{topic}", 1)
            for kind, topic in [
                (TwistStamped, "twist"),
                (PoseStamped, "pose_command"),
                (JointJog, "joint_jog"),
            ]
        }
        parameters = {"command_timeout": 0.5} | parameters
        self.process = probe.start_node(config_file=config, velocity_control=True, **parameters)
        self.q, self.visited, self._obeyed = np.array([NOW[name] for name in ARM]), [], 0

    @property
    def state(self):
        return NOW | dict(zip(ARM, self.q, strict=True))

    @property
    def velocities(self):
        return np.array([command.data for command in self.commands])

    @property
    def status(self):
        statuses = self.reports[-1].status if self.reports else []
        return next((each for each in statuses if each.name.endswith(": velocity_control")), None)

    def send(self, message, until, state=True):
        """Keep sending this command, or none, until the condition holds."""
        due = 0.0

        def is_done():
            nonlocal due
            self._obey()
            if time.monotonic() > due:
                due = time.monotonic() + PERIOD
                if message:
                    self.publishers[type(message)].publish(message)
                if state:
                    self.report()
            return self.commands and until()

        self.probe.wait_until(is_done)

    def report(self):
        self.probe.publish(joint_state(self.state))

    def for_periods(self, message, count, state=True):
        end = len(self.commands) + count
        self.send(message, lambda: len(self.commands) >= end, state)

    def until_moving(self, message=None):
        self.send(message or twist(), lambda: any(self.commands[-1].data))

    def until_at_rest(self, message=None, state=True):
        self.send(message, lambda: not any(self.commands[-1].data), state)

    def until_steady(self, message):
        """Once the arm is up to speed: the middle of a period, by name, and the velocities over it."""
        first, found = len(self.positions) + 30, []

        def is_steady():
            rows = np.array([each.data for each in self.positions[first:][-10:]])
            if len(rows) == 10 and np.abs(np.diff(rows, 2, axis=0)).max() < 2e-6 < np.ptp(rows, axis=0).max():
                found.append(rows[-2:])
            return found

        self.send(message, is_steady)
        return NOW | dict(zip(ARM, found[0].mean(axis=0), strict=True)), np.diff(found[0], axis=0)[0] / PERIOD

    def until_reported(self, message, text, state=True):
        self.reports.clear()
        self.send(message, lambda: self.status and text in self.status.message, state)
        return self.status

    def _obey(self):
        """A step for each command, so that a busy machine slows the arm and does not make it overshoot."""
        for command in self.commands[self._obeyed :] if self.obeys == "velocities" else []:
            self.q = self.q + PERIOD * np.array(command.data)
            self.visited.append(self.state)
        self._obeyed = len(self.commands)
        if self.obeys == "positions" and self.positions:
            self.q = np.array(self.positions[-1].data)
