"""Threads that each run a part of the node's callbacks, so that no part waits for another."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any

from rclpy.client import Client
from rclpy.qos import QoSProfile
from rclpy.service import Service
from rclpy.subscription import Subscription

from .memory import memory
from .rclpy_internals import (
    NoExecutor,
    PartlySpunNode,
    WaitSet,
    send_reply,
    take_message,
    take_request,
    take_response,
)
from .spinner import THREAD_NAME, WAKE_PERIOD, log_fault

Arrival = tuple[int, Callable[[], object]]  # when it was sent, and the call that hands it over
Reply = Callable[[Any], None]  # sends the response to a request, from any thread


class CallbackThread:
    """Runs its callbacks in a thread of its own, one at a time. Add them all before `start`."""

    def __init__(self, node: PartlySpunNode) -> None:
        self._node, self.get_logger = node, node.get_logger
        self._subscriptions: list[Subscription] = []
        self._services: list[Service] = []
        self._clients: list[Client] = []
        self._takers: list[Callable[[], Arrival | None]] = []
        self._period, self._tick = math.inf, lambda: None
        self._is_stopping = False

    def subscribe(
        self, kind: type, topic: str, receive: Callable[[Any], None], qos: QoSProfile | int, raw: bool = False
    ) -> None:
        """With `raw`, the message comes as bytes."""
        subscription = self._node.create_subscription(
            kind, topic, receive, qos, callback_group=NoExecutor(), raw=raw
        )

        def take() -> Arrival | None:
            taken = take_message(subscription)
            return taken and (taken.sent_at, partial(receive, taken.message))

        self._subscriptions.append(subscription)
        self._takers.append(take)

    def serve(self, kind: type, name: str, receive: Callable[[Any, Reply], None], queue: int) -> None:
        """ROS drops the requests of a burst beyond `queue`, and keeps as many replies for a dead client."""
        service = self._node.create_service(
            kind, name, receive, qos_profile=QoSProfile(depth=queue), callback_group=NoExecutor()
        )

        def reply(caller: object, response: Any) -> None:
            with memory.at_work():
                send_reply(service, response, caller)

        def take() -> Arrival | None:
            taken = take_request(service)
            return taken and (taken.sent_at, partial(receive, taken.request, partial(reply, taken.caller)))

        self._services.append(service)
        self._takers.append(take)

    def client(self, kind: type, name: str) -> Client:
        client = self._node.create_client(kind, name, callback_group=NoExecutor())
        self._clients.append(client)
        self._takers.append(partial(take_response, client))
        return client

    def repeat(self, seconds: float, tick: Callable[[], None]) -> None:
        """Its one timer, which goes on while simulated time stands still."""
        self._period, self._tick = seconds, tick

    def start(self) -> None:
        if self._takers:
            threading.Thread(target=self._spin, name=THREAD_NAME, daemon=True).start()

    def stop(self) -> None:
        """The thread ends after its callback, which cannot be interrupted."""
        self._is_stopping = True

    def _spin(self) -> None:
        context, due = self._node.context, time.monotonic() + self._period
        wait_set = WaitSet(context, self._subscriptions, self._services, self._clients)
        while context.ok() and not self._is_stopping:
            try:
                if (now := time.monotonic()) >= due:
                    due = now + self._period
                    self._tick()
                wait_set.wait(min(due - now, WAKE_PERIOD))
                self._run_callbacks()
            except Exception:
                log_fault()

    def _run_callbacks(self) -> None:
        """One message of each topic and service, the oldest first."""
        for _, hand_over in sorted(filter(None, [take() for take in self._takers]), key=itemgetter(0)):
            try:
                hand_over()
            except Exception:
                log_fault()
