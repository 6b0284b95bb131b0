"""The geometry of constraints, against volumes and SciPy's rotations."""

import itertools
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import pose
from poe_kinematics.ik.regions import inside_hull, inside_primitive, orientation_test, position_test


@pytest.mark.parametrize(
    ("kind", "sizes", "volume"),
    [
        ("box", [2, 1, 1.5], 3),
        ("sphere", [1], 4 / 3 * math.pi),
        ("cylinder", [1.5, 1], 1.5 * math.pi),
        ("cone", [2, 1], 2 / 3 * math.pi),
    ],
)
def test_a_solid_holds_its_volume_of_random_points(kind, sizes, volume):
    points = np.random.default_rng(0).uniform(-1, 1, (10_000, 3))
    assert 8 * np.mean([*map(inside_primitive(kind, sizes), points)]) == pytest.approx(volume, rel=0.05)


def test_the_hull_of_a_box_is_the_box():
    hull = inside_hull(np.array([*itertools.product((-1, 1), (-0.5, 0.5), (-0.2, 0.2))]))
    points = np.random.default_rng(0).uniform(-1, 1, (500, 3))
    assert [*map(hull, points)] == [*map(inside_primitive("box", [2, 1, 0.4]), points)]


def test_it_is_the_links_point_that_must_be_in_the_placed_solid():
    ball_at = pose((1, 1, 0))
    is_met = position_test([1, 0, 0], [inside_primitive("sphere", [0.1])], [ball_at])
    assert is_met(pose((1, 0, 0), (0, 0, math.pi / 2)))
    assert not is_met(ball_at)


@pytest.mark.parametrize("by_rotation_vector", [False, True])
def test_each_angle_keeps_to_its_own_tolerance(by_rotation_vector):
    rng = np.random.default_rng(0)
    for _ in range(300):
        desired = Rotation.from_quat(rng.normal(size=4))
        angles, tolerances = rng.uniform(-1, 1, 3), rng.uniform(0.5, 1, 3)
        if by_rotation_vector:
            link = Rotation.from_rotvec(angles) * desired
        else:
            link = desired * Rotation.from_euler("XYZ", angles)
        is_met = orientation_test(pose(rotation_vector=desired.as_rotvec()), tolerances, by_rotation_vector)
        assert is_met(pose(rotation_vector=link.as_rotvec())) == (abs(angles) <= tolerances).all()
