"""Random commands among obstacles, to an arm that misbehaves at random."""

from dataclasses import replace

import numpy as np
import pytest

from arms import pose, reference_fk, sample
from jogs import jog_arm, overstep
from poe_kinematics import Chain
from poe_kinematics.collision import Scene, Shape
from poe_kinematics.motion import ServoStatus
from rigs import Rig, Traits


def with_endless_ends(arm):
    limits = np.c_[arm.lower, arm.upper]
    limits[[0, -1]] = -np.inf, np.inf
    return Chain.from_screws(arm.screws, arm.home, limits=limits)


def random_cell(arm, rng):
    """Thin plates around the arm, and a start that is clear of them."""
    while True:
        scene, places = Scene(arm), rng.normal(size=(5, 3))
        places *= rng.uniform(0.55, 0.8, (5, 1)) / np.linalg.norm(places, axis=1, keepdims=True)
        for index, place in enumerate(places):
            scene.add(f"plate {index}", Shape.box([0.4, 0.4, 0.002], pose(place, rng.normal(size=3))))
        for q in sample(arm, rng, 50):
            if scene.distance(q) > 0.02:
                return scene.checker(), places, q


def random_traits(healthy, rng):
    choices = {
        "top_speed": rng.choice([0, 0.1, 0.5]),
        "gain": rng.uniform(0.1, 1),
        "delay": rng.uniform(0, 0.6),
        "every": rng.integers(2, 8),
        "frozen": True,
        "mute": True,
        "wraps": True,
    }
    return replace(healthy, **{name: value for name, value in choices.items() if rng.random() < 0.15})


def random_aim(arm, q, places, rng):
    tip = reference_fk(arm, q)
    way = min(places - tip[:3, 3], key=np.linalg.norm) + rng.normal(0, 0.1, 3)
    return [
        np.r_[rng.normal(0, 0.3, 3), way],
        pose(2 * way) @ tip,
        lambda t: pose(np.sin(2 * t) * way + rng.normal(0, 1e-3, 3)) @ tip,
        {"joints": rng.normal(0, 1, arm.dof)},
        np.full(6, np.nan),
        None,
    ][rng.choice(6, p=[0.25, 0.15, 0.15, 0.2, 0.05, 0.2])]


def trial(name, obeys, rng):
    """Returns the statuses that occurred. The Rig itself checks speed, acceleration and jerk."""
    arm = with_endless_ends(jog_arm(name))
    check, places, start = random_cell(arm, rng)
    acceleration, goal = rng.choice([2, 10]), "axis" if arm.dof == 5 else "pose"
    keywords = {"rest": start} if rng.random() < 0.5 else {}
    rig = Rig(arm, start, goal, acceleration, 2, acceleration * rng.choice([8, 20, np.inf]), keywords)
    healthy = Traits(obeys, lag=rng.choice([0, 0.04]), noise=rng.choice([0, 5e-5]))
    for seconds in rng.uniform(0.1, 1.2, 14):
        rig.traits, event = random_traits(healthy, rng), rng.random()
        if event < 0.15:
            rig.traits.reports = [np.zeros(arm.dof), np.full(arm.dof, np.nan)][rng.integers(2)]
            rig.run(rng.choice([0.01, 0.05]), random_aim(arm, rig.q, places, rng), check)
            rig.traits.reports = None
        elif event < 0.25 and check(rig.q + (push := rng.normal(0, 0.2, arm.dof))) is True:
            rig.push(push)
        rig.run(seconds, random_aim(arm, rig.q, places, rng), check)

    # With no command, nothing moves, whatever was paused or left behind.
    rig.traits = healthy
    rig.run(2, None, check)
    rig.run(rng.uniform(0, 0.5), aim := random_aim(arm, rig.q, places, rng), check)
    rig.traits = replace(healthy, top_speed=0)
    rig.run(rng.uniform(0, 2), aim, check)
    rig.run(4, None, check)
    rig.traits = healthy
    if rig.steps[-1].q is None:  # whoever has the arm holds it where it is
        rig.push(0)
    resumed = rig.run(1, None, check)
    assert not resumed.velocities.any()
    assert np.ptp(resumed.q, axis=0).max() < 0.006 + max(
        overstep(arm, resumed.q[0]), 0
    )  # if it was pushed out

    # It needs no restart.
    here = rig.q
    for way in np.eye(arm.dof)[-1], -np.eye(arm.dof)[-1]:
        rig.run(0.5, {"joints": 0.2 * way}, check)
    assert np.ptp(rig.sent(100)[:, -1]) > 0.02 or check(here) is not True or "near" in rig.reason

    # A new start takes the arm where it finds it. From there on, no fault gets worse.
    was_silent = False
    for step in rig.steps:
        if step.q is not None:
            if was_silent:
                start = step.q
            assert overstep(arm, step.q) <= max(overstep(arm, start), 0) + 1e-9
            assert check(step.q) is True or check(start) is not True
        assert bool(step.reason) == (step.status != ServoStatus.OK)
        was_silent = step.q is None
    return {step.status for step in rig.steps}


each_arm = pytest.mark.parametrize("name", ["five joints", "kuka_kr6_r900", "panda"])
each_controller = pytest.mark.parametrize("obeys", ["positions", "velocities"])


@each_arm
@each_controller
@pytest.mark.parametrize("count", [6, pytest.param(60, marks=pytest.mark.lengthy)])
def test_the_promises_hold_whatever_the_arm_does(name, obeys, count, rng):
    statuses = set.union(*(trial(name, obeys, rng) for _ in range(count)))
    assert statuses >= {ServoStatus.OBSTACLE, ServoStatus.ARM_BEHIND, ServoStatus.ARM_ELSEWHERE}
