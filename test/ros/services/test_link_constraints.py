"""Position and orientation constraints, as filters of compute_ik's candidates."""

import itertools

import numpy as np
import pytest
from geometry_msgs.msg import Point, Vector3
from moveit_msgs.msg import BoundingVolume, Constraints, OrientationConstraint, PositionConstraint
from scipy.spatial.transform import Rotation
from shape_msgs.msg import Mesh, SolidPrimitive
from std_msgs.msg import Header

from ..oracle import NEARBY, fk, pose
from .test_compute_ik import WRIST_FLIPPED, assert_solved, compute_ik, constrain, solution_of


def within(solid, T, link="tool", frame="floor", **fields):
    if isinstance(solid, Mesh):
        region = BoundingVolume(meshes=[solid], mesh_poses=[pose(T)])
    else:
        region = BoundingVolume(primitives=[solid], primitive_poses=[pose(T)])
    header = Header(frame_id=frame)
    constraint = PositionConstraint(header=header, link_name=link, constraint_region=region, **fields)
    return Constraints(position_constraints=[constraint])


def facing(T, tolerances, link="tool", frame="floor", **fields):
    fields |= {
        f"absolute_{axis}_axis_tolerance": float(value) for axis, value in zip("xyz", tolerances, strict=True)
    }
    header = Header(frame_id=frame)
    constraint = OrientationConstraint(
        header=header, link_name=link, orientation=pose(T).orientation, **fields
    )
    return Constraints(orientation_constraints=[constraint])


def is_met(probe, constraints):
    outcome = compute_ik(probe, constraints=constraints).error_code
    assert outcome.val == 1 or (outcome.val == -31 and "constraint on 'tool'" in outcome.message)
    return outcome.val == 1


BALL = SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.01])
CUBE = Mesh(vertices=[Point(x=x, y=y, z=z) for x, y, z in itertools.product([-0.1, 0.1], repeat=3)])


def test_a_position_constraint_on_the_elbow_picks_its_branch(lifted_arm):
    far = solution_of(compute_ik(lifted_arm, constraints=constrain("j3", -1.5)))
    assert_solved(compute_ik(lifted_arm, constraints=within(BALL, fk(far, "link3"), "link3")), far)


def test_an_orientation_constraint_on_the_forearm_flips_the_wrist(lifted_arm):
    constraints = facing(fk(WRIST_FLIPPED, "link4"), [0.01] * 3, "link4")
    solution = solution_of(compute_ik(lifted_arm, constraints=constraints))
    assert solution["j5"] == pytest.approx(WRIST_FLIPPED["j5"])


@pytest.mark.parametrize(
    ("solid", "inside", "outside"),
    [
        (
            SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[0.2, 0.4, 0.6]),
            (0.09, 0.19, 0.29),
            (0.11, 0, 0),
        ),
        (BALL, (0.009, 0, 0), (0.008, 0.008, 0)),
        (SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[1, 0.1]), (0.09, 0, 0.49), (0.08, 0.08, 0)),
        (SolidPrimitive(type=SolidPrimitive.CONE, dimensions=[1, 0.1]), (0.08, 0, -0.4), (0.08, 0, 0.4)),
        (CUBE, (0.09, 0.09, -0.09), (0, 0, 0.11)),
    ],
    ids=["box", "sphere", "cylinder", "cone", "mesh"],
)
def test_the_offset_point_must_be_in_the_region(lifted_arm, solid, inside, outside):
    for point, expected in (inside, True), (outside, False):
        offset = Vector3(**dict(zip("xyz", map(float, point), strict=True)))
        assert is_met(lifted_arm, within(solid, fk(NEARBY), target_point_offset=offset)) == expected


def test_a_frame_that_is_a_link_moves_with_the_candidate(lifted_arm):
    assert is_met(lifted_arm, within(BALL, fk(NEARBY, frame="camera"), frame="camera"))
    assert is_met(lifted_arm, facing(fk(NEARBY, frame="link3"), [1e-6] * 3, frame="link3"))


@pytest.mark.parametrize("parameterization", [0, 1], ids=["euler angles", "rotation vector"])
def test_each_axis_has_its_own_tolerance(lifted_arm, parameterization):
    error = Rotation.from_euler("XYZ", [0.3, -0.6, 0.9])
    desired = fk(NEARBY)
    desired[:3, :3] = desired[:3, :3] @ error.inv().as_matrix()
    angles = abs(desired[:3, :3] @ error.as_rotvec() if parameterization else error.as_euler("XYZ"))
    assert is_met(lifted_arm, facing(desired, angles + 1e-6, parameterization=parameterization))
    for tighter in 2e-6 * np.eye(3):
        constraints = facing(desired, angles + 1e-6 - tighter, parameterization=parameterization)
        assert not is_met(lifted_arm, constraints)


@pytest.mark.parametrize(
    ("constraints", "code", "reason"),
    [
        (within(BALL, np.eye(4), "hand"), -18, "'hand'"),
        (within(BALL, np.eye(4), frame="moon"), -21, "'moon'"),
        (within(SolidPrimitive(type=SolidPrimitive.BOX), np.eye(4)), -16, "dimensions"),
        (within(Mesh(), np.eye(4)), -16, "volume"),
        (Constraints(position_constraints=[PositionConstraint()]), -16, "no primitives"),
        (facing(np.eye(4), [1, 1, np.nan]), -16, "tolerance"),
        (facing(np.eye(4), [1, 1, 1], parameterization=2), -16, "parameterization"),
    ],
)
def test_a_bad_constraint_is_refused(lifted_arm, constraints, code, reason):
    outcome = compute_ik(lifted_arm, constraints=constraints).error_code
    assert outcome.val == code
    assert reason in outcome.message
