"""When to be where on a curve in joint space, from rest to rest.

The fastest motion has jumps in its acceleration, and a quintic across a jump overshoots. So samples of it, at
even times, become the control points of a cubic spline. Its speeds, accelerations and jerks are averages of
the fastest motion's, and so keep to the same limits. And the quintic through two points of a cubic is that
cubic.

toppra is not used, because its ROS package builds only the C++ library.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.motion.trajectory.curves import Cubics, Parabolas, Polyline
from poe_kinematics.motion.trajectory.fastest import Motion, fastest_motion
from poe_kinematics.motion.trajectory.jerk import fastest_within_jerks
from poe_kinematics.motion.trajectory.rules import Rules
from poe_kinematics.motion.trajectory.tool_speeds import ToolSpeeds
from poe_kinematics.motion.trajectory.trajectory import Trajectory
from poe_kinematics.types import Array

READINGS = 3  # of the finished curve, for each span
MOST_POINTS = 1_000_000
USUAL_POINTS = 100  # the spline lasts two periods longer than the fastest motion: 2%
SHORTEST_PERIOD, LONGEST_PERIOD = 0.002, 0.05  # seconds from point to point
CRAWL_POINTS = 10_000  # a curve that would have more at the longest period gets a longer one
BLUR = 2  # periods to either side, over which the spline averages the speed


class Timed(NamedTuple):
    trajectory: Trajectory
    places: Array  # of its points, on the curve
    place_rates: Array
    place_accelerations: Array

    def places_at(self, t: Array) -> Array:
        s, ds, dds = (column[:, None] for column in self[1:])
        return Trajectory(self.trajectory.times, s, ds, dds).at(t)[:, 0]


def joined(parts: list[Timed]) -> Timed:
    """Each part begins at rest, where the one before has ended."""
    begins = np.cumsum([0, *(part.trajectory.times[-1] for part in parts[:-1])])
    columns = [
        (begin + each.times, each.q, each.velocities, each.accelerations, *places)
        for begin, (each, *places) in zip(begins, parts, strict=True)
    ]
    times, q, v, a, *places = (
        np.concatenate([first, *(rows[1:] for rows in later)]) for first, *later in zip(*columns, strict=True)
    )
    return Timed(Trajectory(times, q, v, a), *places)


def time_curve(rules: Rules, parabolas: Parabolas, tool_speeds: ToolSpeeds | None = None) -> Timed:
    """The spline alone may be smooth enough. If it had to be slowed for a jerk, there is a better way.

    `tool_speeds` takes the place of the rules' one speed.
    """
    tool_speeds = tool_speeds or ToolSpeeds.constant(rules.tool_speed)
    timed = _sampled(rules, parabolas, parabolas, tool_speeds, partial(fastest_motion, rules, parabolas))
    if (np.abs(timed.trajectory.at(timed.trajectory.times, 3)) < 0.99 * rules.jerks).all():
        return timed
    curve = Cubics(parabolas)
    smooth = _sampled(rules, parabolas, curve, tool_speeds, partial(fastest_within_jerks, rules, curve))
    return min(timed, smooth, key=lambda each: each.trajectory.times[-1])


def _sampled(
    rules: Rules,
    parabolas: Parabolas,
    curve: Parabolas | Cubics,
    tool_speeds: ToolSpeeds,
    fastest: Callable[[ToolSpeeds], Motion],
) -> Timed:
    duration, s_at = fastest(tool_speeds)
    if len(tool_speeds.steps):  # the spline blurs a step, and the blur must fall on its faster side
        travel = Polyline(
            parabolas.sites, np.append(0, rules.tool_shifts(parabolas.points).cumsum())[:, None]
        )
        duration, s_at = fastest(tool_speeds.prolonged(BLUR * duration / _usual_count(duration), travel))
    count = _usual_count(duration)
    while count <= MOST_POINTS:
        t = np.linspace(0, duration, math.ceil(count) + 1)
        s = s_at(t)
        samples = curve(s)
        samples[0], samples[-1] = parabolas.points[[0, -1]]  # to the last digit
        q, dq, ddq = _spline_points(samples)
        s, ds, dds = _spline_points(s)
        if (excess := rules.coarseness(q, curve(s))) <= 1:
            q = np.clip(q, *rules.limits)  # of rounding alone
            ticks = np.arange(len(q), dtype=np.float64)
            needed = _least_period(rules, Timed(Trajectory(ticks, q, dq, ddq), s, ds, dds), tool_speeds)
            period = math.ceil(1e6 * max(t[1], SHORTEST_PERIOD, needed)) / 1e6
            trajectory = Trajectory(period * ticks, q, dq / period, ddq / period**2)
            return Timed(trajectory, s, ds / period, dds / period**2)
        count *= 1.1 * excess
    raise InputError(f"the path has more than {MOST_POINTS} points; raise max_step or the path's tolerance")


def _usual_count(duration: float) -> float:
    return max(
        min(duration / SHORTEST_PERIOD / 2, USUAL_POINTS), min(duration / LONGEST_PERIOD, CRAWL_POINTS), 2
    )


def _spline_points(samples: Array) -> tuple[Array, Array, Array]:
    """The values and two derivatives of a uniform cubic B-spline at its knots. Both ends are held thrice."""
    held = np.concatenate([samples[:1], samples[:1], samples, samples[-1:], samples[-1:]])
    second = np.diff(held, 2, axis=0)
    return held[1:-1] + second / 6, (held[2:] - held[:-2]) / 2, second


def _least_period(rules: Rules, timed: Timed, tool_speeds: ToolSpeeds) -> float:
    """For a spline whose period is one. The limits hold already, unless a rate rises between knots."""
    spline = timed.trajectory
    t = subdivided(spline.times, READINGS)
    periods = [
        (np.abs(spline.at(t, 1)) / rules.speeds).max(),
        math.sqrt((np.abs(spline.accelerations) / rules.accelerations).max()),
        (np.abs(np.diff(spline.accelerations, axis=0)) / rules.jerks).max() ** (1 / 3),
    ]
    if tool_speeds.is_limited:
        limits = tool_speeds.least_on(np.interp(t, spline.times, timed.places))
        periods.append(READINGS * (rules.tool_shifts(spline.at(t)) / limits).max())
    return max(periods)
