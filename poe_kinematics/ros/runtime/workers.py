"""One pool of threads for the requests that take a while, and a bound on how many the node has in hand."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from .memory import memory
from .spinner import THREAD_NAME, log_fault

THREADS = 5  # few, since they share the interpreter with the threads that must answer at once
THREADS_FOR_LONG = 2  # the others stay free, so that a brief job never waits for a long one
MOST_IN_HAND = {"brief": 64, "long": 16}

Job = Callable[[], None]


class Workers:
    def __init__(self) -> None:
        self._pool, self._counting = ThreadPoolExecutor(THREADS, THREAD_NAME), threading.Lock()
        self._in_hand = dict.fromkeys(MOST_IN_HAND, 0)
        self._waiting: deque[Job] = deque()  # long jobs, each until an earlier one ends

    def take(self, job: Job, length: str) -> bool:
        """False if there is no room for a job of that length."""
        with self._counting:
            if self._in_hand[length] == MOST_IN_HAND[length]:
                return False
            self._in_hand[length] += 1
            if length == "long" and self._in_hand[length] > THREADS_FOR_LONG:
                self._waiting.append(job)
            else:
                self._submit(job, length)
            return True

    def stop(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _submit(self, job: Job, length: str) -> None:
        with suppress(RuntimeError):  # the node is ending
            self._pool.submit(self._do, job, length)

    def _do(self, job: Job, length: str) -> None:
        try:
            with memory.at_work():
                job()
        except Exception:
            log_fault()
        with self._counting:
            self._in_hand[length] -= 1
            if length == "long" and self._waiting:
                self._submit(self._waiting.popleft(), length)
