"""Topics and services whose messages are taken in the order in which they were sent, on any executor.

An executor chooses the order itself. Humble's takes one message from each topic in turn, and then a request.
So no executor runs these. A thread waits for them, and any other may fetch what has come by now.
Those that wait together are sorted by the sender's time: Fast DDS gives no time of reception for a request.
"""

import heapq
import threading
from collections.abc import Callable
from operator import itemgetter

from .callback_thread import Arrival, CallbackThread
from .rclpy_internals import PartlySpunNode

QUEUE = 4096  # messages of one topic; a whole scene may be published at once
MOST_ROUNDS = 8  # under a flood, no round ever comes back empty


class Inbox(CallbackThread):
    """Give each of its topics and services a queue of QUEUE. `on_overflow` is called if one was full."""

    def __init__(self, node: PartlySpunNode, on_overflow: Callable[[], None]) -> None:
        super().__init__(node)
        self._on_overflow, self._collecting = on_overflow, threading.Lock()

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
            while count < QUEUE and (arrival := take()):
                queues.setdefault(number, []).append(arrival)
                count += 1
        return count

    def _run_callbacks(self) -> None:
        self.collect(threading.TIMEOUT_MAX)
