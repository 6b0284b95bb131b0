"""Threads that each run a part of the node's callbacks, so that no part waits for another."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.client import Client
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.service import Service
from rclpy.subscription import Subscription
from rclpy.timer import Timer

from .replies import send_reply
from .spinner import Spinner
from .timers import steady_timer


class Apart(MutuallyExclusiveCallbackGroup):
    """The node's own executor leaves this group's members alone."""


class NodeWithLanes(Node):
    """It shows its executor only what no lane runs."""

    @property
    def subscriptions(self) -> Iterator[Subscription]:
        return _not_apart(super().subscriptions)

    @property
    def services(self) -> Iterator[Service]:
        return _not_apart(super().services)

    @property
    def clients(self) -> Iterator[Client]:
        return _not_apart(super().clients)

    @property
    def timers(self) -> Iterator[Timer]:
        return _not_apart(super().timers)


def _not_apart(entities: Iterator[Any]) -> Iterator[Any]:
    return (each for each in entities if not isinstance(each.callback_group, Apart))


class Lane:
    """Runs its callbacks in a thread of its own, one at a time.

    rclpy's MultiThreadedExecutor is slower than the solvers by far, and its others take whole nodes. So a
    lane poses as a node that has only these callbacks.
    """

    guards = waitables = ()

    def __init__(self, node: NodeWithLanes) -> None:
        self.subscriptions: list[Subscription] = []
        self.services: list[Service] = []
        self.clients: list[Client] = []
        self.timers: list[Timer] = []
        self._node, self.get_logger, self._group = node, node.get_logger, Apart()

    def subscribe(
        self, kind: type, topic: str, receive: Callable[[Any], None], qos: QoSProfile | int, raw: bool = False
    ) -> None:
        """With `raw`, the message comes as bytes."""
        self.subscriptions.append(
            self._node.create_subscription(kind, topic, receive, qos, callback_group=self._group, raw=raw)
        )

    def serve(self, kind: type, name: str, respond: Callable[[Any, Any], Any], queue: int) -> Service:
        """ROS drops the requests of a burst beyond `queue`, and keeps as many replies for a dead client."""
        qos = QoSProfile(depth=queue)
        service = self._node.create_service(kind, name, respond, qos_profile=qos, callback_group=self._group)
        service.send_response = partial(send_reply, service)
        self.services.append(service)
        return service

    def client(self, kind: type, name: str) -> Client:
        self.clients.append(self._node.create_client(kind, name, callback_group=self._group))
        return self.clients[-1]

    def repeat(self, seconds: float, callback: Callable[[], object]) -> None:
        self.timers.append(steady_timer(self._node, seconds, callback, self._group))

    def start(self) -> Spinner:
        """After its last callback has been added."""
        return Spinner(self)
