"""The executable, at a terminal and behind a pipe, with an arm and a gripper that publish over DDS."""

import csv
import math
import os
import select
import signal
import subprocess
import sys
import termios
from contextlib import ExitStack, suppress

import numpy as np
import pytest
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

MAIN = "import runpy; runpy.run_module('poe_kinematics.ros.recorder.main', run_name='__main__')"
OWN_TERMINAL = "import fcntl, termios; fcntl.ioctl(0, termios.TIOCSCTTY);"  # so that Ctrl-C sends its signal
WITHOUT_EVENTS = "import sys; sys.modules['rclpy.experimental'] = None;"
PATIENT, HASTY = ("--wait", "30"), ("--wait", "1")


class Bench:
    """The robot publishes while a test waits. The arm is noisy, and shuffles its names."""

    def __init__(self, probe, path, cleanup):
        self.probe, self.path, self._cleanup = probe, path, cleanup
        self.arm, self.gripper, self.is_frozen = {"a": 0.5, "b": -1.0}, {}, False
        self.speeds = {}
        self._random = np.random.default_rng(0)
        self._arm = probe.node.create_publisher(JointState, "robot/states", qos_profile_sensor_data)
        self._gripper = probe.node.create_publisher(JointState, "robot/states", 10)
        probe.node.create_timer(0.02, self._publish)

    def _publish(self):
        if not self.is_frozen:
            self._stamp = self.probe.node.get_clock().now().to_msg()
        for name, speed in self.speeds.items():
            self.arm[name] += 0.02 * speed
        names = self._random.permutation(list(self.arm)).tolist()
        state = JointState(name=names, position=[self._random.normal(self.arm[n], 1e-4) for n in names])
        state.header.stamp = self._stamp
        self._arm.publish(state)
        if self.gripper:
            self._gripper.publish(JointState(name=list(self.gripper), position=list(self.gripper.values())))
            self._gripper.publish(JointState(name=["belt"], velocity=[1.0]))

    def start(self, *arguments, terminal=False, prelude=""):
        if terminal:
            self._keys, self.terminal = self._screen, theirs = os.openpty()
            self.usual_modes = termios.tcgetattr(theirs)
            stdin, stdout, prelude = theirs, theirs, OWN_TERMINAL
        else:
            (stdin, self._keys), (self._screen, stdout) = os.pipe(), os.pipe()
        self._keyboard = self._cleanup.enter_context(os.fdopen(self._keys, "wb", buffering=0))
        for descriptor in {stdin, stdout, self._screen} - {self._keys}:
            self._cleanup.callback(os.close, descriptor)
        self.output, self._seen = "", 0
        remap = "--ros-args", "-r", "joint_states:=robot/states"
        self.process = subprocess.Popen(
            [sys.executable, "-c", prelude + MAIN, self.path, *arguments, *remap],
            env=self.probe.environment,
            stdin=stdin,
            stdout=stdout,
            stderr=stdout,
            pass_fds=[self.probe.domain.claim.fileno()],
            start_new_session=True,
        )
        self._cleanup.callback(self.process.wait)
        self._cleanup.callback(self.process.kill)

    def type(self, keys):
        self._keyboard.write(keys.encode())

    def close_input(self):
        self._keyboard.close()

    def _read(self):
        while select.select([self._screen], [], [], 0)[0]:
            self.output += os.read(self._screen, 4096).decode()
        return self.output[self._seen :]

    def expect(self, words):
        with suppress(TimeoutError):
            self.probe.wait_until(lambda: self.process.poll() is not None or words in self._read())
        assert words in self._read()
        self._seen = self.output.index(words, self._seen) + len(words)

    def status(self):
        self.probe.wait_until(lambda: self.process.poll() is not None)
        self._read()
        assert "Traceback" not in self.output
        return self.process.returncode

    def assert_rows(self, *expected):
        with self.path.open(encoding="utf-8-sig", newline="") as file:
            rows = [(row.pop("point"), {k: float(v) for k, v in row.items()}) for row in csv.DictReader(file)]
        assert rows == [(point, pytest.approx(positions, abs=3e-4)) for point, positions in expected]

    def assert_ends_cleanly(self):
        assert self.status() == 0
        assert termios.tcgetattr(self.terminal) == self.usual_modes


