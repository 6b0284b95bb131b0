"""The command line, and the life of the process."""

import math
import os
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import rclpy
from rclpy.exceptions import ParameterException
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from poe_kinematics import InputError, KinematicsError

from ..runtime.process import STOP_SIGNALS
from ..runtime.spinner import Spinner
from .joint_file import JointFile
from .keys import HELP, open_keys
from .listener import Listener
from .session import Session
from .stillness import BAND, listed

WAIT = 3.0  # seconds; any later, and the pose may not be the one that was meant


def main() -> int:
    # A signal is only noted, so that none falls in the middle of a row.
    signals = []
    for number in (*STOP_SIGNALS, signal.SIGHUP):
        signal.signal(number, lambda received, _frame: signals.append(received))
    try:
        options = _read_options()
        file = JointFile(Path(os.path.expanduser(options.file)))
        if options.joints and file.joints and set(options.joints) != set(file.joints):
            raise InputError(f"{file.path} has {listed(file.joints)}; leave out --joints, or use a new file")
        with _listening() as listener, open_keys() as keys:
            return Session(file, listener, keys, options).run(is_stopped=lambda: bool(signals))
    except KinematicsError as error:
        print(f"record_joints: {error}", file=sys.stderr)
        return 1
    finally:
        for number in STOP_SIGNALS:  # Python drops its handlers as it ends, and Ctrl-C may come twice
            signal.signal(number, signal.SIG_IGN)


def _read_options() -> Namespace:
    parser = ArgumentParser(
        prog="record_joints",
        usage="%(prog)s FILE [--point LABEL] [--joints NAME ...] [--band B] [--wait S] [--ros-args ...]",
        description="At a key press, wait for the arm to be still, and append its joints to a CSV file.",
        epilog=f"{HELP}. From a pipe, each line records, and its text is the label.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="the CSV file to begin, or to append to")
    add("--point", metavar="LABEL", type=str.strip, help="the first label (default: the last row's, or 1)")
    add("--joints", metavar="NAME", nargs="+", default=[], help="only these (default: the file's, or all)")
    add("--band", metavar="B", type=float, default=BAND, help=f"a still joint's range, rad or m ({BAND})")
    add("--wait", metavar="S", type=float, default=WAIT, help=f"seconds until a press is given up ({WAIT:g})")
    try:
        options = parser.parse_args(remove_ros_args(sys.argv)[1:])
    except (RuntimeError, ValueError) as error:
        parser.error(f"ROS cannot read the command line: {error}")
    if options.point and not options.point.isprintable():
        parser.error("--point must be printable text")
    if not 0 < options.band < math.inf:
        parser.error("--band must be a positive number")
    if not 1 <= options.wait < math.inf:
        parser.error("--wait must be at least 1")
    options.joints = list(dict.fromkeys(options.joints))
    return options


@contextmanager
def _listening() -> Iterator[Listener]:
    """In a thread of its own, so that a slow disk or terminal does not delay the messages."""
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        listener = Listener()
    except (RuntimeError, ParameterException) as error:
        raise InputError(f"ROS cannot start: {error}") from None
    spinner = Spinner(listener)
    try:
        yield listener
    finally:
        spinner.stop()
        spinner.thread.join()
        listener.destroy_node()
        rclpy.shutdown()


if __name__ == "__main__":
    sys.exit(main())
