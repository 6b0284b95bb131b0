"""The life of a node's process: start, spin, and leave without a traceback."""

import signal
from collections.abc import Callable

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from poe_kinematics import KinematicsError

try:  # it wakes only what has work, and takes far less time for each message
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # Humble
    from rclpy.executors import SingleThreadedExecutor as Executor

STOP_SIGNALS = signal.SIGINT, signal.SIGTERM


def run(make_node: Callable[[], Node]) -> int:
    """Spin the node until a signal stops it (exit status 0) or its model proves wrong (1)."""
    # rclpy's own handlers would shut ROS down in the middle of a callback. These let it finish.
    signals = []
    for number in STOP_SIGNALS:
        signal.signal(number, lambda received, _frame: signals.append(received))
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:  # ROS could not read the command line or a parameter file
        get_logger("poe_kinematics").fatal(f"{error}. For a screw table, try -p config_file:=FILE")
        return 1
    node = None
    try:
        executor = Executor()
        node = make_node()
        executor.add_node(node)
        while rclpy.ok() and not signals:
            executor.spin_once(timeout_sec=0.1)  # with no timeout, the EventsExecutor of rclpy 7.1.6 hangs
    except KinematicsError as error:
        give_up(error)
    except ExternalShutdownException:  # a callback gave up
        pass
    finally:
        if node is not None and rclpy.ok():
            node.destroy_node()  # while ROS is still up, so that the node can have a last word
        rclpy.try_shutdown()
        for number in STOP_SIGNALS:  # under `ros2 launch`, Ctrl-C arrives twice
            signal.signal(number, signal.SIG_IGN)
    return 0 if signals else 1


def give_up(error: KinematicsError) -> None:
    """End `run` with one line. A callback cannot do that by raising: the executor would log a traceback."""
    get_logger("poe_kinematics").fatal(str(error))
    rclpy.try_shutdown()
