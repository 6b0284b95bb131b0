"""MoveIt's position and orientation constraints, as checks of a candidate."""

import math
from collections.abc import Callable

import numpy as np
from geometry_msgs.msg import Point
from moveit_msgs.msg import Constraints, OrientationConstraint, PositionConstraint
from shape_msgs.msg import Mesh, SolidPrimitive

from poe_kinematics import InputError
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.lie import inverse, log

from ..conversions import to_matrix
from ..scene.shape_messages import read_poses, read_primitive, read_vertices
from ..state.frames import Frames
from ..state.posture import Posture
from ..state.serial_robot import Robot

Check = Callable[[np.ndarray], object]  # q → True, or a Rejection
Test = Callable[[np.ndarray], bool]

SLACK = 1e-9  # so that rounding does not break a constraint that is met exactly


def link_checks(constraints: Constraints, robot: Robot, frames: Frames, positions: Posture) -> list[Check]:
    return [
        _check(constraint, kind, make_test(constraint), robot, frames, positions)
        for kind, make_test, group in (
            ("position", _position_test, constraints.position_constraints),
            ("orientation", _orientation_test, constraints.orientation_constraints),
        )
        for constraint in group
    ]


def _check(
    constraint: PositionConstraint | OrientationConstraint,
    kind: str,
    is_met: Test,
    robot: Robot,
    frames: Frames,
    positions: Posture,
) -> Check:
    """`is_met` is given T_frame_link. As in MoveIt, a frame that is a link moves with the candidate."""
    link = robot.link(constraint.link_name or robot.arm.tip_frame)
    frame = constraint.header.frame_id.lstrip("/")
    T_base_fixed = None if frame in robot.links else frames.in_base(frame, positions)
    rejection = Rejection(Status.REJECTED, f"rejected by the {kind} constraint on '{link}'")

    def check(q: np.ndarray) -> object:
        candidate = robot.with_q(positions, q)
        T_base_frame = robot.pose(frame, candidate) if T_base_fixed is None else T_base_fixed
        return True if is_met(inverse(T_base_frame) @ robot.pose(link, candidate)) else rejection

    return check


def _position_test(constraint: PositionConstraint) -> Test:
    """A point of the link must be in any one of the region's solids."""
    region, offset = constraint.constraint_region, constraint.target_point_offset
    point = np.array([offset.x, offset.y, offset.z, 1.0])
    if not np.isfinite(point).all():
        raise InputError("a position constraint's target_point_offset is not finite")
    solids = [*map(_inside_primitive, region.primitives), *map(_inside_hull, region.meshes)]
    if not solids:
        raise InputError("a position constraint's region has no primitives or meshes")
    poses = read_poses(region.primitive_poses, len(region.primitives), "primitive")
    poses += read_poses(region.mesh_poses, len(region.meshes), "mesh")
    return lambda T_frame_link: any(
        contains((inverse(T_frame_solid) @ T_frame_link @ point)[:3])
        for contains, T_frame_solid in zip(solids, poses, strict=True)
    )


def _inside_primitive(message: SolidPrimitive) -> Test:
    kind, sizes = read_primitive(message)
    if kind == "box":
        return lambda point: bool((abs(point) <= np.array(sizes) / 2 + SLACK).all())
    if kind == "sphere":
        return lambda point: math.hypot(*point) <= sizes[0] + SLACK
    height, radius = sizes

    def contains(point: np.ndarray) -> bool:
        x, y, z = point.tolist()
        taper = 0.5 - z / height if kind == "cone" and height else 1.0  # the cone's tip is at +z
        return bool(abs(z) <= height / 2 + SLACK and math.hypot(x, y) <= taper * radius + SLACK)

    return contains


def _inside_hull(message: Mesh) -> Test:
    """MoveIt takes a mesh's convex hull for the region."""
    from scipy.spatial import ConvexHull, QhullError  # slow to import, and seldom needed

    try:
        faces = ConvexHull(read_vertices(message)).equations
    except (QhullError, ValueError):
        raise InputError("a position constraint's mesh needs finite vertices that span a volume") from None
    return lambda point: bool((faces[:, :3] @ point + faces[:, 3] <= SLACK).all())


def _orientation_test(constraint: OrientationConstraint) -> Test:
    """Each of the three angles from the desired orientation to the link's must be within its tolerance."""
    T_frame_desired = to_matrix(Point(), constraint.orientation)
    tolerances = np.abs([getattr(constraint, f"absolute_{axis}_axis_tolerance") for axis in "xyz"])
    if np.isnan(tolerances).any():
        raise InputError("an orientation constraint has a tolerance that is not a number")
    if constraint.parameterization not in (constraint.XYZ_EULER_ANGLES, constraint.ROTATION_VECTOR):
        raise InputError(
            f"an orientation constraint's parameterization is {constraint.parameterization}; "
            "it must be 0 (XYZ Euler angles) or 1 (rotation vector)"
        )

    def is_met(T_frame_link: np.ndarray) -> bool:
        T_desired_link = inverse(T_frame_desired) @ T_frame_link
        if constraint.parameterization == constraint.ROTATION_VECTOR:  # along the axes of the frame
            angles = T_frame_desired[:3, :3] @ log(T_desired_link)[:3]
        else:
            angles = _euler_angles(T_desired_link[:3, :3])
        return bool((abs(angles) <= tolerances + SLACK).all())

    return is_met


def _euler_angles(R: np.ndarray) -> np.ndarray:
    """(a, b, c) with R = Rx(a) Ry(b) Rz(c)."""
    cos_b = math.hypot(R[1, 2], R[2, 2])
    b = math.atan2(R[0, 2], cos_b)
    if cos_b < SLACK:  # x and z line up, and MoveIt holds the turn about them to both tolerances
        turn = math.atan2(R[2, 1], R[1, 1])
        return np.array([turn, b, turn])
    return np.array([math.atan2(-R[1, 2], R[2, 2]), b, math.atan2(-R[0, 1], R[0, 0])])
