"""Which way a move takes, and why there is none, against worked answers."""

import pickle
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest

from arms import assert_close, configured, planar, pose
from gantries import CORNERS, FACES, FLOORS, LOADS, gantry_scene
from poe_kinematics.motion import Attached, Scene, Shape, plan_move
from poe_kinematics.motion.moves import planner
from trajectories import assert_within_limits, run

pytestmark = pytest.mark.filterwarnings("error")

UR, ABOVE = configured("ur5e"), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
BALL = Shape.sphere(0.01)
LEFT, RIGHT = np.array([-1.0, 0, 0]), np.array([1.0, 0, 0])


def gantry(load=BALL, margin=0.0, **obstacles):
    """The arm, whose q is the position of its load, and the checker."""
    arm, scene = gantry_scene(margin, **obstacles)
    return arm, scene.checker([Attached("load", "z", [load])])


def length(trajectory):
    return np.linalg.norm(np.diff(run(trajectory).q, axis=0), axis=1).sum()


def assert_fails(trajectory, start, *words):
    assert trajectory.fraction == 0 and trajectory.q.tolist() == [list(start)]
    assert all(word in trajectory.reason for word in words), trajectory.reason


@pytest.mark.parametrize(("distance", "seconds"), [(0.25, 1), (3, 4), (1e-6, None), (2e-9, None)])
def test_a_free_move_is_straight_and_as_fast_as_can_be(distance, seconds):
    step = distance * np.array([1, 0.2, -0.3, 0, 0.5, 0.1])
    trajectory = plan_move(UR, ABOVE, ABOVE + step, speed_limits=1)
    motion = assert_within_limits(UR, ABOVE, trajectory, (1, 1))
    assert_close(motion.q - ABOVE, np.outer(motion.q[:, 0], step / distance), 1e-12)
    assert np.array_equal(trajectory.q[-1], ABOVE + step)
    assert seconds is None or seconds < trajectory.times[-1] < 1.03 * seconds


def test_an_arm_that_is_there_stays():
    for target in ABOVE, UR.fk(ABOVE), {}:
        trajectory = plan_move(UR, ABOVE, target, accept=Scene(UR).checker())
        assert (trajectory.fraction, trajectory.q.tolist()) == (1, [ABOVE.tolist()])


@pytest.mark.parametrize("margin", [0, 0.05])
def test_the_way_round_a_ball_is_nearly_the_shortest_and_does_not_stop(margin):
    arm, check = gantry(margin=margin, ball=Shape.sphere(0.49 - margin))
    trajectory = plan_move(arm, LEFT, RIGHT, accept=check)
    motion = assert_within_limits(arm, LEFT, trajectory)
    assert np.linalg.norm(motion.q, axis=1).min() > 0.5
    two_tangents_and_an_arc = np.sqrt(3) + np.pi / 6
    assert two_tangents_and_an_arc < length(trajectory) < 1.15 * two_tangents_and_an_arc
    under_way = np.abs(motion.t - motion.t[-1] / 2) < motion.t[-1] / 4
    assert np.linalg.norm(motion.velocities[under_way], axis=1).min() > 0.4


def test_it_goes_straight_through_a_gap_of_half_a_millimetre():
    walls = {side: Shape.box([0.1, 1, 9], pose([0, y, 0])) for side, y in [("a", 0.5105), ("b", -0.5105)]}
    arm, check = gantry(**walls)
    assert length(plan_move(arm, LEFT, RIGHT, accept=check)) == pytest.approx(2)


def test_it_does_not_cross_a_sheet_of_no_thickness(rng):
    corners = [[0, -0.5, -0.5], [0, 0.5, -0.5], [0, 0.5, 0.5], [0, -0.5, 0.5]]
    arm, check = gantry(Shape.sphere(1e-5), sheet=Shape.mesh(corners, [[0, 1, 2], [0, 2, 3]]))
    for start, end in rng.uniform(-0.4, 0.4, (10, 2, 3)) + np.array([LEFT, RIGHT]):
        q = run(plan_move(arm, start, end, accept=check, acceleration_limits=30), 40).q
        assert_close(q[-1], end)
        assert all(np.abs(q[row]).max() > 0.499 for row in np.flatnonzero(np.diff(q[:, 0] > 0)))


