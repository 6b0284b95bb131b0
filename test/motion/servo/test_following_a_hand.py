"""Targets that move, shake, jump and come seldom. Distances are Pinocchio's."""

import numpy as np
import pytest

from arms import X, Y, Z, assert_close, configured, needs_shared, pose, published, reference_fk
from jogs import PERIOD, jog_arm
from poe_kinematics.motion import Servo

READY = np.array([0, -0.3, 0, -2.2, 0, 1.9, 0.8])
ARMS = {
    "panda": lambda: (configured("panda"), READY, "pose"),
    "five joints": lambda: (jog_arm("five joints"), np.array([0, -1.3, 1.7, 0.2, 1.1]), "position_first"),
    "so101": lambda: (published("so101"), np.array([0, -0.3, 0.5, 0.9, 0]), "position_first"),
}
SO101 = pytest.param("so101", marks=needs_shared)


def followed(name, targets_from, **keywords):
    """The joints at each step, and the tip's shift from where it starts."""
    arm, start, goal = ARMS[name]()
    servo = Servo(arm, start, PERIOD, goal, speed_limits=3, acceleration_limits=20, **keywords)
    T_start = reference_fk(arm, start)
    rows = np.array([servo.follow(target).q for target in targets_from(T_start)])
    return rows, np.array([reference_fk(arm, q)[:3, 3] for q in rows]) - T_start[:3, 3]


def shifted(shifts):
    return lambda T_start: [pose(shift) @ T_start for shift in shifts]


def swing(axis, seconds=6):
    return 0.1 * np.outer(np.sin(2 * np.pi * 0.4 * np.arange(0, seconds, PERIOD)), axis)


@pytest.mark.parametrize("name", ["panda", "five joints", SO101])
@pytest.mark.parametrize("axis", [X, Y, Z], ids="xyz")
def test_a_shaky_swing_is_followed_as_closely_as_mink_does(name, axis, rng):
    hand = swing(axis)
    _, tips = followed(name, shifted(hand + rng.normal(0, 1e-3, hand.shape)))
    assert np.linalg.norm(tips - hand, axis=1)[100:].max() < 0.006


@pytest.mark.parametrize("hertz", [None, 5, 10], ids=["noise", "5 Hz", "10 Hz"])
def test_a_hands_noise_and_tremor_are_damped(hertz, rng):
    t = np.arange(600) * PERIOD
    hand = 1e-3 * (np.outer(np.sin(2 * np.pi * hertz * t), Y) if hertz else rng.normal(size=(600, 3)))
    _, tips = followed("panda", shifted(hand))
    assert tips[100:].std() < 0.75 * hand.std()


@pytest.mark.parametrize("every", [2, 3, 5])
def test_a_hand_that_is_read_less_often_is_followed_smoothly(every):
    hand = swing(Y)
    _, tips = followed("panda", shifted(np.repeat(hand[::every], every, axis=0)), jerk_limits=400)
    assert np.linalg.norm(tips - hand, axis=1)[100:].max() < 0.006
    assert np.abs(np.diff(tips[100:], 2, axis=0)).max() < 3 * PERIOD**2


@pytest.mark.parametrize("step", [0.003, 0.02, 0.2])
@pytest.mark.parametrize(("noise", "overshoot"), [(0, 1e-6), (1e-5, 2.5e-3)])
def test_a_jump_is_not_taken_for_a_velocity(step, noise, overshoot, rng):
    hand = np.outer(np.arange(300) >= 50, step * Y)
    _, tips = followed("panda", shifted(hand + rng.normal(0, noise, hand.shape)), jerk_limits=400)
    assert tips[:, 1].max() < step + overshoot
    assert_close(tips[-1], step * Y, 1e-4)


@pytest.mark.parametrize("name", ["five joints", SO101])
@pytest.mark.parametrize("seconds", [PERIOD, 1])
def test_with_the_position_first_a_target_that_only_turns_leaves_the_tip_in_place(name, seconds):
    def turning(T_start):
        angles = np.minimum(np.arange(300) * PERIOD / seconds, 1)
        return [pose(T_start[:3, 3], angle * Z) @ pose(-T_start[:3, 3]) @ T_start for angle in angles]

    rows, tips = followed(name, turning)
    assert np.abs(tips).max() < 1e-3
    assert np.abs(rows[-1] - rows[0]).max() > 0.3


def test_with_a_rest_posture_each_lap_is_the_same():
    angles = np.arange(30 * 150) * 2 * np.pi / 150
    laps = shifted(0.15 * np.c_[0 * angles, np.sin(angles), np.cos(angles) - 1])
    drifting, repeating = (
        followed("panda", laps, rest=rest)[0].reshape(30, 150, 7) for rest in (None, READY)
    )
    assert np.abs(drifting[-1] - drifting[2]).max() > 1
    assert_close(repeating[-1], repeating[3], 1e-3)


def test_a_rest_posture_moves_the_elbow_only_under_a_command():
    arm = configured("panda")
    target = reference_fk(arm, READY)
    rest = arm.ik(target, READY, locked={arm.joint_names[0]: 0.6}).q
    servo = Servo(arm, READY, rest=rest, acceleration_limits=10)
    for step in servo.stop(), servo.jog(np.zeros(6)), servo.jog_joints(np.zeros(7)):
        assert_close(step.q, READY, 0)
    rows = [servo.follow(target).q for _ in range(500)]
    assert_close(rows[-1], rest, 1e-3)
    assert_close([reference_fk(arm, q) for q in rows], np.tile(target, (500, 1, 1)), 3e-4)


def test_a_target_that_is_given_from_the_arm_moves_it_steadily_without_feed_forward():
    arm = configured("panda")
    servo, rows = Servo(arm, READY, acceleration_limits=20), [READY]
    for _ in range(200):
        rows.append(servo.follow(pose(0.005 * Y) @ reference_fk(arm, rows[-1]), feed_forward=False).q)
    first, second = np.diff([reference_fk(arm, rows[row])[1, 3] for row in (20, 110, 200)])
    assert second == pytest.approx(first, rel=0.05)