@pytest.fixture
def bench(probe, tmp_path):
    with ExitStack() as cleanup:
        yield Bench(probe, tmp_path / "rows.csv", cleanup)


def test_at_a_terminal_until_ctrl_c(bench):
    bench.speeds, bench.arm["wheel"] = {"wheel": 3.0}, 0.0
    bench.start("--joints", "b", "a", *PATIENT, terminal=True)
    bench.expect("the next is of point '1'")
    bench.type("\x1b[15~\r\r  ")  # F5, and a bouncing finger
    bench.expect("1 row of point '1'")
    assert bench.output.count("waiting for the arm") == 1
    bench.type("2 ")
    bench.expect("has not moved")

    bench.speeds["a"] = 1.0
    bench.type("l=Süx\x7fd q\r ")
    bench.expect("waiting for the arm")
    bench.speeds["a"], bench.arm["a"] = 0.0, 2.0
    bench.expect("1 row of point '1', 1 row of point '=Süd q'")
    bench.arm["a"] = 3.0
    bench.type("3 ")
    bench.expect("1 row of point '3'")
    bench.type("uuuu")
    bench.expect("took back a row of point '3'")
    bench.type(" u")
    bench.expect("not recorded: taken back")

    bench.speeds["a"] = 1.0
    bench.type(" ")
    bench.expect("waiting for the arm")
    bench.type("\x03")
    bench.assert_ends_cleanly()
    assert bench.path.read_text("utf-8").startswith("point,b,a\n")
    bench.assert_rows(("1", {"a": 0.5, "b": -1}), ("'=Süd q", {"a": 2, "b": -1}))


def test_from_a_pipe_with_untidy_publishers_until_it_is_killed(bench):
    bench.gripper = {"finger": 0.02, "caster": math.nan}
    bench.start("--point", "left", *PATIENT)
    bench.expect("recording")
    bench.type("\r\n")
    bench.expect("1 row of point 'left'")
    bench.arm |= {"a": 1.5, "late": 0.0}
    bench.type("right\n")
    bench.expect("no column for them: 'late'")
    bench.process.kill()
    assert bench.status() == -signal.SIGKILL
    bench.assert_rows(*((p, {"a": a, "b": -1, "finger": 0.02}) for p, a in [("left", 0.5), ("right", 1.5)]))


def test_it_appends_to_a_spreadsheets_file_with_humbles_executor(bench):
    bench.path.write_bytes(b"\xef\xbb\xbfpoint,b,a\r\nold,1,2")
    bench.start(*PATIENT, prelude=WITHOUT_EVENTS)
    bench.type("\nbad\x1blabel")
    bench.close_input()
    assert bench.status() == 1
    assert "not printable" in bench.output
    bench.assert_rows(("old", {"b": 1, "a": 2}), ("old", {"a": 0.5, "b": -1}))


def test_it_gives_up_on_a_moving_joint_and_on_a_stale_topic(bench):
    bench.speeds = {"b": 0.1}
    bench.start("--joints", "a", "b", *HASTY, terminal=True)
    bench.expect("recording")
    bench.type(" ")
    bench.expect("not recorded: 'b' moves")
    bench.speeds, bench.is_frozen = {}, True
    bench.type("2 ")
    bench.expect("not recorded: no joint states come")
    bench.process.terminate()
    bench.assert_ends_cleanly()
    assert not bench.path.exists()


def test_q_ends_the_wait_for_a_robot(bench):
    bench.arm = {}
    bench.start(terminal=True)
    bench.expect("listening to /robot/states")
    bench.type(" ")
    bench.expect("not ready")
    bench.type("q")
    bench.assert_ends_cleanly()


def test_a_file_of_another_robot_is_refused(bench):
    bench.path.write_text("point,a,knee\n")
    bench.start(*HASTY, terminal=True)
    assert bench.status() == 1
    assert "rows.csv names 'knee', but /robot/states has" in bench.output
    assert bench.path.read_text() == "point,a,knee\n"


def test_an_unwritable_path_is_refused_at_the_start(bench):
    bench.path /= "no_folder.csv"
    bench.start()
    assert bench.status() == 1
    assert bench.output.startswith("record_joints: cannot write")
