"""The keyword `rest`, in ik, paths and moves."""

import numpy as np
import pinocchio as pin
import pytest
from scipy.linalg import null_space

from arms import (
    assert_close,
    configured,
    needs_shared,
    planar,
    pose,
    published,
    random_arm,
    reaches,
    reference_fk,
    sample,
)
from poe_kinematics import InputError
from poe_kinematics.motion import follow_path, plan_cartesian, plan_move
from trajectories import circle

PANDA, UR = configured("panda"), configured("ur5e")
READY, UR_READY = np.array([0, -0.4, 0, -2.2, 0, 1.8, 0.8]), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
ASIDE = READY + np.array([1, 0, -1, 0, 0.5, 0, 0])
ROWS = {"pose": [0, 1, 2, 3, 4, 5], "axis": [0, 1, 2, 3, 4], "position": [0, 1, 2]}


def laps_from(arm, q, count, laps=1, radius=0.1):
    return np.tile(circle(arm.fk(q), radius, count), (laps, 1, 1))


def slope(arm, q, rest, goal="pose"):
    """How much of the way to rest is self-motion, of the joints that are not at a limit."""
    T = pin.SE3(reference_fk(arm, q))
    J = np.array(
        [pin.log6(T.actInv(pin.SE3(reference_fk(arm, q + h)))).vector for h in 1e-7 * np.eye(arm.dof)]
    )
    free = (arm.lower + 1e-6 < q) & (q < arm.upper - 1e-6)
    return np.linalg.norm(null_space(J[free].T[ROWS[goal]], 1e-6).T @ (rest - q)[free])


def assert_rests(arm, goal, rng, count):
    for q, rest in zip(sample(arm, rng, count), sample(arm, rng, count), strict=True):
        result = arm.ik(target := arm.fk(q), q, goal, rest=rest)
        assert reaches(arm, result.q, target, goal, 1e-7)
        assert np.linalg.norm(result.q - rest) <= np.linalg.norm(q - rest) + 1e-9
        assert slope(arm, result.q, rest, goal) < 1e-3


@pytest.mark.parametrize(
    ("layout", "goal"),
    [
        ("RRRRRRR", "pose"),
        ("PRRRmmm", "pose"),
        ("RRRRRRRRR", "pose"),
        ("Rppmmm", "axis"),
        ("RRRRR", "position"),
    ],
)
def test_no_self_motion_leads_nearer_to_rest(layout, goal):
    rng = np.random.default_rng(0)
    assert_rests(random_arm(layout, rng), goal, rng, 20)


@needs_shared
@pytest.mark.parametrize("name", ["kuka_iiwa14", "kinova_gen3", "sawyer", "abb_yumi", "fr3"])
def test_published_robots_rest(name):
    assert_rests(published(name), "pose", np.random.default_rng(1), 20)


def test_ik_stays_on_the_seeds_self_motion():
    """So far out, three links have a loop of solutions that is all there is; for a pose, two points."""
    arm = planar(1, 1, 1)
    assert_close(arm.ik(arm.fk([0, 1, 0]), [0, 1, 0], rest=[1, -1, 1]).q, [0, 1, 0])
    other_wrist = UR.ik(UR.fk(UR_READY), UR_READY, configuration="front up flip").q
    result = UR.ik(UR.fk(UR_READY), UR_READY, "axis", rest=other_wrist)
    assert_close(result.q, [*UR_READY[:5], other_wrist[5]])


def test_every_way_of_asking_gives_the_same():
    target, by_name = PANDA.fk(READY), dict(zip(PANDA.joint_names, ASIDE, strict=True)) | {"finger": 0.0}
    q = PANDA.ik(target, READY, rest=ASIDE).q
    assert q[0] > 0.5
    assert_close(PANDA.ik(target, READY, rest=by_name).q, q)
    assert_close(PANDA.ik_all(target, READY, rest=ASIDE)[0], q, 1e-6)
    assert_close(PANDA.ik_batch([target] * 40, READY, 2, rest=ASIDE).q, [q] * 40)
    assert_close(plan_move(PANDA, READY + 0.2, target, rest=ASIDE).q[-1], q, 1e-6)
    assert_close(follow_path(PANDA, [target], rest=ASIDE).q[0], q, 1e-6)
    PANDA.ik(target, READY, rest=by_name)
    by_name.update(zip(PANDA.joint_names, READY, strict=True))  # in place
    assert_close(PANDA.ik(target, READY, rest=by_name).q, READY, 1e-6)


