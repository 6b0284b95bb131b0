"""Turning on the spot: at a singularity, such as a straight wrist, joints may have to move first."""

import math

import numpy as np

from poe_kinematics.motion.cartesian.lines import rotated
from poe_kinematics.motion.cartesian.rules import PathRules
from poe_kinematics.motion.cartesian.segments import JOINT_STEP, Segment, Stuck
from poe_kinematics.motion.cartesian.tolerance import FOR_JOINT_CURVE
from poe_kinematics.motion.cartesian.tool_curve import ToolCurve
from poe_kinematics.motion.trajectory.curves import Parabolas, sites
from poe_kinematics.types import Array

SINGULAR = 2e-3  # a singular value of the Jacobian, in radians and sizes of the arm
MOST_TRIED = 6


def turns_on_the_spot(rules: PathRules, tool_curve: ToolCurve, stuck: Stuck) -> list[Segment]:
    """The ways to the solutions just beyond the place, nearest first, that leave the tool where it is."""
    if rules.least_singular_value(stuck.q) > SINGULAR:
        return []
    beyond = min(stuck.place + 0.4 * FOR_JOINT_CURVE * tool_curve.lines.width, tool_curve.end)
    (target,) = tool_curve.poses_at(np.array([beyond]))
    solutions = np.clip(rules.solver.all(target, stuck.q)[:MOST_TRIED], *rules.limits)
    curves = (_self_motion(rules, stuck.q, end) for end in solutions)
    return [Segment(curve, stuck.place, beyond) for curve in curves if curve is not None]


def _self_motion(rules: PathRules, q: Array, end: Array) -> Parabolas | None:
    """Pull the straight way from q to `end` onto the tool's pose, along all but the singular directions."""
    distance, size = np.abs(end - q).max(), rules.solver.setup.size
    if distance == 0:
        return None
    step = np.clip(math.sqrt(FOR_JOINT_CURVE * min(rules.tolerance) / max(size, 1)), 1e-3, JOINT_STEP / 4)
    knots = np.linspace(0, 1, max(math.ceil(distance / step), 2) + 1)  # one span to start, and one to stop
    way = q + sites(knots)[:, None] * (end - q)
    inner = way[1:-1]
    poses = np.broadcast_to(rules.arm.fk(q), (len(inner), 4, 4))
    for _ in range(12):
        errors = rules.gaps_to(poses, inner)
        if rules.tolerance.used_by(errors).max() < FOR_JOINT_CURVE:
            is_smooth = np.abs(np.diff(way, axis=0)).max() < JOINT_STEP
            is_legal = np.array_equal(way, np.clip(way, *rules.limits))
            return Parabolas(knots, way) if is_smooth and is_legal else None
        in_tip = rotated(errors, rules.arm.fk(inner).transpose(0, 2, 1))
        wanted = (in_tip / np.repeat([1, size], 3))[:, rules.conditions.rows, None]
        inverses = np.linalg.pinv(rules.jacobians(inner), SINGULAR)
        inner[:, rules.movable] += (inverses @ wanted)[:, :, 0]
    return None
