"""Where a finished trajectory's tool is slower than it should be, and why.

An arm needs time to get up to speed. So the ramps at the ends do not count, nor those to and from a slower
stretch. A ramp lasts while the speed keeps rising, and for at most twice the time that the joints need.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.motion.cartesian.lines import Lines
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.trajectory.curves import lengths
from poe_kinematics.motion.trajectory.timing import BLUR, Timed
from poe_kinematics.motion.trajectory.tool_speeds import ToolSpeeds
from poe_kinematics.motion.trajectory.trajectory import Slowdown
from poe_kinematics.motion.trajectory.validation import Readings
from poe_kinematics.types import Array

RATES = "speed", "acceleration", "jerk"
HELD = 0.98  # of its speed: the tool counts as holding it
SINGULAR = 0.1  # a singular value
SWINGING = 8  # a joint's motion ÷ the tool's, in radians and sizes of the arm


class ToolMotion(Readings):
    """What the tool does from each of a trajectory's readings to the next."""

    _rules: PathRules

    def __init__(self, rules: PathRules, lines: Lines, timed: Timed) -> None:
        super().__init__(rules, timed.trajectory)
        self._lines, self.places = lines, timed.places_at(self.times)

    def swings_at_a_singularity(self, steps: slice = slice(None)) -> bool:
        """Whether it makes the joints move far for a little motion of the tool."""
        if (gains := self._gains[steps]).max() < SWINGING:
            return False
        return self._rules.least_singular_value(self.q[:-1][steps][gains.argmax()]) < SINGULAR

    @cached_property
    def _gains(self) -> Array:
        poses, size = self._rules.arm.fk(self.q), self._rules.solver.setup.size
        steps = gaps(poses[:-1], poses[1:], self._rules.line_goal)
        of_tool = lengths(steps[:, :3]) + lengths(steps[:, 3:]) / size
        return np.abs(np.diff(self.q, axis=0)).max(axis=1) / (of_tool + 1e-10)

    def slowdowns(self, wanted: ToolSpeeds, share: float = 1.0) -> Iterator[Slowdown]:
        """Below this share of the wanted speeds. Where those are zero or infinite, none is too slow."""
        if not ((wanted.speeds > 0) & (wanted.speeds < np.inf)).any():
            return
        least = np.nan_to_num(share * wanted.at((self.places[:-1] + self.places[1:]) / 2), posinf=0)
        is_slow, blur = self.speeds < least, BLUR * np.diff(self.trajectory.times).max()
        bounds = np.r_[0, 1 + np.flatnonzero(np.diff(least)), len(least)]
        for first, end in pairwise(bounds):
            if first == 0 or least[first - 1] < least[first]:
                is_slow[self._ramp(np.arange(first, end), least[first], blur)] = False
            if end == len(least) or least[end] < least[first]:
                is_slow[self._ramp(np.arange(first, end)[::-1], least[first], blur)] = False
        for first, end in np.flatnonzero(np.diff(is_slow, prepend=False, append=False)).reshape(-1, 2):
            yield self._slowdown(slice(first, end))

    def _ramp(self, steps: NDArray[np.intp], speed: float, blur: float) -> NDArray[np.intp]:
        """The first of these steps, in which the tool gets up to the speed, or as near to it as it can.

        The timing blurs a change by so many seconds, so the slowest step may not be the very first.
        """
        elapsed = np.abs(self.times[steps] - self.times[steps[0]])
        foot = int(self.speeds[steps[elapsed <= blur]].argmin())
        if (speeds := self.speeds[steps[foot:]])[0] >= speed:
            return steps[:0]
        rules, velocities = self._rules, self.trajectory.at(self.times[steps[foot:]], 1)
        gains = np.abs(velocities - velocities[0])
        needed = (gains / rules.accelerations + 2 * np.sqrt(gains / rules.jerks)).max(axis=1)
        is_over = elapsed[foot:] > 2 * (np.maximum.accumulate(needed) + 2 * blur)
        is_over |= speeds < np.maximum.accumulate(speeds) - (1 - HELD) * speed
        top = speeds[: np.append(is_over, True).argmax()].max()
        return steps[: foot + (speeds >= (speed if top >= speed else HELD * top)).argmax()]

    def _slowdown(self, steps: slice) -> Slowdown:
        slowest = steps.start + int(self.speeds[steps].argmin())
        begin, end = self.times[[steps.start, steps.stop]].tolist()
        waypoint = self._lines.waypoint_after(self.places[slowest])
        reason = ", ".join(filter(None, [self._binding_limit(steps), self._circumstance(steps)]))
        return Slowdown(begin, end, float(self.speeds[slowest]), waypoint, reason)

    def _binding_limit(self, steps: slice) -> str:
        rules, t = self._rules, self.times[steps.start : steps.stop + 1]
        limits = rules.speeds, rules.accelerations, rules.jerks
        used = np.array(
            [np.abs(self.trajectory.at(t, 1 + order)) / each for order, each in enumerate(limits)]
        )
        order, joint = np.unravel_index((used**8).sum(axis=1).argmax(), used[:, 0].shape)  # nearest, longest
        return f"joint {rules.arm.joint_names[joint]!r} is at its {RATES[order]} limit"

    def _circumstance(self, steps: slice) -> str:
        lines, places = self._lines, self.places[[steps.start, steps.stop]]
        if self.swings_at_a_singularity(steps):
            return "near a singularity"
        if np.diff(lines.reversals.searchsorted(places)):
            return "where the tool turns back"
        if np.diff(lines.corners[1:-1].searchsorted(places)):
            return "where the path bends"
        turn = np.diff(lines.points_at(places)[:, :3], axis=0)
        return "while the tool turns" if turn.round(9).any() else ""
