"""Where the setpoint has been lately, and the way back along that."""

import numpy as np

from poe_kinematics.types import Array

SPACING = 0.002  # radians from row to row, at least
SAME_PLACE = 0.005  # for the noise of a reading


def distance(a: Array, b: Array) -> float:
    """Of the joint that differs most."""
    return float(np.abs(a - b).max())


class History:
    """A polyline in joint space that ends at the setpoint, with a time for each row."""

    def __init__(self, q: Array, now: float) -> None:
        self._rows, self._times = np.array([q, q]), np.array([now - 1, now])

    def extend(self, q: Array, now: float) -> None:
        if distance(self._rows[-1], self._rows[-2]) < SPACING:
            self._rows[-1], self._times[-1] = q, now
        else:
            self._rows, self._times = np.concatenate([self._rows, [q]]), np.append(self._times, now)

    def nearest(self, q: Array, since: float = -np.inf) -> tuple[Array, float]:
        """The nearest point of the way since that time, and the time of the row after it."""
        first = self._segment_at(since)
        starts = self._rows[first:-1]
        spans = self._rows[first + 1 :] - starts
        shares = ((q - starts) * spans).sum(axis=1) / ((spans * spans).sum(axis=1) + 1e-100)
        began, ended = self._times[first : first + 2]
        shares[0] = max(shares[0], (since - began) / (ended - began))
        points = starts + shares.clip(0, 1)[:, None] * spans
        latest = -1 - ((points - q) ** 2).sum(axis=1)[::-1].argmin()
        return points[latest], float(self._times[latest])

    def rows_since(self, time: float) -> Array:
        return self._rows[self._segment_at(time) + 1 :]

    def forget(self, before: float) -> None:
        first = self._segment_at(before)
        self._rows, self._times = self._rows[first:], self._times[first:]

    def _segment_at(self, time: float) -> int:
        return int(self._times[1:-1].searchsorted(time))


class Retreat:
    """Back along these rows, from the last to the first, or until it meets the arm."""

    def __init__(self, rows: list[Array]) -> None:
        self._rows, self._start, self.is_over = rows, rows[-1], False

    def way_left(self, q: Array, arm: Array) -> Array:
        """The present heading, as long as what remains."""
        rows, left = self._rows, distance(self._rows[0], q)
        while len(rows) > 1 and distance(rows[-1], q) < max(left / 2, 4 * SAME_PLACE):
            rows.pop()
        heading = (rows[-1] - q) / (distance(rows[-1], q) or 1)
        whole = rows[0] - q
        left *= min(float((arm - q) @ whole / (whole @ whole or 1)), 1)
        self.is_over |= left < SAME_PLACE / 5
        return heading * (0 if self.is_over else left)

    def has_passed(self, arm: Array, q: Array) -> bool:
        """Whether the arm is still ahead. Then it was only read late, and obeys velocities."""
        return distance(arm, self._start) < distance(q, self._start) - SAME_PLACE
