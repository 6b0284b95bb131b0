"""A thread that runs a node's callbacks, and outlives their faults."""

import threading
import traceback

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.logging import get_logger
from rclpy.node import Node

try:  # it wakes only what has work, and takes far less time for each message
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # Humble
    from rclpy.executors import SingleThreadedExecutor as Executor

THREAD_NAME = "poe_kinematics"  # of those that the process waits for when it ends
WAKE_PERIOD = 0.1  # seconds between a thread's looks at whether the node is ending


class Spinner:
    def __init__(self, node: Node, has_actions: bool = False) -> None:
        # Action servers wait in coroutines. For those, every distribution gets the same executor.
        self._executor = SingleThreadedExecutor() if has_actions else Executor()
        self._executor.add_node(node)
        self._is_stopping = False
        self.thread = threading.Thread(target=self._spin, name=THREAD_NAME, daemon=True)
        self.thread.start()

    def stop(self) -> None:
        """The thread ends after its callback, which cannot be interrupted."""
        self._is_stopping = True

    def _spin(self) -> None:
        while rclpy.ok() and not self._is_stopping:
            try:
                self._executor.spin_once(timeout_sec=WAKE_PERIOD)  # with none, rclpy 7.1.6 hangs
            except Exception:
                log_fault()


def log_fault() -> None:
    """Of the exception that is being handled."""
    if rclpy.ok():
        fault = f"a callback failed, and the node goes on:\n{traceback.format_exc()}"
        get_logger("poe_kinematics").error(fault, throttle_duration_sec=5.0)
