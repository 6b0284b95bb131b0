"""Tree's keywords, its failures, and its bad input."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import minimize

from arms import assert_close, pose
from descriptions import LIMIT, joint, limbs, robot, write
from poe_kinematics import Chain, InputError, ModelError, Status, Tree
from poe_kinematics.ik.result import Rejection
from trees import LEFT, READY, RIGHT, TWO_HANDS, Judged, random_tree, two_hands

JUDGED = two_hands()
TREE, POSES = JUDGED.robot, JUDGED.fk(READY)
WAIST, LEFT_ARM, RIGHT_ARM = slice(2), slice(2, 9), slice(9, 16)


def least_distance(targets, seed, start, weights=1):
    """By SciPy's constrained minimiser, on Pinocchio's poses."""

    def errors(q):
        gaps = [np.linalg.solve(targets[tip], T) for tip, T in JUDGED.fk(q).items()]
        return np.concatenate([[*gap[:3, 3], gap[2, 1], gap[0, 2], gap[1, 0]] for gap in gaps])

    def squared(q):
        return np.sum(weights * (q - seed) ** 2)

    constraints, bounds = {"type": "eq", "fun": errors}, JUDGED.ends.T
    return minimize(squared, start, bounds=bounds, constraints=constraints, tol=1e-13).fun ** 0.5


@pytest.mark.parametrize("radius", [0.05, 1])
def test_the_answer_is_a_least_weighted_distance_from_the_seed(radius, rng):
    for weights in np.ones(16), rng.uniform(0.1, 1, 16):
        targets = JUDGED.fk(known := JUDGED.sample(rng))
        q = TREE.ik(targets, seed := JUDGED.near(rng, known, radius), weights=weights).q
        assert JUDGED.reaches(q, targets, tolerances=1e-9)
        assert np.sqrt((q - seed) ** 2 @ weights) <= least_distance(targets, seed, q, weights) + 1e-6


def test_a_robot_that_is_there_stays_and_the_same_call_gives_the_same_answer(rng):
    assert_close(TREE.ik(POSES, dict(zip(TREE.joint_names, READY, strict=True))).q, READY, 1e-12)
    targets, twin = [JUDGED.fk(JUDGED.sample(rng)) for _ in range(8)], pickle.loads(pickle.dumps(TREE))
    with ThreadPoolExecutor(4) as pool:
        assert_close([result.q for result in pool.map(twin.ik, targets)], [TREE.ik(T).q for T in targets], 0)


def test_a_tip_that_is_left_out_is_free_and_its_joints_stay(rng):
    target = {LEFT: JUDGED.fk(JUDGED.sample(rng))[LEFT]}
    q = TREE.ik(target, READY).q
    assert JUDGED.reaches(q, target) and (q[RIGHT_ARM] == READY[RIGHT_ARM]).all()
    moved = TREE.ik(target, READY, accept=lambda q: q[12] < -1.6).q  # unless it is in the way
    assert JUDGED.reaches(moved, target) and moved[12] == pytest.approx(-1.6, abs=0.01)
    assert_close(np.delete(moved - q, 12), 0, 0.01)


@pytest.mark.parametrize("joints", [6, 7])
def test_limbs_that_share_no_joint_get_the_answers_of_their_chains(joints, rng, tmp_path):
    judged = random_tree(rng, tmp_path, 0, [joints] * 2)
    chains = [Chain.load(tmp_path / "tree.urdf", tip=tip) for tip in judged.robot.tips]
    for radius in [0.03, 0.3, 9] * 5:
        targets = judged.fk(known := judged.sample(rng))
        seed = judged.near(rng, known, radius)
        each = [
            arm.ik(targets[arm.tip_frame], own).q for arm, own in zip(chains, np.split(seed, 2), strict=True)
        ]
        assert_close(judged.robot.ik(targets, seed).q, np.concatenate(each), 1e-5)


def test_a_filter_on_two_such_limbs_gets_the_nearest_pair_of_solutions(rng, tmp_path):
    judged = random_tree(rng, tmp_path, 0, [6, 6])
    chains = [Chain.load(tmp_path / "tree.urdf", tip=tip) for tip in judged.robot.tips]
    for _ in range(10):
        targets, seed, normal = judged.fk(judged.sample(rng)), judged.sample(rng), rng.normal(size=12)
        left, right = (arm.ik_all(targets[arm.tip_frame]) for arm in chains)
        pairs = [q for q in (np.r_[a, b] for a in left for b in right) if q @ normal > 0.5]
        result = judged.robot.ik(targets, seed, accept=lambda q: q @ normal > 0.5)  # noqa: B023
        assert result.success == bool(pairs)
        if pairs:
            assert_close(result.q, min(pairs, key=lambda q: np.linalg.norm(q - seed)), 1e-6)


def test_locked_and_narrowed_joints_are_kept(rng):
    for _ in range(10):
        targets = JUDGED.fk(known := JUDGED.sample(rng))
        locked = dict(zip(TREE.joint_names[: rng.integers(1, 4)], known, strict=False))
        q = TREE.ik(targets, READY, locked=locked, limits={"right_elbow": known[12] + [-0.1, 0.1]}).q
        assert JUDGED.reaches(q, targets) and (q[: len(locked)] == known[: len(locked)]).all()
        assert abs(q[12] - known[12]) <= 0.1 + 1e-12


def test_with_a_rest_posture_a_repeated_path_repeats():
    q, laps, angles = READY, [], np.linspace(0, 2 * np.pi, 20)
    for _ in range(3):
        for shift in 0.05 * np.c_[np.cos(angles) - 1, np.sin(angles), np.sin(2 * angles)]:
            targets = {LEFT: pose(shift) @ POSES[LEFT], RIGHT: pose(-shift) @ POSES[RIGHT]}
            before, q = q, TREE.ik(targets, q, rest=READY + 0.1).q
            assert JUDGED.reaches(q, targets) and np.abs(q - before).max() < 0.4
        laps.append(q)
    assert_close(laps[1], laps[2], 1e-4)
    assert np.linalg.norm(q - READY - 0.1) <= least_distance(targets, READY + 0.1, q) + 1e-6


def test_a_filter_is_met_near_its_edge_or_else_gives_its_own_reason():
    result = TREE.ik(POSES, READY, accept=lambda q: q[0] > 0.3)
    assert JUDGED.reaches(result.q, POSES) and result.q[0] == pytest.approx(0.305, abs=0.005)
    result = TREE.ik(POSES, READY, accept=lambda _: Rejection(Status.IN_COLLISION, "no room"))
    assert (result.status, result.reason) == (Status.IN_COLLISION, "no room")
    with pytest.raises(ZeroDivisionError):
        TREE.ik(POSES, READY, accept=lambda q: q[0] > 0.1 and 1 / 0)


@pytest.mark.parametrize("locked", [{}, {"waist_yaw": 0, "waist_pitch": 0.1}])
def test_a_failure_names_the_tip_that_misses_and_places_the_other(locked):
    result = TREE.ik(targets := POSES | {RIGHT: pose([2, 0, 0])}, READY, locked=locked)
    assert result.status == Status.OUT_OF_REACH and RIGHT in result.reason and LEFT not in result.reason
    assert JUDGED.reaches(result.q, {LEFT: POSES[LEFT]})
    assert result.position_error == pytest.approx(JUDGED.errors(result.q, targets)[RIGHT][0])


@pytest.mark.parametrize("options", [{}, {"timeout": 1e-6, "explain": False}])
def test_targets_that_can_each_be_reached_but_not_both_fail(options):
    ends = [np.r_[yaw, 0.8, np.tile([-2.3, 0, 0, -0.1, 0, 0, 0], 2)] for yaw in (1.5, -1.5)]
    result = TREE.ik({LEFT: JUDGED.fk(ends[0])[LEFT], RIGHT: JUDGED.fk(ends[1])[RIGHT]}, READY, **options)
    assert result.status == Status.NOT_CONVERGED and "_hand' misses" in result.reason
    assert result.position_error > 0.1 and (TREE.lower <= result.q).all() and (result.q <= TREE.upper).all()


def test_the_verdict_is_true_even_if_time_runs_out(rng):
    verdicts = set()
    for targets in (JUDGED.fk(JUDGED.sample(rng)) for _ in range(100)):
        result = TREE.ik(targets, JUDGED.sample(rng), timeout=1e-9)
        verdicts.add((result.success, JUDGED.reaches(result.q, targets)))
    assert verdicts == {(True, True), (False, False)}


def test_each_tip_has_tolerances_of_its_own(rng, tmp_path):
    """The limbs are too short for exact solutions."""
    judged, solved = random_tree(rng, tmp_path, 2, [3, 3]), 0
    tolerances = {"position_tolerance": {"tip1": 0.01}, "orientation_tolerance": {"tip1": 0.2}}
    for _ in range(20):
        exact = judged.fk(judged.sample(rng))
        targets, loose = {"tip0": exact["tip0"]}, exact["tip1"]
        shift, turn = (0.9 * way / np.linalg.norm(way) for way in rng.normal(size=(2, 3)))
        loose = {"tip1": loose @ pose(0.01 * shift, 0.2 * turn)}
        result = judged.robot.ik(targets | loose, judged.sample(rng), **tolerances)
        assert result.success == (
            judged.reaches(result.q, targets) and judged.reaches(result.q, loose, "pose", (0.01, 0.2))
        )
        solved += result.success
        assert judged.reaches(judged.robot.ik(exact, **tolerances).q, exact)  # room is not used without need
    assert solved == 20
    assert not judged.robot.ik(targets | loose, timeout=0.01)


def test_rounded_targets_are_met_close_to_the_seed(rng, tmp_path):
    judged = random_tree(rng, tmp_path, 2, [3, 3, 7])
    for known in (judged.sample(rng) for _ in range(10)):
        targets = {tip: T.round(6) for tip, T in judged.fk(known).items()}
        q = judged.robot.ik(targets, seed := judged.near(rng, known, 0.03)).q
        assert judged.reaches(q, targets) and np.linalg.norm(q - seed) < np.linalg.norm(known - seed) + 1e-3


def test_a_free_axis_and_a_tolerance_make_room_for_a_filter():
    def is_higher(q):
        return TREE.fk(q, LEFT)[2, 3] > POSES[LEFT][2, 3] + 0.01

    assert not TREE.ik(POSES, READY, accept=is_higher)
    for tolerance in 0.03, (np.inf, 1e-5, 1e-5):
        result = TREE.ik(POSES, READY, accept=is_higher, position_tolerance={LEFT: tolerance})
        assert is_higher(result.q) and JUDGED.reaches(result.q, {RIGHT: POSES[RIGHT]})
        gap = np.linalg.solve(POSES[LEFT], JUDGED.fk(result.q)[LEFT])[:3, 3]
        assert result.success and (np.abs(gap) <= tolerance).all()


def test_position_first_turns_no_more_than_it_must(rng, tmp_path):
    judged = random_tree(rng, tmp_path, 2, [6, 3])
    for known in (judged.sample(rng) for _ in range(10)):
        targets, turn = judged.fk(known), rng.normal(0, 0.2, 3)
        targets["tip1"] = targets["tip1"] @ pose(rotation_vector=turn)
        result = judged.robot.ik(targets, judged.near(rng, known), goal := {"tip1": "position_first"})
        assert result.success and judged.reaches(result.q, targets, goal)
        assert judged.errors(result.q, targets)["tip1"][1] <= np.linalg.norm(turn)


def test_a_mimic_joint_ties_two_limbs_and_an_endless_one_stays_on_its_turn(rng, tmp_path):
    mimic = joint("tie", "revolute", "base", "m", f'<mimic joint="aj1" multiplier="-1"/>{LIMIT}')
    parts = *limbs(4, "a"), '<link name="m"/>', mimic, *limbs(4, "b", "m")
    text = robot(["base"], *parts).replace('"bj2" type="revolute"', '"bj2" type="continuous"')
    judged = Judged(write(tmp_path / "r.urdf", text), "base", ["al4", "bl4"])
    assert judged.robot.dof == 8
    for known in (judged.sample(rng) for _ in range(10)):
        seed = judged.sample(rng) + 40 * np.isinf(judged.robot.upper)
        q = judged.robot.ik(targets := judged.fk(known), seed).q
        assert judged.reaches(q, targets) and abs(q - seed)[5] <= np.pi


def test_without_tips_every_limb_gets_one_and_limits_may_be_laid_over():
    tree = Tree.load(TWO_HANDS).with_limits({"joint_limits": {"right_elbow": {"min_position": -1}}})
    assert (tree.base_frame, tree.tips, tree.lower[12]) == ("pelvis", (LEFT, RIGHT), -1)
    assert tree.fk(np.zeros((5, 16)))[LEFT].shape == (5, 4, 4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"targets": np.eye(4)}, "mapping by tip"),
        ({"targets": {}}, "no target"),
        ({"targets": {"left": np.eye(4)}}, "unknown tip 'left'"),
        ({"targets": {RIGHT: np.full((4, 4), np.nan)}}, RIGHT),
        ({"targets": POSES | {RIGHT: [1, 2, 3]}, "rest": READY}, f"{RIGHT}.* is a position"),
        ({"goal": {"nose": "pose"}}, "unknown tip 'nose'"),
        ({"goal": {LEFT: "place"}}, "unknown goal"),
        ({"position_tolerance": {LEFT: -1}}, "positive"),
        ({"seed": READY[1:]}, "seed must hold 16"),
        ({"seed": READY * np.nan}, "seed must be finite"),
        ({"rest": READY[1:]}, "rest must hold 16"),
        ({"weights": [1, 2]}, "weights must be 16"),
        ({"locked": {"waist_yaw": 9}}, "cannot be 9"),
        ({"timeout": 0}, "timeout"),
        ({"accept": 3}, "callable"),
        ({"method": "newton"}, "unknown keyword"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        TREE.ik(**{"targets": POSES} | arguments)


@pytest.mark.parametrize(
    ("tips", "message"),
    [(LEFT, "list"), ([], "list"), ([LEFT, LEFT], "2 tips"), ([LEFT, "pelvis"], "no joint"), (["x"], "'x'")],
)
def test_bad_tips_are_named(tips, message):
    with pytest.raises((InputError, ModelError), match=message):
        Tree.load(TWO_HANDS, tips=tips)


@pytest.mark.parametrize(
    ("limbs", "message"), [([13] * 5, "65 joints"), ([1] * 33, "33 tips"), ([33], "32 joints")]
)
def test_a_tree_that_is_too_large_is_refused(limbs, message, rng, tmp_path):
    with pytest.raises(ModelError, match=message):
        random_tree(rng, tmp_path, 0, limbs)
