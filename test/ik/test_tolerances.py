"""Goals as people state them: with room, with free axes, and with the position first."""

import math

import numpy as np
import pinocchio as pin
import pytest
from scipy.optimize import minimize

from arms import X, Z, assert_close, configured, planar, pose, random_arm, reaches, reference_fk, sample
from poe_kinematics import Chain, InputError, Status

INF = math.inf
Q = np.array([0.2, -0.9, 1.1, 0.3, 0.8, 0.1])
LAYOUTS = ["RpP", "Rppp", "RpppR", "RRRRR", "RRRmmm", "RRRRRR", "RRHRR", "RRRRmmm"]


def narrow_arm(layout, rng):
    arm = random_arm(layout, rng)
    return Chain.from_screws(arm.screws, arm.home, limits=0.6 * np.c_[arm.lower, arm.upper])


def errors(arm, q, target):
    """The shift and the rotation vector, along the target's axes."""
    assert np.all((arm.lower <= q) & (q <= arm.upper))
    gap = np.linalg.inv(target) @ reference_fk(arm, q)
    return gap[:3, 3], pin.log3(gap[:3, :3])


def direction(rng):
    vector = rng.normal(size=3)
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize(("shift", "turn"), [(1e-4, 0.12), (0.02, 1e-3), (5e-3, 0.05)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_goal_that_can_be_met_within_both_tolerances_is(layout, shift, turn, rng):
    arm, unsolved = narrow_arm(layout, rng), 0
    for q, seed in zip(sample(arm, rng, 60), sample(arm, rng, 60), strict=True):
        q[rng.integers(arm.dof)] *= 10  # onto a limit, where the exact solution is lost half the time
        q = np.clip(q, arm.lower, arm.upper)
        target = reference_fk(arm, q) @ pose(0.95 * shift * direction(rng), 0.95 * turn * direction(rng))
        for start in (seed, q):
            result = arm.ik(target, start, position_tolerance=shift, orientation_tolerance=turn)
            off, turned = map(np.linalg.norm, errors(arm, result.q, target))
            assert result.success == (off <= shift + 1e-12 and turned <= turn + 1e-12)
            assert_close([result.position_error, result.orientation_error], [off, turned])
            assert result.success or start is seed
            unsolved += not result.success
    assert unsolved <= 1


@pytest.mark.parametrize("layout", LAYOUTS)
def test_tolerances_for_each_axis_count_along_the_targets(layout, rng):
    arm, unsolved = narrow_arm(layout, rng), 0
    for q, seed in zip(sample(arm, rng, 60), sample(arm, rng, 60), strict=True):
        shifts, turns = rng.choice([1e-4, 3e-3, 0.03], 3), rng.choice([1e-3, 0.05, 0.3], 3)
        target = reference_fk(arm, q) @ np.linalg.inv(
            pose(*(rng.uniform(-0.95, 0.95, (2, 3)) * [shifts, turns]))
        )
        result = arm.ik(target, seed, position_tolerance=shifts, orientation_tolerance=turns)
        assert result.success == np.all(
            np.abs(errors(arm, result.q, target)) <= np.add([shifts, turns], 1e-12)
        )
        unsolved += not result.success
    assert unsolved <= 1


@pytest.mark.parametrize("free", [[0], [1], [2], [3], [5], [0, 1], [3, 4], [2, 5], [0, 1, 2], [3, 4, 5]])
@pytest.mark.parametrize("layout", ["RpppR", "RRRmmm"])
def test_a_free_axis_is_no_condition(layout, free, rng):
    """The others are met exactly, and no farther from the seed than a known solution."""
    arm, farther = random_arm(layout, rng), 0
    is_free = np.isin(range(6), free)
    turns, shifts = np.where(is_free, INF, 1e-4).reshape(2, 3)
    for q, far in zip(sample(arm, rng, 30), sample(arm, rng, 30), strict=True):
        turn, shift = (is_free * rng.uniform(-1, 1, 6)).reshape(2, 3)
        target, seed = reference_fk(arm, q) @ np.linalg.inv(pose(shift, turn)), q + 0.1 * (far - q)
        result = arm.ik(target, seed, position_tolerance=shifts, orientation_tolerance=turns)
        assert result.success
        assert_close(np.concatenate(errors(arm, result.q, target)[::-1])[~is_free], 0, 1e-6)
        farther += np.linalg.norm(result.q - seed) > np.linalg.norm(q - seed) + 1e-5
    assert farther == 0


def test_a_free_roll_is_the_axis_goal_and_one_infinite_number_is_only_room():
    arm = configured("ur5e")
    target = arm.fk(Q) @ pose(rotation_vector=Z)
    assert_close(arm.ik(target, Q, orientation_tolerance=[0.1, 0.1, INF]).q, Q)
    assert_close(arm.ik(target, Q, orientation_tolerance=INF).q, Q + np.eye(6)[5])


def test_with_every_axis_free_the_arm_stays():
    result = configured("ur5e").ik(
        pose(9 * X), Q, position_tolerance=[INF] * 3, orientation_tolerance=[INF] * 3
    )
    assert result.success
    assert_close(result.q, Q)


@pytest.mark.parametrize("name", ["ur5e", "panda"])
def test_an_exact_solution_wins(name, rng):
    arm = configured(name)
    for q, seed in zip(sample(arm, rng, 50), sample(arm, rng, 50), strict=True):
        roomy = arm.ik(arm.fk(q), seed, position_tolerance=0.05, orientation_tolerance=[0.5, 0.5, 1])
        assert_close(roomy.q, arm.ik(arm.fk(q), seed).q, 1e-5)


def test_the_room_is_shared_so_that_a_tight_position_stays_tight():
    arm, q = planar(1, 1), [0.3, 0.8]
    result = arm.ik(
        arm.fk(q) @ pose(rotation_vector=0.1 * Z), q, position_tolerance=1e-3, orientation_tolerance=0.2
    )
    assert result.position_error < 1e-5
    assert_close(result.orientation_error, 0.1, 1e-4)


@pytest.mark.parametrize("name", ["ur5e", "panda"])
def test_where_every_exact_solution_is_refused_no_more_room_is_used_than_needed(name, rng):
    arm = configured(name)
    for q in sample(arm, rng, 12):
        target, normal = arm.fk(q), direction(rng)

        def is_off_the_wall(row, target=target, normal=normal):
            return (arm.fk(row)[:3, 3] - target[:3, 3]) @ normal > 0.004

        assert arm.ik(target, q, accept=is_off_the_wall).status == Status.REJECTED
        assert not arm.ik(target, q, accept=is_off_the_wall, position_tolerance=0.003).success
        result = arm.ik(target, q, accept=is_off_the_wall, position_tolerance=0.01)
        assert result.success
        assert is_off_the_wall(result.q)
        assert np.linalg.norm(errors(arm, result.q, target)[0]) < 0.0075


def test_a_seed_within_the_tolerances_is_a_way_past_any_filter():
    arm = configured("ur5e")
    target = arm.fk(Q) @ pose([0.002, 0, 0.003], [0, 0.03, 0])
    options = {"position_tolerance": 0.01, "orientation_tolerance": 0.1}
    assert_close(arm.ik(target, Q, accept=lambda q: np.abs(q - Q).max() < 1e-4, **options).q, Q, 1e-4)


@pytest.mark.parametrize("layout", ["RRR", *LAYOUTS])
def test_position_first_turns_no_more_than_a_known_solution(layout, rng):
    arm, worse = narrow_arm(layout, rng), 0
    for q, seed in zip(sample(arm, rng, 60), sample(arm, rng, 60), strict=True):
        target = reference_fk(arm, q) @ pose(rotation_vector=0.4 * direction(rng))
        result = arm.ik(target, seed, "position_first")
        assert result.success
        assert reaches(arm, result.q, target, "position", 1e-7)
        assert_close(result.orientation_error, np.linalg.norm(errors(arm, result.q, target)[1]))
        worse += result.orientation_error > 0.4 + 1e-4
    assert worse <= 1


def test_position_first_against_an_optimiser(rng):
    arm = random_arm("RpppR", rng)
    for q, seed in zip(sample(arm, rng, 10), sample(arm, rng, 10), strict=True):
        target = reference_fk(arm, q) @ pose(rotation_vector=rng.normal(size=3))
        result = arm.ik(target, seed, "position_first")
        best = minimize(
            lambda q, target=target: np.sum(pin.log3(target[:3, :3].T @ arm.fk(q)[:3, :3]) ** 2),
            result.q,
            bounds=np.c_[arm.lower, arm.upper],
            constraints={"type": "eq", "fun": lambda q, target=target: (arm.fk(q) - target)[:3, 3]},
            tol=1e-12,
        )
        assert result.orientation_error**2 < best.fun + 1e-6
        assert_close(arm.ik_all(target, seed, "position_first")[0], result.q, 1e-4)


def test_position_first_on_a_planar_arm_is_a_worked_answer():
    arm, target = planar(1, 1), pose([1, 1, 0], 1.2 * Z)  # the two elbows point the tip at 90° and at 0°
    result = arm.ik(target, [1.4, -1.4], "position_first")
    assert_close([*result.q, result.orientation_error], [0, np.pi / 2, np.pi / 2 - 1.2])
    other = arm.ik(target, [0, 0], "position_first", accept=lambda q: q[1] < 0)
    assert_close([*other.q, other.orientation_error], [np.pi / 2, -np.pi / 2, 1.2])


def test_position_first_is_the_pose_where_that_can_be_had_and_fails_only_for_the_position():
    arm = configured("ur5e")
    assert_close(arm.ik(arm.fk(Q), Q + 0.3, "position_first").q, arm.ik(arm.fk(Q), Q + 0.3).q)
    assert arm.ik(pose(3 * X), Q, "position_first").status == Status.OUT_OF_REACH


def test_position_first_turns_the_tool_just_past_a_filter():
    arm = configured("ur5e")
    target = arm.fk(Q)
    result = arm.ik(target, Q, "position_first", lambda q: arm.fk(q)[:3, 2] @ target[:3, 0] > math.sin(0.2))
    assert reaches(arm, result.q, target, "position")
    assert 0.2 <= result.orientation_error < 0.26


@pytest.mark.parametrize("layout", ["Rppp", "RRRmmm", "RRRRRR", "RRRRmmm", "panda"])
@pytest.mark.parametrize("goal", ["pose", "position"])
def test_explain_changes_no_success(layout, goal, rng):
    arm = configured(layout) if layout == "panda" else narrow_arm(layout, rng)
    joints = np.clip(1.2 * sample(arm, rng, 200), arm.lower, arm.upper)
    targets, seeds = arm.fk(joints), sample(arm, rng, 200)
    targets[:, :3, 3] += rng.normal(size=(200, 3)) * rng.choice([3e-6, 1e-3, 0.5], (200, 1))
    full, brief = (arm.ik_batch(targets, seeds, goal=goal, explain=explain) for explain in (True, False))
    assert 0 < full.success.sum() < 200
    assert_close(brief.success, full.success, 0)
    assert_close(brief.q, np.where(full.success[:, None], full.q, seeds))
    assert set(brief.status) == {Status.SOLVED, Status.NOT_CONVERGED}


@pytest.mark.parametrize("value", [[1e-3, 1e-3], [1e-3, 0, 1e-3], [1, 1, math.nan], "1e-3", [[1, 1, 1]], -1])
def test_a_bad_tolerance_is_refused_by_name(value):
    with pytest.raises(InputError, match="orientation_tolerance must be a positive number, or three"):
        planar(1, 1).ik(np.eye(4), orientation_tolerance=value)


def test_a_tolerance_changed_in_place_takes_effect():
    arm, tolerance = planar(1, 1), np.array([1e-3, 1e-3, 0.2])
    target = arm.fk([0.3, 0.8]) @ pose(0.1 * Z)
    assert arm.ik(target, position_tolerance=tolerance).success
    tolerance[2] = 0.05
    assert not arm.ik(target, position_tolerance=tolerance).success
