import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from arms import assert_close, configured, pose
from poe_kinematics import InputError
from poe_kinematics.motion import arc, plan_cartesian
from trajectories import assert_sound, shifted, tool_speeds

UR, ABOVE = configured("ur5e"), [0, -1.2, 1.6, -1.97, -1.57, 0]


def random_frame(rng):
    return pose(rng.normal(size=3), rng.normal(size=3))


def on_circle(T_base_circle, radius, angle, T_spoke_tool):
    return T_base_circle @ pose([0, 0, 0], [0, 0, angle]) @ pose([radius, 0, 0]) @ T_spoke_tool


def test_random_arcs_lie_on_their_circle_and_a_torch_follows_them_round(rng):
    for _ in range(200):
        frame, radius, angle = random_frame(rng), 10 ** rng.uniform(-2.5, 0.5), rng.uniform(0.05, 6)
        tool, share = pose([0, 0, 0], rng.normal(size=3)), rng.uniform(0.1, 0.9)
        start, via, end = (on_circle(frame, radius, u * angle, tool) for u in (0, share, 1))
        waypoints = arc(start, via[:3, 3], end)
        angles = np.linspace(0, angle, len(waypoints))
        assert_close(waypoints, [on_circle(frame, radius, each, tool) for each in angles], 1e-7)
        assert radius * (1 - np.cos(angles[1] / 2)) <= 1e-6


@pytest.mark.parametrize("angle", [1, np.pi, 5.5])
def test_any_other_turn_is_the_shortest_and_even(angle, rng):
    for turn in np.zeros(3), rng.normal(size=3) / 10, [0, 0, -0.2]:
        start, via, end = (pose([np.cos(each), np.sin(each), 0]) for each in (0, angle / 2, angle))
        waypoints = arc(start, via, end @ pose([0, 0, 0], turn))
        turns = Rotation.from_matrix(waypoints[:, :3, :3]).as_rotvec()
        assert_close(turns, np.linspace(0, turn, len(waypoints)))


def test_a_line_and_an_arc_are_run_at_one_speed():
    corner, via, end = shifted(UR.fk(ABOVE), [[0, 0.1, 0], [-0.05, 0.15, 0], [-0.1, 0.1, 0]])
    waypoints = arc(corner, via[:3, 3], end)
    trajectory = plan_cartesian(UR, ABOVE, waypoints, tool_speed=0.05, least_tool_speed=0.049)
    motion = assert_sound(UR, ABOVE, waypoints, trajectory)
    assert trajectory.fraction == 1 and trajectory.slowdowns == ()
    assert_close(tool_speeds(UR, motion)[(motion.t > 0.4) & (motion.t < motion.t[-1] - 0.4)], 0.05, 1e-3)
    assert np.ptp(trajectory.waypoint_times) == pytest.approx(np.pi, abs=0.15)


@pytest.mark.parametrize(
    ("via", "end", "words"),
    [
        ([0.05, 0, 0], [0.1, 0, 0], "three points lie in a line"),
        ([0.3, 0, 0], [0.1, 0, 0], "three points lie in a line"),
        ([0.3, 1e-4, 0], [0.1, 0, 0], "almost in a line"),
        ([0, 0, 0], [0.1, 0, 0], "are the same"),
        ([0.1, 0, 0], [0, 0, 0], "a whole circle of two arcs"),
        ([0.1, np.nan, 0], [0.1, 0, 0], "via_point"),
        ([0.1, 0.1], [0.1, 0, 0], "via_point"),
        ([0.1, 0.1, 0], [np.inf, 0, 0], "T_end"),
    ],
)
def test_an_impossible_arc_is_named(via, end, words):
    with pytest.raises(InputError, match=words):
        arc(np.eye(4), via, shifted(np.eye(4), [end])[0])
