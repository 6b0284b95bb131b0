"""Large messages are many small objects. This keeps them from pausing the node, and from swelling it."""

import ctypes
import gc
import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from geometry_msgs.msg import Point
from shape_msgs.msg import MeshTriangle
from trajectory_msgs.msg import JointTrajectoryPoint

from .rclpy_internals import forget_attribute_names, free_in_steps

HEAVY = 0.05  # seconds of work after which there is memory to give back
SELDOM = 10_000  # collections of the younger objects for each full one, in a node that is never calm
CALM = 10_000  # objects more or fewer than at the last look

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # glibc's options

_LIBC = ctypes.CDLL(None)
_IS_GLIBC = hasattr(_LIBC, "malloc_trim")


class _Memory:
    def __init__(self) -> None:
        self._thresholds, self._counting = gc.get_threshold(), threading.Lock()
        self._under_way, self._is_untidy, self._objects = 0, False, math.inf

    def set_up(self) -> None:
        """Once the node is made."""
        gc.freeze()  # every thread waits for a collection, so spare it the modules, which live to the end
        gc.set_threshold(*self._thresholds[:2], SELDOM)  # give_back picks the moment for a full one
        free_in_steps(Point, MeshTriangle, JointTrajectoryPoint)  # every pose has a Point
        if _IS_GLIBC:  # left alone, each thread keeps twice the largest block that was ever freed
            _LIBC.mallopt(M_MMAP_THRESHOLD, 2**22)
            _LIBC.mallopt(M_TRIM_THRESHOLD, 2**19)

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """For work that may hold a large message."""
        start = time.monotonic()
        with self._counting:
            self._under_way += 1
        try:
            yield
        finally:
            with self._counting:
                self._under_way -= 1
                self._is_untidy |= time.monotonic() - start > HEAVY

    def give_back(self) -> None:
        """Call it now and then. It takes a millisecond or two.

        A full collection would go through all of a large message, and stop every thread. So it waits until
        none is worked on, and none grows or shrinks: rclpy unpacks them before any callback knows.
        """
        before, self._objects = self._objects, math.inf if self._under_way else sys.getallocatedblocks()
        is_due = self._is_untidy or gc.get_count()[2] > self._thresholds[2]
        if is_due and abs(self._objects - before) < CALM:
            self._is_untidy = False
            forget_attribute_names()
            gc.collect()
            if _IS_GLIBC:
                _LIBC.malloc_trim(0)


memory = _Memory()
