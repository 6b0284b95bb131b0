"""The tool's speed limit along a curve. It may change in steps."""

from typing import NamedTuple

import numpy as np

from poe_kinematics.motion.trajectory.curves import Polyline, span_of
from poe_kinematics.types import Array


class ToolSpeeds(NamedTuple):
    steps: Array  # the places at which it changes
    speeds: Array  # before the first step, and after each. They may be infinite

    @classmethod
    def constant(cls, speed: float) -> "ToolSpeeds":
        return cls(np.zeros(0), np.array([speed]))

    @property
    def is_limited(self) -> bool:
        return bool(self.speeds.min() < np.inf)

    def at(self, places: Array) -> Array:
        return self.speeds[self.steps.searchsorted(places)]

    def between(self, begin: float, end: float) -> "ToolSpeeds":
        first = self.steps.searchsorted(begin, "right")
        last = max(first, self.steps.searchsorted(end))
        return ToolSpeeds(self.steps[first:last], self.speeds[first : last + 1])

    def least_on(self, knots: Array) -> Array:
        """For each span."""
        least = self.at(knots[:-1])
        np.minimum.at(least, span_of(self.steps, knots), self.speeds[1:])
        return least

    def prolonged(self, seconds: float, travel: Polyline) -> "ToolSpeeds":
        """Each speed also holds for so long before and after its stretch. `travel` gives metres by place."""
        metres, is_limited = travel.points[:, 0], self.speeds < np.inf
        bounds, speeds = np.r_[-np.inf, travel(self.steps)[:, 0], np.inf], self.speeds[is_limited]
        begins = np.interp(bounds[:-1][is_limited] - seconds * speeds, metres, travel.knots, left=-np.inf)
        ends = np.interp(bounds[1:][is_limited] + seconds * speeds, metres, travel.knots, right=np.inf)
        steps = np.unique(np.r_[-np.inf, begins, ends, np.inf])
        least, firsts, lasts = np.full(len(steps) - 1, np.inf), *steps.searchsorted([begins, ends])
        for stretch in np.argsort(-speeds):
            least[firsts[stretch] : lasts[stretch]] = speeds[stretch]
        return ToolSpeeds(steps[1:-1], least)
