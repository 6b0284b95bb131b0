import numpy as np
import pytest
from moveit_msgs.msg import JointConstraint
from moveit_msgs.srv import GetCartesianPath

from ..oracle import ARM, NOW, assert_close, by_name, fk, pose


def shifted(T, *offset):
    moved = T.copy()
    moved[:3, 3] += offset
    return moved


def plan(probe, *waypoints, frame="", joint_constraints=(), **fields):
    request = GetCartesianPath.Request(waypoints=[pose(T) for T in waypoints], **{"max_step": 0.01} | fields)
    request.header.frame_id = frame
    request.path_constraints.joint_constraints = list(joint_constraints)
    return probe.call(GetCartesianPath, "compute_cartesian_path", request)


def motion(reply):
    """The times, and the tool's poses."""
    points = reply.solution.joint_trajectory.points
    assert reply.solution.joint_trajectory.joint_names == ARM
    times = np.array([point.time_from_start.sec + 1e-9 * point.time_from_start.nanosec for point in points])
    return times, np.array([fk(NOW | dict(zip(ARM, point.positions, strict=True))) for point in points])


def test_a_straight_line_from_rest_to_rest(lifted_arm):
    start, end = fk(NOW), shifted(fk(NOW), -0.06, 0.03, -0.04)
    reply = plan(lifted_arm, end, max_acceleration_scaling_factor=0.25)
    assert (reply.error_code.val, reply.fraction) == (1, 1)
    assert by_name(reply.start_state.joint_state).items() >= NOW.items()
    times, poses = motion(reply)
    assert_close(poses, np.linspace(start, end, 9))
    velocities = np.array([point.velocities for point in reply.solution.joint_trajectory.points])
    assert_close(velocities[[0, -1]], 0)
    assert 0.15 < np.abs(np.diff(velocities, axis=0) / np.diff(times)[:, None]).max() < 0.25 + 1e-6


def test_waypoints_in_the_links_own_frame_count_from_one_another(lifted_arm):
    step = shifted(np.eye(4), 0, 0, -0.02)
    assert_close(motion(plan(lifted_arm, step, step, frame="tool"))[1][-1], fk(NOW) @ step @ step)


def test_the_cartesian_speed_is_kept(lifted_arm):
    times, poses = motion(plan(lifted_arm, shifted(fk(NOW), 0, 0, -0.1), max_cartesian_speed=0.02))
    speeds = np.linalg.norm(np.diff(poses[:, :3, 3], axis=0), axis=1) / np.diff(times)
    assert 0.0198 < speeds.max() <= 0.02


def test_a_partial_path_is_a_success_with_a_fraction_and_a_reason(lifted_arm):
    near = shifted(fk(NOW), 0, 0, -0.02)
    reply = plan(lifted_arm, near, shifted(near, 5, 0, 0))
    assert reply.error_code.val == 1
    assert "stopped before pose" in reply.error_code.message
    assert_close(motion(reply)[1][-1], shifted(near, 5 * (2 * reply.fraction - 1), 0, 0))


def test_constraints_and_jump_thresholds_cut_the_path_short(lifted_arm):
    end = shifted(fk(NOW), -0.05, 0.1, 0)
    window = JointConstraint(joint_name="j1", position=NOW["j1"], tolerance_above=0.05, tolerance_below=0.05)
    assert plan(lifted_arm, end).fraction == 1
    assert 0 < plan(lifted_arm, end, joint_constraints=[window]).fraction < 1
    assert plan(lifted_arm, end, revolute_jump_threshold=1e-4).fraction == 0


def test_a_path_to_where_the_arm_is(lifted_arm):
    reply = plan(lifted_arm, fk(NOW))
    assert (reply.fraction, motion(reply)[0].tolist()) == (1, [0])


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"max_step": 0.0}, 99999),
        ({"max_step": 1e-12}, -16),
        ({"link_name": "x"}, -18),
        ({"frame": "x"}, -21),
    ],
)
def test_bad_requests(fields, code, lifted_arm):
    reply = plan(lifted_arm, shifted(fk(NOW), 0, 0, 0.01), **fields)
    assert (reply.error_code.val, reply.fraction) == (code, 0)
    assert reply.error_code.message
