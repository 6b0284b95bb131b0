"""The fastest way along a curve, from rest to rest, within limits of speed, acceleration and jerk.

With x = ṡ², and primes for derivatives by s:

    q̇² = q'² x        q̈ = q'' x + q' x' / 2        q⃛ = √x (q''' x + 3 q'' x' / 2 + q' x'' / 2)

Jerk ties a span to both its neighbours, so no single pass finds the best x. Instead x is a quadratic
spline, and an interior-point method moves its control points. Every limit is linear in them but for the √x,
and the tangent to limit / √x lies below it. So every iterate keeps to the limits.

On the first and the last span, s is a cubic in time: the arm leaves its rest with no acceleration.
A straight move of one joint lasts about 3% longer than the fastest possible, and sampling adds up to 8 ms.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded

from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.motion.trajectory.curves import Cubics, graded
from poe_kinematics.motion.trajectory.fastest import Motion, steady_knots, tool_rates
from poe_kinematics.motion.trajectory.rules import Rules
from poe_kinematics.motion.trajectory.tool_speeds import ToolSpeeds
from poe_kinematics.motion.trajectory.trajectory import Trajectory
from poe_kinematics.types import Array

END_SPAN = 0.01  # of the curve's own first and last span
LONGEST_SPAN = 1 / 60  # of the curve
LONGEST_NEAR_AN_END = 0.25  # of the distance from that end
READINGS = np.array([0, 0.5, 1])  # where in each span the limits are imposed
GAP = 5e-4  # the share of the duration that is not worth more iterations
MOST_ITERATIONS = 100  # about 30 are usual


class Rows(NamedTuple):
    """Each is (spans, rows, 3): weights of the three control points that shape a span."""

    plain: Array  # plain · x ≤ 1
    jerks: Array  # √(values · x) jerks · x ≤ 1
    values: Array


def fastest_within_jerks(rules: Rules, curve: Cubics, tool_speeds: ToolSpeeds) -> Motion:
    knots = _knots(steady_knots(rules, curve, tool_speeds) if len(tool_speeds.steps) else curve.knots)
    spans, inner = np.diff(knots), knots[1:-1]
    value, slope, bend = _basis(spans)
    s = inner[:-1, None] + spans[1:-1, None] * (0.5 + (READINGS - 0.5) * (1 - 1e-6))  # q''' jumps at knots
    of_tool = np.zeros(s.shape)
    if tool_speeds.is_limited:
        of_tool = tool_rates(rules, curve, s) / tool_speeds.least_on(knots)[1:-1, None]
    points = _around(_quickest(_rows(rules, curve, s, of_tool, value, slope, bend), spans[1:-1]))

    x, dx = (np.append(each[:, 0], each[-1, -1]) for each in (_dot(value, points), _dot(slope, points)))
    rates = np.sqrt(x)
    # Exactly ∫ ds / √x, which for a linear x is 2 span / (sum of the rates).
    half = spans[1:-1] / (rates[:-1] + rates[1:])
    z = np.sqrt(_dot(bend, points)[:, 1] / 2 + 0j) * half + 1e-9
    durations = np.r_[3 * spans[0] / rates[0], 2 * half * (np.arctanh(z) / z).real, 3 * spans[-1] / rates[-1]]
    times = np.append(0, np.cumsum(durations))
    of_s = Trajectory(times, knots[:, None], np.pad(rates, 1)[:, None], np.pad(dx / 2, 1)[:, None])
    return Motion(float(times[-1]), lambda t: of_s.at(t)[:, 0])


def _knots(own: Array) -> Array:
    """Closer towards the ends, where x grows as the power 4/3 of the distance."""
    first, last = END_SPAN * np.minimum(np.diff(own)[[0, -1]], LONGEST_SPAN * (own[-1] - own[0]))
    inner = graded(np.r_[own[0], own[0] + first, own[1:-1], own[-1] - last, own[-1]])[1:-1]
    from_an_end = np.minimum(inner[:-1] - own[0], own[-1] - inner[1:])
    longest = np.minimum(LONGEST_NEAR_AN_END * from_an_end, LONGEST_SPAN * (own[-1] - own[0]))
    return np.r_[own[0], subdivided(inner, np.ceil(np.diff(inner) / longest).astype(np.intp)), own[-1]]


def _basis(spans: Array) -> tuple[Array, Array, Array]:
    """The weights that give x, x' and x'' at the readings of the inner spans."""
    # A control point of zero, so far out, makes x' = 4 x / 3 span where an end's cubic joins.
    widths = np.r_[1.5 * spans[0], spans[1:-1], 1.5 * spans[-1]][:, None, None]
    before, own, after, u = widths[:-2], widths[1:-1], widths[2:], READINGS[:, None]
    first, last = 2 * np.array([-1, 1, 0]) / (before + own), 2 * np.array([0, -1, 1]) / (own + after)
    slope = first + u * (last - first)
    value = np.array([0, 1, 0]) + own / 2 * (u**2 * last - (1 - u) ** 2 * first)
    bend = np.repeat((last - first) / own, len(READINGS), axis=1)
    for end in 0, -1:  # these two readings stand for the cubics
        bend[end, end] = 4 / 9 * value[end, end] / spans[end] ** 2
    return value, slope, bend


