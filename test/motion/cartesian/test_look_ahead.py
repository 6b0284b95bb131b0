"""The tolerances as room to pass a limit, a singularity or a filter. test_clamps.py has the obstacles."""

import numpy as np
import pinocchio as pin
import pytest

from arms import assert_close, configured, reference_fk
from poe_kinematics.motion import plan_cartesian
from trajectories import assert_sound, assert_within_limits, run, shifted, tool_speeds, untidy_polyline

UR, ABOVE = configured("ur5e"), [0, -1.2, 1.6, -1.97, -1.57, 0]
HERE = UR.fk(ABOVE)
SEAM = shifted(HERE, [[0, 0.3, 0]])


def offsets(rows):
    """The distance along the seam, the shift from it, and the turn."""
    poses = [np.linalg.inv(HERE) @ reference_fk(UR, q) for q in rows]
    shifts = np.array([HERE[:3, :3] @ T[:3, 3] for T in poses])
    return shifts[:, 1], shifts[:, [0, 2]], np.array([pin.log3(T[:3, :3]) for T in poses])


@pytest.mark.parametrize("tolerance", [0.02, 0.2, [0.1, 0.1, 1e-3]])
def test_a_little_tilt_passes_a_singularity_at_speed(tolerance):
    start, waypoints = [0, -1.2, 1.6, -0.4, 0.15, 0], [UR.fk([0.3, -1.2, 1.6, -0.35, -0.15, 0])]
    keywords = {"tool_speed": 0.05, "least_tool_speed": 0.049, "orientation_tolerance": tolerance}
    trajectory = plan_cartesian(UR, start, waypoints, **keywords)
    motion = assert_sound(UR, start, waypoints, trajectory, turn=0.02)
    assert trajectory.fraction == 1 and np.ptp(motion.q[:, 5]) < 0.1
    assert_close(tool_speeds(UR, motion)[(motion.t > 0.3) & (motion.t < motion.t[-1] - 0.3)], 0.05, 1e-3)
    kept = plan_cartesian(UR, start, waypoints, configuration=UR.configuration(start), **keywords)
    assert {UR.configuration(q) for q in run(kept).q} == {UR.configuration(start)}


def test_random_passes_beside_a_singularity_hold_their_speed(rng):
    arm = configured("kuka_kr6_r900")
    for _ in range(15):
        start = np.array([0, -1.2, 1.6, rng.uniform(-0.1, 0.1), rng.uniform(0.2, 0.4), rng.uniform(-1, 1)])
        end = shifted(
            arm.fk(start * [1, 1, 1, 1, -1, 1]), [[0, rng.uniform(-0.02, 0.02), rng.uniform(0.1, 0.2)]]
        )
        trajectory = plan_cartesian(arm, start, end, tool_speed=0.03, orientation_tolerance=0.2)
        assert_sound(arm, start, end, trajectory, turn=0.2)
        assert trajectory.fraction == 1 and trajectory.slowdowns == ()


def test_it_rolls_smoothly_at_a_limit_and_no_more_than_it_must():
    keywords = {"limits": {"wrist_3_joint": (-0.2, 0.2)}, "tool_speed": 0.1}
    needed = np.abs(plan_cartesian(UR, ABOVE, SEAM).q[:, 5]).max() - 0.2
    trajectory = plan_cartesian(UR, ABOVE, SEAM, orientation_tolerance=[1e-3, 1e-3, 0.6], **keywords)
    motion = assert_within_limits(UR, ABOVE, trajectory)
    assert trajectory.fraction == 1 and trajectory.slowdowns == () and np.abs(motion.q[:, 5]).max() <= 0.2
    assert np.abs(offsets(motion.q)[2][:, 2]).max() == pytest.approx(needed, abs=0.02)


def tilt_about_y(q):
    T = np.linalg.inv(HERE) @ UR.fk(q)
    return (HERE[:3, :3] @ T[:3, 3])[1], np.arcsin(T[0, 2])


