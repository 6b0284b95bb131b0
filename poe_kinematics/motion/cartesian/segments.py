"""The joints along a tool curve. A segment is a smooth curve in joint space, from one stop to the next."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from poe_kinematics.kernels.motion.path_search import cheapest_path
from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.kernels.solver import Solver
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.tolerance import FOR_JOINT_CURVE
from poe_kinematics.motion.cartesian.tool_curve import ToolCurve
from poe_kinematics.motion.trajectory.curves import Parabolas, Polyline, graded, lengths, sites, span_of
from poe_kinematics.types import Array

STEP = 0.01  # of place, before refinement
FEWEST_SPANS, MOST_SPANS = 40, 20_000  # before refinement too
SHORTEST_SPAN = 1e-6  # joints that still leap in so short a span have no continuous way
END_SPAN = 4e-5  # the first and the last span
JOINT_STEP = 0.05
JUMP = np.pi / 4


@dataclass(frozen=True, eq=False)
class Segment:
    curve: Parabolas  # of q. Its parameter is the place, except in a turn on the spot
    begin: float  # places
    end: float


class Stuck(NamedTuple):
    place: float  # the last that was reached
    q: Array


# Given places, their poses and the row before them: a row for each, as far as the arm gets.
Solve = Callable[[Array, Array, Array], Array]


def follow(rules: PathRules, tool_curve: ToolCurve, q: Array, begin: float, end: float) -> Segment | Stuck:
    """Exactly, if the arm can. Beside a singularity, a mix of solutions and near misses would be noise."""
    setup = rules.solver.setup
    solvers = [rules.solver] if setup.is_short or setup.position_only else [rules.exact_solver, rules.solver]
    for solver in solvers:
        outcome = track(rules, tool_curve, q, begin, end, partial(_least_motion, solver), STEP)
        if isinstance(outcome, Segment):
            break
    return outcome


def _least_motion(solver: Solver, places: Array, targets: Array, q: Array) -> Array:
    return cheapest_path(solver, targets, q[None], False, JUMP, None, None)


def track(
    rules: PathRules, tool_curve: ToolCurve, start: Array, begin: float, end: float, solve: Solve, step: float
) -> Segment | Stuck:
    """Solve the middle of each span. Split the spans where that fails or the curve is rough, and go again."""
    knots, known_places, q = _first_knots(tool_curve, begin, end, step), np.array([begin]), start[None]
    while True:
        places = sites(knots)
        targets = tool_curve.poses_at(places)
        same = min(len(q), len(places))
        same = int(np.append(known_places[:same] != places[:same], True).argmax())
        known_places, q = places, np.vstack([q[:same], solve(places[same:], targets[same:], q[same - 1])])

        parts = np.ones(len(knots) - 1, np.intp)
        if len(q) < len(places):
            last_good = len(q) - 1
            parts[span_of(places[last_good : last_good + 2], knots)] = 8
        else:
            is_rough = _roughness(rules, tool_curve, Parabolas(knots, q), targets) > 1
            if not is_rough.any():
                return Segment(Parabolas(knots, np.clip(q, *rules.limits)), begin, end)
            parts[is_rough], last_good = 2, int(is_rough.argmax())
        spans = np.maximum(np.diff(knots), lengths(np.diff(tool_curve.spline(knots), axis=0)))
        parts[spans < SHORTEST_SPAN] = 1
        if parts.max() == 1:
            return Stuck(float(places[last_good]), np.clip(q[last_good], *rules.limits))
        knots = graded(subdivided(knots, parts))


def _first_knots(tool_curve: ToolCurve, begin: float, end: float, step: float) -> Array:
    bends, margin = tool_curve.spline.knots, min(SHORTEST_SPAN, (end - begin) / 4)
    knots = np.r_[begin, bends[(bends > begin + margin) & (bends < end - margin)], end]
    step = np.clip(step, (end - begin) / MOST_SPANS, (end - begin) / FEWEST_SPANS)
    knots = subdivided(knots, np.maximum(np.ceil(np.diff(knots) / step), 3).astype(np.intp))
    # A slow arm is up to speed just after its start, and the timing needs a knot there.
    first, last = knots[1] - begin, end - knots[-2]
    short = END_SPAN * 2.0 ** np.arange(10)
    return graded(
        np.unique(np.r_[knots, begin + short[short < 0.7 * first], end - short[short < 0.7 * last]])
    )


def _roughness(rules: PathRules, tool_curve: ToolCurve, curve: Parabolas, targets: Array) -> Array:
    """For each span; above 1 it is too long. What the solutions themselves miss, no split would mend."""
    places = subdivided(curve.knots, 2)
    missed = Polyline(curve.sites, rules.gaps_to(targets, curve.points))(places)
    strays = rules.tolerance.used_by(rules.gaps_to(tool_curve.poses_at(places), curve(places)) - missed)
    strays /= FOR_JOINT_CURVE
    at_knots = np.maximum(strays[::2], np.abs(np.diff(curve.points, axis=0)).max(axis=1) / JOINT_STEP)
    return np.maximum(strays[1::2], np.maximum(at_knots[:-1], at_knots[1:]))
