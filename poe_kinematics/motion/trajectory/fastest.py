"""The fastest way along a curve, from rest to rest, within limits of speed and acceleration."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from poe_kinematics.kernels.motion.fastest import fastest_squared_rates
from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.motion.trajectory.curves import Cubics, Parabolas, graded, span_of
from poe_kinematics.motion.trajectory.rules import Rules
from poe_kinematics.motion.trajectory.tool_speeds import ToolSpeeds
from poe_kinematics.types import Array

NUDGE = 1e-7  # of s, to find the tool's speed
STEADY = 0.04  # by this share the pace that holds the tool's speed may change over a span
FINE_ENOUGH = 1e-4  # of s
REFINEMENTS, MOST_PARTS = 3, 6


class Motion(NamedTuple):
    duration: float
    s_at: Callable[[Array], Array]


def fastest_motion(rules: Rules, curve: Parabolas, tool_speeds: ToolSpeeds) -> Motion:
    """Whatever the jerk."""
    if tool_speeds.is_limited:
        curve = curve.with_knots(steady_knots(rules, curve, tool_speeds))
    knots, ceilings = curve.knots, _ceilings(rules, curve, tool_speeds)
    rates = np.sqrt(fastest_squared_rates(knots, curve.slopes, rules.accelerations, ceilings))
    times = np.append(0, np.cumsum(2 * np.diff(knots) / (rates[:-1] + rates[1:])))

    def s_at(t: Array) -> Array:
        span = span_of(t, times)
        elapsed, gain = t - times[span], (np.diff(rates) / np.diff(times))[span]
        return knots[span] + elapsed * (rates[span] + gain * elapsed / 2)

    return Motion(float(times[-1]), s_at)


def tool_rates(rules: Rules, curve: Parabolas | Cubics, s: Array) -> Array:
    """Metres for each unit of s."""
    return rules.tool_shifts(curve(s[..., None] + [0, NUDGE]))[::2].reshape(s.shape) / NUDGE


def steady_knots(rules: Rules, curve: Parabolas | Cubics, tool_speeds: ToolSpeeds) -> Array:
    """The curve's own, and more where the tool's speed would waver between them."""
    knots = curve.knots
    for _ in range(REFINEMENTS):
        s = subdivided(knots, 2)
        rates = tool_rates(rules, curve, s)
        slowness = rates / tool_speeds.at(s)
        least = np.minimum(np.minimum(slowness[:-1:2], slowness[1::2]), slowness[2::2])
        most = np.maximum(np.maximum(rates[:-1:2], rates[1::2]), rates[2::2]) / tool_speeds.least_on(knots)
        of_joints = (np.abs(curve(s[1::2], 1)) / rules.speeds).max(axis=1)
        parts = np.ceil(np.log((most + 1e-9) / (np.maximum(least, of_joints) + 1e-9)) / STEADY)
        parts[np.diff(knots) < FINE_ENOUGH] = 1
        if parts.max() <= 1:
            break
        knots = graded(subdivided(knots, np.clip(parts, 1, MOST_PARTS).astype(np.intp)))
    return knots


def _ceilings(rules: Rules, curve: Parabolas, tool_speeds: ToolSpeeds) -> Array:
    """The most ṡ² at each knot. The joints' speed limits count there, and halfway to the next knots."""
    slowness = (np.abs(curve.slopes) / rules.speeds).max(axis=1)
    padded = np.concatenate([slowness[:1], slowness, slowness[-1:]])
    slowness = (slowness + np.maximum(slowness, np.maximum(padded[:-2], padded[2:]))) / 2
    if tool_speeds.is_limited:
        limits = np.pad(tool_speeds.least_on(curve.knots), 1, "edge")
        of_tool = tool_rates(rules, curve, curve.knots) / np.minimum(limits[:-1], limits[1:])
        slowness = np.maximum(slowness, of_tool)
    return np.maximum(slowness, 1e-6) ** -2