def test_it_looks_far_ahead_to_choose_a_side():
    """Two lanes, of which the nearer ends blind 20 cm later."""

    def accept(q):
        y, tilt = tilt_about_y(q)
        return not 0.04 < y < 0.26 or tilt < -0.2 or (tilt > 0.02 and y < 0.24)

    tolerance = [1e-3, 0.3, 1e-3]
    trajectory = plan_cartesian(
        UR, ABOVE, SEAM, accept=accept, orientation_tolerance=tolerance, tool_speed=0.02
    )
    motion = assert_within_limits(UR, ABOVE, trajectory)
    assert trajectory.fraction == 1 and trajectory.slowdowns == () and all(map(accept, motion.q))
    _, shifts, turns = offsets(motion.q)
    assert np.abs(shifts).max() < 5e-4 and np.all(np.abs(turns) <= tolerance) and np.abs(turns).max() < 0.25


def test_a_position_tolerance_is_room_too():
    def accept(q):
        return np.linalg.norm(UR.fk(q)[:3, 3] - HERE[:3, 3] - [0.002, 0.15, 0]) > 0.008

    assert plan_cartesian(UR, ABOVE, SEAM, accept=accept).fraction < 0.5
    trajectory = plan_cartesian(UR, ABOVE, SEAM, accept=accept, position_tolerance=0.02, tool_speed=0.02)
    motion = assert_within_limits(UR, ABOVE, trajectory)
    y, shifts, turns = offsets(motion.q)
    assert trajectory.fraction == 1 and all(map(accept, motion.q)) and np.abs(turns).max() < 5e-4
    assert np.abs(shifts).max() < 0.013 and np.abs(shifts[np.abs(y - 0.15) > 0.08]).max() < 1e-3


def test_a_locked_joint_stays_and_an_error_of_the_filter_comes_through():
    panda, start = configured("panda"), np.array([0, -0.4, 0, -2.2, 0, 1.8, 0.8])
    seam, keywords = shifted(panda.fk(start), [[0, 0.2, 0]]), {"orientation_tolerance": 0.5}
    limits, locked = {"panda_joint7": (0.7, 0.9)}, {"panda_joint3": 0}
    trajectory = plan_cartesian(panda, start, seam, limits=limits, locked=locked, **keywords)
    assert trajectory.fraction == 1 and not trajectory.q[:, 2].any()

    def accept(q):
        if abs(panda.fk(q)[2, 2] - panda.fk(start)[2, 2]) > 1e-3:
            raise ZeroDivisionError
        return q[0] < 0.1

    with pytest.raises(ZeroDivisionError):
        plan_cartesian(panda, start, seam, accept=accept, locked=locked, **keywords)


@pytest.mark.parametrize("count", [8, pytest.param(150, marks=pytest.mark.lengthy)])
@pytest.mark.parametrize("name", ["ur5e", "kuka_kr6_r900", "panda"])
def test_untidy_paths_keep_every_promise_and_get_at_least_as_far(name, count, rng):
    arm, gains = configured(name), []
    for _ in range(count):
        start = rng.uniform(np.maximum(arm.lower, -3), np.minimum(arm.upper, 3))
        waypoints, speed = untidy_polyline(arm, start, rng, 0.5), rng.choice([None, 0.05])
        limits = {arm.joint_names[-2]: (start[-2] - 0.15, start[-2] + 0.15)}
        exact = plan_cartesian(arm, start, waypoints, limits=limits, tool_speed=speed)
        roomy = plan_cartesian(
            arm, start, waypoints, limits=limits, tool_speed=speed, orientation_tolerance=0.25
        )
        motion = assert_sound(arm, start, waypoints, roomy, turn=0.25)
        assert np.abs(motion.q[:, -2] - start[-2]).max() <= 0.15 + 1e-9
        gains.append(roomy.fraction - exact.fraction)
    assert np.mean(gains) > 0.05 and np.quantile(gains, 0.02) > -0.02