def test_a_pose_is_reached_by_the_solution_with_the_shortest_way():
    """The nearer solution lies in a pocket that opens away from the start."""
    arm = planar(1, 1, limits=[(-3, 3), (-3, 3)])
    start, near, far = np.array([[0, 0.1], [0.6, 0.6], [1.2, -0.6]])
    target = arm.fk(near)[:3, 3]

    def off_the_walls(q):
        return not (0.3 < q[0] < 0.4 and 0 < q[1] < 2.5) and not (0.3 < q[0] < 2.5 and 0 < q[1] < 0.1)

    assert_close(plan_move(arm, start, target, "position").q[-1], near)
    assert length(plan_move(arm, start, near, accept=off_the_walls)) > 4
    assert_close(plan_move(arm, start, target, "position", off_the_walls).q[-1], far)


def test_a_pose_whose_nearest_solution_cannot_be_reached_has_another():
    arm = planar(1, 1, limits=[(-2, 2), (-3, 3)])
    start, near, far = np.array([[0, 0.5], [0.6, 0.6], [1.2, -0.6]])
    target = arm.fk(near)[:3, 3]

    def off_a_ring(q):
        return not 0.1 < np.linalg.norm(q - near) < 0.3

    assert_close(plan_move(arm, start, target, "position").q[-1], near)
    assert_close(plan_move(arm, start, target, "position", off_a_ring).q[-1], far)


def test_a_continuous_joint_goes_the_short_way_or_else_the_long():
    arm = planar(1)
    assert_close(plan_move(arm, [3], [-3]).q[-1], [2 * np.pi - 3])
    assert_close(plan_move(arm, [100], [0]).q[-1], [32 * np.pi])
    assert_close(plan_move(arm, [3], [-3], limits={arm.joint_names[0]: (-4, 4)}).q[-1], [-3])
    scene = Scene(arm)
    scene.add("post", Shape.sphere(0.01, pose([-0.9, 0, 0])))
    for target in [-3], arm.fk([-3]):
        assert_close(plan_move(arm, [3], target, accept=scene.checker()).q[-1], [-3])


def test_a_joint_of_two_turns_ends_as_it_is_told_but_takes_either_turn_for_a_pose():
    target = np.add(ABOVE, [5, 0, 0, 0, 0, 0])
    assert_close(plan_move(UR, ABOVE, target).q[-1], target)
    assert_close(plan_move(UR, ABOVE, UR.fk(target)).q[-1], target - [2 * np.pi, 0, 0, 0, 0, 0])


def test_a_locked_joint_stays():
    arm, check = gantry(ball=Shape.sphere(0.5))
    trajectory = plan_move(arm, LEFT, RIGHT, accept=check, locked={"to_z": 0})
    assert trajectory.fraction == 1 and not trajectory.q[:, 2].any()


@pytest.mark.parametrize(("load", "floor"), [*zip(LOADS, [*FLOORS, *FLOORS], strict=False)])
@pytest.mark.parametrize(("height", "margin"), [(0, 0), (-0.003, 0), (1e-4, 0), (0.004, 0.03)])
def test_a_load_that_starts_too_close_is_lifted_clear(load, floor, height, margin):
    wall = Shape.box([0.02, 1, 0.6], pose([0, 0, 0.3]))
    arm, check = gantry(LOADS[load], margin, floor=FLOORS[floor], wall=wall)
    start = np.array([-0.5, 0.1, height])
    trajectory = plan_move(arm, start, [0.5, 0.1, 0.04], accept=check)
    q = assert_within_limits(arm, start, trajectory).q
    assert trajectory.fraction == 1 and q[:, 2].min() > height - 1e-4
    is_clear = q[:, 2] > margin
    assert is_clear[is_clear.argmax() :].all()
    assert margin or np.linalg.norm(q[is_clear.argmax()] - start) < 0.011


def test_a_short_lift_out_of_contact_does_not_overshoot():
    arm, check = gantry(LOADS["box"], floor=FLOORS["box"])
    assert length(plan_move(arm, [0, 0, 0], [0, 0, 0.001], accept=check)) == pytest.approx(0.001)


