"""The keyword `configuration`, in ik, paths and moves."""

import numpy as np
import pytest

from arms import apart, assert_close, configured, reaches, sample
from poe_kinematics import InputError, Status
from poe_kinematics.ik.result import Rejection
from poe_kinematics.motion import Scene, Shape, follow_path, plan_cartesian, plan_move

UR, KUKA = configured("ur5e"), configured("kuka_kr6_r900")
READY = np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
BENT_DOWN, BENT_UP = np.array([[0, -1.2, 1.6, 0, 0.3, 0], [0, -1.2, 1.6, 0, -0.3, 0]])


def has(arm, q, name):
    return set(name.split()) <= set(arm.configuration(q).split())


@pytest.mark.parametrize("arm", [UR, KUKA])
@pytest.mark.parametrize("name", ["front up no-flip", "back down flip", "up", "flip  back"])
def test_ik_gives_the_nearest_of_the_solutions_that_have_the_words(arm, name):
    rng = np.random.default_rng(0)
    targets, seeds = arm.fk(sample(arm, rng, 40)), sample(arm, rng, 40)
    batch = arm.ik_batch(targets, seeds, threads=2, configuration=name)
    for target, seed, q, status in zip(targets, seeds, batch.q, batch.status, strict=True):
        expected = [row for row in arm.ik_all(target, seed) if has(arm, row, name)]
        assert_close(arm.ik_all(target, seed, configuration=name), np.reshape(expected, (-1, 6)))
        result = arm.ik(target, seed, configuration=name)
        assert result.status == status == (Status.SOLVED if expected else Status.REJECTED)
        if expected:
            assert_close([result.q, q], [expected[0]] * 2)
        else:
            assert result.reason.startswith(f"outside the configuration {' '.join(name.split())!r}")


@pytest.mark.parametrize(
    "options",
    [
        {"goal": "axis"},
        {"goal": "position"},
        {"goal": "position_first"},
        {"goal": "position", "locked": {"wrist_1_joint": 0.3}},
        {"goal": "axis", "rest": READY},
        {"orientation_tolerance": 0.3},
    ],
)
def test_a_success_has_the_name_whatever_the_goal(options):
    rng = np.random.default_rng(1)
    for q, seed in zip(sample(UR, rng, 10), sample(UR, rng, 10), strict=True):
        q[3] = 0.3
        target, name = UR.fk(q), UR.configuration(q)
        result, rows = (solve(target, seed, configuration=name, **options) for solve in (UR.ik, UR.ik_all))
        assert result.success
        assert reaches(UR, result.q, target, "position", 1e-5)
        assert {UR.configuration(row) for row in [result.q, *rows]} == {name}
        assert_close(rows[0], result.q, 1e-5)


def test_a_failure_blames_the_filter_if_the_configuration_has_a_solution():
    asked = []

    def nothing(q):
        asked.append(UR.configuration(q))
        return Rejection(Status.IN_COLLISION, "the wall")

    target, name = UR.fk(READY), "back down flip"
    result = UR.ik(target, READY, accept=nothing, configuration=name)
    assert (result.status, result.reason, set(asked)) == (Status.IN_COLLISION, "the wall", {name})
    assert reaches(UR, result.q, target)
    assert UR.ik_batch([target], READY, accept=nothing, configuration=name).status == [Status.IN_COLLISION]
    result = KUKA.ik(KUKA.fk(BENT_UP), accept=nothing, configuration="back down")
    assert result.reason.startswith("outside the configuration 'back down'")


def test_it_works_together_with_a_scene():
    pytest.importorskip("coal")
    scene, T = Scene(UR), np.eye(4)
    T[2, 3] = -0.55
    scene.add("floor", [Shape.box([4, 4, 1], T)])
    targets = [UR.fk(READY + np.array([0, 0.45, 0, -0.45, 0, 0]))] * 40
    for name, status in [("back up", Status.SOLVED), ("front down no-flip", Status.IN_COLLISION)]:
        batch = UR.ik_batch(targets, READY, 2, accept=scene.checker(), configuration=name)
        assert set(batch.status) == {status}
        assert all(has(UR, q, name) for q in batch.q)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("front upp", "unknown word 'upp' .did you mean 'up'"),
        ("up down", "both up and down"),
        ("", "must be words"),
        (3, "must be words"),
        (["up"], "must be words"),
    ],
)
def test_a_bad_name_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        UR.ik(UR.home, configuration=name)


