"""An arm that is slow, paused, pushed or badly reported, over a table. Heights are Pinocchio's."""

import numpy as np
import pytest

from arms import Z, assert_close, configured, pose, reference_fk
from jogs import along_and_off
from poe_kinematics import Chain
from poe_kinematics.collision import Attached, Scene, Shape
from poe_kinematics.motion import Servo, ServoStatus
from rigs import Rig

ARM, START = configured("kuka_kr6_r900"), np.array([0.25, -1.3, 1.7, 0.2, 1.15, -0.3])
BALL, GAP = 0.05, 0.08
DOWN = np.r_[0, 0, 0, -0.2 * Z]
each_controller = pytest.mark.parametrize("obeys", ["positions", "velocities"])


@pytest.fixture(scope="module")
def table():
    scene = Scene(ARM)
    scene.add("table", Shape.box([0.5, 0.5, 0.1], pose(tip(START) - (BALL + GAP + 0.05) * Z)))
    return scene.checker([Attached("ball", ARM.tip_frame, [Shape.sphere(BALL)])])


def tip(q):
    return reference_fk(ARM, q)[:3, 3]


def least_height(rows):
    return GAP + min(tip(q)[2] for q in rows) - tip(START)[2]


def rig_of(obeys="positions", **traits):
    return Rig(ARM, START, acceleration=4, speed=3, obeys=obeys, **traits)


@pytest.mark.parametrize("aim", [DOWN, None], ids=["held", "let go"])
def test_one_state_of_zeros_causes_no_step(aim, table):
    rig = rig_of()
    rig.run(3, DOWN, table)
    rested = rig.run(1.5, aim, table).q[-1]
    rig.traits.reports = np.zeros(6)
    rig.run(0.01, aim, table)
    assert rig.steps[-1].status == ServoStatus.ARM_ELSEWHERE and "joint_a3 is 1.8" in rig.reason
    rig.traits.reports = None
    assert_close(rig.run(0.5, aim, table).q, np.tile(rested, (51, 1)), 0)
    assert least_height(rig.run(1, -DOWN, table).q[-1:]) > 0.1


@each_controller
def test_a_paused_arm_is_not_led_into_the_table(obeys, table):
    rig = rig_of(obeys, top_speed=0)
    rig.run(3, DOWN, table)
    assert least_height(rig.sent()) > GAP - 0.035
    assert rig.steps[-1].status == ServoStatus.ARM_BEHIND and not rig.command.any()


@each_controller
@pytest.mark.parametrize("top_speed", [0.1, pytest.param(0.03, marks=pytest.mark.lengthy)])
def test_a_slow_arm_keeps_to_its_line_and_stops_short(obeys, top_speed, table):
    rows = rig_of(obeys, top_speed=top_speed).run(6, DOWN).q
    assert max(np.linalg.norm((tip(q) - tip(START))[:2]) for q in rows[::10]) < 0.004
    assert along_and_off(ARM, rows, DOWN)[1].max() < 0.045  # the wrist is as far behind as the leash allows
    rig = rig_of(obeys, top_speed=top_speed)
    assert 0.004 < least_height(rig.run(0.7 / top_speed, DOWN, table).q) < 0.007


@each_controller
def test_a_slow_arm_stops_soon_after_its_command(obeys):
    rig = rig_of(obeys, top_speed=0.03)
    rig.run(2, DOWN)
    rows = rig.run(3).q
    assert np.abs(rows - rows[0]).max() < 0.02
    assert np.abs(rows[80:] - rows[80]).max() < 1e-3


@each_controller
@pytest.mark.parametrize(
    "delay", [0.5, *(pytest.param(each, marks=pytest.mark.lengthy) for each in (0.15, 0.9))]
)
def test_late_states_slow_the_arm(obeys, delay, table):
    rig = rig_of(obeys, delay=delay)
    rig.run(1)
    assert 0.004 < least_height(rig.run(8, DOWN, table).q) < 0.007


@pytest.mark.parametrize("fault", ["frozen", "mute"])
@pytest.mark.parametrize("after", [0.01, 0.2, 0.4, 0.6])
def test_a_velocity_controller_is_stopped_when_its_states_do(fault, after, table):
    rig = rig_of("velocities")
    rig.run(after, DOWN, table)
    setattr(rig.traits, fault, True)
    assert least_height(rig.run(3, DOWN, table).q) > 0.003
    assert not rig.command.any()
    assert fault == "frozen" or rig.reason == "the joint state is stale"


