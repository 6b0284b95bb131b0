"""A filter that refuses the nearest solution gets the nearest one that it accepts."""

import numpy as np
import pytest

from arms import (
    assert_close,
    configured,
    planar,
    random_arm,
    reaches,
    reference_fk,
    sample,
    scan_of_planar_3r,
)
from poe_kinematics import Chain, InputError, Status
from poe_kinematics.ik.result import Rejection

READY = np.array([0, -0.785, 0, -2.356, 0, 1.571, 0.785])


def wall_before(q, nearest):
    """It hides the nearest solution, and leaves q just clear."""
    away = q - nearest
    return lambda row: (row - q) @ away >= -0.1 * away @ away


@pytest.mark.parametrize(
    ("layout", "goal"),
    [
        *((layout, "pose") for layout in ["panda", "RRRRmmm", "RRRRRRR", "PRRRmmm", "pppp", "RRRRRmmm"]),
        ("RRRmmm", "axis"),
        ("RRRR", "position"),
        ("RRRRRR", "position"),
    ],
)
def test_a_wall_in_joint_space_costs_no_jump(layout, goal, rng):
    arm, farther = configured(layout) if layout == "panda" else random_arm(layout, rng), 0
    for q, far in zip(sample(arm, rng, 60), sample(arm, rng, 60), strict=True):
        target, seed = reference_fk(arm, q), q + 0.05 * (far - q)
        is_clear = wall_before(q, arm.ik(target, seed, goal).q)
        result = arm.ik(target, seed, goal, is_clear)
        assert result.success
        assert reaches(arm, result.q, target, goal, 1e-7)
        assert is_clear(result.q)
        farther += np.linalg.norm(result.q - seed) > np.linalg.norm(q - seed) + 1e-3
    assert farther <= 1


def test_a_planar_3r_against_a_fine_scan_of_what_is_accepted(rng):
    arm, point = planar(1, 1, 1), 1.2 + 0.9j
    scan = scan_of_planar_3r(point, 100_001)
    for seed, centre in zip(sample(arm, rng, 30), rng.choice(scan[:, 2], 30), strict=True):
        rows = seed + (scan - seed + np.pi) % (2 * np.pi) - np.pi

        def is_in_window(q, centre=centre):  # two degrees of the whole curve
            return np.cos(q.T[2] - centre) > np.cos(0.017)

        least = np.linalg.norm(rows[is_in_window(rows)] - seed, axis=1).min()
        result = arm.ik([point.real, point.imag, 0], seed, "position", is_in_window)
        assert_close(np.linalg.norm(result.q - seed), least, 2e-3)


def test_the_end_of_a_legal_interval_is_asked_about():
    arm = configured("panda")
    q = np.r_[READY[:6], arm.upper[6]]
    result = arm.ik(arm.fk(q), q - 0.1, accept=lambda row: row[6] >= arm.upper[6] - 1e-9)
    assert result.success
    assert np.linalg.norm(result.q - (q - 0.1)) <= np.linalg.norm(np.full(7, 0.1)) + 1e-6


@pytest.mark.parametrize(("name", "goal"), [("ur5e", "axis"), ("panda", "axis"), ("ur5e", "position")])
def test_a_last_joint_with_no_effect_on_the_goal_rolls_past_a_filter(name, goal, rng):
    arm = configured(name)
    for q, turn in zip(0.5 * sample(arm, rng, 15), rng.uniform(0.05, 1.2, 15), strict=True):
        q = np.clip(q, arm.lower, arm.upper)
        result = arm.ik(arm.fk(q), q, goal, lambda row, least=q[-1] + turn: row[-1] > least)
        assert result.success
        assert reaches(arm, result.q, arm.fk(q), goal, 1e-7)
        assert turn < result.q[-1] - q[-1] <= np.linalg.norm(result.q - q) < turn + 0.005


def test_a_straight_wrist_turns_just_as_far_as_the_filter_needs():
    arm, q = configured("kuka_kr6_r900"), np.array([0.2, -1.0, 0.9, 0.3, 0, 0.4])
    result = arm.ik(arm.fk(q), q, accept=lambda row: row[3] > 0.8)
    assert_close(result.q, [0.2, -1.0, 0.9, 0.8, 0, -0.1], 1e-3)


