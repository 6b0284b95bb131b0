"""Topics and services whose messages are taken in the order in which they were sent, on any executor.

An executor chooses the order itself. Humble's takes one message from each topic in turn, and then a request.
So no executor runs these. A thread waits for them, and any other may fetch what has come by now.
Those that wait together are sorted by the sender's time: Fast DDS gives no time of reception for a request.
"""

import heapq
import threading
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.service import Service
from rclpy.subscription import Subscription

from .lanes import Apart
from .replies import send_reply
from .spinner import THREAD_NAME, log_fault

QUEUE = 4096  # messages of one topic; a whole scene may be published at once
MOST_ROUNDS = 8  # under a flood, no round ever comes back empty
WAKE_PERIOD = 0.25  # seconds between looks at whether the node is ending

Arrival = tuple[int, Callable[[], None]]  # when it was sent, and the call that hands it over


class Inbox:
    def __init__(self, node: Node, on_overflow: Callable[[], None]) -> None:
        self._node, self._on_overflow, self._collecting = node, on_overflow, threading.Lock()
        self._subscriptions: list[Subscription] = []
        self._services: list[Service] = []
        self._takers: list[Callable[[], Any]] = []
        self._readers: list[Callable[[Any], Arrival]] = []
        self._is_stopping = False

    def subscribe(self, kind: type, topic: str, receive: Callable[[bytes], None]) -> None:
        subscription = self._node.create_subscription(
            kind, topic, receive, QUEUE, callback_group=Apart(), raw=True
        )
        self._subscriptions.append(subscription)
        self._takers.append(partial(subscription.handle.take_message, kind, True))
        self._readers.append(lambda taken: (taken[1]["source_timestamp"], partial(receive, taken[0])))

    def serve(self, kind: Any, name: str, receive: Callable[[Any, Callable[[Any], None]], None]) -> None:
        """`receive` gets the request, and a function that sends the reply from any thread."""
        qos = QoSProfile(depth=QUEUE)
        service = self._node.create_service(kind, name, receive, qos_profile=qos, callback_group=Apart())

        def take() -> Any:
            request, caller = service.handle.service_take_request(kind.Request)
            return caller and (request, caller)

        def read(taken: Any) -> Arrival:
            request, caller = taken
            return caller.source_timestamp, partial(
                receive, request, partial(send_reply, service, header=caller)
            )

        self._services.append(service)
        self._takers.append(take)
        self._readers.append(read)

    def start(self) -> None:
        """After the last topic or service has been added."""
        threading.Thread(target=self._listen, name=THREAD_NAME, daemon=True).start()

    def stop(self) -> None:
        self._is_stopping = True

    def collect(self, timeout: float) -> bool:
        """Hand over all that has arrived. False if another thread is at it for longer than the timeout."""
        if not self._collecting.acquire(timeout=timeout):
            return False
        try:
            queues: dict[int, list[Arrival]] = {}
            for _ in range(MOST_ROUNDS):  # an earlier message may reach a topic that has just been emptied
                if not self._take_round(queues):
                    break
            for _, hand_over in heapq.merge(*queues.values(), key=itemgetter(0)) if queues else ():
                hand_over()
            if any(len(queue) >= QUEUE for queue in queues.values()):
                self._on_overflow()
        finally:
            self._collecting.release()
        return True

    def _take_round(self, queues: dict[int, list[Arrival]]) -> int:
        count = 0
        for number, take in enumerate(self._takers):
            while count < QUEUE and (taken := take()):
                queues.setdefault(number, []).append(self._readers[number](taken))
                count += 1
        return count

    def _listen(self) -> None:
        context = self._node.context
        counts = len(self._subscriptions), 0, 0, 0, len(self._services), 0
        waiting = rclpy_implementation.WaitSet(*counts, context.handle)
        while context.ok() and not self._is_stopping:
            try:
                waiting.clear_entities()
                for subscription in self._subscriptions:
                    waiting.add_subscription(subscription.handle)
                for service in self._services:
                    waiting.add_service(service.handle)
                waiting.wait(int(1e9 * WAKE_PERIOD))
                self.collect(threading.TIMEOUT_MAX)
            except Exception:
                log_fault()