@each_controller
@pytest.mark.parametrize("speed", [0.5, 2])
def test_an_arm_stays_after_a_protective_stop(obeys, speed):
    rig = rig_of(obeys)
    rig.run(0.3, speed * DOWN)
    rig.traits.top_speed, stopped = 0, rig.q
    rig.run(3, speed * DOWN)
    rig.run(1.5)
    rig.traits.top_speed = np.inf
    assert np.abs(rig.run(2).q - stopped).max() < 0.002
    assert along_and_off(ARM, rig.sent(), DOWN)[1].max() < 2e-3
    assert along_and_off(ARM, rig.run(1, -DOWN).q, -DOWN)[0][-1] > 0.8


def test_it_also_stays_if_it_was_stopped_on_a_limit():
    start = np.r_[ARM.upper[0], START[1:]]
    rig = Rig(ARM, start, obeys="positions", top_speed=0)
    rig.run(1, {"joints": [-0.01, 0.5, 0, 0, 0, 0]})
    rig.run(1.5)
    assert_close(rig.sent(1)[0], start, 0.002)


@each_controller
def test_another_controller_silences_it_until_a_new_command(obeys):
    rig = rig_of(obeys)
    rig.run(0.3, DOWN)
    for _ in range(100):
        rig.push([0.01, 0, 0, 0, 0, 0])
        rig.traits.top_speed = 0
        rig.run(0.01, DOWN)
    rig.traits.top_speed, rig.setpoint = np.inf, rig.q
    moved = rig.run(1, DOWN).q[0]
    assert not len(rig.sent(170)) and not np.any([step.velocities for step in rig.steps[-170:]])
    assert rig.steps[-1].status == ServoStatus.ARM_ELSEWHERE and "joint_a1 is 1 from" in rig.reason
    rig.run(0.01)
    assert along_and_off(ARM, rig.run(1, -DOWN).q, -DOWN)[0][-1] > 0.8
    assert_close(rig.sent(100)[0], moved, 1e-3)


def test_it_does_not_start_anew_while_the_arm_moves():
    rig = rig_of(top_speed=0)
    for aim in [None] * 40 + [DOWN] * 40:
        rig.push([0.003, 0, 0, 0, 0, 0])
        rig.run(0.01, aim)
    assert not len(rig.sent(40)) and rig.reason == "the arm is not at rest"


@each_controller
def test_wrapped_joints_count_as_unwrapped(obeys):
    endless = Chain.from_screws(ARM.screws, ARM.home)
    start, spin = np.r_[3.1, START[1:5], -3.1], {"joints": [0.5, 0, 0, 0, 0, -0.3]}
    plain, wrapped = (Rig(endless, start, obeys=obeys, wraps=wraps).run(3, spin).q for wraps in (False, True))
    assert plain[:, 0].max() > 3.3
    assert_close(wrapped, plain, 1e-9)


@pytest.mark.parametrize("sag", [0.003, 0.025])
def test_small_jogs_add_up_on_an_arm_that_sags(sag):
    rig = rig_of(lag=0.05, sag=np.array([0, -sag, 0, 0, 0, 0]))
    start = rig.run(1.5).q[-1]
    for _ in range(5):
        rig.run(0.2, {"joints": [0, -0.1, 0, 0, 0, 0]})
        rig.run(0.6)
    assert_close(rig.q - start, [0, -0.1, 0, 0, 0, 0], 1e-3)


@each_controller
def test_an_ordinary_lag_costs_little_speed_and_draws_nothing_back(obeys):
    rig = rig_of(obeys, lag=0.05, delay=0.03, noise=1e-4, every=2)
    rig.run(1.5, {"joints": [1, 0, 0, 0, 0, 0]})
    assert rig.q[0] - START[0] > 1.2
    rig.run(2)
    assert np.diff(rig.sent()[:, 0]).min() >= 0


@pytest.mark.parametrize(
    ("state", "age", "status", "cause"),
    [
        (START * np.nan, 0, ServoStatus.BAD_STATE, "the joint state"),
        (START[:5], 0, ServoStatus.BAD_STATE, "the joint state"),
        (START, np.nan, ServoStatus.BAD_STATE, "age"),
        (START, 0.5, ServoStatus.STALE_STATE, "stale"),
    ],
)
def test_a_state_that_cannot_be_used_holds_the_arm(state, age, status, cause):
    servo = Servo(ARM, START)
    servo.observe(state, age)
    step = servo.jog(DOWN)
    assert step.status == status and cause in step.reason and not step.velocities.any()
    assert_close(step.q, START, 0)
    servo.observe(START)
    assert servo.jog(DOWN).velocities.any()
