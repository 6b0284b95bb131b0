"""Tolerances, goal="position_first" and filters, in paths and in pose following."""

import math

import numpy as np
import pinocchio as pin
import pytest

from arms import X, Y, Z, assert_close, configured, pose, reference_fk, turning
from poe_kinematics import Chain
from poe_kinematics.motion import Servo, Tracker, follow_path, plan_cartesian

READY = np.array([0, -0.785, 0, -2.356, 0, 1.571, 0.785])
Q_UR = np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
# A yaw, three pitches and a roll, as on most hobby arms. The tool's z points away from the wrist.
HOBBY = Chain.from_screws(
    [turning(Z), turning(Y, 0.1 * Z), turning(Y, 0.25 * Z), turning(Y, 0.4 * Z), turning(Z)],
    pose(0.5 * Z),
    limits=[(-2.5, 2.5)] * 5,
)
BENT = np.array([0, 0.4, 1.0, 0.6, 0])


def line(arm, q, shift, count=40):
    return np.array([pose(share * np.asarray(shift)) @ arm.fk(q) for share in np.linspace(0, 1, count)])


def gap(arm, q, target):
    T = np.linalg.inv(target) @ reference_fk(arm, q)
    return T[:3, 3], pin.log3(T[:3, :3])


def least_turn(target):
    """The tool's z must lie in the upright plane through the target."""
    normal = np.cross(Z, target[:3, 3])
    return abs(math.asin(target[:3, 2] @ normal / np.linalg.norm(normal)))


def test_a_path_with_the_position_first():
    poses = line(HOBBY, BENT, 0.1 * Y)
    assert follow_path(HOBBY, poses, BENT).fraction < 0.1
    path = follow_path(HOBBY, poses, BENT, "position_first")
    assert path.fraction == 1
    assert np.abs(np.diff(path.q, axis=0)).max() < 0.05
    for q, target in zip(path.q, poses, strict=True):
        assert_close([np.linalg.norm(part) for part in gap(HOBBY, q, target)], [0, least_turn(target)], 1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"goal": "position_first"},
        {"orientation_tolerance": [0.5, 0.5, math.inf]},
        {"orientation_tolerance": 0.5},
    ],
)
def test_a_trajectory_sideways_for_five_joints(options):
    (*_, end) = line(HOBBY, BENT, 0.1 * Y)
    trajectory = plan_cartesian(HOBBY, BENT, [end], **options)
    assert trajectory.fraction == 1
    points = HOBBY.fk(trajectory.at(np.linspace(0, trajectory.times[-1], 500)))[:, :3, 3]
    assert_close(points[:, [0, 2]] - end[[0, 2], 3], 0, 5e-4)
    assert_close(HOBBY.fk(trajectory.q[-1])[:3, 3], end[:3, 3], 1e-4)


def test_a_trajectory_stops_where_one_axis_has_no_more_room():
    (*_, end) = line(HOBBY, BENT, 0.1 * Y)
    trajectory = plan_cartesian(HOBBY, BENT, [end], orientation_tolerance=[0.1, 0.5, 0.5])
    assert 0.2 < trajectory.fraction < 0.9
    assert np.abs([gap(HOBBY, q, end)[1][0] for q in trajectory.q]).max() <= 0.1


@pytest.mark.parametrize("plan", ["path", "trajectory"])
def test_the_room_takes_an_arm_on_where_a_limit_would_stop_it(plan):
    arm, limits = configured("ur5e"), {"wrist_3_joint": (-0.1, 0.1)}
    poses = line(arm, Q_UR, 0.15 * Y)

    def run(**options):
        if plan == "path":
            return follow_path(arm, poses, Q_UR, limits=limits, **options)
        return plan_cartesian(arm, Q_UR, poses[-1:], limits=limits, **options)

    assert run().fraction < 0.6
    found = run(orientation_tolerance=[1e-3, 1e-3, 0.4])
    assert found.fraction == 1
    assert np.all(np.abs([gap(arm, q, poses[-1])[1] for q in found.q]) <= [1e-3, 1e-3, 0.4])
    assert_close(arm.fk(found.q[-1])[:3, 3], poses[-1, :3, 3], 1e-4)


