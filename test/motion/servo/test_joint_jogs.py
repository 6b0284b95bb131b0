"""Jogs of single joints, filters, and what a Servo makes of bad input."""

import numpy as np
import pytest

from arms import assert_close, configured, reference_fk
from jogs import OVER_THE_TABLE, PERIOD, along_and_off, shakes
from poe_kinematics import InputError
from poe_kinematics.motion import Servo, ServoStatus
from rigs import Rig

ARM, FIRST = configured("ur5e"), np.eye(6)[0]
DOWN = np.array([0, 0, 0, 0, 0, -0.2])


def test_a_joint_gets_to_full_speed_and_back_in_the_least_time(rng):
    """That is v/a + a/j each way, or 2 √(v/j) if the acceleration never reaches its limit."""
    for v, a, j in 10 ** rng.uniform([-0.5, 0.5, 1], [0.3, 1.3, 3], (20, 3)):
        least = v / a + a / j if v * j > a * a else 2 * np.sqrt(v / j)
        rig = Rig(ARM, OVER_THE_TABLE - 5 * FIRST, speed=v, acceleration=a, jerk=j)
        assert_close(rig.run(least + PERIOD, {"joints": 2 * v * FIRST}).velocities[-1], v * FIRST)
        assert rig.reason == "shoulder_pan_joint is at its speed limit"
        assert not rig.run(least + PERIOD).velocities[-1].any()
        assert np.diff(rig.sent()[:, 0]).min() >= 0


def test_joints_keep_their_proportions_and_rest_before_a_limit():
    rig, way = Rig(ARM, OVER_THE_TABLE, speed=2, jerk=30), np.array([0.5, 0, 3, 0, 0, -1])
    run = rig.run(5, {"joints": way})
    assert_close(run.q - OVER_THE_TABLE, np.outer((run.q - OVER_THE_TABLE)[:, 2] / 3, way))
    assert 0 < ARM.upper[2] - run.q[:, 2].max() < 2e-3 and not rig.command.any()
    assert rig.steps[-1].status == ServoStatus.JOINT_LIMIT and shakes(run.velocities) <= 2


def test_the_models_jerk_limits_count_unless_a_keyword_replaces_them():
    arm = ARM.with_limits({"joint_limits": {ARM.joint_names[0]: {"max_jerk": 50}}})
    for keywords, jerk in ({}, 50), ({"jerk_limits": 20}, 20):
        step = Servo(arm, OVER_THE_TABLE, **keywords).jog_joints(FIRST)
        assert_close(step.velocities, jerk * PERIOD**2 * FIRST)


def test_a_joint_outside_its_limit_may_only_come_back():
    start = np.r_[OVER_THE_TABLE[:2], ARM.upper[2] + 0.01, OVER_THE_TABLE[3:]]
    rig = Rig(ARM, start)
    assert not rig.run(0.2, {"joints": np.eye(6)[2]}).velocities.any()
    assert rig.run(0.5, {"joints": -np.eye(6)[2]}).q[-1, 2] < ARM.upper[2] - 0.2


@pytest.mark.parametrize("frame", ["base", "body", "space"])
def test_a_twist_may_be_in_any_of_the_jacobians_frames(frame):
    servo, twist = Servo(ARM, OVER_THE_TABLE, acceleration_limits=10), [0.1, 0, -0.1, 0.02, 0.05, 0]
    *_, step = (servo.jog(twist, frame) for _ in range(30))
    assert_close(ARM.jacobian(step.q - PERIOD / 2 * step.velocities, frame) @ step.velocities, twist, 1e-6)


def test_it_stops_along_its_line():
    rig = Rig(ARM, OVER_THE_TABLE, acceleration=1, jerk=20)
    rows = np.vstack([rig.run(1, 2 * DOWN).q, rig.run(1.5).q])
    assert along_and_off(ARM, rows, DOWN)[1].max() < 2e-4 and not rig.command.any()


@pytest.mark.parametrize("is_twist", [True, False], ids=["twist", "pose"])
def test_any_filter_is_a_wall(is_twist):
    target = reference_fk(ARM, OVER_THE_TABLE)
    floor = target[2, 3] - 0.1
    target[2, 3] -= 0.3
    rig = Rig(ARM, OVER_THE_TABLE, jerk=60)
    run = rig.run(3, DOWN if is_twist else target, lambda q: ARM.fk(q)[2, 3] > floor)
    assert 0 < min(reference_fk(ARM, q)[2, 3] for q in run.q) - floor < 2e-3
    assert rig.reason == "accept refuses the way ahead" and shakes(run.velocities) <= 4


@pytest.mark.parametrize(
    ("method", "arguments", "cause"),
    [
        ("jog", [DOWN[:3]], "the twist"),
        ("jog", [DOWN, "tool"], "frame"),
        ("jog", [np.full(6, np.inf)], "the twist"),
        ("jog_joints", [None], "the joint velocities"),
        ("follow", [np.zeros((4, 4))], "the pose"),
        ("follow", ["there"], "the pose"),
    ],
)
def test_a_bad_command_brakes_and_is_named(method, arguments, cause):
    servo = Servo(ARM, OVER_THE_TABLE)
    *_, moving = (servo.jog_joints(FIRST) for _ in range(10))
    step = getattr(servo, method)(*arguments)
    assert step.status == ServoStatus.BAD_COMMAND and cause in step.reason
    assert_close(step.velocities, moving.velocities - PERIOD * FIRST)


@pytest.mark.parametrize("size", [1e-300, 1e-12, 1e12, 1e99])
def test_commands_of_any_size_keep_to_the_limits(size):
    rig, far = Rig(ARM, OVER_THE_TABLE, jerk=60), np.eye(4)
    far[:3, 3] = size
    for aim in np.full(6, size), {"joints": np.full(6, size)}, far, None:
        assert np.isfinite(rig.run(0.6, aim).q).all()
    assert not rig.command.any()


@pytest.mark.parametrize(
    "keywords",
    [
        {"q": [0, 1]},
        {"period": 0},
        {"period": np.inf},
        {"goal": "point"},
        {"accept": 3},
        {"rest": [np.nan] * 6},
        {"jerk_limits": -1},
        {"timeout": np.nan},
        {"position_tolerence": 0.1},
    ],
    ids=str,
)
def test_bad_arguments_are_named(keywords):
    with pytest.raises(InputError, match=next(iter(keywords))):
        Servo(ARM, **{"q": OVER_THE_TABLE} | keywords)
