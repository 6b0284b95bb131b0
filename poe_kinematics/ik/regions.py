"""Where a link may be, and how it may be turned: the geometry of MoveIt's constraints."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from poe_kinematics.errors import InputError
from poe_kinematics.lie import inverse, log
from poe_kinematics.types import Array

Check = Callable[[Array], object]  # q → True, or a Rejection
Test = Callable[[Array], bool]  # of a point, or of a link's pose T_frame_link

SLACK = 1e-9  # so that rounding does not break a constraint that is met exactly


class AllOf:
    """One check made of several, which a path can still tell apart."""

    def __init__(self, checks: Sequence[Check]) -> None:
        self.checks = checks

    def __call__(self, q: Array) -> object:
        return next((verdict for check in self.checks if not (verdict := check(q))), True)


def all_of(checks: Sequence[Check]) -> Check | None:
    """A single check stays as it is, so that a solver still finds its compiled part."""
    if len(checks) > 1:
        return AllOf(checks)
    return checks[0] if checks else None


def position_test(point: Sequence[float], solids: Sequence[Test], poses: Sequence[Array]) -> Test:
    """This point of the link must be in any one of the solids, each at its T_frame_solid."""
    in_link = np.array([*point, 1.0])
    return lambda T_frame_link: any(
        contains((inverse(T_frame_solid) @ T_frame_link @ in_link)[:3])
        for contains, T_frame_solid in zip(solids, poses, strict=True)
    )


def inside_primitive(kind: str, sizes: Sequence[float]) -> Test:
    """A box's sizes are its sides, a sphere's its radius, a cylinder's or cone's its height and radius."""
    if kind == "box":
        return lambda point: bool((abs(point) <= np.array(sizes) / 2 + SLACK).all())
    if kind == "sphere":
        return lambda point: math.hypot(*point) <= sizes[0] + SLACK
    height, radius = sizes

    def contains(point: Array) -> bool:
        x, y, z = point.tolist()
        taper = 0.5 - z / height if kind == "cone" and height else 1.0  # the cone's tip is at +z
        return bool(abs(z) <= height / 2 + SLACK and math.hypot(x, y) <= taper * radius + SLACK)

    return contains


def inside_hull(vertices: Array) -> Test:
    """MoveIt takes a mesh's convex hull for the region."""
    from scipy.spatial import ConvexHull, QhullError  # slow to import, and seldom needed

    try:
        faces = ConvexHull(vertices).equations
    except (QhullError, ValueError):
        raise InputError("a position constraint's mesh needs finite vertices that span a volume") from None
    return lambda point: bool((faces[:, :3] @ point + faces[:, 3] <= SLACK).all())


def orientation_test(T_frame_desired: Array, tolerances: Array, by_rotation_vector: bool) -> Test:
    """Each of the three angles from the desired orientation to the link's must be within its tolerance."""

    def is_met(T_frame_link: Array) -> bool:
        T_desired_link = inverse(T_frame_desired) @ T_frame_link
        if by_rotation_vector:  # along the axes of the frame
            angles = T_frame_desired[:3, :3] @ log(T_desired_link)[:3]
        else:
            angles = _euler_angles(T_desired_link[:3, :3])
        return bool((abs(angles) <= tolerances + SLACK).all())

    return is_met


def _euler_angles(R: Array) -> Array:
    """(a, b, c) with R = Rx(a) Ry(b) Rz(c)."""
    cos_b = math.hypot(R[1, 2], R[2, 2])
    b = math.atan2(R[0, 2], cos_b)
    if cos_b < SLACK:  # x and z line up, and MoveIt holds the turn about them to both tolerances
        turn = math.atan2(R[2, 1], R[1, 1])
        return np.array([turn, b, turn])
    return np.array([math.atan2(-R[1, 2], R[2, 2]), b, math.atan2(-R[0, 1], R[0, 0])])
