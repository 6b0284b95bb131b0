"""The smoothed way, and the segments that follow it."""

from itertools import pairwise

import numpy as np

from poe_kinematics.kernels.motion.gaps import gaps
from poe_kinematics.motion.cartesian.lines import rotated
from poe_kinematics.motion.cartesian.look_ahead.search import Staircase
from poe_kinematics.motion.cartesian.look_ahead.smoothing import Pace, Smoothing
from poe_kinematics.motion.cartesian.program import Program
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.segments import Segment, Stuck, track
from poe_kinematics.motion.cartesian.tool_curve import ToolCurve
from poe_kinematics.motion.cartesian.validation import Violation
from poe_kinematics.motion.path import NEAR_SINGULARITY
from poe_kinematics.motion.trajectory.curves import lengths
from poe_kinematics.types import Array


class Guide:
    def __init__(self, rules: PathRules, program: Program, stairs: Staircase) -> None:
        from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

        self._rules, self._program, self._stairs = rules, program, stairs
        self._room = room = stairs.room_at(stairs.poses)
        q = Smoothing(rules, room, stairs.rows, self._pace()).rows()
        # An offset is kept along the base's axes, since a free roll may jump at a waypoint.
        rows = np.hstack([q, rotated(room.linearised(q)[0], stairs.poses)])
        self._curve = CubicSpline(stairs.places, rows, bc_type="natural")

    def segments_to(self, end: float, share: float) -> list[Segment] | Violation:
        """Their tool curves use this share of the tolerance."""
        lines, q, segments = self._program.lines, self._rules.start, []
        step = np.median(np.diff(self._stairs.places)) / 2
        for begin, stop in pairwise([0.0, *lines.reversals[lines.reversals < end], end]):
            tool_curve = ToolCurve(lines, begin, stop, share)
            found = track(self._rules, tool_curve, q, begin, stop, self._rows_at, step)
            if isinstance(found, Stuck):
                return Violation(found.place, NEAR_SINGULARITY)
            segments.append(found)
            q = found.curve.points[-1]
        return segments

    def _rows_at(self, places: Array, targets: Array, q: Array) -> Array:
        seeds, offsets = np.hsplit(self._curve(places), [len(q)])
        return self._room.settled(seeds, rotated(offsets, targets.transpose(0, 2, 1)), targets)

    def _pace(self) -> Pace:
        """No smoothing would make up for a speed that is too much for the joints on most of the path."""
        rules, stairs = self._rules, self._stairs
        steps = gaps(stairs.poses[:-1], stairs.poses[1:], rules.line_goal)
        bends = rotated(np.diff(steps, axis=0), stairs.poses[1:-1].transpose(0, 2, 1)) / self._room.units
        speeds = self._program.speeds.at(stairs.places[1:])
        usual = np.median((np.abs(np.diff(stairs.rows, axis=0)) / rules.speeds).max(axis=1))
        periods = np.maximum(np.maximum(lengths(steps[:, 3:]), stairs.spacing / 3) / speeds, usual)
        return Pace(stairs.spacing, np.where(speeds < np.inf, periods, np.inf), bends)
