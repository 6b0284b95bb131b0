"""Timers that go on while simulated time stands still."""

from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.timer import Timer


def steady_timer(node: Node, seconds: float, callback: Callable[[], object]) -> Timer:
    return node.create_timer(seconds, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))
