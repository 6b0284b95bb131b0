import numpy as np
import pytest
from moveit_msgs.msg import JointConstraint
from moveit_msgs.srv import GetCartesianPath
from scipy.spatial.transform import Rotation

from poe_kinematics.motion import Trajectory
from trajectories import run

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


def trajectory_of(solution):
    message = solution.joint_trajectory
    assert message.joint_names == ARM
    times = [point.time_from_start.sec + 1e-9 * point.time_from_start.nanosec for point in message.points]
    rows = np.array([(point.positions, point.velocities, point.accelerations) for point in message.points])
    return Trajectory(np.array(times), *rows.transpose(1, 0, 2))


def tool_poses(rows):
    return np.array([fk(NOW | dict(zip(ARM, q, strict=True))) for q in rows])


def motion(reply):
    """The times, and the tool's poses."""
    trajectory = trajectory_of(reply.solution)
    return trajectory.times, tool_poses(trajectory.q)


@pytest.mark.parametrize("max_step", [0.002, 1.0])
def test_a_straight_line_from_rest_to_rest_despite_a_near_repeat(max_step, lifted_arm):
    start, offset = fk(NOW), np.array([-0.06, 0.03, -0.04])
    middle, end = shifted(start, *offset / 2), shifted(start, *offset)
    scaling = {"max_acceleration_scaling_factor": 0.25, "max_velocity_scaling_factor": 0.1}
    reply = plan(lifted_arm, middle, middle.round(6), end, max_step=max_step, **scaling)
    assert (reply.error_code.val, reply.fraction) == (1, 1)
    assert by_name(reply.start_state.joint_state).items() >= NOW.items()
    points = motion(reply)[1]
    assert_close(points[[0, -1]], [start, end])
    assert np.linalg.norm(np.diff(points[:, :3, 3], axis=0), axis=1).max() <= max_step

    controlled = run(trajectory_of(reply.solution), per_span=3)
    poses = tool_poses(controlled.q)
    shares = (poses[:, :3, 3] - start[:3, 3]) @ offset / (offset @ offset)
    assert_close(poses, [shifted(start, *share * offset) for share in shares], 1e-4)
    assert_close(controlled.velocities[[0, -1]], 0)
    assert np.abs(controlled.velocities).max() == pytest.approx(0.1, rel=0.01)
    assert np.abs(controlled.accelerations).max() == pytest.approx(0.25, rel=0.01)


def test_the_parameters_of_paths(probe, lifted_arm_config):
    limit = "robot_description_planning.joint_limits.j1"
    gentle = {f"{limit}.has_acceleration_limits": True, f"{limit}.max_acceleration": 0.1}
    probe.start_node(config_file=lifted_arm_config, path_goal="position", path_blend_radius=0.02, **gentle)
    probe.move_to(NOW, NOW.values())
    corner = shifted(np.eye(4), *fk(NOW)[:3, 3] - [0, 0.05, 0])  # its orientation is not followed
    reply = plan(probe, corner, shifted(corner, 0, 0, -0.05))
    assert reply.fraction == 1
    assert np.abs(motion(reply)[1][-1, :3, :3] - np.eye(3)).max() > 1
    assert 0.005 < np.linalg.norm(motion(reply)[1][:, :3, 3] - corner[:3, 3], axis=1).min() < 0.01
    accelerations = np.abs(run(trajectory_of(reply.solution)).accelerations).max(axis=0)
    assert accelerations[0] == pytest.approx(0.1, rel=0.01) and accelerations.max() > 0.5


def test_an_arm_with_too_few_joints_needs_an_orientation_tolerance(probe, lifted_arm_config):
    probe.start_node(config_file=lifted_arm_config, tip_frame="link5", path_orientation_tolerance=0.2)
    probe.move_to(NOW, NOW.values())
    end = shifted(fk(NOW, "link5"), -0.03, 0.05, 0)
    reply = plan(probe, end)
    assert reply.fraction == 1
    last = reply.solution.joint_trajectory.points[-1].positions
    reached = fk(NOW | dict(zip(ARM[:5], last, strict=True)), "link5")
    assert_close(reached[:3, 3], end[:3, 3], 5e-4)
    assert 0.01 < Rotation.from_matrix(reached[:3, :3].T @ end[:3, :3]).magnitude() < 0.2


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
    assert plan(lifted_arm, end, revolute_jump_threshold=0.1, jump_threshold=2.0).fraction == 1
    outwards = shifted(fk(NOW), 0.5, 0.5, 0)  # the elbow speeds up as it straightens
    assert 0 < plan(lifted_arm, outwards, jump_threshold=2.0).fraction < plan(lifted_arm, outwards).fraction


def test_a_path_to_where_the_arm_is(lifted_arm):
    reply = plan(lifted_arm, fk(NOW))
    assert (reply.fraction, motion(reply)[0].tolist()) == (1, [0])


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"max_step": 0.0}, 99999),
        ({"max_step": 1e-12}, -16),
        ({"max_velocity_scaling_factor": np.nan}, -16),
        ({"max_cartesian_speed": np.nan}, -16),
        ({"max_cartesian_speed": 1e-14}, -16),
        ({"link_name": "x"}, -18),
        ({"frame": "x"}, -21),
    ],
)
def test_bad_requests(fields, code, lifted_arm):
    reply = plan(lifted_arm, shifted(fk(NOW), 0, 0, 0.01), **fields)
    assert (reply.error_code.val, reply.fraction) == (code, 0)
    assert reply.error_code.message