def _rows(
    rules: Rules, curve: Cubics, s: Array, of_tool: Array, value: Array, slope: Array, bend: Array
) -> Rows:
    """`of_tool` is the least time for each unit of s that the tool's speed allows."""
    dq, ddq, dddq = (curve(s, order).reshape(*s.shape, -1, 1) for order in (1, 2, 3))
    slowness = np.maximum((np.abs(dq[..., 0]) / rules.speeds).max(axis=2), of_tool)
    speeds = np.maximum(slowness, 1e-6)[..., None] ** 2 * value
    x, dx, ddx = value[:, :, None], slope[:, :, None], bend[:, :, None]
    accelerations = (ddq * x + dq * dx / 2) / rules.accelerations[:, None]
    jerks = ((dddq * x + 1.5 * ddq * dx + dq * ddx / 2) / rules.jerks[:, None])[:, :, rules.jerks < np.inf]

    def both_ways(rows: Array, sign: int = -1) -> Array:
        return np.concatenate([rows, sign * rows], axis=1).reshape(len(s), -1, 3)

    plain = np.concatenate([speeds, both_ways(accelerations)], axis=1)
    return Rows(plain, both_ways(jerks), both_ways(np.broadcast_to(x, jerks.shape), 1))


def _quickest(rows: Rows, spans: Array) -> Array:
    """The control points that minimise Σ span / √x, by primal-dual Newton steps."""
    plain, jerks = (np.abs(each).sum(axis=2).max(axis=1) for each in (rows.plain, rows.jerks))
    x = 0.5 / _around(np.maximum(plain, jerks ** (2 / 3))).max(axis=1)  # so slow that no row can reach 1
    gap, duals = 1.0, None
    for _ in range(MOST_ITERATIONS):
        points, times = _around(x), spans / np.sqrt(x)
        values = _dot(rows.values, points)[..., None]
        tangents = (np.sqrt(values) * rows.jerks + rows.values / (2 * values)) / 1.5
        A = np.concatenate([rows.plain, tangents], axis=1)
        slacks = 1 - _dot(A, points)
        # Each span's barrier weighs as much as its time, so that slow and fast stretches converge alike.
        pushes = gap * times[:, None] / A.shape[1] / slacks
        duals = pushes if duals is None else duals
        stiffness = duals / slacks
        descent = times / (2 * x) - _gathered((pushes[:, None] @ A)[:, 0])
        blocks = (A * stiffness[..., None]).transpose(0, 2, 1) @ A
        bands = np.array([_gathered(blocks.diagonal(offset, 1, 2)) for offset in range(3)])
        bands[0] = (1 + 1e-12) * bands[0] + 0.75 * times / x**2  # rounding must not make it indefinite
        step = solveh_banded(bands, descent, lower=True)

        used = _dot(A, _around(step))
        change = pushes - duals + stiffness * used
        share = 0.9 / max(0.9, (used / slacks).max(), (-step / x).max())
        x, duals = x + share * step, duals + 0.9 / max(0.9, (-change / duals).max()) * change
        if descent @ step < 0.05 * gap * times.sum() and (gap := gap / 4) < GAP:  # once it has settled
            break
    return x


def _around(x: Array) -> Array:
    """For each span: the control point before, its own, and the one after."""
    return np.column_stack([np.append(0, x[:-1]), x, np.append(x[1:], 0)])


def _gathered(columns: Array) -> Array:
    """The transpose of _around: for each control point, the sum of what the spans give it."""
    count = len(columns)
    total = np.zeros(count + 2)
    for shift, column in enumerate(columns.T):
        total[shift : shift + count] += column
    return total[1:-1]


def _dot(rows: Array, points: Array) -> Array:
    return (rows @ points[:, :, None])[:, :, 0]
