import numpy as np
import pytest

from arms import assert_close, configured, pose, sample
from poe_kinematics import InputError
from poe_kinematics.motion import plan_cartesian
from trajectories import assert_sound, quintics, shifted, square

UR, ABOVE = configured("ur5e"), np.array([0, -1.2, 1.6, -1.97, -1.57, 0])
HERE = UR.fk(ABOVE)
LOWER = shifted(HERE, [[0, 0, -0.1]])
PANDA, READY = configured("panda"), np.array([0, -0.78, 0, -2.36, 0, 1.57, 0.78])


@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_at_gives_the_controllers_curve_and_rests_beyond_its_ends(derivative, rng):
    trajectory = plan_cartesian(UR, ABOVE, square(HERE))
    t = rng.uniform(0, trajectory.times[-1], (50, 2))
    assert_close(trajectory.at(t, derivative), quintics(trajectory)(t, derivative), 1e-7)
    rows = (trajectory.q, trajectory.velocities, trajectory.accelerations)[derivative]
    assert_close([trajectory.at(-1, derivative), trajectory.at(99, derivative)], rows[[0, -1]], 1e-7)


@pytest.mark.parametrize("offset", [0, 1e-9, 1e-6])
def test_a_path_to_where_the_arm_is_has_one_point(offset):
    trajectory = plan_cartesian(UR, ABOVE, shifted(HERE, [[offset, 0, 0], [0, offset, 0]]))
    assert (trajectory.fraction, trajectory.times.tolist()) == (1, [0])
    assert_close(trajectory.at([0, 1]), [ABOVE, ABOVE])


@pytest.mark.parametrize("length", [2e-5, 1e-4, 1e-3])
def test_a_tiny_move_is_made(length):
    waypoints = shifted(HERE, [[length, 0, 0]])
    trajectory = plan_cartesian(UR, ABOVE, waypoints)
    assert_sound(UR, ABOVE, waypoints, trajectory)
    assert_close(UR.fk(trajectory.q[-1]), waypoints[0], 1e-8)


def test_points_are_no_farther_apart_than_asked():
    waypoints = [*LOWER, LOWER[0] @ pose(rotation_vector=[0, 0, 0.5])]
    poses = UR.fk(plan_cartesian(UR, ABOVE, waypoints, max_step=3e-4).q)
    assert np.linalg.norm(np.diff(poses[:, :3, 3], axis=0), axis=1).max() <= 3e-4
    assert np.linalg.norm(np.diff(poses[:, :3, 0], axis=0), axis=1).max() <= 3.5 * 3e-4
    assert np.abs(np.diff(plan_cartesian(UR, ABOVE, waypoints, max_joint_step=1e-3).q, axis=0)).max() <= 1e-3


def test_the_position_goal_takes_points():
    trajectory = plan_cartesian(UR, ABOVE, square(HERE)[:, :3, 3], "position")
    assert trajectory.fraction == 1
    assert_sound(UR, ABOVE, square(HERE), trajectory, "position")


def test_a_locked_joint_stays_and_a_heavy_one_moves_less():
    waypoints = shifted(PANDA.fk(READY), [[0.1, 0.2, 0]])
    travels = []
    for options in {}, {"weights": [50, 1, 1, 1, 1, 1, 1]}, {"locked": {PANDA.joint_names[0]: 0.0}}:
        trajectory = plan_cartesian(PANDA, READY, waypoints, **options)
        assert trajectory.fraction == 1
        travels.append(np.abs(assert_sound(PANDA, READY, waypoints, trajectory).q[:, 0]).max())
    assert travels[0] > 3 * travels[1] > travels[2] == 0


def test_narrower_limits_end_the_path_at_them():
    waypoints = shifted(HERE, [[0, 0.2, 0]])
    trajectory = plan_cartesian(UR, ABOVE, waypoints, limits={UR.joint_names[0]: (-0.1, 0.1)})
    assert 0.095 < np.abs(assert_sound(UR, ABOVE, waypoints, trajectory).q[:, 0]).max() <= 0.1
    assert "limit" in trajectory.reason


def test_a_start_far_outside_a_limit_is_refused_by_name():
    start = np.r_[READY[:6], PANDA.upper[6] + 0.2]
    trajectory = plan_cartesian(PANDA, start, shifted(PANDA.fk(start), [[0, 0, 0.1]]))
    assert (trajectory.fraction, trajectory.q.tolist()) == (0, [start.tolist()])
    assert PANDA.joint_names[6] in trajectory.reason


def test_the_inputs_are_left_alone_and_the_result_is_repeatable(rng):
    start = sample(PANDA, rng)
    waypoints = square(PANDA.fk(start), 0.03)
    start.flags.writeable = waypoints.flags.writeable = False
    first, second = (plan_cartesian(PANDA, start, waypoints) for _ in range(2))
    assert np.array_equal(first.q, second.q) and np.array_equal(first.times, second.times)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"start": ABOVE[:5]}, "start"),
        ({"start": np.r_[np.nan, ABOVE[1:]]}, "start"),
        ({"waypoints": []}, "waypoints"),
        ({"waypoints": HERE}, "waypoints"),
        ({"waypoints": [HERE, np.nan * HERE]}, "1"),
        ({"waypoints": [HERE, 2 * HERE]}, "1"),
        ({"waypoints": shifted(HERE, [[1e9, 0, 0]])}, "apart"),
        ({"goal": "somewhere"}, "goal"),
        ({"max_step": 1e-9}, "max_step"),
        ({"path_tolerance": 1e-9}, "path_tolerance"),
        ({"speed_limits": [1, 2]}, "speed_limits"),
        ({"speed_limits": {"no_joint": 1}}, "speed_limits"),
        ({"tolerance": 0.1}, "tolerance"),
        *(
            ({name: value}, name)
            for name in (
                "path_tolerance",
                "blend_radius",
                "tool_speed",
                "max_step",
                "max_joint_step",
                "speed_limits",
                "acceleration_limits",
                "jerk_limits",
            )
            for value in (-1, np.nan, "fast")
        ),
    ],
)
def test_bad_input_is_named(arguments, named):
    with pytest.raises((InputError, TypeError) if "tolerance" in arguments else InputError, match=named):
        plan_cartesian(UR, **{"start": ABOVE, "waypoints": LOWER} | arguments)
