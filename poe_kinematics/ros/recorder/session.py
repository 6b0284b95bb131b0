"""The recorder's loop: a key, a wait for the arm to be still, and a row."""

import time
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from poe_kinematics.errors import InputError, KinematicsError

from .joint_file import JointFile, Row
from .keys import HELP, Command, Keyboard, Pipe, say
from .listener import Listener
from .stillness import NotStill, Stillness, Unheard, is_same_pose, listed

DISCOVERY_TIME = 3.0  # seconds after the first joint state; DDS may take so long to find another publisher


class Press(NamedTuple):
    point: str
    time: float
    stillness: Stillness


class Session:
    def __init__(
        self, file: JointFile, listener: Listener, keys: Keyboard | Pipe, options: Namespace
    ) -> None:
        self._file, self._listener, self._keys, self._options = file, listener, keys, options
        self._point = options.point or (file.rows and file.rows[-1].point) or "1"
        self._heard: dict[str, float] = {}  # when each joint was first heard
        self._left_out: set[str] = set()
        self._press: Press | None = None
        self._has_failed = False

    def run(self, is_stopped: Callable[[], bool]) -> int:
        """The exit status, which tells a script if one of its lines failed."""
        if not self._find_joints(is_stopped):
            return 0
        say(f"recording {listed(self._joints)} to {self._file.path}")
        if self._keys.is_interactive:
            say(HELP)
        self._show_counts()
        while not is_stopped():
            command = self._keys.next(is_busy=self._press is not None)
            if command == Command("quit"):
                break
            self._listen()
            try:
                if command:
                    self._obey(command)
                if self._press:
                    self._try_to_record(self._press)
            except KinematicsError as error:
                self._press, self._has_failed = None, True
                say(str(error))
        if self._press:
            say("not recorded: stopped while waiting")
        say(f"{self._file.path}: {self._counts()}")
        return int(self._has_failed and not self._keys.is_interactive)

    @property
    def _chosen(self) -> list[str]:
        return self._file.joints or self._options.joints

    @property
    def _joints(self) -> list[str]:
        """Left to itself, the first row takes all that have been heard, and so settles the columns."""
        return self._chosen or list(self._heard)

    def _find_joints(self, is_stopped: Callable[[], bool]) -> bool:
        """False if the user gives up first."""
        topic, patience = self._listener.topic, 2 * self._options.wait  # discovery may be slow
        say(f"listening to {topic}")
        start, has_warned = time.monotonic(), False
        while not is_stopped():
            command = self._keys.next(is_busy=True)
            if command == Command("quit"):
                break
            if command and command.action == "label":
                self._obey(command)
            elif command:
                say("not ready: still waiting for joint states")
            self._listen()
            waited = time.monotonic() - min(self._heard.values(), default=start)
            missing = [name for name in self._chosen if name not in self._heard]
            if self._heard and not missing and (self._chosen or waited > DISCOVERY_TIME):
                return True
            if self._heard and missing and waited > patience:
                source = self._file.path if self._file.joints else "--joints"
                raise InputError(f"{source} names {listed(missing)}, but {topic} has {listed(self._heard)}")
            if not self._heard and waited > patience and not has_warned:
                silence, has_warned = f"no joint states come on {topic}{self._flaw()}", True
                if not self._keys.is_interactive:
                    raise InputError(silence)
                say(f"{silence}; still listening, and q quits")
        return False

    def _listen(self) -> None:
        for arrival, positions in self._listener.take():
            for name in positions:
                self._heard.setdefault(name, arrival)
            if self._press and arrival >= self._press.time:
                self._press.stillness.add(arrival, positions)

    def _obey(self, command: Command) -> None:
        self._point = command.label or self._point
        if command.action == "label":
            self._show_counts()
        elif command.action == "undo" and self._press:
            self._press = None
            say("not recorded: taken back")
        elif command.action == "undo":
            say(f"took back a row of point {self._file.take_back().point!r}")
            self._show_counts()
        elif not self._press:
            if not self._point.isprintable():
                raise InputError(f"not recorded: the label {self._point!r} is not printable text")
            self._press = Press(self._point, time.monotonic(), Stillness(self._options.band))
            self._listener.flaw = ""
            say("waiting for the arm to be still")

    def _try_to_record(self, press: Press) -> None:
        now = time.monotonic()
        try:
            positions = press.stillness.mean(self._joints, now)
        except NotStill as reason:
            if now - press.time < self._options.wait:
                return
            flaw = self._flaw() if isinstance(reason, Unheard) else ""
            raise InputError(f"not recorded: {reason}{flaw}") from None
        self._press = None
        if self._file.rows and is_same_pose(positions, self._file.rows[-1].positions, self._options.band):
            say("not recorded: the arm has not moved since the last row")
            return
        self._file.append(Row(press.point, positions))
        say(f"recorded a row of point {press.point!r}")
        if not self._options.joints and (others := self._heard.keys() - positions.keys() - self._left_out):
            self._left_out |= others
            say(f"left out, since the file has no column for them: {listed(sorted(others))}")
        self._show_counts()

    def _flaw(self) -> str:
        return f"; a message was dropped because {self._listener.flaw}" if self._listener.flaw else ""

    def _counts(self) -> str:
        counts = Counter(row.point for row in self._file.rows)
        told = [f"{count} row{'s' * (count > 1)} of point {point!r}" for point, count in counts.items()]
        return ", ".join(told) or "no rows"

    def _show_counts(self) -> None:
        say(f"{self._counts()}; the next is of point {self._point!r}")
