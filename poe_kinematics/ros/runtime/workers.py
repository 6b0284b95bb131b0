"""Threads for the requests that take a while, and a bound on how many of those the node has in hand."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from .memory import memory
from .spinner import THREAD_NAME, log_fault


class Workers:
    """Few, since they share the interpreter with the threads that must answer at once."""

    def __init__(self, threads: int, most_in_hand: int) -> None:
        self.most_in_hand = most_in_hand
        self._room = threading.Semaphore(most_in_hand)
        self._pool = ThreadPoolExecutor(threads, THREAD_NAME)

    def take(self, job: Callable[[], None]) -> bool:
        """False if there is no room for it."""
        if not self._room.acquire(blocking=False):
            return False
        with suppress(RuntimeError):  # the node is ending
            self._pool.submit(self._do, job)
        return True

    def stop(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _do(self, job: Callable[[], None]) -> None:
        try:
            with memory.at_work():
                job()
        except Exception:
            log_fault()
        finally:
            self._room.release()