def test_an_arm_without_names_is_refused_even_with_a_joint_locked():
    panda = configured("panda")
    with pytest.raises(InputError, match="redundant"):
        panda.ik(panda.home, configuration="up", locked={panda.joint_names[2]: 0})


def test_a_path_stops_short_of_the_straight_wrist_and_says_why():
    assert has(KUKA, plan_cartesian(KUKA, BENT_DOWN, [KUKA.fk(BENT_UP)]).q[-1], "flip")
    trajectory = plan_cartesian(KUKA, BENT_DOWN, [KUKA.fk(BENT_UP)], configuration="front up no-flip")
    assert 0.48 < trajectory.fraction < 0.5
    assert "outside the configuration 'front up no-flip'" in trajectory.reason
    assert all(trajectory.at(np.linspace(0, trajectory.times[-1], 2000))[:, 4] > 0)

    path = follow_path(KUKA, KUKA.fk(np.linspace(BENT_DOWN, BENT_UP, 20)), BENT_DOWN, configuration="no-flip")
    assert path.fraction == 0.5
    assert path.reason.startswith("stopped before pose 10: outside the configuration 'no-flip'")


def test_a_path_without_a_start_takes_the_named_branch():
    poses = UR.fk(np.linspace(READY, READY + 0.2, 20))
    for name in map(UR.configuration, UR.ik_all(poses[0])):
        assert [UR.configuration(q) for q in follow_path(UR, poses, configuration=name).q] == [name] * 20
    assert (
        "outside the configuration" in follow_path(KUKA, [KUKA.fk(BENT_UP)], configuration="back down").reason
    )


@pytest.mark.parametrize("end", [BENT_DOWN, [0, -1.2, 1.6, 0, 0.002, 0]])
def test_a_path_may_not_start_in_another_configuration(end):
    start = [0, -1.2, 1.6, 0, -0.002, 0]
    trajectory = plan_cartesian(KUKA, start, [KUKA.fk(end)], configuration="no-flip")
    assert trajectory.fraction == 0
    assert "starts in the configuration 'front up flip'" in trajectory.reason


@pytest.mark.parametrize(
    ("end", "name", "other"), [(BENT_DOWN, "no-flip", "flip"), (BENT_UP, "flip", "no-flip")]
)
def test_a_path_may_leave_a_singularity_to_either_side(end, name, other):
    straight = (BENT_DOWN + BENT_UP) / 2
    assert plan_cartesian(KUKA, straight, [KUKA.fk(end)], configuration=name).fraction == 1
    assert plan_cartesian(KUKA, straight, [KUKA.fk(end)], configuration=other).fraction < 0.01


def test_a_move_ends_in_the_configuration_wherever_it_starts():
    target = UR.fk(READY + 0.3)
    for q in UR.ik_all(target):
        trajectory = plan_move(UR, READY, target, configuration=UR.configuration(q))
        assert apart(trajectory.q[-1], q) < 1e-9
    refused = plan_move(UR, READY, READY + 0.3, configuration="down")
    assert (refused.fraction, refused.reason[:52]) == (
        0,
        "the goal is blocked: outside the configuration 'down",
    )
    assert (
        "outside the configuration"
        in plan_move(KUKA, BENT_UP, KUKA.fk(BENT_UP), configuration="back down").reason
    )


def test_a_move_that_starts_in_it_keeps_to_it():
    start, end = np.array([[0, 1.7, 3, 0, 1, 0], [0, -0.4, 1.9, 1.2, 1, 0]])
    assert UR.configuration(start) == UR.configuration(end) == "front up flip"
    assert not all(has(UR, q, "front") for q in plan_move(UR, start, end).q)
    trajectory = plan_move(UR, start, end, configuration="front")
    assert trajectory.fraction == 1
    assert all(has(UR, q, "front") for q in trajectory.q)
