"""Threads for the requests that take a while, and a bound on how many of those the node has in hand."""

import gc
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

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
            with _no_full_collections():
                job()
        except Exception:
            log_fault()
        finally:
            self._room.release()


_USUAL_THRESHOLDS, _COUNTING = gc.get_threshold(), threading.Lock()
_jobs_under_way = 0


@contextmanager
def _no_full_collections() -> Iterator[None]:
    """Each would go through all of a large reply as it grows, and stop every thread meanwhile."""
    global _jobs_under_way
    with _COUNTING:
        _jobs_under_way += 1
        gc.set_threshold(*_USUAL_THRESHOLDS[:2], 10**4)
    try:
        yield
    finally:
        with _COUNTING:
            _jobs_under_way -= 1
            if not _jobs_under_way:
                gc.set_threshold(*_USUAL_THRESHOLDS)
