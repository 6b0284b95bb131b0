"""MoveIt's position and orientation constraints, as checks of a candidate."""

import numpy as np
from geometry_msgs.msg import Point
from moveit_msgs.msg import Constraints, OrientationConstraint, PositionConstraint

from poe_kinematics import InputError
from poe_kinematics.ik.regions import (
    Check,
    Test,
    inside_hull,
    inside_primitive,
    orientation_test,
    position_test,
)
from poe_kinematics.ik.result import Rejection, Status
from poe_kinematics.lie import inverse

from ..conversions import to_matrix
from ..scene.shape_messages import read_poses, read_primitive, read_vertices
from ..state.frames import in_base, link_in_base
from ..state.robot_state import State
from ..state.serial_robot import Robot


def link_checks(constraints: Constraints, state: State[Robot]) -> list[Check]:
    return [
        _check(constraint, kind, make_test(constraint), state)
        for kind, make_test, group in (
            ("position", _position_test, constraints.position_constraints),
            ("orientation", _orientation_test, constraints.orientation_constraints),
        )
        for constraint in group
    ]


def _check(
    constraint: PositionConstraint | OrientationConstraint, kind: str, is_met: Test, state: State[Robot]
) -> Check:
    """`is_met` is given T_frame_link. As in MoveIt, a frame that is a link moves with the candidate."""
    robot = state.robot
    link = robot.link(constraint.link_name or robot.arm.tip_frame)
    frame = constraint.header.frame_id.lstrip("/")
    T_base_fixed = None if frame in robot.links else in_base(state, frame)
    rejection = Rejection(Status.REJECTED, f"rejected by the {kind} constraint on '{link}'")

    def check(q: np.ndarray) -> object:
        candidate = robot.with_q(state.positions, q)
        T_base_frame = link_in_base(state, frame, candidate) if T_base_fixed is None else T_base_fixed
        return True if is_met(inverse(T_base_frame) @ link_in_base(state, link, candidate)) else rejection

    return check


def _position_test(constraint: PositionConstraint) -> Test:
    region, offset = constraint.constraint_region, constraint.target_point_offset
    point = offset.x, offset.y, offset.z
    if not np.isfinite(point).all():
        raise InputError("a position constraint's target_point_offset is not finite")
    solids = [inside_primitive(*read_primitive(primitive)) for primitive in region.primitives]
    solids += [inside_hull(read_vertices(mesh)) for mesh in region.meshes]
    if not solids:
        raise InputError("a position constraint's region has no primitives or meshes")
    poses = read_poses(region.primitive_poses, len(region.primitives), "primitive")
    poses += read_poses(region.mesh_poses, len(region.meshes), "mesh")
    return position_test(point, solids, poses)


def _orientation_test(constraint: OrientationConstraint) -> Test:
    T_frame_desired = to_matrix(Point(), constraint.orientation)
    tolerances = np.abs([getattr(constraint, f"absolute_{axis}_axis_tolerance") for axis in "xyz"])
    if np.isnan(tolerances).any():
        raise InputError("an orientation constraint has a tolerance that is not a number")
    if constraint.parameterization not in (constraint.XYZ_EULER_ANGLES, constraint.ROTATION_VECTOR):
        raise InputError(
            f"an orientation constraint's parameterization is {constraint.parameterization}; "
            "it must be 0 (XYZ Euler angles) or 1 (rotation vector)"
        )
    by_rotation_vector = constraint.parameterization == constraint.ROTATION_VECTOR
    return orientation_test(T_frame_desired, tolerances, by_rotation_vector)
