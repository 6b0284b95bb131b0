"""Paths that are hard to time, judged on the curve that the controller runs."""

import numpy as np
import pytest

from arms import assert_close, configured, needs_shared, pose, published, reference_fk
from poe_kinematics.motion import plan_cartesian
from trajectories import assert_sound, circle, off_the_lines, shifted, square, tool_speeds

UR, ABOVE = configured("ur5e"), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
HERE = UR.fk(ABOVE)


def whole(waypoints, arm=UR, start=ABOVE, **keywords):
    """The run of a sound trajectory through all the waypoints."""
    trajectory = plan_cartesian(arm, start, waypoints, **keywords)
    assert (trajectory.fraction, trajectory.reason) == (1, "")
    return assert_sound(arm, start, waypoints, trajectory, tolerance=keywords.get("path_tolerance", 5e-4))


def rests(motion):
    """How often the arm comes to rest between its ends."""
    is_slow = np.abs(motion.velocities).max(axis=1) < 1e-9
    return int((np.diff(is_slow.astype(int)) == 1).sum()) - 1


@pytest.mark.parametrize("repeat", ["exact", "1e-8 on", "1e-8 back", "rounded"])
def test_a_repeated_waypoint_costs_no_time(repeat):
    middle, end = shifted(HERE, [[0, 0, -0.1], [0, 0, -0.2]])
    again = {
        "exact": middle,
        "1e-8 on": shifted(middle, [[0, 0, -1e-8]])[0],
        "1e-8 back": shifted(middle, [[0, 0, 1e-8]])[0],
        "rounded": middle.round(6),
    }[repeat]
    plain, repeated = (whole(each, max_step=0.01).t[-1] for each in ([end], [middle, again, end]))
    assert repeated == pytest.approx(plain, rel=0.005) and 1.3 < plain < 1.45


@pytest.mark.parametrize("count", [20, 200, 1000])
def test_noise_within_the_tolerance_costs_no_time(count, rng):
    clean = shifted(HERE, np.linspace([0, 0, 0], [-0.1, 0.1, -0.2], count + 1)[1:])
    noisy = np.array([T @ pose(*rng.normal(0, 1e-4, (2, 3))) for T in clean])
    assert whole(noisy).t[-1] < 1.01 * whole(clean).t[-1]


def test_a_circle_lasts_as_long_however_many_points_it_has():
    durations = [whole(circle(HERE, count=count)).t[-1] for count in (50, 100, 128, 360)]
    assert max(durations) < 1.01 * min(durations)


def test_a_spike_beyond_the_tolerance_is_visited():
    offsets = np.linspace([0, 0, 0], [0, 0.1, 0], 1001)[1:]
    offsets[500, 2] = -0.001
    assert UR.fk(whole(shifted(HERE, offsets)).q)[:, 2, 3].min() < HERE[2, 3] - 0.0005


def test_a_square_is_rounded_within_the_limits():
    assert rests(whole(square(HERE), max_step=0.01)) == 0


def test_the_arm_stops_where_the_tool_turns_back():
    there_and_back = shifted(HERE, [[0, 0, 0.1], [0, 0, 0]])
    motion = whole(there_and_back, max_step=0.01)
    assert rests(motion) == 1
    assert_close(UR.fk(motion.q)[:, 2, 3].max(), HERE[2, 3] + 0.1, 1e-6)


@pytest.mark.parametrize("tolerance", [5e-3, 5e-4, 2e-5])
def test_a_long_step_keeps_to_the_line(tolerance):
    whole(shifted(HERE, [[0, 0.5, 0]]), max_step=1, path_tolerance=tolerance)


def test_a_rounded_circle_is_run_at_a_steady_speed():
    waypoints = circle(HERE)
    waypoints[:, :3, 3] = waypoints[:, :3, 3].round(4)
    motion = whole(waypoints, tool_speed=0.05)
    speeds = tool_speeds(UR, motion)
    assert speeds.max() < 0.0505
    assert speeds[(motion.t > 0.3) & (motion.t < motion.t[-1] - 0.3)].min() > 0.049


@pytest.mark.parametrize("side", [-1, 1])
def test_a_start_just_outside_a_limit(side):
    start = np.r_[ABOVE[:5], (UR.upper if side > 0 else UR.lower)[5] + side * 1e-3]
    motion = whole(shifted(UR.fk(start), [[0, 0, 0.1]]), start=start)
    assert (side * motion.q[:, 5]).max() <= side * start[5] + 1e-12


