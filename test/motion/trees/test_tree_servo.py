"""Servo for two arms on one waist. The rig checks every command against the limits of its rates."""

import numpy as np
import pytest

from arms import pose
from jogs import PERIOD, overstep, shakes
from poe_kinematics import Tree
from poe_kinematics.motion import Scene, Servo, ServoStatus, Shape
from rigs import Rig
from trees import LEFT, READY, RIGHT, TWO_HANDS, Collisions, random_tree, two_hands

JUDGED = two_hands()
TREE, POSES = JUDGED.robot, JUDGED.fk(READY)


def new_rig(q=READY, tree=TREE, **keywords):
    return Rig(tree, q, acceleration=10, speed=2, jerk=200, obeys="positions", **keywords)


def shifted(left, right):
    return {LEFT: pose(left) @ POSES[LEFT], RIGHT: pose(right) @ POSES[RIGHT]}


def circles(t):
    way = 0.08 * np.array([0, np.cos(2.5 * t) - 1, np.sin(2.5 * t)])
    return shifted(way * [1, -1, 1], way * [1, 1, -1])


def gap(q, targets):
    return max(shift for shift, _ in JUDGED.errors(q, targets).values())


def test_both_hands_follow_circles_and_the_rest_posture_stops_the_drift():
    run = new_rig(keywords={"rest": READY}).run(4 * np.pi / 2.5 * 2, circles)
    assert max(gap(run.q[i + 1], circles(i * PERIOD)) for i in range(200, len(run.velocities), 7)) < 0.005
    assert np.abs(run.q[-1] - run.q[-252]).max() < 0.02 and shakes(run.velocities) < 5


def test_it_goes_to_poses_and_rests(rng):
    for _ in range(4):
        run = new_rig().run(5, targets := JUDGED.fk(JUDGED.near(rng, READY, 0.5)))
        assert JUDGED.reaches(run.q[-1], targets) and np.abs(run.velocities[-1]).max() < 1e-6


def test_a_pose_out_of_reach_is_named_and_does_not_spoil_the_other():
    run = (rig := new_rig()).run(6, shifted([1, 0, 0], [0, 0, 0]))
    assert rig.steps[-1].status == ServoStatus.OUT_OF_REACH and LEFT in rig.reason
    assert gap(run.q[-1], {RIGHT: POSES[RIGHT]}) < 0.002 and shakes(run.velocities) < 10


def test_position_first_gives_up_the_turn(rng, tmp_path):
    judged = random_tree(rng, tmp_path, 1, [6, 3])
    q, goal = judged.ends.mean(axis=0), {"tip1": "position_first"}
    targets = judged.fk(judged.near(rng, q))
    targets["tip1"] = targets["tip1"] @ pose(rotation_vector=[0.2, 0.2, 0])
    assert judged.reaches(new_rig(q, judged.robot, goal=goal).run(4, targets).q[-1], targets, goal, 1e-3)


def test_a_jog_keeps_both_hands_on_their_lines_to_the_end_and_can_go_back(rng):
    for way in rng.normal(size=(4, 3)):
        way, rig = way / np.linalg.norm(way), new_rig()
        run = rig.run(7, {LEFT: np.r_[0, 0, 0, 0.3 * way], RIGHT: np.zeros(6)})
        assert rig.steps[-1].status in (ServoStatus.JOINT_LIMIT, ServoStatus.SINGULARITY)
        assert np.abs(rig.command).max() < 0.01 and overstep(TREE, run.q) <= 0
        back = rig.run(1, {LEFT: np.r_[0, 0, 0, -0.1 * way], RIGHT: np.zeros(6)})
        along = [(JUDGED.fk(q)[LEFT] - POSES[LEFT])[:3, 3] @ way for q in [*run.q[::10], *back.q[::10]]]
        for q, distance in zip([*run.q[::10], *back.q[::10]], along, strict=True):
            assert JUDGED.reaches(q, shifted(distance * way, [0, 0, 0]), tolerances=(3e-3, 1e-2))
        assert max(along) > 0.1 and max(along) - along[-1] > 0.05