def test_a_start_a_hair_outside_a_limit_goes_no_farther():
    arm, check = gantry(ball=Shape.sphere(0.5, pose([0, 3, 0])))
    start = np.array([-1, 3.005, 0])
    trajectory = plan_move(arm, start, [1, 3.00005, 0], accept=check)
    assert_within_limits(arm, start, trajectory)
    assert trajectory.fraction == 1
    assert_close(plan_move(arm, LEFT, [1, 3.00005, 0]).q[-1], [1, 3, 0])


def test_a_joint_that_has_come_back_within_its_limit_does_not_leave_it_to_pass_an_obstacle():
    """The gap beside the first wall is inside the limits, and that beside the second is outside."""
    first, second = (Shape.box([0.01, 1, 9], pose([x, y, 0])) for x, y in [(-0.5, 0.496), (0, -0.499)])
    arm, check = gantry(Shape.sphere(1e-4), first=first, second=second)
    start, end = [-1, 0.009, 0], [0.5, -0.005, 0]
    for upper, fraction in (0.009, 1), (0, 0):
        keywords = {"limits": {"to_y": (-0.01, upper)}, "locked": {"to_z": 0}, "timeout": 0.2 + 60 * fraction}
        assert plan_move(arm, start, end, accept=check, **keywords).fraction == fraction


def test_a_failure_says_what_is_blocked_and_by_what():
    arm, check = gantry(ball=Shape.sphere(0.5), crate=Shape.mesh(CORNERS, FACES, pose([2, 2, 2])))
    for start, target, *words in [
        ([0, 0, 0], RIGHT, "the start is blocked", "load touches ball"),
        ([0, 3.1, 0], RIGHT, "the start is blocked", "'to_y' starts at 3.1"),
        (LEFT, [0, 0, 0.4], "the goal is blocked", "load touches ball"),
        (LEFT, pose([0, 0, 0.4]), "the goal is blocked", "load touches ball"),
        (LEFT, [0, 0, 0.5101], "the goal is blocked", "load has less than 0.2 mm to spare from ball"),
        (LEFT, [0, 3.1, 0], "the goal is blocked", "'to_y' would need 3.1"),
        (LEFT, pose([1, 0, 0], [1, 0, 0]), "the goal is blocked", "subspace"),
        (LEFT, [2, 2, 2], "the way is blocked", "load touches crate", "no way round was found in 0.05 s"),
    ]:
        assert_fails(plan_move(arm, start, target, accept=check, timeout=0.05), start, *words)
    assert_fails(plan_move(arm, LEFT, RIGHT, accept=lambda q: q[0] < 0), LEFT, "goal", "accept refuses it")
    assert_fails(plan_move(arm, LEFT, RIGHT, accept=lambda q: q[0] > 0), LEFT, "start", "accept refuses it")


def test_the_same_input_gives_the_same_move_in_any_thread_and_with_any_timeout():
    scene = Scene(UR)
    scene.add("post", Shape.cylinder(0.05, 2, pose([0.2, 0.45, 0])))
    scene.add("other post", Shape.cylinder(0.05, 2, pose([-0.2, -0.45, 0])))
    check, target = scene.checker(), UR.fk(np.add(ABOVE, [2, 0, 0, 0, 0, 0]))

    def move(timeout):
        return plan_move(UR, ABOVE, target, accept=check, timeout=timeout).q.tolist()

    alone = move(30)
    assert len(alone) > 1 and not check.along([alone[0], alone[-1]])
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(move, [40, 50, 60, 70])) == [alone] * 4
    assert plan_move(UR, ABOVE, target, accept=pickle.loads(pickle.dumps(check))).q.tolist() == alone


def test_the_search_lets_other_threads_run(monkeypatch):
    connect, turns_of_others = planner.connect, [0]

    def watched(space, start, goals, tuning, _turns, seed, seconds):
        before = turns_of_others[0]
        connect(space, start, goals, tuning, 10**6, seed, seconds)
        meanwhile.append(turns_of_others[0] - before)

    monkeypatch.setattr(planner, "connect", watched)
    (arm, check), meanwhile = gantry(wall=Shape.plane([1, 0, 0, 0])), []
    with ThreadPoolExecutor(1) as thread:
        move = thread.submit(plan_move, arm, LEFT, RIGHT, "pose", check, 0.5)
        while not wait([move], 0.001).done:
            turns_of_others[0] += 1
    assert sum(meanwhile) > 10
