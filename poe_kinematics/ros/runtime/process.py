"""The life of a node's process: start, spin, and leave without a traceback."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable

import rclpy
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from poe_kinematics import KinematicsError

from .memory import memory
from .spinner import THREAD_NAME, Spinner

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM
GRACE = 2.0  # seconds for the threads to finish; `ros2 launch` waits five before it insists
SWITCH_INTERVAL = 0.0002  # seconds that a busy thread may keep the others waiting; Python's default is 0.005


def run(
    make_node: Callable[[], Node],
    on_exit: Callable[[Node], None] = lambda _node: None,
    wind_down: Callable[[Node], None] = lambda _node: None,
    has_actions: bool = False,
) -> int:
    """Spin the node until a signal stops it (exit status 0) or its model proves wrong (1).

    `wind_down` runs while the node still spins. Then `on_exit` tells the node's other threads to end.
    """
    # rclpy's own handlers would shut ROS down in the middle of a callback. These let it finish.
    signals = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda received, _frame: signals.append(received))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:  # ROS could not read the command line or a parameter file
        get_logger("poe_kinematics").fatal(f"{error}. For a screw table, try -p config_file:=FILE")
        return 1
    warnings.showwarning = lambda message, *_: get_logger("poe_kinematics").warning(str(message))
    try:
        node = make_node()
    except KinematicsError as error:
        give_up(error)
        return 1

    sys.setswitchinterval(SWITCH_INTERVAL)
    memory.set_up()
    spinner = Spinner(node, has_actions)  # this thread stays free to hear a signal during a long request
    while rclpy.ok() and not signals:
        time.sleep(0.1)
        memory.give_back()
    for number in STOP_SIGNALS:  # under `ros2 launch`, Ctrl-C arrives twice
        signal.signal(number, signal.SIG_IGN)
    wind_down(node)
    spinner.stop()
    status = 0 if rclpy.ok() else 1
    on_exit(node)
    if not _threads_end():
        os._exit(status)  # an orderly exit would pull the node from under the request
    if status:
        return status
    node.destroy_node()
    rclpy.shutdown()
    return 0


def _threads_end() -> bool:
    deadline = time.monotonic() + GRACE
    ours = [thread for thread in threading.enumerate() if thread.name.startswith(THREAD_NAME)]
    for thread in ours:
        thread.join(max(deadline - time.monotonic(), 0))
    return not any(thread.is_alive() for thread in ours)


def give_up(error: KinematicsError) -> None:
    """End `run` with one line."""
    get_logger("poe_kinematics").fatal(str(error))
    rclpy.try_shutdown()
