"""Whether the arm is still, judged on its positions: velocities are often missing, or always zero."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping

import numpy as np

from poe_kinematics.types import Array

WINDOW = 0.5  # seconds
LONGEST_GAP = 0.35  # seconds; at 10 Hz, two messages in a row may be lost
BAND = 0.002  # rad or m, from lowest to highest; a 12-bit encoder may flicker by one count
CREEP = 0.1  # of the band, between the means of the window's halves, in which the noise averages out


class NotStill(Exception):
    """Says what stands in the way."""


class Unheard(NotStill):
    """Silence says nothing about the arm."""


class Stillness:
    """The last half second of each joint. Each has its own times, since each may have its own publisher."""

    def __init__(self, band: float = BAND) -> None:
        self._band = band
        self._windows: dict[str, deque[tuple[float, float]]] = defaultdict(deque)

    def add(self, time: float, positions: Mapping[str, float]) -> None:
        for name, position in positions.items():
            window = self._windows[name]
            if window and time - window[-1][0] > LONGEST_GAP:
                window.clear()  # anything may have happened meanwhile
            window.append((time, position))
            while len(window) > 1 and time - window[1][0] >= WINDOW:
                window.popleft()

    def mean(self, joints: Collection[str], now: float) -> dict[str, float]:
        """Of each joint over its window. Raises NotStill unless all are still."""
        if unheard := [name for name in joints if not self._is_full(name, now)]:
            which = f" for {listed(unheard)}" if len(unheard) < len(joints) else ""
            raise Unheard(f"no joint states come{which}, or too few")
        means, moving = {}, []
        for name in joints:
            positions = np.array([position for _, position in self._windows[name]])
            offsets = _short_way(positions - positions[-1])
            half = len(offsets) // 2
            spread, creep = np.ptp(offsets), abs(offsets[half:].mean() - offsets[:half].mean())
            if not (spread <= self._band and creep <= CREEP * self._band):
                moving.append(f"{name!r} {'creeps' if spread <= self._band else 'moves'} by {spread:.2g}")
            means[name] = float(positions[-1] + offsets.mean())
        if moving:
            raise NotStill(f"{', '.join(moving)} in {WINDOW} s (see --band and --joints)")
        return means

    def _is_full(self, name: str, now: float) -> bool:
        window = self._windows[name]
        return bool(window) and window[-1][0] - window[0][0] >= WINDOW and now - window[-1][0] <= LONGEST_GAP


def is_same_pose(one: Mapping[str, float], other: Mapping[str, float], band: float) -> bool:
    if one.keys() != other.keys():
        return False
    return bool(np.all(abs(_short_way(np.array([one[name] - other[name] for name in one]))) <= band))


def listed(names: Iterable[str]) -> str:
    return ", ".join(map(repr, names))


def _short_way(differences: Array) -> Array:
    """A joint that rests at π may report -π as well."""
    return differences - math.tau * np.round(differences / math.tau)