def elbow_dodges(arm, poses):
    """The elbow must swing aside while the tool passes the middle of its line, and no longer."""
    middle = poses[len(poses) // 2, 0, 3]

    def accept(q):
        needed = 0.1 * (1 - ((arm.fk(q)[0, 3] - middle) / 0.05) ** 2)
        return arm.fk(q, arm.link_names[4])[1, 3] >= needed - 0.02

    return accept


def test_a_path_slides_along_what_a_filter_refuses():
    arm = configured("panda")
    poses = line(arm, READY, 0.2 * X, 200)
    accept = elbow_dodges(arm, poses)
    assert not all(map(accept, follow_path(arm, poses, READY).q))
    path = follow_path(arm, poses, READY, accept=accept)
    assert path.fraction == 1
    assert all(map(accept, path.q))
    assert_close(path.q[:40], follow_path(arm, poses[:40], READY).q)  # it leaves its way only when it must


def test_a_trajectory_goes_round_what_a_filter_refuses():
    arm = configured("panda")
    poses = line(arm, READY, 0.2 * X)
    accept = elbow_dodges(arm, poses)
    trajectory = plan_cartesian(arm, READY, poses[-1:], accept=accept)
    assert trajectory.fraction == 1
    assert all(map(accept, trajectory.at(np.linspace(0, trajectory.times[-1], 1000))))


def test_paths_roll_the_tool_past_a_filter_where_the_roll_is_free():
    arm = configured("ur5e")
    poses = line(arm, Q_UR, 0.2 * Y)

    def accept(q):
        return q[5] >= 0.3 - 100 * (arm.fk(q)[1, 3] - poses[20, 1, 3]) ** 2

    path = follow_path(arm, poses, Q_UR, "axis", accept)
    trajectory = plan_cartesian(arm, Q_UR, poses[-1:], "axis", accept)
    assert (path.fraction, trajectory.fraction) == (1, 1)
    assert_close(path.q[:, 5].max(), 0.3, 1e-3)
    assert all(map(accept, trajectory.at(np.linspace(0, trajectory.times[-1], 1000))))


def test_a_path_uses_the_room_to_pass_a_filter():
    arm = configured("ur5e")
    poses = line(arm, Q_UR, 0.1 * Y)
    height, middle = poses[0, 2, 3], poses[20, 1, 3]

    def is_over_the_bump(q):
        _, y, z = arm.fk(q)[:3, 3]
        return abs(y - middle) > 0.02 or z > height + 0.003

    assert follow_path(arm, poses, Q_UR, accept=is_over_the_bump).fraction < 0.5
    path = follow_path(arm, poses, Q_UR, accept=is_over_the_bump, position_tolerance=[1e-4, 1e-4, 0.01])
    assert path.fraction == 1
    assert all(map(is_over_the_bump, path.q))


def held(command, aim, periods=500):
    return [command(aim) for _ in range(periods)][-1]


def servo_of(arm, q, goal, **tolerances):
    return Servo(arm, q, goal=goal, speed_limits=1, acceleration_limits=5, **tolerances)


@pytest.mark.parametrize(
    ("goal", "tolerances"),
    [
        ("position_first", {}),
        ("pose", {"position_tolerance": 1e-4, "orientation_tolerance": (0.5, 0.5, 0.5)}),
    ],
)
def test_pose_following_arrives_at_the_position(goal, tolerances):
    (*_, target) = line(HOBBY, BENT, 0.1 * Y)
    step = held(servo_of(HOBBY, BENT, goal, **tolerances).follow, target)
    tracker, tracked = Tracker(HOBBY, lambda _: target, goal=goal, **tolerances), BENT
    for _ in range(200):
        tracked = tracked + 0.01 * tracker.joint_velocity(tracked, 0)
    for q in (step.q, tracked):
        assert_close([np.linalg.norm(part) for part in gap(HOBBY, q, target)], [0, least_turn(target)], 1e-4)
    assert step.reason == ""


def test_pose_following_leaves_a_free_axis_alone():
    arm = configured("ur5e")
    servo = servo_of(arm, Q_UR, "pose", position_tolerance=(1e-4, 1e-4, math.inf))
    target = arm.fk(Q_UR) @ pose([0.05, 0, 3])
    shift, turn = gap(arm, held(servo.follow, target).q, target)
    assert_close([*shift[:2], *turn], 0, 1e-4)
    assert_close(shift[2], -3, 0.05)


def test_a_pose_out_of_reach_says_so_with_the_position_first():
    q, _, _, reason = held(servo_of(HOBBY, BENT, "position_first").follow, pose([1, 0, 0.1]))
    assert_close(HOBBY.fk(q)[:3, 3], [0.4, 0, 0.1], 0.02)
    assert "out of reach" in reason


def test_a_twist_with_the_position_first_keeps_to_its_line():
    q = held(servo_of(HOBBY, BENT, "position_first").jog, [0, 0, 0, 0, 0.05, 0], 200).q
    assert_close(HOBBY.fk(q)[:3, 3] - HOBBY.fk(BENT)[:3, 3], [0, 0.1, 0], 3e-3)
