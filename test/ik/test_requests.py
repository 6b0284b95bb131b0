"""The keywords of ik, its failures, and batches."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from arms import X, Z, assert_close, configured, planar, pose, random_arm, reaches, reference_fk, sample
from poe_kinematics import InputError, Status

Q = np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1])


@pytest.fixture(scope="module")
def ur5e():
    return configured("ur5e")


@pytest.mark.parametrize("name", ["ur5e", "panda", "spatial_3r"])
def test_out_of_reach(name):
    arm = configured(name)
    result = arm.ik(pose(10 * X))
    assert (result.success, result.status) == (False, Status.OUT_OF_REACH)
    assert result.reason.startswith("out of reach")
    assert_close(result.position_error, np.linalg.norm(reference_fk(arm, result.q)[:3, 3] - 10 * X))
    assert arm.ik_all(pose(10 * X)).shape == (0, arm.dof)


def test_outside_the_limits_names_the_joint_and_the_amount():
    result = planar(1, 1, limits=[[-3, 3], [0, 1]]).ik([1, 1, 0], goal="position")
    assert result.status == Status.OUTSIDE_LIMITS
    assert "'joint2' would need 1.571, which is 0.571 beyond its upper limit" in result.reason
    assert_close(result.q, [np.pi / 4 - 0.5, 1], 1e-6)


@pytest.mark.parametrize("target", [pose([1, 1, 0.2]), pose([1, 1, 0], 0.3 * X)])
def test_outside_the_subspace(target):
    result = planar(1, 1, 0.5).ik(target)
    assert result.status == Status.OUTSIDE_SUBSPACE
    assert_close(reference_fk(planar(1, 1, 0.5), result.q), pose([1, 1, 0]), 1e-6)


def test_a_short_arm_and_its_own_pose_rounded(rng):
    arm = random_arm("Rppp", rng)
    q = sample(arm, rng)
    target = reference_fk(arm, q).round(3)
    result = arm.ik(target)
    assert result.status == Status.OUTSIDE_SUBSPACE
    assert 0 < result.position_error < 2e-3
    assert_close(result.q, q, 0.02)
    assert arm.ik(target, position_tolerance=2e-3, orientation_tolerance=2e-3).success
    assert len(arm.ik_all(target, position_tolerance=2e-3, orientation_tolerance=2e-3)) > 0


def test_a_rounded_rotation_is_solved(ur5e):
    result = ur5e.ik(ur5e.fk(Q).round(3), Q)
    assert result.success
    assert_close(result.q, Q, 0.01)


def test_newton_follows_the_seed(ur5e):
    for branch in ur5e.ik_all(ur5e.fk(Q)):
        assert_close(ur5e.ik(ur5e.fk(Q), branch + 0.1, method="newton").q, branch)


def test_newton_that_stalls_says_so():
    result = planar(1, 1).ik([1, 0, 0], [0, 0], "position", method="newton")
    assert result.status == Status.NOT_CONVERGED
    assert np.isfinite(result.q).all()


def test_accept_filters_the_solutions(ur5e):
    target = ur5e.fk(Q)
    rows = ur5e.ik_all(target, Q)
    elbow_down = rows[rows[:, 2] < 0]
    assert_close(ur5e.ik_all(target, Q, accept=lambda q: q[2] < 0), elbow_down)
    assert_close(ur5e.ik(target, Q, accept=lambda q: q[2] < 0).q, elbow_down[0])
    assert ur5e.ik(target, Q, accept=lambda q: False).status == Status.REJECTED
    assert ur5e.ik_all(target, Q, accept=lambda q: False).shape == (0, 6)


def test_narrower_limits_may_ask_for_a_whole_turn(ur5e):
    result = ur5e.ik(ur5e.fk(Q), Q, limits={ur5e.joint_names[0]: (-6.2, -6)})
    assert_close(result.q, Q - [2 * np.pi, 0, 0, 0, 0, 0])


def test_options_changed_in_place_take_effect(ur5e):
    locked = {}
    for value in (0.1, 0.2):
        locked[ur5e.joint_names[0]] = value
        assert ur5e.ik(ur5e.fk(Q), locked=locked).q[0] == value


def test_a_solver_that_is_reused_still_checks_its_locks(ur5e):
    for name, value in [("elbow_joint", 0.1), ("elbow_joint", 1), ("wrist_1_joint", 0.2)]:
        result = ur5e.ik(ur5e.fk(Q), Q, "position_first", locked={name: value})
        assert result.q[ur5e.joint_names.index(name)] == value
    for value in (9.0, np.inf, np.nan, "0.2 rad"):
        with pytest.raises(InputError, match="wrist_1_joint"):
            ur5e.ik(ur5e.fk(Q), Q, "position_first", locked={"wrist_1_joint": value})


def test_with_every_joint_locked():
    arm, locked = planar(1, 1), {"joint1": 0, "joint2": 1}
    assert arm.ik(arm.fk([0, 1]), locked=locked).success
    assert not arm.ik(arm.fk([1, 1]), locked=locked).success


def test_a_joint_with_no_effect_on_the_goal_stays_at_its_seed(ur5e):
    seed = np.r_[Q[:5] + 0.1, 2.5]
    assert_close(ur5e.ik(ur5e.fk(Q) @ pose(rotation_vector=Z), seed, "axis").q, [*Q[:5], 2.5])


def test_a_timeout_cuts_a_search_short(rng):
    arm = random_arm("RHRRHR", rng)
    target = arm.fk(sample(arm, rng))
    assert len(arm.ik_all(target, timeout=1e-9)) <= 1 < len(arm.ik_all(target))


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"seed": [0] * 5}, "seed must hold 6"),
        ({"seed": [np.nan] * 6}, "seed must be finite"),
        ({"goal": "postion"}, "did you mean 'position'"),
        ({"method": "fast"}, "auto, analytic, newton"),
        ({"weight": [1] * 6}, "did you mean 'weights'"),
        ({"weights": [-1] * 6}, "negative"),
        ({"locked": {"elbow": 0}}, "elbow_joint"),
        ({"locked": {"elbow_joint": 9}}, "cannot be 9"),
        ({"locked": {"elbow_joint": np.nan}}, "elbow_joint"),
        ({"limits": {"elbow_joint": (1, 0)}}, "cannot lie in"),
        ({"position_tolerance": 0}, "position_tolerance"),
        ({"timeout": -1}, "timeout"),
        ({"T_base_tip": [1, 2, 3]}, 'goal="position"'),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(keywords, cause, ur5e):
    with pytest.raises(InputError, match=cause):
        ur5e.ik(**{"T_base_tip": np.eye(4)} | keywords)


@pytest.mark.parametrize("layout", ["RRRmmm", "RRRRRR", "RRRRmmm", "PPPRRR", "RHR", "pp"])
@pytest.mark.parametrize("goal", ["pose", "position", "axis"])
def test_extreme_targets_give_finite_answers(layout, goal, rng):
    arm = random_arm(layout, rng)
    for distance in (0, 1e-300, 1e9, 1e99):
        result = arm.ik(pose(distance * X), np.full(arm.dof, 1e5), goal)
        assert np.isfinite([*result.q, result.position_error, result.orientation_error]).all()
        assert result.success == reaches(arm, result.q, pose(distance * X), goal, 1e-5)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("layout", ["RRRmmm", "RRRRRR", "RRRRmmm"])
def test_a_batch_is_its_single_calls(layout, threads, rng):
    arm = random_arm(layout, rng)
    targets, seeds = arm.fk(sample(arm, rng, 150)), sample(arm, rng, 150)
    targets[::7, 0, 3] += 20
    batch = arm.ik_batch(targets, seeds, threads)
    with ThreadPoolExecutor(threads) as pool:
        singles = list(pool.map(arm.ik, targets, seeds))
    assert batch.success.tolist() == [number % 7 > 0 for number in range(150)]
    for field in ("q", "status", "position_error", "orientation_error"):
        assert_close(getattr(batch, field), [getattr(single, field) for single in singles], 0)


def test_batches_of_positions_and_of_nothing(ur5e):
    points = np.float32([[0.25, 0.5, 0.25], [9, 0, 0]])
    assert ur5e.ik_batch(points, Q, goal="position").success.tolist() == [True, False]
    assert ur5e.ik_batch([]).q.shape == (0, 6)


def test_a_bad_entry_of_a_batch_is_named(ur5e):
    targets = np.tile(np.eye(4), (100, 1, 1))
    targets[73, 0, 0] = np.nan
    with pytest.raises(InputError, match="target 73 must be finite"):
        ur5e.ik_batch(targets, threads=2)
    with pytest.raises(InputError, match="seeds must be"):
        ur5e.ik_batch(targets, np.zeros((99, 6)))
