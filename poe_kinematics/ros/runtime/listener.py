"""The subscriptions that keep up with the robot while the node answers a request."""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription

from .spinner import Spinner


class Listener:
    """Runs them in a thread of its own, one message at a time.

    rclpy's MultiThreadedExecutor is slower than the solvers by far, and its others take whole nodes. So this
    poses as a node that has only these subscriptions, and the real node keeps them from its own executor.
    """

    timers = clients = services = guards = waitables = ()

    def __init__(self, node: Node) -> None:
        self.group = MutuallyExclusiveCallbackGroup()
        self.subscriptions: list[Subscription] = []
        self._node, self.get_logger = node, node.get_logger

    def subscribe(
        self, kind: type, topic: str, receive: Callable[[Any], None], qos: QoSProfile | int
    ) -> None:
        self.subscriptions.append(
            self._node.create_subscription(kind, topic, receive, qos, callback_group=self.group)
        )

    def start(self) -> Spinner:
        """After the last `subscribe`."""
        return Spinner(self)
