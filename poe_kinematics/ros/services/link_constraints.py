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
from ..scene.distribution import IS_HUMBLE
from ..scene.shape_messages import read_poses, read_primitive, read_vertices
from ..state.frames import Anchor, in_chassis, link_in_base
from ..state.serial_robot import Robot
from ..world import World


def refuse_visibility(constraints: Constraints) -> None:
    if constraints.visibility_constraints:
        raise InputError("visibility constraints are not supported")


def angle_tolerances(constraint: OrientationConstraint) -> np.ndarray:
    return np.abs([getattr(constraint, f"absolute_{axis}_axis_tolerance") for axis in "xyz"])


def link_checks(constraints: Constraints, state: World[Robot], is_goal: bool = False) -> list[Check]:
    """As in MoveIt, a frame that is a link or is held moves with it. But a goal's stays where it is now."""
    return [
        _check(constraint, kind, make_test(constraint), state, is_goal)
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
    state: World[Robot],
    is_goal: bool,
) -> Check:
    """`is_met` is given T_frame_link."""
    robot, frame_id = state.robot, constraint.header.frame_id.lstrip("/")
    name = constraint.link_name or robot.tip_frame
    link = state.link_or_held_frame(name)
    frame = Anchor(robot.base_frame, state.in_base(frame_id)) if is_goal else _frame(frame_id, state)
    state.rely_on(robot.joints_between(frame.link, link.link))
    what = f"{kind} constraint on '{robot.links.get(name, name)}'"
    rejection = Rejection(Status.REJECTED, f"rejected by the {what}")
    if is_goal:
        rejection = Rejection(Status.NOT_CONVERGED, f"no solution was found that meets its {what}")

    def check(q: np.ndarray) -> object:
        candidate = robot.with_q(state.positions, q)
        T_base_frame, T_base_link = (
            link_in_base(state, each.link, candidate) @ each.T_link_frame for each in (frame, link)
        )
        return True if is_met(inverse(T_base_frame) @ T_base_link) else rejection

    return check


def _frame(name: str, state: World[Robot]) -> Anchor:
    """A frame of TF stays where it is on the floor, even if it hangs from a link."""
    robot, frame = state.robot, state.anchor(name)
    if name in robot.links or frame.link in robot.chassis_frames or state.held_frame(name):
        return frame
    state.rely_on_reported(robot.joints_between(robot.chassis, frame.link))
    return Anchor(robot.chassis, in_chassis(state, frame))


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
    tolerances = angle_tolerances(constraint)
    if np.isnan(tolerances).any():
        raise InputError("an orientation constraint has a tolerance that is not a number")
    if constraint.parameterization not in (constraint.XYZ_EULER_ANGLES, constraint.ROTATION_VECTOR):
        raise InputError(
            f"an orientation constraint's parameterization is {constraint.parameterization}; "
            "it must be 0 (XYZ Euler angles) or 1 (rotation vector)"
        )
    by_rotation_vector = constraint.parameterization == constraint.ROTATION_VECTOR
    if by_rotation_vector and IS_HUMBLE:  # which takes that vector along the desired orientation's axes
        is_met = orientation_test(np.eye(4), tolerances, by_rotation_vector)
        return lambda T_frame_link: is_met(inverse(T_frame_desired) @ T_frame_link)
    return orientation_test(T_frame_desired, tolerances, by_rotation_vector)
