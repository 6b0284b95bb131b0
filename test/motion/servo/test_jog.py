"""Held twists. The Rig itself checks every command against the limits of speed, acceleration and jerk."""

import numpy as np
import pytest

from arms import assert_close, configured, reference_fk
from jogs import (
    OVER_THE_TABLE,
    along_and_off,
    each_arm_and_goal,
    jog_arm,
    overstep,
    random_jog,
    shakes,
    tip_twist,
)
from poe_kinematics.motion import ServoStatus
from rigs import Rig

UP = np.array([0, 0, 0, 0, 0, 0.1])
REAL_ARMS = {
    "late": {"lag": 0.05, "delay": 0.02},
    "noisy": {"lag": 0.03, "noise": 5e-5},
    "seldom read": {"every": 5},
    "slowed by its pendant": {"gain": 0.5},
    "position controlled": {"lag": 0.05, "obeys": "positions"},
}


@each_arm_and_goal
@pytest.mark.parametrize("softness", [0, 0.05], ids=["any jerk", "limited jerk"])
def test_random_held_twists_keep_to_their_line_and_all_limits(name, goal, softness, rng):
    arm, rested = jog_arm(name), 0
    for acceleration in rng.choice([1, 3, 10], 10):
        q, twist = random_jog(arm, goal, rng)
        jerk = acceleration / softness if softness else np.inf
        rig = Rig(arm, q, goal, acceleration, jerk=jerk, mute=bool(softness))
        run = rig.run(6, twist)
        seconds, off = along_and_off(arm, run.q, twist, goal)
        assert off.max() < 5e-4
        assert shakes(run.velocities) <= 8
        assert overstep(arm, run.q) <= 0
        if seconds[-1] > 0.2 and np.abs(rig.command).max() < 0.01:
            rested += 1
            assert rig.reason
            assert along_and_off(arm, rig.run(1.5, -twist).q, -twist, goal)[0][-1] > 0.1
    assert rested >= 3


@pytest.mark.parametrize("traits", REAL_ARMS.values(), ids=REAL_ARMS)
@pytest.mark.parametrize("name", ["ur5e", "panda"])
def test_so_do_arms_that_are_not_ideal(name, traits, rng):
    arm = jog_arm(name)
    for _ in range(4):
        q, twist = random_jog(arm, "pose", rng)
        run = Rig(arm, q, **traits).run(5, twist)
        assert along_and_off(arm, run.q, twist)[1].max() < 3e-3
        assert shakes(run.velocities) <= 8
        assert overstep(arm, run.q) <= 0


@each_arm_and_goal
def test_a_wild_hand_on_the_stick_passes_no_limit(name, goal, rng):
    arm = jog_arm(name)
    rig = Rig(arm, random_jog(arm, goal, rng)[0], goal, acceleration=2, speed=3, jerk=20)
    for seconds in rng.uniform(0.02, 1.5, 25):
        assert overstep(arm, rig.run(seconds, rng.normal(0, 1, 6)).q) <= 0


def test_it_speeds_up_as_fast_as_it_may_and_then_gives_the_whole_twist():
    rig = Rig(configured("ur5e"), OVER_THE_TABLE, acceleration=1)
    run = rig.run(0.6, UP)
    assert_close(np.abs(run.velocities[:10]).max(axis=1), np.arange(1, 11) * 0.01, 1e-4)
    assert_close(tip_twist(rig.arm, run.q[-2:].mean(axis=0), rig.command), UP, 1e-5)
    assert rig.reason == ""
    assert not rig.run(0.5).velocities[-1].any()


def test_it_says_what_holds_it_back():
    def reason(arm, q, twist, seconds):
        rig = Rig(arm, q, acceleration=20)
        rig.run(seconds, twist)
        return rig.reason

    arm, short = configured("ur5e"), jog_arm("five joints")
    spin = arm.jacobian(OVER_THE_TABLE, "base")[:, 5]
    assert reason(arm, OVER_THE_TABLE, 2 * spin, 0.3) == f"{arm.joint_names[5]} is at its speed limit"
    assert reason(arm, OVER_THE_TABLE, spin, 9) == f"{arm.joint_names[5]} is near its position limit"
    assert "edge of its reach" in reason(arm, OVER_THE_TABLE, 3 * UP, 5)
    assert "with the goal 'pose'" in reason(short, OVER_THE_TABLE[:5], np.full(6, 0.1), 0.1)


def test_positions_are_the_sum_of_the_velocities():
    rig = Rig(configured("ur5e"), OVER_THE_TABLE)
    run = rig.run(1, UP)
    assert_close(rig.sent(), run.q[1:], 1e-12)


def test_an_arm_that_sags_under_its_setpoint_does_not_sink():
    rig = Rig(configured("ur5e"), OVER_THE_TABLE, obeys="positions", lag=0.05, sag=0.003)
    rig.run(1)
    start = rig.q
    for aim in [np.zeros(6), None] * 10:
        rig.run(0.5, aim)
    assert_close(rig.q, start, 1e-6)


def test_the_setpoint_does_not_run_away_from_an_arm_that_stands():
    rig = Rig(configured("ur5e"), OVER_THE_TABLE, gain=0)
    rig.run(10, UP / 2)
    assert rig.reason == "the arm does not follow the commands"
    assert np.abs(rig.sent() - OVER_THE_TABLE).max() < 0.05


def test_an_arm_that_something_else_has_moved_is_not_pulled_back():
    rig = Rig(configured("ur5e"), OVER_THE_TABLE)
    rig.run(0.5, UP)
    rig.run(2)
    rig.q = moved = rig.q + 0.3
    rig.run(0.2)
    assert rig.steps[-1].q is None
    rig.run(0.02, UP)
    assert_close(rig.steps[-1].q, moved, 1e-3)
    assert along_and_off(rig.arm, np.r_[[moved], rig.run(1, UP).q], UP)[1].max() < 1e-4


def test_bad_commands_are_named():
    rig = Rig(configured("ur5e"), OVER_THE_TABLE)
    for aim, cause in (UP * np.nan, "twist"), (reference_fk(rig.arm, rig.q) * np.nan, "pose"):
        rig.run(0.5, UP)
        assert not rig.run(0.3, aim).velocities[-1].any()
        assert rig.steps[-1].status == ServoStatus.BAD_COMMAND and cause in rig.reason
    assert along_and_off(rig.arm, rig.run(1, UP).q, UP)[0][-1] > 0.9
