"""Screws as lines, and the skeleton that they make."""

from collections.abc import Sequence

import numpy as np

from poe_kinematics.kernels.arguments import Line
from poe_kinematics.kernels.forward import Kinematics
from poe_kinematics.model.model import Link
from poe_kinematics.model.poses import cross
from poe_kinematics.types import Array


def line_of(screw: Array, near: Array) -> Line:
    """The line of a unit screw, by its point nearest to `near`."""
    w, v = screw[:3], screw[3:]
    if not w.any():
        return Line(v, near, slides=True)
    pitch = float(w @ v)
    if abs(pitch) < 1e-13 * (1 + np.abs(v).max()):  # rounding, not a thread
        pitch = 0.0
    return Line(w, cross(w, v) + (w @ near) * w, pitch)


def lines_towards(screws: Sequence[Array], tip: Array) -> list[Line]:
    """Lines whose points make a short path from the first axis to the tip: the arm's skeleton."""
    lines: list[Line] = []
    for screw in reversed(screws):
        lines.insert(0, line_of(screw, lines[0].point if lines else tip))
    return lines


def skeleton(link: Link) -> list[Line]:
    return lines_towards([axis.screw for axis in link.axes], link.home[:3, 3])


def skeleton_points(link: Link) -> Array:
    """A point on each axis, and then the link's origin, at q = 0."""
    return np.array([*(line.point for line in skeleton(link)), link.home[:3, 3]])


def length_along(points: Array) -> float:
    """Of the path through the points, such as a skeleton's."""
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def compile_link(link: Link, dof: int) -> Kinematics:
    return Kinematics(skeleton(link), link.drives, link.home, dof)