def test_straight_arms_can_bend(tmp_path):
    urdf = tmp_path / "straight.urdf"
    urdf.write_text(TWO_HANDS.read_text().replace('upper="-0.05"', 'upper="2.3"'))
    tree, q = Tree.load(urdf), np.zeros(16)
    targets = {tip: pose([0, 0, 0.1]) @ T for tip, T in JUDGED.fk(q).items()}
    assert gap(new_rig(q, tree).run(4, targets).q[-1], targets) < 1e-4


def test_a_hand_on_a_table_does_not_hold_up_the_other():
    def targets(t):
        return circles(t) | {LEFT: pose([0, 0, -0.3]) @ POSES[LEFT]}

    scene = Scene(TREE)
    scene.add("table", Shape.box([0.2, 0.2, 0.02], pose(POSES[LEFT][:3, 3] + [0, 0, -0.12])))
    run = (rig := new_rig()).run(6, targets, check := scene.checker())
    assert rig.steps[-1].status == ServoStatus.OBSTACLE and "table" in rig.reason and check.along(run.q)
    assert max(gap(run.q[i + 1], {RIGHT: targets(i * PERIOD)[RIGHT]}) for i in range(300, 600, 7)) < 0.01


@pytest.mark.parametrize("count", [12, pytest.param(150, marks=pytest.mark.lengthy)])
def test_whatever_it_is_told_the_arms_never_touch(count, rng):
    rig, check, collisions = new_rig(), Scene(TREE).checker(), Collisions()
    for _ in range(count):
        now = JUDGED.fk(rig.q)
        across = (now[RIGHT] - now[LEFT])[:3, 3]
        aim = [
            {LEFT: now[RIGHT], RIGHT: now[LEFT]},
            {LEFT: np.r_[0, 0, 0, across], RIGHT: np.r_[0, 0, 0, -across]},
            {RIGHT: now[LEFT]},
            JUDGED.fk(JUDGED.sample(rng)),
            {"joints": rng.normal(size=16)},
            {"joints": READY - rig.q},
            None,
        ][rng.integers(7)]
        run = rig.run(rng.uniform(0.1, 1), aim, check)
        assert all(map(collisions.is_free, run.q)) and overstep(TREE, run.q) <= 0
    assert ServoStatus.OBSTACLE in {step.status for step in rig.steps}


def test_a_robot_that_stalls_or_is_pushed_holds_the_setpoint():
    (rig := new_rig(top_speed=0)).run(1, shifted([0, 0, 0.2], [0, 0, 0.2]))
    assert rig.steps[-1].status == ServoStatus.ARM_BEHIND and np.abs(rig.sent() - READY).max() < 0.1
    rig.push(0.5 * np.eye(16)[15])
    rig.run(1, POSES)
    assert rig.steps[-1].status == ServoStatus.ARM_ELSEWHERE and "right_wrist_yaw" in rig.reason


@pytest.mark.parametrize(
    "command", [np.eye(4), {}, {"nose": np.eye(4)}, POSES | {RIGHT: np.full((4, 4), np.nan)}]
)
def test_a_bad_command_makes_it_brake(command):
    servo = Servo(TREE, READY)
    assert servo.follow(command).status == ServoStatus.BAD_COMMAND
    assert [servo.follow(circles(1)) for _ in range(10)][-1].velocities.any()
    steps = [send(command) for send in [servo.follow, servo.jog] * 10]
    assert {step.status for step in steps} == {ServoStatus.BAD_COMMAND} and not steps[-1].velocities.any()


def test_it_moves_64_joints(rng, tmp_path):
    judged = random_tree(rng, tmp_path, 8, [7] * 8)
    q = judged.ends.mean(axis=0)
    targets = judged.fk(judged.near(rng, q))
    assert judged.reaches(new_rig(q, judged.robot).run(3, targets).q[-1], targets)
