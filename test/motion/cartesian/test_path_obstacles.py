"""Obstacles and filters along a trajectory, against worked answers."""

import numpy as np
import pytest

from arms import assert_close, configured, pose
from poe_kinematics.motion import Attached, Scene, Shape, plan_cartesian
from trajectories import assert_sound, run, shifted, untidy_polyline

UR, ABOVE = configured("ur5e"), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
HERE = UR.fk(ABOVE)
LOWER = shifted(HERE, [[0, 0, -0.2]])
PANDA, READY = configured("panda"), np.array([0, -0.78, 0, -2.36, 0, 1.57, 0.78])
BEAD, ON_A_STALK = 0.001, pose([0, 0, 0.3])  # a ball, held clear of the arm's own shapes
CENTRE = (HERE @ ON_A_STALK)[:3, 3]


def checker(shape):
    scene = Scene(UR)
    scene.add("plate", shape)
    return scene.checker([Attached("bead", UR.tip_frame, [Shape.sphere(BEAD, ON_A_STALK)])])


def plate(depth, thickness=0.002):
    """Its top is so far below the ball's centre."""
    return Shape.box([0.1, 0.1, thickness], pose(CENTRE - [0, 0, depth + thickness / 2]))


def depths(trajectory):
    return CENTRE[2] - (UR.fk(run(trajectory).q) @ ON_A_STALK)[:, 2, 3]


@pytest.mark.parametrize("max_step", [0.01, 1])
def test_a_thin_plate_between_two_steps_stops_the_path(max_step, rng):
    for depth, thickness in zip(rng.uniform(0.01, 0.19, 4), [0.002, 0.002, 1e-4, 1e-5], strict=True):
        accept = checker(plate(depth, thickness))
        trajectory = plan_cartesian(
            UR, ABOVE, LOWER, accept=accept, max_step=max_step, acceleration_limits=20
        )
        assert_sound(UR, ABOVE, LOWER, trajectory, limits=(UR.speed_limits, 20))
        assert 0 < depth - BEAD - depths(trajectory).max() < 0.002
        assert_close(0.2 * trajectory.fraction, depths(trajectory)[-1], 1e-4)
        assert "plate" in trajectory.reason


def test_a_rounded_corner_is_checked_too():
    waypoints = shifted(HERE, [[0, 0, -0.1], [0, 0.1, -0.1]])
    accept = checker(Shape.sphere(0.002, pose(CENTRE - [0, -0.01, 0.09])))  # inside the corner
    assert plan_cartesian(UR, ABOVE, waypoints, accept=accept).fraction == 1
    assert "plate" in plan_cartesian(UR, ABOVE, waypoints, accept=accept, blend_radius=0.04).reason


def test_a_start_in_contact_may_leave_but_not_press_on():
    accept = checker(plate(BEAD - 2e-4, 0.05))
    assert not accept(ABOVE)
    assert plan_cartesian(UR, ABOVE, shifted(HERE, [[0, 0, 0.1]]), accept=accept).fraction == 1
    pressing = plan_cartesian(UR, ABOVE, LOWER, accept=accept)
    assert depths(pressing).max() < 2e-4 and "plate" in pressing.reason


@pytest.mark.parametrize(("overlap", "offset"), [(2e-4, [0.03, 0, 0]), (0.02, [0, 0, 0.1])])
def test_a_start_in_contact_must_soon_come_free(overlap, offset):
    accept = checker(plate(BEAD - overlap, 0.05))
    trajectory = plan_cartesian(UR, ABOVE, shifted(HERE, [offset]), accept=accept)
    assert (trajectory.fraction, len(trajectory.q)) == (0, 1) and "plate" in trajectory.reason


def test_any_filter_is_asked_between_the_points():
    def outside_the_slab(q):
        return not 0.1 < HERE[2, 3] - UR.fk(q)[2, 3] < 0.102

    trajectory = plan_cartesian(UR, ABOVE, LOWER, accept=outside_the_slab, acceleration_limits=50)
    assert 0.097 < depths(trajectory).max() < 0.1
    assert plan_cartesian(UR, ABOVE, LOWER, accept=lambda q: False).fraction == 0


def test_a_redundant_arm_swings_its_elbow_round_an_obstacle():
    waypoints, elbow = shifted(PANDA.fk(READY), [[0.1, 0.4, 0]]), PANDA.link_names[4]
    unhindered = plan_cartesian(PANDA, READY, waypoints).q[-1]
    scene, centre = Scene(PANDA), PANDA.fk(unhindered, elbow)[:3, 3]
    scene.add("ball", Shape.sphere(0.01, pose(centre)))
    accept = scene.checker()
    assert accept(READY) and not accept(unhindered)
    trajectory = plan_cartesian(PANDA, READY, waypoints, accept=accept)
    assert trajectory.fraction == 1
    motion = assert_sound(PANDA, READY, waypoints, trajectory)
    assert all(accept(q) for q in motion.q)


@pytest.mark.parametrize(("arm", "start"), [(UR, ABOVE), (PANDA, READY)])
def test_random_polylines_among_thin_plates_are_free_everywhere(arm, start, rng):
    stopped = 0
    for _ in range(10):
        waypoints, scene = untidy_polyline(arm, start, rng, reach=0.5), Scene(arm)
        for number in range(2):
            place = pose(rng.choice(waypoints)[:3, 3] + rng.normal(0, 0.05, 3), rng.normal(size=3))
            scene.add(f"plate {number}", Shape.box([0.1, 0.1, 0.002], place))
        if (accept := scene.checker())(start):
            trajectory = plan_cartesian(arm, start, waypoints, accept=accept, max_step=1)
            assert all(accept(q) for q in assert_sound(arm, start, waypoints, trajectory).q)
            stopped += "plate" in trajectory.reason
    assert stopped >= 2
