"""Jogs among obstacles, against worked answers."""

import numpy as np
import pytest

from arms import assert_close, configured, planar, pose, reference_fk, sample
from jogs import OVER_THE_TABLE, along_and_off, jog_arm, shakes
from poe_kinematics.collision import Attached, Scene, Shape
from rigs import Rig

DOWN = np.array([0, 0, 0, 0, 0, -0.4])
BALL = 0.06


def over_a_plate():
    """The arm holds a ball, 20 cm above a plate of 2 mm."""
    arm = configured("ur5e")
    start = reference_fk(arm, OVER_THE_TABLE)
    scene = Scene(arm)
    scene.add("plate", Shape.box([0.4, 0.4, 0.002], pose(start[:3, 3] - [0, 0, 0.201 + BALL])))
    tip = arm.tip_frame
    check = scene.checker([Attached("ball", tip, [Shape.sphere(BALL)])])
    return arm, check, lambda q: 0.2 + reference_fk(arm, q)[2, 3] - start[2, 3]


@pytest.mark.parametrize("is_twist", [True, False], ids=["twist", "pose"])
@pytest.mark.parametrize("traits", [{"acceleration": 1}, {"acceleration": 20}, {"lag": 0.05, "delay": 0.02}])
def test_it_brakes_in_time_for_a_thin_plate_and_can_leave(is_twist, traits):
    arm, check, gap = over_a_plate()
    rig = Rig(arm, OVER_THE_TABLE, speed=3, **traits)
    run = rig.run(4, DOWN if is_twist else pose(DOWN[3:]) @ reference_fk(arm, rig.q), check)
    assert 0.004 < min(map(gap, run.q)) < 0.007
    assert not rig.command.any()
    assert shakes(run.velocities) <= 4
    assert along_and_off(arm, run.q, DOWN)[1].max() < 2e-3
    assert rig.reason == "ball is near plate"

    rig.run(0.5, np.array([0, 0, 0, 0.1, 0, 0.005]), check)
    assert rig.reason == ""
    rig.run(1, -DOWN, check)
    assert gap(rig.q) > 0.05


def test_it_stops_short_of_itself():
    arm = planar(0.5, 0.3, 0.4)
    check, rig = Scene(arm).checker(), Rig(arm, [0, 2, 1])
    run = rig.run(4, lambda _: arm.jacobian(rig.q, "base")[:, 2], check)
    assert not rig.command.any()
    assert "is near" in rig.reason
    # The tip's capsule comes down on that of the first link, which lies along x.
    assert_close(min(reference_fk(arm, q)[1, 3] for q in run.q), 2 * 0.03 + 0.005, 1e-3)


@pytest.mark.parametrize("name", ["five joints", "ur5e", "panda"])
def test_random_commands_among_plates_touch_nothing(name, rng):
    arm, stops = jog_arm(name), 0
    for _ in range(6):
        scene, places = Scene(arm), rng.normal(size=(6, 3))
        places *= rng.uniform(0.5, 0.7, (6, 1)) / np.linalg.norm(places, axis=1, keepdims=True)
        for index, place in enumerate(places):
            scene.add(f"plate {index}", Shape.box([0.4, 0.4, 0.002], pose(place, rng.normal(size=3))))
        check = scene.checker()
        free = [q for q in sample(arm, rng, 200) if check(q) is True]
        if not free:  # a plate cuts through the base
            continue
        rig = Rig(arm, free[0], "axis", acceleration=rng.choice([1, 5]), speed=2, lag=0.03)
        for seconds in rng.uniform(0.5, 3, 5):
            tip = reference_fk(arm, rig.q)
            way = min(places - tip[:3, 3], key=np.linalg.norm) + rng.normal(0, 0.1, 3)
            aim = np.r_[rng.normal(0, 0.2, 3), way] if rng.random() < 0.5 else pose(2 * way) @ tip
            assert all(check(q) is True for q in rig.run(seconds, aim, check).q)
            stops += "plate" in rig.reason
    assert stops >= 8


@pytest.mark.parametrize("depth", [0.001, 0.05])
def test_a_hand_that_presses_on_a_plate_slides_along_it(depth):
    arm, check, gap = over_a_plate()
    start = reference_fk(arm, OVER_THE_TABLE)

    def hand(t):
        return pose([0.08 * np.sin(2 * t), 0.08 * np.cos(2 * t) - 0.08, -0.195 - depth]) @ start

    rig = Rig(arm, OVER_THE_TABLE, acceleration=10, speed=2, jerk=200)
    run = rig.run(8, hand, check)
    assert min(map(gap, run.q)) > 0.005 and max(map(gap, run.q[200:])) < 0.007
    for t, q in zip(np.arange(200, 800) * 0.01, run.q[201:], strict=True):
        assert_close(reference_fk(arm, q)[:2, 3], hand(t)[:2, 3], 0.004)
    assert shakes(run.velocities[200:]) <= 8


def test_an_obstacle_that_appears_too_late_is_braked_for_and_can_be_left():
    arm, check, gap = over_a_plate()
    rig = Rig(arm, OVER_THE_TABLE)
    while gap(rig.q) > 0.02:
        rig.run(0.01, DOWN)
    speeds = np.abs(rig.run(1, DOWN, check).velocities).max(axis=1)
    assert np.diff(speeds).max() <= 0 == speeds[-1] and check(rig.q) is not True
    assert gap(rig.run(1.5, -DOWN, check).q[-1]) > 0.1