def test_ik_all_begins_with_the_answer_and_keeps_its_sample():
    arm = configured("panda")
    target, accept = arm.fk(READY), lambda q: q[0] > 0.03
    rows, sample_rows = arm.ik_all(target, READY, accept=accept), arm.ik_all(target, READY)
    assert_close(rows[0], arm.ik(target, READY, accept=accept).q)
    assert_close(rows[0, 0], 0.03, 1e-3)
    assert_close(rows[1:], sample_rows[sample_rows[:, 0] > 0.03])


@pytest.mark.parametrize("goal", ["pose", "axis", "position", "position_first"])
@pytest.mark.parametrize("name", ["ur5e", "panda"])
def test_a_refusal_of_all_gives_the_nearest_and_its_reason(name, goal):
    arm = configured(name)
    q = READY[: arm.dof]

    def refuse(row):
        return Rejection(Status.IN_COLLISION, f"at {row[0]:.3f}")

    result = arm.ik(arm.fk(q), q, goal, refuse, position_tolerance=0.01)
    assert (result.status, result.reason) == (Status.IN_COLLISION, "at 0.000")
    assert_close(result.q, q)


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_error_in_the_filter_ends_the_search_and_is_raised(error):
    arm, calls = configured("panda"), []

    def fail_third(q):
        calls.append(q)
        if len(calls) % 3 == 0:
            raise error
        return False

    with pytest.raises(error):
        arm.ik(arm.fk(READY), accept=fail_third)
    with pytest.raises(error):
        arm.ik_batch([arm.fk(READY)] * 40, accept=fail_third)
    assert len(calls) == 6


def test_a_filter_must_be_callable():
    with pytest.raises(InputError, match="accept must be callable"):
        planar(1, 1).ik(np.eye(4), accept=True)


def test_a_filter_may_change_its_argument_and_call_the_solver():
    arm = configured("panda")

    def meddle(q):
        is_fine = q[0] > 0.1 and arm.ik(arm.fk(q), q).success
        q[:] = np.nan
        return is_fine

    assert reaches(arm, arm.ik(arm.fk(READY), READY, accept=meddle).q, arm.fk(READY))


def test_a_batch_with_a_filter_is_its_single_calls(rng):
    arm, accept = configured("panda"), lambda q: q[0] > 1 and q[2] < 0
    targets, seeds = arm.fk(sample(arm, rng, 40)), sample(arm, rng, 40)
    batch = arm.ik_batch(targets, seeds, 2, accept=accept)
    singles = [arm.ik(target, seed, accept=accept) for target, seed in zip(targets, seeds, strict=True)]
    assert {Status.SOLVED, Status.REJECTED} == set(batch.status)
    assert_close(batch.q, [single.q for single in singles], 0)
    assert_close(batch.status, [single.status for single in singles], 0)


@pytest.mark.parametrize("method", ["auto", "newton"])
def test_no_way_past_a_filter_breaks_the_finest_tolerances(method, rng):
    arm, finest = configured("panda"), {"position_tolerance": 3e-16, "orientation_tolerance": 3e-16}
    for q in sample(arm, rng, 40):
        target, seed = arm.fk(q), q + rng.normal(0, 1e-13, 7)
        refused = arm.ik(target, seed, method=method).q
        result = arm.ik(
            target, seed, "pose", lambda row, q=refused: (row != q).any(), method=method, **finest
        )
        assert not result.success or max(result.position_error, result.orientation_error) <= 3e-16


def test_an_accepted_sliver_at_a_limit_costs_no_whole_turn(rng):
    panda = configured("panda")
    arm = Chain.from_screws(panda.screws, panda.home, limits=[(-2 * np.pi, 2 * np.pi)] * 7)
    for q in sample(panda, rng, 40):
        q[2] = 2 * np.pi - 1e-3
        result = arm.ik(arm.fk(q), q - 0.1 * np.eye(7)[2], accept=lambda row: not 1 < row[2] < 6.281)
        assert result.success and np.linalg.norm(result.q - q) < 1
