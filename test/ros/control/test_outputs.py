"""Joint jogs, the rest posture, and trajectories."""

import numpy as np
from control_msgs.msg import JointJog
from trajectory_msgs.msg import JointTrajectory

from tools.probe import NODE, ros_arguments

from ..oracle import ARM, NOW, assert_close, fk
from .driver import PERIOD, Driver, pose_command


def test_a_joint_jog_moves_the_joints_that_it_names_within_their_jerk(probe, lifted_arm_config):
    driver = Driver(probe, lifted_arm_config, **{"jerks.j5": 5.0})
    _, velocities = driver.until_steady(JointJog(joint_names=["j5", "j2"], velocities=[0.1, -0.05]))
    assert_close(velocities, [0, -0.05, 0, 0, 0.1, 0])
    driver.until_reported(None, "idle")
    driver.for_periods(None, 50)
    j5 = [each.data[4] for each in driver.positions]
    assert 4.9 < np.abs(np.diff(j5, 3)).max() / PERIOD**3 < 5.0001

    for message, cause in [
        (JointJog(joint_names=["j7"], velocities=[0.1]), "unknown joint 'j7'"),
        (JointJog(joint_names=["j1", "j1"], velocities=[0.1, 0.2]), "2 velocities for the names"),
        (JointJog(joint_names=["j1"], displacements=[0.1]), "displacements are not used"),
        (JointJog(joint_names=["j1"], velocities=[np.nan]), "the joint velocities"),
    ]:
        driver.send(message, lambda cause=cause: cause in driver.process.log)
    assert_close(driver.q[0], NOW["j1"], 0)


def test_trajectories_have_the_same_positions_and_end_with_the_motion(probe, lifted_arm_config):
    trajectories = probe.listen(JointTrajectory, "poe_kinematics/joint_trajectory", 1000)
    driver = Driver(probe, lifted_arm_config)
    driver.send(JointJog(joint_names=["j1"], velocities=[0.1]), lambda: len(trajectories) > 20)
    driver.until_reported(None, "idle")
    driver.for_periods(None, 100)
    count, positions = len(trajectories), {tuple(each.data) for each in driver.positions}
    for trajectory in trajectories:
        (point,) = trajectory.points
        assert trajectory.joint_names == list(ARM) and tuple(point.positions) in positions
        assert not point.velocities and 0 < point.time_from_start.nanosec <= 3e9 * PERIOD
    assert_close(trajectories[-1].points[0].positions, driver.q, 0)
    driver.for_periods(None, 20)
    assert len(trajectories) == count


def test_a_free_roll_goes_to_the_rest_posture(probe, lifted_arm_config):
    rest = [float(NOW[name]) + 0.3 * (name == "j6") for name in ARM]
    parameters = {"command_goal": "axis", "command_rest": rest, "max_joint_acceleration": 10.0}
    driver = Driver(probe, lifted_arm_config, **parameters)
    driver.send(pose_command(fk(NOW)), lambda: np.abs(driver.q - rest).max() < 0.01)
    assert_close(fk(driver.state)[:, 2:], fk(NOW)[:, 2:], 1e-4)


def test_a_rest_posture_of_the_wrong_length_is_named(probe, lifted_arm_config):
    arguments = ros_arguments(config_file=lifted_arm_config, velocity_control=True, command_rest="0 1")
    process = probe.start([*NODE, *arguments])
    assert process.popen.wait(30) == 1
    assert "'command_rest' must be a list of 6 numbers" in process.log
