"""A polyline with its corners rounded: straight lines, joined by parabolas."""

import numpy as np

from poe_kinematics.kernels.motion.piecewise import subdivided
from poe_kinematics.kernels.moves.free_space import FreeSpace
from poe_kinematics.kernels.moves.rounding import rounding_radii
from poe_kinematics.motion.moves.rules import MoveRules
from poe_kinematics.motion.moves.tuning import TUNING
from poe_kinematics.motion.trajectory.curves import Parabolas, graded
from poe_kinematics.types import Array

OF_AN_EDGE = 0.98  # may be rounded, by the corners at its two ends together
LEAST_RADIUS = 1e-4


def rounded(rules: MoveRules, space: FreeSpace | None, rows: Array) -> Parabolas:
    """Each corner as widely as is free. Its parameter is the distance along the polyline.

    A straight line needs no space.
    """
    edges = rules.distances(rows[1:], rows[:-1])
    shares = OF_AN_EDGE * edges
    shares[1:-1] /= 2
    radii = np.minimum(shares[:-1], shares[1:])
    if space is not None:
        radii = rounding_radii(space, rows, radii, LEAST_RADIUS)

    # A straight span, then a corner's, and so on. Their control points are the middles and the corners.
    places, radii = np.append(0, np.cumsum(edges)), np.concatenate([[0], radii, [0]])
    knots = np.column_stack([places - radii, places + radii]).ravel()[1:-1]
    points = np.repeat(rows, 2, axis=0)[:-1]
    points[1::2] += (rows[1:] - rows[:-1]) * (0.5 + (radii[:-1] - radii[1:]) / (2 * edges))[:, None]

    spans = 1 + (TUNING.spans / places[-1] * (knots[1:] - knots[:-1])).astype(np.intp)
    spans[1::2] = np.maximum(spans[1::2], TUNING.corner_spans)
    return Parabolas(knots, points).with_knots(graded(subdivided(knots, spans)))
