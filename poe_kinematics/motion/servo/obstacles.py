"""A servo's `accept`, as the setpoint's kernel asks it about a way: rows of joint positions."""

from typing import NamedTuple

import numpy as np

from poe_kinematics.collision.contacts import Contacts
from poe_kinematics.ik.result import Rejection
from poe_kinematics.types import Accept, Array

MARGIN = 0.005  # metres that the arm keeps from obstacles and from itself
HALVINGS = 10


class Ahead(NamedTuple):
    place: float  # up to which the way is free
    normal: Array  # along which the moving part gets away from the still one
    moving: int  # the joints that carry each against the other: one bit for each
    still: int


class Obstacles:
    """A scene's checker, which proves a whole way free."""

    def __init__(self, check: Contacts) -> None:
        self._check, self.reason = check, ""

    def ahead(self, rows: Array) -> Ahead | None:
        if (contact := self._check.sweep(rows, MARGIN)) is None:
            return None
        place, pair, normal = contact
        self.reason = " is near ".join(self._check.names_of(pair))
        return Ahead(place, normal, *self._check.carriers_of(pair))

    def is_free(self, rows: Array) -> bool:
        return self.ahead(rows) is None


class Filter:
    """Any other `accept`. It is asked about each position that may be sent, and knows no way to slide."""

    def __init__(self, accept: Accept) -> None:
        self._accept, self.reason = accept, ""

    def ahead(self, rows: Array) -> Ahead | None:
        refused = next((row for row in range(1, len(rows)) if not self._accepts(rows[row])), None)
        if refused is None:
            return None
        before, stride, share = rows[refused - 1], rows[refused] - rows[refused - 1], 0.0
        for half in 0.5 ** np.arange(1, HALVINGS + 1):
            share += half * self._accepts(before + (share + half) * stride)
        return Ahead(refused - 1 + share, np.zeros(3), 2 ** len(before) - 1, 0)

    def is_free(self, rows: Array) -> bool:
        return all(map(self._accepts, rows[1:]))

    def _accepts(self, q: Array) -> bool:
        if not (verdict := self._accept(q.copy())):
            self.reason = verdict.reason if isinstance(verdict, Rejection) else "accept refuses the way ahead"
        return bool(verdict)
