"""What the solvers need to know about an arm, whatever the goal."""

import math
from dataclasses import dataclass

import numpy as np

from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.model.lines import Line, compile_link, length_along, skeleton, skeleton_points
from poe_kinematics.model.model import Model
from poe_kinematics.types import Array

POSTURES = 16


@dataclass(frozen=True, eq=False)
class Anatomy:
    kinematics: Kinematics
    lines: list[Line]
    periodic: frozenset[int]  # joints for which a whole turn changes nothing
    sliding: frozenset[int]
    is_plain: bool  # one revolute or prismatic axis a joint: no thread, no mimic
    size: float  # a typical length
    reach: float  # the tip is never farther than this from the first line's point
    postures: Array  # ordinary configurations, to measure the geometry at


def anatomy_of(model: Model) -> Anatomy:
    dof, lines = len(model.joints), skeleton(model.tip)
    axes = list(zip(model.tip.axes, lines, strict=True))
    aperiodic = {axis.joint for axis, line in axes if line.slides or line.pitch or axis.multiplier % 1}
    sliding = frozenset(range(dof)) - {axis.joint for axis, line in axes if not line.slides}

    length = length_along(skeleton_points(model.tip))
    strokes = []
    for axis, line in axes:
        joint = model.joints[axis.joint]
        if rate := abs(axis.multiplier * (1 if line.slides else line.pitch)):
            strokes.append(rate * max(abs(joint.lower), abs(joint.upper)))
    size = length + sum(min(stroke, max(length, 1.0)) for stroke in strokes)
    size = size if size > 1e-6 else 1.0  # a bare wrist has no length of its own

    # Fixed, so that the same robot always gets the same solver. Limits play no part in the geometry.
    spread = [size / 2 if joint in sliding else math.pi for joint in range(dof)]
    return Anatomy(
        kinematics=compile_link(model.tip, dof),
        lines=lines,
        periodic=frozenset(range(dof)) - aperiodic,
        sliding=sliding,
        is_plain=[(axis.joint, axis.multiplier, line.pitch) for axis, line in axes]
        == [(j, 1, 0) for j in range(dof)],
        size=size,
        reach=(length + sum(strokes)) * (1 + 1e-9),
        postures=np.random.default_rng(0).uniform(-1, 1, (POSTURES, dof)) * spread,
    )


def scaled_jacobians(anatomy: Anatomy) -> Array:
    """The body Jacobian at each posture, with lengths in units of the arm's size."""
    J = anatomy.kinematics.jacobian(anatomy.postures, "body")
    J[:, 3:] /= anatomy.size
    J[:, :, list(anatomy.sliding)] *= anatomy.size
    return J
