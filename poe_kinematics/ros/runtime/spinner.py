"""A thread that runs a node's callbacks, and outlives their faults."""

import threading
import traceback

import rclpy
from rclpy.logging import get_logger

try:  # it wakes only what has work, and takes far less time for each message
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # Humble
    from rclpy.executors import SingleThreadedExecutor as Executor

GRACE = 2.0  # seconds for a callback to finish; `ros2 launch` waits five before it insists


class Spinner:
    def __init__(self, node: object) -> None:
        self.executor = Executor()
        self.executor.add_node(node)
        self._is_stopping = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def stop(self) -> bool:
        """Whether the thread has ended. A long callback cannot be interrupted."""
        self._is_stopping = True
        self._thread.join(GRACE)
        return not self._thread.is_alive()

    def _spin(self) -> None:
        while rclpy.ok() and not self._is_stopping:
            try:
                self.executor.spin_once(timeout_sec=0.1)  # without one, rclpy 7.1.6's EventsExecutor hangs
            except Exception:
                if rclpy.ok():
                    fault = f"a callback failed, and the node goes on:\n{traceback.format_exc()}"
                    get_logger("poe_kinematics").error(fault, throttle_duration_sec=5.0)