def test_a_straight_wrist_first_turns_on_the_spot():
    arm, start = configured("kuka_kr6_r900"), np.array([0, -np.pi / 2, np.pi / 2, 0, 0, 0])
    motion = whole(shifted(arm.fk(start), [[0, 0.1, 0]]), arm, start)
    is_still = np.linalg.norm(arm.fk(motion.q)[:, :3, 3] - arm.fk(start)[:3, 3], axis=1) < 1e-4
    turned = motion.q[is_still][-1]
    assert abs(turned[3]) == pytest.approx(np.pi / 2, abs=0.05)
    assert abs(turned[3] + turned[5]) < 0.01


@needs_shared
@pytest.mark.parametrize(("degrees", "turn"), [(0.05, 5e-4), (0.05, 0.01), (5, 0.1)])
def test_five_joints_go_sideways_within_an_orientation_tolerance(degrees, turn):
    arm = published("so101")
    downwards = arm.ik(pose([0.2, 0, 0.05], [np.pi, 0, 0]), goal="axis").q
    start = downwards + np.radians([0, 0, 0, degrees, 0])
    waypoints = shifted(arm.fk(start), [[0, 0.05, 0]])
    trajectory = plan_cartesian(arm, start, waypoints, orientation_tolerance=turn)
    assert trajectory.fraction == 1
    assert_sound(arm, start, waypoints, trajectory, turn=turn)


def test_one_joint_runs_the_fastest_trapezoid():
    waypoints = [HERE @ pose(rotation_vector=[0, 0, 2.0])]
    trajectory = plan_cartesian(UR, ABOVE, waypoints, speed_limits=0.5, acceleration_limits=2)
    assert_sound(UR, ABOVE, waypoints, trajectory, limits=(0.5, 2))
    assert 1 <= trajectory.times[-1] / (2.0 / 0.5 + 0.5 / 2) < 1.03


def test_each_joint_keeps_to_its_own_limits():
    limits = np.array([[0.2, 1, 0.3, 2, 1, 0.25], [5, 0.4, 3, 0.6, 9, 9]])
    trajectory = plan_cartesian(
        UR, ABOVE, square(HERE), speed_limits=limits[0], acceleration_limits=limits[1]
    )
    motion = assert_sound(UR, ABOVE, square(HERE), trajectory, limits=limits)
    used = np.maximum(np.abs(motion.velocities) / limits[0], np.abs(motion.accelerations) / limits[1])
    assert np.median(used.max(axis=1)) > 0.97


@pytest.mark.parametrize("radius", [0.005, 0.02, 1.0])
def test_a_blend_cuts_only_the_corners_and_saves_time(radius):
    waypoints, sharp = square(HERE), whole(square(HERE))
    trajectory = plan_cartesian(UR, ABOVE, waypoints, blend_radius=radius)
    assert trajectory.fraction == 1 and trajectory.times[-1] < sharp.t[-1]
    motion = assert_sound(UR, ABOVE, waypoints, trajectory, tolerance=5e-4 + min(radius, 0.05) / 4)
    tool = UR.fk(motion.q)[:, :3, 3]
    to_corner = np.linalg.norm(tool[:, None] - waypoints[:-1, :3, 3], axis=2).min(axis=1)
    shifts, turns = off_the_lines(UR, motion.q, np.array([HERE, *waypoints]))
    assert shifts[to_corner > radius].max(initial=0) < 5e-4 and turns.max() < 5e-4
    assert to_corner.min() > min(radius, 0.05) / 4


def test_a_line_out_of_reach_ends_at_rest_near_the_edge():
    waypoints = shifted(HERE, [[0, 0, 0.05], [2, 0, 0.05]])
    trajectory = plan_cartesian(UR, ABOVE, waypoints)
    assert_sound(UR, ABOVE, waypoints, trajectory)
    assert trajectory.reason.startswith("stopped before pose 1: ")
    end = reference_fk(UR, trajectory.q[-1])
    assert_close(end, shifted(waypoints[0], [[2 * (2 * trajectory.fraction - 1), 0, 0]])[0], 5e-4)
    assert not UR.ik(shifted(end, [[0.003, 0, 0]])[0], trajectory.q[-1])
