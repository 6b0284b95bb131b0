import numpy as np
import pytest
from scipy.linalg import expm

from arms import assert_close, pose
from poe_kinematics import InputError, lie

ANGLES = [0, 1e-200, 1e-12, 1e-8, 0.99e-4, 1.01e-4, 0.01, 1, 2.6, 2.8, np.pi - 1e-5, np.pi - 1e-10]


def bracket(twist):
    x, y, z, *v = twist
    return np.array([[0, -z, y, v[0]], [z, 0, -x, v[1]], [-y, x, 0, v[2]], [0, 0, 0, 0]])


@pytest.mark.parametrize("angle", ANGLES)
def test_exp_is_the_matrix_exponential_and_log_undoes_it(angle, rng):
    for axis, v in rng.normal(size=(50, 2, 3)):
        twist = np.r_[angle * axis / np.linalg.norm(axis), v]
        assert_close(lie.exp(twist), expm(bracket(twist)), 1e-14)
        assert_close(lie.log(expm(bracket(twist))), twist, 1e-13)


def test_exp_keeps_its_digits_over_many_turns(rng):
    for angle in [*rng.uniform(-7, 7, 2000), *rng.uniform(-2e4, 2e4, 200)]:
        assert_close(lie.exp([0, 0, angle])[:2, 0], [np.cos(angle), np.sin(angle)], 1e-15)


@pytest.mark.parametrize(
    "R", [np.diag([1, -1 - 2e-10, -1 - 2e-10]), np.array([[0, -1, 0], [-1, 0, 0], [0, 0, -1]])]
)
def test_log_of_a_half_turn(R):
    assert_close(np.linalg.norm(lie.log(R)), np.pi)
    assert_close(lie.exp(lie.log(R)), R)


def test_group_laws(rng):
    for p, w, twist in zip(*rng.normal(size=(2, 50, 3)), rng.normal(size=(50, 6)), strict=True):
        T = pose(p, w)
        assert_close(lie.inverse(T), np.linalg.inv(T), 1e-13)
        assert_close(bracket(lie.adjoint(T) @ twist), T @ bracket(twist) @ np.linalg.inv(T), 1e-13)


def test_carrying_points_between_frames():
    T_0_1 = pose([1, 0.5, 0], [0, 0, np.radians(30)])
    assert_close(lie.transform_points(T_0_1, [[1, 0, 0], [0, 0, 0]]), [[1 + 3**0.5 / 2, 1, 0], [1, 0.5, 0]])


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.diag([1, 1, -1, 1]), "right-handed"),
        (np.diag([2, 1, 1, 1]), "orthonormal"),
        (pose([1, 2, 3]).T, "transposed"),
        (np.full((4, 4), np.nan), "finite"),
        (np.eye(5), "4×4"),
        ("pose", "real numbers"),
    ],
)
def test_what_is_not_a_pose_is_refused(matrix, cause):
    with pytest.raises(InputError, match=cause):
        lie.log(matrix)
