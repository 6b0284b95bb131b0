"""Large messages are many small objects. This keeps them from pausing the node, and from swelling it."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

HEAVY = 0.05  # seconds of work after which there is memory to give back
SELDOM = 10_000  # collections of the younger objects for each full one

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # glibc's options

_LIBC = ctypes.CDLL(None)
_IS_GLIBC = hasattr(_LIBC, "malloc_trim")
_clear_caches = getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache


class _Memory:
    def __init__(self) -> None:
        self._thresholds, self._counting = gc.get_threshold(), threading.Lock()
        self._under_way, self._is_untidy = 0, False

    def set_up(self) -> None:
        """Once the node is made."""
        gc.freeze()  # every thread waits for a collection, so spare it the modules, which live to the end
        if _IS_GLIBC:  # left alone, each thread keeps twice the largest block that was ever freed
            _LIBC.mallopt(M_MMAP_THRESHOLD, 2**22)
            _LIBC.mallopt(M_TRIM_THRESHOLD, 2**19)

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """A full collection would go through all of a large message as it grows, and stop every thread."""
        start = time.monotonic()
        with self._counting:
            self._under_way += 1
            gc.set_threshold(*self._thresholds[:2], SELDOM)
        try:
            yield
        finally:
            with self._counting:
                self._under_way -= 1
                self._is_untidy |= time.monotonic() - start > HEAVY
                if not self._under_way:
                    gc.set_threshold(*self._thresholds)

    def give_back(self) -> None:
        """Once heavy work is over. It takes a millisecond or two."""
        if self._is_untidy and not self._under_way:
            self._is_untidy = False
            # Python's cache of attribute names keeps a string from all over a message that rclpy has packed,
            # and each string keeps a whole block of memory.
            _clear_caches()
            gc.collect()
            if _IS_GLIBC:
                _LIBC.malloc_trim(0)


memory = _Memory()
