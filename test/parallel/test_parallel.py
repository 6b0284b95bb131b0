import numpy as np
import pytest

from arms import X, Z, assert_close, pose
from poe_kinematics import ModelError, Status
from poe_kinematics.parallel import DeltaRobot, StewartPlatform, Unattainable


def ring(radius, degrees):
    angles = np.radians(degrees)
    return radius * np.c_[np.cos(angles), np.sin(angles), np.zeros(len(angles))]


BASE, TOP = ring(0.5, [-10, 10, 110, 130, 230, 250]), ring(0.3, [-50, 50, 70, 170, 190, 290])
STEWART = StewartPlatform(BASE, TOP, limits=(0.4, 1.0))
DELTA = DeltaRobot(0.2, 0.05, 0.3, 0.7, limits=(-0.7, 1.6))


def test_a_level_platform_by_the_law_of_cosines():
    length = np.sqrt(0.5**2 + 0.3**2 - 2 * 0.5 * 0.3 * np.cos(np.radians(40)) + 0.6**2)
    assert_close(STEWART.ik(pose(0.6 * Z)), length)
    assert_close(STEWART.fk([length] * 6), pose(0.6 * Z))


def test_stewart_round_trips(rng):
    for shift, turn in rng.uniform(-1, 1, (300, 2, 3)):
        T = pose(0.6 * Z + 0.1 * shift, 0.3 * turn)
        for seed in (None, pose(0.5 * Z)):
            assert_close(STEWART.fk(STEWART.ik(T), seed), T, 1e-12)


def test_the_seed_chooses_among_the_poses_that_fit():
    assert_close(STEWART.fk(STEWART.ik(pose(0.6 * Z)), pose(-0.5 * Z)), pose(-0.6 * Z))


def test_the_jacobian_is_the_derivative_of_the_lengths(rng):
    position, turn, twist = np.array([0.1, 0, 0.6]), pose(rotation_vector=[0.1, 0.2, 0.3]), rng.normal(size=6)
    before, after = (STEWART.ik(pose(position + h * twist[3:], h * twist[:3]) @ turn) for h in (-1e-6, 1e-6))
    assert_close(STEWART.jacobian(pose(position) @ turn) @ twist, (after - before) / 2e-6, 1e-8)


def test_a_quarter_turn_about_the_vertical_is_singular():
    assert STEWART.singularity_margin(pose(0.6 * Z)) > 0.2
    assert STEWART.singularity_margin(pose(0.6 * Z, np.pi / 2 * Z)) < 1e-12


def test_the_delta_on_its_axis_by_pythagoras():
    assert_close(DELTA.fk([0, 0, 0]), pose(-np.sqrt(0.7**2 - 0.45**2) * Z))
    assert_close(DELTA.ik(-(0.3 + np.sqrt(0.7**2 - 0.15**2)) * Z), np.pi / 2)


def test_delta_round_trips(rng):
    for angles in rng.uniform(-0.3, 1.1, (500, 3)):
        T = DELTA.fk(angles)
        elbows = ring(1, [0, 120, 240]) * (0.2 + 0.3 * np.cos(angles))[:, None] - np.outer(
            0.3 * np.sin(angles), Z
        )
        assert_close(np.linalg.norm(T[:3, 3] + ring(0.05, [0, 120, 240]) - elbows, axis=1), 0.7, 1e-13)
        assert_close(DELTA.ik(T), angles, 1e-11)


@pytest.mark.parametrize(
    ("call", "status", "cause"),
    [
        (
            lambda: STEWART.ik(pose([0.1, 0, 1])),
            Status.OUTSIDE_LIMITS,
            "'leg.' would need .* upper limit of 1",
        ),
        (lambda: STEWART.fk([0.5] * 5 + [3]), Status.NOT_CONVERGED, "no pose"),
        (lambda: STEWART.fk([1e99] * 5 + [0]), Status.NOT_CONVERGED, "no pose"),
        (lambda: DELTA.ik(-2 * Z), Status.OUT_OF_REACH, "'arm.' cannot"),
        (lambda: DELTA.ik(0.6 * Z), Status.OUT_OF_REACH, "above"),
        (lambda: DELTA.ik(-0.38 * Z), Status.OUTSIDE_LIMITS, "lower limit"),
        (lambda: DELTA.ik(pose(-0.6 * Z, 0.1 * X)), Status.OUTSIDE_SUBSPACE, "cannot turn"),
        (lambda: DeltaRobot(0.2, 0.05, 0.3, 0.3).fk([0, 0, 0]), Status.OUT_OF_REACH, "do not meet"),
    ],
)
def test_what_cannot_be_done_raises_with_the_cause(call, status, cause):
    with pytest.raises(Unattainable, match=cause) as raised:
        call()
    assert raised.value.status == status


def test_a_mechanism_that_makes_no_sense_is_refused():
    for make, cause in [
        (lambda: StewartPlatform(BASE[:5], TOP), "six points"),
        (lambda: StewartPlatform(BASE, np.zeros((6, 3))), "one line"),
        (lambda: StewartPlatform(BASE, TOP, limits=(1, 0.4)), "lower one first"),
        (lambda: DeltaRobot(0.2, 0.05, -0.3, 0.7), "longer than zero"),
    ]:
        with pytest.raises(ModelError, match=cause):
            make()