def test_it_stops_at_a_filter_a_limit_and_a_lock():
    target, first = PANDA.fk(READY), PANDA.joint_names[0]
    assert 0.295 < PANDA.ik(target, READY, accept=lambda q: not 0.3 < q[0] < 0.5, rest=ASIDE).q[0] <= 0.3
    assert_close(PANDA.ik(target, READY, limits={first: (-1, 0.3)}, rest=ASIDE).q[0], 0.3)
    assert_close(PANDA.ik(target, READY, locked={first: 0}, rest=ASIDE).q, READY, 1e-6)


@pytest.mark.parametrize("rest", [[0] * 6, [np.nan] * 7, "ready", {"panda_joint1": 0}, np.zeros((2, 7))])
def test_a_bad_posture_is_refused(rest):
    with pytest.raises(InputError, match="rest"):
        PANDA.ik(PANDA.home, rest=rest)


def test_ten_laps_end_where_they_began():
    poses = laps_from(PANDA, READY, 60, 10)
    assert follow_path(PANDA, poses, READY).q[-1, 0] > 1.5
    assert_close(follow_path(PANDA, poses, READY, rest=READY).q[59::60], [READY] * 10, 1e-6)
    assert_close(plan_cartesian(PANDA, READY, poses, rest=READY).q[-1], READY, 1e-4)
    q = READY
    for target in poses:
        q = PANDA.ik(target, q, rest=READY).q
    assert_close(q, READY, 1e-6)


def test_the_approach_does_not_depend_on_the_sampling():
    coarse, fine = (
        follow_path(PANDA, laps_from(PANDA, READY, n, 2), READY, rest=ASIDE).q for n in (40, 1000)
    )
    assert_close(coarse, fine[24::25], 0.01)
    assert np.abs(np.diff(np.vstack([READY, fine]), axis=0)).max() < 0.006
    assert_close(fine[-1], PANDA.ik(PANDA.fk(READY), READY, rest=ASIDE).q, 1e-6)


@pytest.mark.parametrize(
    ("arm", "start", "rest", "goal"),
    [
        (PANDA, READY, ASIDE, "pose"),
        (UR, UR_READY, UR_READY + np.array([0, 0, 0, 0, 0, 2]), "axis"),
        (
            UR.with_tool(pose([0.05, 0, 0.2], [0, 0.3, 0])),
            UR_READY,
            UR_READY + np.array([0, 0, 0, 0, 0, 1]),
            "axis",
        ),
    ],
)
def test_the_approach_does_not_slow_the_tool(arm, start, rest, goal):
    trajectory = plan_cartesian(arm, start, laps_from(arm, start, 100, 4), goal, tool_speed=0.1, rest=rest)
    t = np.arange(1, trajectory.times[-1] - 1, 0.01)
    assert np.linalg.norm(np.diff(arm.fk(trajectory.at(t))[:, :3, 3], axis=0), axis=1).min() > 0.098 * 0.01
    assert slope(arm, start, rest, goal) > 0.3
    assert slope(arm, trajectory.q[-1], rest, goal) < 1e-3


def test_rest_gives_way_to_a_filter_along_a_path():
    poses = laps_from(PANDA, READY, 100)
    for plan in follow_path, lambda arm, poses, start, **more: plan_cartesian(arm, start, poses, **more):
        path = plan(PANDA, poses, READY, accept=lambda q: q[0] < 0.5, rest=ASIDE)
        assert path.fraction == 1
        assert 0.3 < path.q[:, 0].max() < 0.5


@pytest.mark.parametrize("count", [12, pytest.param(400, marks=pytest.mark.lengthy)])
@pytest.mark.parametrize("layout", ["RRRRRRR", "RRRRRRRR"])
def test_rest_never_cuts_a_path_short(layout, count):
    rng = np.random.default_rng(2)
    for _ in range(count):
        arm = random_arm(layout, rng)
        start, rest = 0.7 * sample(arm, rng, 2)
        poses = laps_from(arm, start, 50, 3, 0.05)
        path = follow_path(arm, poses, start, rest=rest)
        assert path.fraction == 1 or follow_path(arm, poses, start).fraction < 1
        assert all(
            reaches(arm, q, T, tolerance=2e-4) for q, T in zip(path.q[::10], poses[::10], strict=False)
        )
